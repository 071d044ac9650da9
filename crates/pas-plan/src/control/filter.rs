//! A predictive safety filter (Wabersich and Zeilinger, 2021): an action passes if a valid stop can follow it.

use pas_dyn::Trajectory;
use pas_dyn::vector::{add_scaled, dot};
use pas_opt::{Margins, Rows, Stages};

use super::brake::Brake;
use super::plant::Plant;
use super::tick::Tick;

/// The linearisations of a projection, and the sweeps over its rows after each.
const ROUNDS: usize = 4;
const SWEEPS: usize = 40;
/// The tries at each component of the nearest action.
const BISECTIONS: usize = 7;
/// How far inside a limit a projected action is put, in half-ranges.
const INSIDE: f64 = 1e-4;

pub(super) struct Filter {
    /// For stops after the desired action, and for stops from the state itself.
    later: Brake,
    now: Brake,
}

impl Filter {
    pub fn new(plant: &Plant) -> Self {
        Self { later: Brake::new(plant), now: Brake::new(plant) }
    }

    /// A valid motion that begins with `desired`, or with the nearest action that keeps the limits for one step.
    pub fn pass(&mut self, tick: &Tick, desired: &[f64]) -> Option<Trajectory> {
        let lead = (!tick.touches).then(|| within_limits(tick.plant, tick.state, desired))?;
        self.later.stop_after(tick, &lead).filter(|motion| tick.leaves_room(motion))
    }

    /// A valid motion that stops as quickly as it can.
    pub fn stop(&mut self, tick: &Tick) -> Option<Trajectory> {
        self.now.stop_after(tick, &tick.plant.replay(tick.state, &[]))
    }

    /// The valid motion that begins as near to `desired` as can be found, from the valid `stop`. After the optimiser,
    /// each component in turn is moved as far towards the desired one as plain braking allows, by bisection.
    pub fn nearest(&mut self, tick: &Tick, desired: &[f64], stop: Trajectory) -> Trajectory {
        let optimised = tick.has_time().then(|| self.later.stop_nearest(tick, desired, &stop));
        let mut best = optimised.flatten().unwrap_or(stop);
        for (j, &wanted) in desired.iter().enumerate() {
            let (mut action, mut refused) = (best.action(0).to_vec(), wanted);
            action[j] = wanted;
            for _ in 0..BISECTIONS {
                if action[j] == best.action(0)[j] || !tick.has_time() {
                    break;
                }
                let lead = tick.plant.replay(tick.state, &action);
                match self.later.plain_stop(tick, &lead).0.filter(|motion| tick.leaves_room(motion)) {
                    Some(motion) => best = motion,
                    None => refused = action[j],
                }
                action[j] = refused.midpoint(best.action(0)[j]);
            }
        }
        best
    }

    /// The first action of the last attempt to [`stop`](Self::stop).
    pub fn best_effort(&self) -> Option<&[f64]> {
        self.now.last.as_ref().map(|motion| motion.action(0))
    }
}

/// The step from `state` whose action is nearest to `desired` and keeps the robot's own limits. Each round adds the
/// broken limits as halfspaces, and projects on all of them by Hildreth's method.
fn within_limits(plant: &Plant, state: &[f64], desired: &[f64]) -> Trajectory {
    let (model, bounds, nx) = (&plant.model, &plant.model.spec().actions, state.len());
    let (mut step, mut a) = (plant.replay(state, desired), vec![0.0; nx * nx]);
    let mut cuts =
        Cuts { plant, b: vec![0.0; nx * desired.len()], shift: vec![0.0; desired.len()], rows: Vec::new() };
    let mut pull = cuts.shift.clone();
    for _ in 0..ROUNDS {
        let known = cuts.rows.len();
        model.jacobians(state, step.action(0), &mut a, &mut cuts.b);
        for limit in plant.limits.iter() {
            limit.linearize(&Stages::of(&step, model.dt()), &Margins::uniform(0.0), &mut cuts);
        }
        if cuts.rows.len() == known {
            break;
        }
        let action =
            |j: usize, pull: f64| (desired[j] + pull * plant.halves[j]).clamp(bounds[j].min, bounds[j].max);
        for row in (0..cuts.rows.len()).cycle().take(SWEEPS * cuts.rows.len()) {
            let Cut { normal, limit, multiplier } = &mut cuts.rows[row];
            let change = (dot(normal, &cuts.shift) - *limit).max(-*multiplier);
            *multiplier += change;
            add_scaled(&mut pull, -change, normal);
            (0..pull.len()).for_each(|j| cuts.shift[j] = (action(j, pull[j]) - desired[j]) / plant.halves[j]);
        }
        step = plant.replay(state, &Vec::from_iter((0..pull.len()).map(|j| action(j, pull[j]))));
    }
    step
}

/// The broken limits of one step, as halfspaces on the action's shift from the desired one, in half-ranges.
struct Cuts<'a> {
    plant: &'a Plant,
    /// The next state's Jacobian by the action, and the shift at which it was taken.
    b: Vec<f64>,
    shift: Vec<f64>,
    rows: Vec<Cut>,
}

/// `normal` · shift ≤ `limit`, for a normal of unit length.
struct Cut {
    normal: Vec<f64>,
    limit: f64,
    multiplier: f64,
}

impl Cuts<'_> {
    fn add(&mut self, slope: impl Fn(&Self, usize) -> f64, excess: f64) {
        let mut normal: Vec<_> =
            (0..self.shift.len()).map(|j| slope(self, j) * self.plant.halves[j]).collect();
        let length = dot(&normal, &normal).sqrt();
        if length.is_normal() && (excess / length).is_finite() {
            normal.iter_mut().for_each(|entry| *entry /= length);
            let limit = dot(&normal, &self.shift) - excess / length - INSIDE;
            self.rows.push(Cut { normal, limit, multiplier: 0.0 });
        }
    }
}

impl Rows for Cuts<'_> {
    fn bound(&mut self, _: usize, component: usize, sign: f64, excess: f64) {
        self.add(|cuts, j| sign * cuts.b[component * cuts.shift.len() + j], excess);
    }

    fn inequality(&mut self, knot: usize, _: usize, gradient: &[f64], excess: f64) {
        let (nx, nu) = (self.plant.model.states(), self.shift.len());
        match knot {
            _ if excess <= 0.0 => {}
            0 => self.add(|_, j| gradient.get(nx + j).copied().unwrap_or(0.0), excess),
            _ => self.add(|cuts, j| (0..nx).map(|i| gradient[i] * cuts.b[i * nu + j]).sum(), excess),
        }
    }

    fn contact(&mut self, _: usize, _: &[f64], _: f64, _: f64) {}
}
