//! Judging any planner's plan.

use pas_dyn::Trajectory;

use super::fault::{Fault, Tolerances, faults, finite};
use super::tracking::follow;
use crate::problem::{InputError, Problem, TOLERANCE};

/// How [`check_with`] judges a plan. Start from the default and assign to the fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CheckOptions {
    /// Stands in for [`TOLERANCE`], say for a file whose numbers are rounded.
    pub tolerance: f64,
    /// How far an action may be past its bounds. The default is a thousandth of `tolerance`.
    pub action_tolerance: Option<f64>,
    /// The gains to replay a plan under, laid out as [`Solution::gains`](crate::Solution::gains) are. The default
    /// is an open-loop replay.
    pub gains: Option<Vec<f64>>,
}

impl Default for CheckOptions {
    fn default() -> Self {
        Self { tolerance: TOLERANCE, action_tolerance: None, gains: None }
    }
}

/// The faults of any planner's plan, which is valid if there are none. `tolerance` stands in for
/// [`TOLERANCE`], say for a file whose numbers are rounded.
///
/// # Errors
/// If the trajectory is another robot's, or `tolerance` is negative or not finite.
pub fn check(problem: &Problem, plan: &Trajectory, tolerance: f64) -> Result<Vec<Fault>, InputError> {
    check_with(problem, plan, &CheckOptions { tolerance, ..CheckOptions::default() })
}

/// As [`check`], with every option.
///
/// # Errors
/// If the trajectory or the gains are another robot's, or a tolerance is negative or not finite.
pub fn check_with(
    problem: &Problem,
    plan: &Trajectory,
    options: &CheckOptions,
) -> Result<Vec<Fault>, InputError> {
    let (model, (states, actions)) = (problem.model(), plan.as_flat());
    let mut tolerances = Tolerances::from(options.tolerance);
    tolerances.actions = options.action_tolerance.unwrap_or(tolerances.actions);
    for (key, value) in [("tolerance", tolerances.states), ("action_tolerance", tolerances.actions)] {
        if !(0.0..f64::INFINITY).contains(&value) {
            return Err(InputError::new(key, value, "use a finite number that is not negative"));
        }
    }
    let (name, nx, nu) = (&model.spec().name, model.states(), model.actions());
    if plan.end().len() != nx || actions.len() != plan.len() * nu {
        let fix = format!("a {name} has {nx} state and {nu} action numbers");
        return Err(InputError::new("the plan's first state", plan.state(0), fix));
    }
    if let Some(gains) = options.gains.as_ref().filter(|gains| gains.len() != plan.len() * nu * nx) {
        let fix = format!("give {nu} rows of {nx} for each of the {} steps", plan.len());
        return Err(InputError::new("the count of gains", gains.len(), fix));
    }
    let replay = follow(model, problem.start(), plan, options.gains.as_deref(), |_| ());
    if !(finite(states) && finite(actions) && finite(replay.as_flat().0) && finite(replay.as_flat().1)) {
        return Ok(vec![Fault::NotFinite]);
    }
    let beyond = |distance: f64| (distance > tolerances.states || distance.is_nan()).then_some(distance);
    let start =
        beyond(model.distance(plan.state(0), problem.start())).map(|distance| Fault::Start { distance });
    let mut next = vec![0.0; nx];
    let jump = (0..plan.len()).find_map(|step| {
        model.step(plan.state(step), plan.action(step), &mut next);
        beyond(model.distance(&next, plan.state(step + 1))).map(|distance| Fault::Jump { step, distance })
    });
    // Feedback clamps the actions that it applies, so their bounds are judged on those written.
    let is_clamped = |fault: &Fault| matches!(fault, Fault::ActionBound { .. });
    let written = options.gains.as_ref().and_then(|_| faults(problem, plan, tolerances).find(is_clamped));
    Ok([start, jump, written].into_iter().flatten().chain(faults(problem, &replay, tolerances)).collect())
}
