//! Whether a plan is valid: the open-loop replay that every plan must pass.

mod tracking;

use std::fmt;

use pas_dyn::Trajectory;
use pas_opt::{Subject, Violation};

pub use tracking::Tracker;

use crate::problem::{InputError, Problem, TOLERANCE};

/// One way in which a plan is invalid. Each kind is reported once.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Fault {
    /// A number is not finite, as written or on replay.
    NotFinite,
    /// The first state is not the start.
    Start { distance: f64 },
    /// State `step + 1` is not what the action does to state `step`.
    Jump { step: usize, distance: f64 },
    /// An action is past a bound.
    ActionBound { step: usize, component: usize, excess: f64 },
    /// A replayed state is past a bound.
    StateBound { step: usize, component: usize, excess: f64 },
    /// Two angles of a replayed state are too far apart.
    AngleGap { step: usize, excess: f64 },
    /// The replay enters an obstacle's margin.
    Collision { step: usize, obstacle: usize, depth: f64 },
    /// The replay ends outside the goal's tolerance.
    MissedGoal { error: f64, tolerance: f64 },
    /// The replay breaks one of the robot's constraints, counting from 0, by `excess` in its own units.
    Constraint { step: usize, index: usize, excess: f64 },
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::NotFinite => write!(f, "a number is not finite"),
            Self::Start { distance } => write!(f, "the first state is {distance:.3e} from the start"),
            Self::Jump { step, distance } => {
                write!(f, "a jump of {distance:.3e} between states {step} and {}", step + 1)
            }
            Self::ActionBound { step, component, excess } => {
                write!(f, "component {component} of action {step} is {excess:.3e} past its bound")
            }
            Self::StateBound { step, component, excess } => {
                write!(f, "component {component} of state {step} is {excess:.3e} past its bound")
            }
            Self::AngleGap { step, excess } => {
                write!(f, "two angles of state {step} are {excess:.3e} past their bound")
            }
            Self::Constraint { step, index, excess } => {
                write!(f, "constraint {index} is broken by {excess:.3e} at step {step}")
            }
            Self::Collision { step, obstacle, depth } => {
                write!(
                    f,
                    "a collision with {} in step {step}, {depth:.3e} deep",
                    pas_param::scene::obstacle_name(obstacle)
                )
            }
            Self::MissedGoal { error, tolerance } => {
                write!(f, "the replay ends {error:.3e} from the goal, whose tolerance is {tolerance}")
            }
        }
    }
}

/// The faults of any planner's plan, which is valid if there are none. `tolerance` stands in for
/// [`TOLERANCE`], say for a file whose numbers are rounded.
///
/// # Errors
/// If the trajectory is another robot's, or `tolerance` is negative or not finite.
pub fn check(problem: &Problem, plan: &Trajectory, tolerance: f64) -> Result<Vec<Fault>, InputError> {
    let (model, (states, actions)) = (problem.model(), plan.as_flat());
    if !(0.0..f64::INFINITY).contains(&tolerance) {
        return Err(InputError::new("tolerance", tolerance, "use a finite number that is not negative"));
    }
    let fits = plan.end().len() == model.states() && actions.len() == plan.len() * model.actions();
    let Some(replay) = Trajectory::replay(model, problem.start(), actions.into()).ok().filter(|_| fits)
    else {
        let fix = format!(
            "a {} has {} state and {} action numbers",
            model.spec().name,
            model.states(),
            model.actions()
        );
        return Err(InputError::new("the plan's first state", plan.state(0), fix));
    };
    if !(finite(states) && finite(actions) && finite(replay.as_flat().0)) {
        return Ok(vec![Fault::NotFinite]);
    }
    let beyond = |distance: f64| (distance > tolerance || distance.is_nan()).then_some(distance);
    let start =
        beyond(model.distance(plan.state(0), problem.start())).map(|distance| Fault::Start { distance });
    let mut next = vec![0.0; model.states()];
    let jump = (0..plan.len()).find_map(|step| {
        model.step(plan.state(step), plan.action(step), &mut next);
        beyond(model.distance(&next, plan.state(step + 1))).map(|distance| Fault::Jump { step, distance })
    });
    Ok(start.into_iter().chain(jump).chain(faults(problem, &replay, tolerance)).collect())
}

/// The plan that `actions` make, if its replay is valid and would stay so under other rounding.
pub(crate) fn verified(problem: &Problem, actions: Vec<f64>) -> Option<Trajectory> {
    accepted(problem, Trajectory::replay(problem.model(), problem.start(), actions).ok()?)
}

/// As [`verified`], for a `plan` whose states came from [`Model::step`](pas_dyn::Model::step), each from
/// the one before and the first from the start.
pub(crate) fn accepted(problem: &Problem, plan: Trajectory) -> Option<Trajectory> {
    let _span = tracing::trace_span!("verify").entered();
    // Half the tolerance is left for a replay that rounds differently, and a tiny scene gets less.
    let extent = problem.scene().extent();
    let tolerance =
        (TOLERANCE / 2.0).min(if extent > 0.0 { 1e-7 * extent } else { 1.0 }).max(problem.start_excess());
    let valid = |replay: &Trajectory| {
        finite(replay.as_flat().0) && faults(problem, replay, tolerance).next().is_none()
    };
    if plan.len() > Problem::MAX_STEPS || !valid(&plan) {
        return None;
    }
    let (shaken, drift) = shaken(problem, &plan)?;
    let room = problem.goal().tolerance - problem.goal_error(plan.end());
    let goal_drift = (problem.goal_error(shaken.end()) - problem.goal_error(plan.end())).abs();
    (goal_drift <= room && (drift < TOLERANCE / 2.0 || drift < 1e-3 && valid(&shaken))).then_some(plan)
}

/// A replay disturbed at each step by some twenty roundings, and how far that moves it. An unstable
/// robot amplifies rounding, and another machine's sines are not ours.
fn shaken(problem: &Problem, plan: &Trajectory) -> Option<(Trajectory, f64)> {
    let (model, nx) = (problem.model(), problem.model().states());
    let (mut states, positions) = (plan.as_flat().0.to_vec(), model.spec().positions());
    let (mut drift, mut noise) = (0.0_f64, 0x9E37_79B9_u32);
    for (k, action) in plan.actions().enumerate() {
        let (done, next) = states.split_at_mut((k + 1) * nx);
        model.step(&done[k * nx..], action, next);
        for (i, (value, exact)) in next.iter_mut().zip(plan.state(k + 1)).enumerate() {
            noise = noise.wrapping_mul(747_796_405).wrapping_add(1);
            if i >= positions {
                *value += (value.abs() + 0.1) * f64::from(noise as i32) * (4e-15 / f64::from(i32::MAX));
            }
            drift = drift.max((*value - exact).abs());
        }
    }
    Trajectory::new(model, states, plan.as_flat().1.into()).ok().map(|shaken| (shaken, drift))
}

fn finite(values: &[f64]) -> bool {
    values.iter().fold(true, |all, value| all & value.is_finite())
}

/// Whether `replay` keeps every bound and margin to within `tolerance`, wherever it ends.
pub(crate) fn keeps_limits(problem: &Problem, replay: &Trajectory, tolerance: f64) -> bool {
    faults(problem, replay, tolerance).all(|fault| matches!(fault, Fault::MissedGoal { .. }))
}

/// A replay's faults, the cheapest test first and each run only when asked for.
fn faults<'a>(
    problem: &'a Problem,
    replay: &'a Trajectory,
    tolerance: f64,
) -> impl Iterator<Item = Fault> + 'a {
    let (model, (error, goal)) =
        (problem.model(), (problem.goal_error(replay.end()), problem.goal().tolerance));
    let missed = (error > goal || error.is_nan()).then_some(Fault::MissedGoal { error, tolerance: goal });
    let violations = problem.constraints().iter().filter_map(move |constraint| {
        let tolerance = if constraint.bounds_actions() { tolerance * 1e-3 } else { tolerance };
        constraint.first_violation(replay, model.dt(), tolerance)
    });
    missed.into_iter().chain(violations.map(|Violation { step, subject, excess }| match subject {
        Subject::Action(component) => Fault::ActionBound { step, component, excess },
        Subject::State(component) => Fault::StateBound { step, component, excess },
        Subject::Inequality(index) if model.constraints()[index].angle_gap.is_some() => {
            Fault::AngleGap { step, excess }
        }
        Subject::Inequality(index) => Fault::Constraint { step, index, excess },
        Subject::Obstacle(obstacle) => Fault::Collision { step, obstacle, depth: excess },
    }))
}
