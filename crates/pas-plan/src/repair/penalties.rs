//! What a motion pays for breaking a bound, nearing an obstacle or missing the goal.

use pas_dyn::simd::F64s;
use pas_dyn::{Kind, MAX_COMPONENTS, wrap_angle};
use pas_param::scene::{Contact, Placed};

use super::iterate::Piece;
use super::level::Level;
use super::matrix::at_mut;
use crate::options::Budget;
use crate::problem::Problem;

const PIECES_PER_LOOK: usize = 4096;
/// The contacts kept for a stage. A point cloud would otherwise outweigh a wall of the same shape.
const MOST_CONTACTS: usize = 6;

/// A penalty of ½ weight · excess² on one state.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub state: usize,
    pub weight: f64,
    pub excess: f64,
}

/// The penalties on some stages, in order of state.
#[derive(Default)]
pub(super) struct Terms {
    list: Vec<Term>,
    /// The gradient of each term's excess.
    normals: Vec<F64s>,
    /// How deep the deepest contact is, where 1 is deep enough to risk coming out on the wrong side.
    pub intrusion: f64,
}

impl Terms {
    pub fn clear(&mut self) {
        self.list.clear();
        self.normals.clear();
        self.intrusion = 0.0;
    }

    pub fn sum(&self) -> f64 {
        self.list.iter().map(|term| term.weight * term.excess * term.excess / 2.0).sum()
    }

    /// Each term on state `last` or before with its normal of `cx` chunks, the latest first.
    #[inline(always)]
    pub fn back_from(&self, last: usize, cx: usize) -> impl Iterator<Item = (&Term, &[F64s])> {
        let count = self.list.partition_point(|term| term.state <= last);
        self.list[..count].iter().zip(self.normals.chunks_exact(cx)).rev()
    }

    /// Adds a term, and returns its normal to be filled in.
    fn push(&mut self, level: &Level, state: usize, weight: f64, excess: f64) -> &mut [F64s] {
        let first = self.normals.len();
        self.list.push(Term { state, weight, excess });
        self.normals.resize(first + level.shape.cx(), F64s::default());
        &mut self.normals[first..]
    }
}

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
    /// Adds the penalties on `piece` to `terms`, unless the budget runs out, as it can among very many
    /// obstacles.
    pub fn add(
        &mut self,
        problem: &Problem,
        level: &Level,
        piece: &Piece,
        terms: &mut Terms,
        budget: &Budget,
    ) -> bool {
        let (model, nx) = (problem.model(), level.shape.nx);
        let bodies = if problem.scene().pieces().is_empty() { 0 } else { model.spec().bodies.len() };
        self.placed.clear();
        self.placed.extend((0..bodies).map(|body| Placed::of(model, piece.states, body)));
        for (k, ends) in piece.stages.clone().zip(piece.states.windows(2 * nx).step_by(nx)) {
            self.obstacles(problem, level, k, ends, terms);
            bounds(problem, level, k + 1, &ends[nx..], terms);
            if k + 1 == level.stages {
                goal(problem, level, &ends[nx..], terms);
            }
            if self.visited > PIECES_PER_LOOK {
                self.visited = 0;
                if !budget.allows() {
                    return false;
                }
            }
        }
        true
    }

    /// The motion of stage `k` between its two `ends`. A contact's halfspace bears on both, each by its
    /// nearness to the contact.
    fn obstacles(&mut self, problem: &Problem, level: &Level, k: usize, ends: &[f64], terms: &mut Terms) {
        let (model, nx) = (problem.model(), level.shape.nx);
        let margin = level.clearance * level.margin_share(k).min(level.margin_share(k + 1));
        self.pending.clear();
        for (body, placed) in self.placed.iter_mut().enumerate() {
            let to = Placed::of(model, &ends[nx..], body);
            let from = std::mem::replace(placed, to);
            problem.scene().near(&from, &to, margin, |piece| {
                self.visited += 1;
                let contact = from.swept_contact(&to, piece, margin);
                if contact.gap < margin {
                    let halfway = piece.extent(contact.normal) + model.spec().bodies[body].inner_radius();
                    let risky = (0.7 * halfway).min(level.risky_depth);
                    terms.intrusion = terms.intrusion.max(-contact.gap / risky);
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
        self.jacobian.resize(4 * nx, 0.0);
        for (state, x) in (k..).zip(ends.chunks_exact(nx)) {
            let mut differentiated = None;
            for &(body, depth, contact) in &self.pending {
                let weight = level.stiffness * if state > k { contact.along } else { 1.0 - contact.along };
                if weight == 0.0 {
                    continue;
                }
                if differentiated.replace(body) != Some(body) {
                    model.pose_jacobian(x, body, &mut self.jacobian);
                }
                let pull = [contact.normal[0], contact.normal[1], contact.normal[2], contact.torque];
                let normal = terms.push(level, state, weight, depth);
                for i in 0..nx {
                    let slope = (0..4).map(|row| pull[row] * self.jacobian[row * nx + i]).sum::<f64>();
                    *at_mut(normal, i) = -slope * level.unit[i] * level.per_length;
                }
            }
        }
    }
}

fn bounds(problem: &Problem, level: &Level, k: usize, x: &[f64], terms: &mut Terms) {
    let (spec, (low, high), share) = (problem.model().spec(), problem.bounds(), level.margin_share(k));
    for &(i, margin) in &level.bounded {
        let excess = problem.excess(x, i) + margin * share;
        if excess > 0.0 {
            let middle = (low[i] + high[i]) / 2.0;
            let wraps = spec.states[i].kind == Kind::Angle && middle.is_finite();
            let side = if wraps { wrap_angle(x[i] - middle) } else { x[i] - middle };
            *at_mut(terms.push(level, k, level.stiffness, excess * level.per_unit[i]), i) = side.signum();
        }
    }
    for gap in &spec.angle_gaps {
        let (apart, unit) = (wrap_angle(x[gap.first] - x[gap.second]), level.unit[gap.first]);
        let excess = apart.abs() - gap.max * (1.0 - level.bound_margin * share);
        if excess > 0.0 {
            let normal = terms.push(level, k, level.stiffness, excess / unit);
            *at_mut(normal, gap.first) = apart.signum();
            *at_mut(normal, gap.second) = -apart.signum() * level.unit[gap.second] / unit;
        }
    }
}

/// Pulls the last state towards the goal, until it is well within the tolerance.
fn goal(problem: &Problem, level: &Level, x: &[f64], terms: &mut Terms) {
    let (model, goal) = (problem.model(), problem.goal());
    let mut missing = [0.0; MAX_COMPONENTS];
    model.difference(&goal.state, x, &mut missing);
    let outside = (1.0 - level.goal_share * goal.tolerance / problem.goal_error(x)).max(0.0);
    for i in (0..x.len()).filter(|&i| goal.weight(model, i) > 0.0) {
        *at_mut(terms.push(level, level.stages, 1.0, -missing[i] * outside * level.per_unit[i]), i) = 1.0;
    }
}
