//! The one gate that every plan passes before it is returned.

use pas_dyn::Trajectory;

use super::fault::{Fault, faults, finite};
use super::tracking::{Tracker, follow};
use crate::problem::{Feedback, Problem, TOLERANCE};

/// A replay that rounding moves this far is no longer the plan.
const LOST: f64 = 1e-3;
/// A plan that is lost within this share of its steps needs feedback beyond doubt. No other try would do without.
const EARLY: f64 = 0.7;

/// The plan that `actions` make, if its replay is valid and would stay so under other rounding.
pub(crate) fn verified(problem: &Problem, actions: Vec<f64>) -> Option<Trajectory> {
    accepted(problem, Trajectory::replay(problem.model(), problem.start(), actions).ok()?)
}

/// As [`verified`], for a `plan` whose states came from [`Model::step`](pas_dyn::Model::step), each from
/// the one before and the first from the start. Where the problem allows feedback, a plan that rounding would
/// carry off passes if its gains hold it.
pub(crate) fn accepted(problem: &Problem, plan: Trajectory) -> Option<Trajectory> {
    let _span = tracing::trace_span!("verify").entered();
    if plan.len() > Problem::MAX_STEPS || !is_valid(problem, &plan) {
        return None;
    }
    let open_loop = Shaken::new(problem, &plan, None);
    if open_loop.holds(problem, &plan) {
        return Some(plan);
    }
    let allowed = match problem.feedback() {
        Feedback::Never => false,
        Feedback::IfUnavoidable => open_loop.kept_steps as f64 <= EARLY * plan.len() as f64,
        Feedback::Always => true,
    };
    let tracker = allowed.then(|| Tracker::for_problem(problem, &plan))?.ok()?;
    Shaken::new(problem, &plan, Some(tracker.flat_gains())).holds(problem, &plan).then_some(plan)
}

/// Whether an accepted plan is valid only under its gains.
pub(crate) fn needs_feedback(problem: &Problem, plan: &Trajectory) -> bool {
    !Shaken::new(problem, plan, None).holds(problem, plan)
}

/// Whether `replay` keeps every bound and margin to within `tolerance`, wherever it ends.
pub(crate) fn keeps_limits(problem: &Problem, replay: &Trajectory, tolerance: f64) -> bool {
    faults(problem, replay, tolerance.into()).all(|fault| matches!(fault, Fault::MissedGoal { .. }))
}

fn is_valid(problem: &Problem, replay: &Trajectory) -> bool {
    // Half the tolerance is left for a replay that rounds differently, and a tiny scene gets less.
    let extent = problem.scene().extent();
    let tolerance =
        (TOLERANCE / 2.0).min(if extent > 0.0 { 1e-7 * extent } else { 1.0 }).max(problem.start_excess());
    finite(replay.as_flat().0) && faults(problem, replay, tolerance.into()).next().is_none()
}

/// A replay disturbed at each step by some twenty roundings. An unstable robot amplifies rounding, and another
/// machine's sines are not ours.
struct Shaken {
    replay: Trajectory,
    /// The furthest that any component gets from the plan, and the steps before that is [`LOST`].
    drift: f64,
    kept_steps: usize,
}

impl Shaken {
    fn new(problem: &Problem, plan: &Trajectory, gains: Option<&[f64]>) -> Self {
        let (positions, mut exact) = (problem.model().spec().positions(), plan.states().skip(1));
        let (mut drift, mut kept_steps, mut noise) = (0.0_f64, 0, 0x9E37_79B9_u32);
        let replay = follow(problem.model(), problem.start(), plan, gains, |state| {
            for (i, (value, exact)) in state.iter_mut().zip(exact.next().unwrap_or_default()).enumerate() {
                noise = noise.wrapping_mul(747_796_405).wrapping_add(1);
                if i >= positions {
                    *value += (value.abs() + 0.1) * f64::from(noise as i32) * (4e-15 / f64::from(i32::MAX));
                }
                drift = drift.max((*value - exact).abs());
            }
            kept_steps += usize::from(drift < LOST);
        });
        Self { replay, drift, kept_steps }
    }

    fn holds(&self, problem: &Problem, plan: &Trajectory) -> bool {
        let error = problem.goal_error(plan.end());
        let arrives =
            (problem.goal_error(self.replay.end()) - error).abs() <= problem.goal().tolerance - error;
        arrives && (self.drift < TOLERANCE / 2.0 || self.drift < LOST && is_valid(problem, &self.replay))
    }
}
