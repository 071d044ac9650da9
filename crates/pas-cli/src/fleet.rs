//! What `pas plan` and `pas check` do with several robots.

use std::path::Path;

use anyhow::Result;
use indicatif::ProgressBar;
use pas_io::plot::FleetPlot;
use pas_io::{Error, Input, read_fleet_solution};
use pas_plan::{CheckOptions, Fleet, FleetError, FleetSolution, Options, Stop, check_fleet, plan_fleet};

use crate::Status;
use crate::outputs::{Outputs, deliver};
use crate::streams::{invalid, print, say};

pub fn plan(
    fleet: &Fleet,
    options: &Options,
    bar: &ProgressBar,
    outputs: &Outputs,
    quiet: bool,
) -> Result<Status> {
    let outcome = plan_fleet(fleet, options);
    bar.finish_and_clear();
    let solution = match outcome {
        Ok(solution) => solution,
        Err(FleetError::NotFound(failure)) => {
            let remedy = if failure.stop == Stop::Timeout {
                " If plans exist, a longer --timeout may find them."
            } else {
                ""
            };
            say(format_args!(
                "{failure}\nIt ran for {:.2} s. Robots count from 0.{remedy}",
                failure.stats.elapsed.as_secs_f64()
            ));
            return Ok(if failure.stop == Stop::Cancelled {
                Status::Interrupted
            } else {
                Status::NoValidPlan
            });
        }
        Err(error) => return Err(error.into()),
    };
    outputs.write_fleet(&solution, options.seed)?;
    if quiet {
        return Ok(Status::Success);
    }
    let (count, cost, makespan) = (fleet.robots().len(), solution.cost(), solution.makespan());
    say(format_args!(
        "planned {count} robots in {:.2?}: {cost:.2} s of motion in all, and the last arrives at {makespan:.2} s",
        solution.stats().elapsed
    ));
    for (robot, _) in solution.needs_feedback().enumerate().filter(|(_, needs)| *needs) {
        say(format_args!(
            "Robot {robot}'s plan holds only under its gains. --open-loop accepts no such plan."
        ));
    }
    warn_of_integration_error(&solution, outputs.gains)?;
    Ok(Status::Success)
}

/// Gives one robot's warning for the first that has one, and counts the rest.
fn warn_of_integration_error(solution: &FleetSolution, with_gains: bool) -> Result<()> {
    let tracked: Vec<_> = solution.needs_feedback().map(|needs| needs || with_gains).collect();
    let gains = if tracked.contains(&true) { solution.gains()? } else { Vec::new() };
    let mut warnings = Vec::new();
    for (number, (robot, plan)) in solution.fleet().robots().iter().zip(solution.trajectories()).enumerate() {
        let estimate = pas_plan::integration_error(robot, plan, tracked[number].then(|| &gains[number][..]))?;
        warnings.extend((!estimate.faults.is_empty()).then_some((number, estimate)));
    }
    if let [(number, estimate), others @ ..] = &warnings[..] {
        let more = if others.is_empty() { String::new() } else { format!(" (and {} more)", others.len()) };
        say(format_args!("warning, for robot {number}{more}: {estimate}"));
    }
    Ok(())
}

pub fn check(
    fleet: &Fleet,
    solution: &Input,
    options: &CheckOptions,
    open_loop: bool,
    plot: Option<&Path>,
) -> Result<Status> {
    let (plans, gains) = match read_fleet_solution(solution, fleet) {
        Err(fault @ Error::Unpaired { .. }) => return invalid([fault.to_string()]),
        other => other?,
    };
    let gains = if open_loop { &[][..] } else { &gains };
    let faults = check_fleet(fleet, &plans, gains, options)?;
    if let Some(path) = plot {
        deliver([(path, FleetPlot::new(fleet, &plans)?.to_svg())])?;
    }
    if !faults.is_empty() {
        return invalid(faults.iter().map(|(robot, fault)| format!("robot {robot}: {fault}")));
    }
    let cost = plans.iter().map(|plan| plan.len()).sum::<usize>() as f64 * fleet.dt();
    let how = if gains.iter().any(Option::is_some) { ", under their gains" } else { "" };
    print(format!("valid, {cost:.3} s for {} robots{how}\n", plans.len()))?;
    Ok(Status::Success)
}
