//! What a motion pays for breaking a bound, nearing an obstacle or missing the goal.

use pas_dyn::simd::F64s;
use pas_dyn::{Kind, MAX_COMPONENTS, wrap_angle};
use pas_param::scene::{Contact, Placed};

use super::iterate::{Iterate, at_mut};
use super::level::Level;
use crate::Problem;
use crate::budget::Budget;

const PIECES_PER_LOOK: usize = 4096;
/// The contacts kept for a stage. A point cloud would otherwise outweigh a wall of the same shape.
const MOST_CONTACTS: usize = 6;

/// Buffers for [`add`](Self::add).
#[derive(Default)]
pub(super) struct Penalties {
    /// Each body at the state before, and its contacts that pull on the next state.
    placed: Vec<Placed>,
    pending: Vec<(usize, f64, Contact)>,
    jacobian: Vec<f64>,
    /// The pieces visited since the last look at the clock.
    visited: usize,
}

impl Penalties {
    /// Adds the penalties to the point's violation, and sets their slopes and curvatures. If the budget
    /// runs out meanwhile, as it can among very many obstacles, the violation is infinite.
    pub fn add(&mut self, problem: &Problem, level: &Level, point: &mut Iterate, budget: &Budget) {
        point.slopes.fill(F64s::default());
        point.curvatures.fill(F64s::default());
        point.intrusion = 0.0;
        point.rows.clear();
        point.normals.clear();
        let (model, stages) = (problem.model(), point.stages());
        let bodies = if problem.scene().pieces().is_empty() { 0 } else { model.spec().bodies.len() };
        self.placed.clear();
        self.placed.extend((0..bodies).map(|body| Placed::of(model, point.state(0), body)));
        for k in 1..=stages {
            let share = level.margin_share(k, stages);
            self.obstacles(problem, level, point, k, share.min(level.margin_share(k - 1, stages)));
            bounds(problem, level, point, k, share);
            if self.visited > PIECES_PER_LOOK {
                self.visited = 0;
                if !budget.allows() {
                    point.violation = f64::INFINITY;
                    return;
                }
            }
        }
        goal(problem, level, point);
    }

    /// The motion from state `k − 1` to state `k`. A contact's halfspace bears on both ends, each by
    /// its nearness to the contact.
    fn obstacles(&mut self, problem: &Problem, level: &Level, point: &mut Iterate, k: usize, share: f64) {
        let (model, margin) = (problem.model(), level.clearance * share);
        self.pending.clear();
        for (body, placed) in self.placed.iter_mut().enumerate() {
            let to = Placed::of(model, point.state(k), body);
            let from = std::mem::replace(placed, to);
            problem.scene().near(&from, &to, margin, |piece| {
                self.visited += 1;
                let contact = from.swept_contact(&to, piece, margin);
                if contact.gap < margin {
                    let halfway = piece.extent(contact.normal) + model.spec().bodies[body].inner_radius();
                    let risky = (0.7 * halfway).min(level.risky_depth);
                    point.intrusion = point.intrusion.max(-contact.gap / risky);
                    self.pending.push((body, (margin - contact.gap) * level.per_length, contact));
                }
            });
        }
        if self.pending.is_empty() {
            return;
        }
        if self.pending.len() > MOST_CONTACTS {
            self.pending.select_nth_unstable_by(MOST_CONTACTS, |a, b| b.1.total_cmp(&a.1));
            self.pending.truncate(MOST_CONTACTS);
        }
        let nx = point.shape.nx;
        self.jacobian.resize(4 * nx, 0.0);
        for state in [k - 1, k] {
            let mut differentiated = None;
            for &(body, depth, contact) in &self.pending {
                let weight = level.stiffness * if state == k { contact.along } else { 1.0 - contact.along };
                if weight == 0.0 {
                    continue;
                }
                if differentiated.replace(body) != Some(body) {
                    model.pose_jacobian(point.state(state), body, &mut self.jacobian);
                }
                let pull = [contact.normal[0], contact.normal[1], contact.normal[2], contact.torque];
                let slope = |i: usize| (0..4).map(|row| pull[row] * self.jacobian[row * nx + i]).sum::<f64>();
                add_row(point, state, weight, depth, |i| -slope(i) * level.unit[i] * level.per_length);
            }
        }
    }
}

/// Adds ½ weight · excess², where `slope` gives the excess's gradient.
fn add_row(point: &mut Iterate, k: usize, weight: f64, excess: f64, slope: impl Fn(usize) -> f64) {
    let (cx, first) = (point.shape.cx(), point.normals.len());
    point.violation += weight * excess * excess / 2.0;
    point.rows.push((k, weight));
    point.normals.resize(first + cx, F64s::default());
    for i in 0..point.shape.nx {
        let slope = slope(i);
        *at_mut(&mut point.normals[first..], i) = slope;
        *at_mut(&mut point.slopes[k * cx..], i) += weight * excess * slope;
    }
}

/// Adds ½ weight · error² for an error in component `i` alone.
fn add_component(point: &mut Iterate, k: usize, i: usize, weight: f64, error: f64) {
    let cx = point.shape.cx();
    point.violation += weight * error * error / 2.0;
    *at_mut(&mut point.slopes[k * cx..], i) += weight * error;
    *at_mut(&mut point.curvatures[k * cx..], i) += weight;
}

fn bounds(problem: &Problem, level: &Level, point: &mut Iterate, k: usize, share: f64) {
    let (spec, (low, high)) = (problem.model().spec(), problem.bounds());
    for &(i, margin) in &level.bounded {
        let excess = problem.excess(point.state(k), i) + margin * share;
        if excess > 0.0 {
            let (x, middle) = (point.state(k)[i], (low[i] + high[i]) / 2.0);
            let side = if spec.states[i].kind == Kind::Angle && middle.is_finite() {
                wrap_angle(x - middle)
            } else {
                x - middle
            };
            add_component(point, k, i, level.stiffness, (excess * level.per_unit[i]).copysign(side));
        }
    }
    for gap in &spec.angle_gaps {
        let (apart, unit) =
            (wrap_angle(point.state(k)[gap.first] - point.state(k)[gap.second]), level.unit[gap.first]);
        let excess = apart.abs() - gap.max * (1.0 - level.bound_margin * share);
        if excess > 0.0 {
            let sign = |i| f64::from(i == gap.first) - f64::from(i == gap.second);
            add_row(point, k, level.stiffness, excess / unit, |i| {
                sign(i) * apart.signum() * level.unit[i] / unit
            });
        }
    }
}

/// Pulls the last state towards the goal, until it is well within the tolerance.
fn goal(problem: &Problem, level: &Level, point: &mut Iterate) {
    let (model, goal, last) = (problem.model(), problem.goal(), point.stages());
    let mut missing = [0.0; MAX_COMPONENTS];
    model.difference(&goal.state, point.state(last), &mut missing);
    let outside = (1.0 - level.goal_share * goal.tolerance / problem.goal_error(point.state(last))).max(0.0);
    for i in (0..point.shape.nx).filter(|&i| goal.weight(model, i) > 0.0) {
        add_component(point, last, i, 1.0, -missing[i] * outside * level.per_unit[i]);
    }
}
