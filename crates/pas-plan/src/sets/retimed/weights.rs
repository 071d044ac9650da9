//! What a motion's distance from the plan is measured by.
//!
//! It is the Hessian of a logarithmic barrier at the plan, as in Dikin's ellipsoid: a change costs the square of
//! its share of the room that there is for it. So the feedback removes an error before a narrow place, and
//! does not count on an action that is on its bound.

use pas_dyn::Trajectory;
use pas_opt::{Margins, Quadratic, Rows, Stages};

use super::rows::Units;
use super::tuning::TUNING;
use crate::problem::{Problem, Scales};

/// The cost Σ ‖Wₓ (xₖ − reference)‖² + ‖Wᵤ uₖ‖².
#[derive(Clone, Debug)]
pub(crate) struct Squares {
    /// The reference, and zeros for the action.
    pub centre: Vec<f64>,
    /// The diagonals of Wₓ² and then Wᵤ².
    pub weights: Vec<f64>,
    /// The weight of the distance from the plan that is added, as in Levenberg–Marquardt.
    pub damping: f64,
}

impl Squares {
    /// Each state and action of `motion` in turn, as the column and its offset from the centre.
    fn offsets(&self, motion: &Trajectory) -> impl Iterator<Item = (usize, f64)> {
        let action = |k| if k < motion.len() { motion.action(k) } else { &[] };
        (0..=motion.len()).flat_map(move |k| {
            motion
                .state(k)
                .iter()
                .chain(action(k))
                .zip(&self.centre)
                .map(|(x, centre)| x - centre)
                .enumerate()
        })
    }

    pub fn of(&self, motion: &Trajectory) -> f64 {
        self.offsets(motion).map(|(column, offset)| self.weights[column] * offset * offset).sum()
    }

    /// Half the gradient at each step.
    pub(super) fn slopes(&self, motion: &Trajectory) -> Vec<f64> {
        self.offsets(motion).map(|(column, offset)| self.weights[column] * offset).collect()
    }
}

/// Adds the curvature of the distance from `plan`, and of `cost`.
pub(super) fn add(
    problem: &Problem,
    scales: &Scales,
    plan: &Trajectory,
    cost: Option<&Squares>,
    sum: &mut Quadratic<f64>,
) {
    let (model, goal, units) = (problem.model(), problem.goal(), Units::new(problem.model(), scales));
    let (nx, nu, weight) = (model.states(), model.actions(), cost.map_or(1.0, |cost| cost.damping));
    let own = |column: usize| cost.map_or(0.0, |cost| cost.weights[column]);
    let states: Vec<f64> = (0..nx).map(|i| own(i) + weight / (TUNING.state * units.of[i]).powi(2)).collect();
    for k in 0..=plan.len() {
        states.iter().enumerate().for_each(|(i, &curvature)| sum.add_curvature(k, i, curvature));
    }
    for (k, action) in plan.actions().enumerate() {
        for (j, (u, bounds)) in action.iter().zip(&model.spec().actions).enumerate() {
            let room = (u - bounds.min).min(bounds.max - u).max(TUNING.least_action_room * units.of[nx + j]);
            sum.add_curvature(k, nx + j, own(nx + j) + weight / (room * room));
        }
        sum.add_curvature(k, nx + nu, TUNING.stretch.powi(-2));
    }
    for i in 0..nx {
        // A tolerance that is tiny beside the robot is left to the QP, as its feedback would saturate.
        let room = (TUNING.end * goal.tolerance / goal.weight(model, i)).max(TUNING.least_room * units.of[i]);
        sum.add_curvature(plan.len(), i, weight * scales.hold as f64 / (room * room));
    }
    let states = units.of[..nx].iter().map(|unit| TUNING.near * unit).collect();
    let margins = Margins { length: TUNING.near * units.length, states, ..Margins::default() };
    let mut barrier = Barrier { sum, units, weight };
    for constraint in problem.constraints().iter() {
        constraint.linearize(&Stages::of(plan, model.dt()), &margins, &mut barrier);
    }
}

struct Barrier<'a> {
    sum: &'a mut Quadratic<f64>,
    units: Units,
    weight: f64,
}

impl Barrier<'_> {
    /// The curvature across a constraint that is `room` away, in a `unit`. It is 0 where one is no longer near.
    fn curvature(&self, room: f64, unit: f64) -> f64 {
        let nearness = TUNING.near / (room / unit).clamp(TUNING.least_room, TUNING.near);
        self.weight * (nearness * nearness - 1.0) / (TUNING.near * unit).powi(2)
    }
}

impl Rows for Barrier<'_> {
    fn bound(&mut self, knot: usize, component: usize, _: f64, excess: f64) {
        let unit = self.units.of[component];
        self.sum.add_curvature(knot, component, self.curvature(TUNING.near * unit - excess, unit));
    }

    fn inequality(&mut self, knot: usize, _: usize, gradient: &[f64], excess: f64) {
        let curvature = self.curvature(-excess, self.units.along(gradient));
        if curvature.is_normal() {
            self.sum.add_square(knot, gradient, curvature, 0.0);
        }
    }

    fn contact(&mut self, knot: usize, gradient: &[f64], excess: f64, share: f64) {
        let curvature = self.curvature(TUNING.near * self.units.length - excess, self.units.length);
        self.sum.add_square(knot, gradient, share * curvature, 0.0);
    }
}
