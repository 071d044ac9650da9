//! The ways in which a replay can be invalid.

use std::fmt;

use pas_dyn::Trajectory;
use pas_opt::{Subject, Violation};
use pas_param::scene::obstacle_name;

use crate::problem::Problem;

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
                write!(f, "a collision with {} in step {step}, {depth:.3e} deep", obstacle_name(obstacle))
            }
            Self::MissedGoal { error, tolerance } => {
                write!(f, "the replay ends {error:.3e} from the goal, whose tolerance is {tolerance}")
            }
        }
    }
}

/// How far a replay may be past a limit.
#[derive(Clone, Copy)]
pub(super) struct Tolerances {
    pub states: f64,
    pub actions: f64,
}

impl From<f64> for Tolerances {
    /// Actions get a thousandth of the states' tolerance.
    fn from(states: f64) -> Self {
        Self { states, actions: states * 1e-3 }
    }
}

pub(super) fn finite(values: &[f64]) -> bool {
    values.iter().fold(true, |all, value| all & value.is_finite())
}

/// A replay's faults, the cheapest test first and each run only when asked for.
pub(super) fn faults<'a>(
    problem: &'a Problem,
    replay: &'a Trajectory,
    tolerances: Tolerances,
) -> impl Iterator<Item = Fault> + 'a {
    let (model, (error, goal)) =
        (problem.model(), (problem.goal_error(replay.end()), problem.goal().tolerance));
    let missed = (error > goal || error.is_nan()).then_some(Fault::MissedGoal { error, tolerance: goal });
    let recovery = problem.must_recover().then(|| recovery_violations(problem, replay, tolerances)).flatten();
    let plain = recovery.is_none().then(|| violations(problem, replay, tolerances));
    let violations = plain.into_iter().flatten().chain(recovery.into_iter().flatten());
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

/// The first violation of each constraint.
fn violations(
    problem: &Problem,
    replay: &Trajectory,
    tolerances: Tolerances,
) -> impl Iterator<Item = Violation> {
    problem.constraints().iter().filter_map(move |constraint| {
        let tolerance = if constraint.bounds_actions() { tolerances.actions } else { tolerances.states };
        constraint.first_violation(replay, problem.model().dt(), tolerance)
    })
}

/// Until its first valid state, a replay need only keep its actions' bounds and not touch an obstacle, or go deeper
/// into one than the start is. From there on it must keep everything. `None` if it has no valid state.
fn recovery_violations(
    problem: &Problem,
    replay: &Trajectory,
    tolerances: Tolerances,
) -> Option<Vec<Violation>> {
    let (rest, cured) = problem.once_recovered(replay)?;
    let [lead_in, tail] = [0..cured, cured..replay.len()].map(|steps| {
        let ((states, actions), model) = (replay.as_flat(), problem.model());
        let states = &states[steps.start * model.states()..(steps.end + 1) * model.states()];
        let actions = &actions[steps.start * model.actions()..steps.end * model.actions()];
        Trajectory::new(model, states.into(), actions.into()).expect("both have the same steps")
    });
    let depth = problem.scene().margin().max(-problem.clearances()[0]) + tolerances.states;
    let early = violations(problem, &lead_in, Tolerances { states: depth, ..tolerances })
        .filter(|violation| matches!(violation.subject, Subject::Action(_) | Subject::Obstacle(_)));
    let late =
        violations(&rest, &tail, tolerances).map(|found| Violation { step: found.step + cured, ..found });
    Some(early.chain(late).collect())
}
