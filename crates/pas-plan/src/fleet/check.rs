//! Judging any planner's plans for a fleet.

use pas_dyn::Trajectory;
use pas_param::scene::tracks;

use super::Fleet;
use crate::problem::InputError;
use crate::search::timed::hit_while_staying;
use crate::verify::{CheckOptions, Fault, check_with, follow};

/// The faults of a fleet's plans, each with its robot's number. They are valid if there are none.
///
/// `gains` may have, for each robot, those to replay its plan under. Where two robots meet, the one with the
/// higher number has a [`Fault::Collision`] that names the other.
///
/// # Errors
/// As [`check_with`], or unless there is one plan for each robot.
pub fn check_fleet(
    fleet: &Fleet,
    plans: &[Trajectory],
    gains: &[Option<Vec<f64>>],
    options: &CheckOptions,
) -> Result<Vec<(usize, Fault)>, InputError> {
    let count = fleet.robots().len();
    if plans.len() != count {
        return Err(InputError::new(
            "the number of plans",
            plans.len(),
            format!("give one for each of the {count} robots"),
        ));
    }
    if options.gains.is_some() || !(gains.is_empty() || gains.len() == count) {
        let fix = format!("give none, or an entry for each of the {count} robots, and none in the options");
        return Err(InputError::new("the number of robots' gains", gains.len(), fix));
    }
    let makespan = plans.iter().map(Trajectory::len).max().unwrap_or(0) as f64 * fleet.dt();
    let (mut traffic, mut faults) = (fleet.no_traffic(), Vec::new());
    for (number, (robot, plan)) in fleet.robots().iter().zip(plans).enumerate() {
        let options = CheckOptions { gains: gains.get(number).cloned().flatten(), ..options.clone() };
        let mut own = check_with(robot, plan, &options)?;
        if !own.contains(&Fault::NotFinite) {
            let (model, tolerance) = (robot.model(), options.tolerance);
            let replay = follow(model, robot.start(), plan, options.gains.as_deref(), |_| ());
            let others = fleet.scene().with_world(fleet.only(&traffic));
            let met = others
                .first_collision(model, &replay, tolerance)
                .map(|hit| (hit.step, hit.obstacle, hit.depth));
            let met = met.or_else(|| hit_while_staying(&others, model, &replay, makespan, tolerance));
            let has_hit = own.iter().any(|fault| matches!(fault, Fault::Collision { .. }));
            let run_over =
                hit_while_staying(fleet.scene(), model, &replay, makespan, tolerance).filter(|_| !has_hit);
            own.extend(
                [run_over, met].into_iter().flatten().map(|(step, obstacle, depth)| Fault::Collision {
                    step,
                    obstacle,
                    depth,
                }),
            );
            drop(others);
            tracks(model, &replay).into_iter().for_each(|track| traffic.insert(number, track));
        }
        faults.extend(own.into_iter().map(|fault| (number, fault)));
    }
    Ok(faults)
}
