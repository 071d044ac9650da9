//! Plans for several robots in one scene.
//!
//! Each robot is first planned alone. Those plans are then fitted between one another, with the search that plans
//! among moving obstacles.

mod check;
mod improve;
mod problem;
mod resolve;
mod schedule;
mod solution;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

pub use check::check_fleet;
pub use problem::Fleet;
use schedule::{Context, Member, Schedule};
pub use solution::{FleetError, FleetNotFound, FleetSolution};

use crate::options::{Budget, Clock, Options, Preset, Stop};
use crate::plan::{Episodes, Prepared};
use crate::problem::{Feedback, InputError};
use crate::search::{PlanError, Stats};

/// A search that has run this long takes more threads.
const LONG_SEARCH: Duration = Duration::from_millis(2);
/// The most pairs of robots that a failure names.
const NAMED_CONFLICTS: usize = 5;

/// Plans a motion for every robot of a fleet. The objective is summed over the robots.
///
/// # Errors
/// [`FleetError::NotFound`] if the search ends without plans. A fleet takes no guess, and only the fast preset.
pub fn plan_fleet(fleet: &Fleet, options: &Options) -> Result<FleetSolution, FleetError> {
    let clock = Clock::start(options);
    check_options(options)?;
    let (budget, mut stats) = (Budget::new(&clock, options.timeout), Stats::default());
    let mut members = plan_alone(fleet, options, budget, &mut stats)?;
    let context = Context { fleet, members: &members, options };
    let mut schedule = first_schedule(context, budget, &mut stats)?;
    clock.report(Some(schedule.cost(context)));
    if !options.improve.is_zero() {
        let left = |share: u32| Budget::new(&clock, clock.elapsed().saturating_add(options.improve / share));
        let (whole, half) = (left(1), left(2));
        improve::polish_alone(&mut members, options.objective, options.threads, half);
        schedule = improve::run(Context { fleet, members: &members, options }, schedule, whole, &mut stats)?;
    }
    let plans =
        schedule.plans.into_iter().map(|plan| Arc::unwrap_or_clone(plan.expect("every robot has a plan")));
    let (fleet, trajectories) = (fleet.clone(), plans.collect());
    Ok(FleetSolution { fleet, trajectories, stats: Stats { elapsed: clock.elapsed(), ..stats } })
}

fn check_options(options: &Options) -> Result<(), PlanError> {
    options.solver.check()?;
    if options.preset != Preset::Fast {
        let fix = "it plans one robot among still obstacles, so use the fast preset for a fleet";
        return Err(InputError::new("preset", format_args!("{}", options.preset), fix).into());
    }
    if options.guess.is_some() {
        return Err(InputError::new(
            "guess",
            format_args!("one robot's motion"),
            "a fleet takes none, so remove it",
        )
        .into());
    }
    Ok(())
}

/// Each robot with the plan that it would get if nothing else moved.
fn plan_alone(
    fleet: &Fleet,
    options: &Options,
    budget: Budget,
    stats: &mut Stats,
) -> Result<Vec<Member>, FleetError> {
    let (robots, single) = (fleet.robots(), Options { threads: 1, ..options.clone() });
    let feedback = if options.open_loop { Feedback::Never } else { Feedback::IfUnavoidable };
    let (mut members, mut failure) = (Vec::with_capacity(robots.len()), None);
    Episodes { budget, numbers: 0..robots.len(), threads: options.threads, alone_until: LONG_SEARCH }.run(
        |robot, budget| {
            let (problem, prepared) = (robots[robot].with_feedback(feedback), Prepared::of(&robots[robot]));
            match prepared.planner(&problem, &single, budget.clock).alone() {
                Ok(solution) => {
                    let problem = problem.with_feedback(solution.problem.feedback());
                    ControlFlow::Continue(Ok((
                        Member { problem, prepared, alone: solution.trajectory },
                        solution.stats,
                    )))
                }
                Err(error) => ControlFlow::Break(Err(error)),
            }
        },
        |result| match result {
            Ok((member, spent)) => {
                members.push(member);
                stats.add(&spent);
            }
            Err(error) => failure = Some(error),
        },
    );
    let (stop, stranded) = match failure {
        None if members.len() == robots.len() => return Ok(members),
        None => (budget.clock.stop(), None),
        Some(PlanError::NotFound(failure)) => {
            stats.add(&failure.stats);
            (failure.stop, (failure.stop != Stop::Cancelled).then_some(members.len()))
        }
        Some(error) => return Err(error.into()),
    };
    let stats = Stats { elapsed: budget.clock.elapsed(), ..*stats };
    Err(FleetNotFound { stop, stranded, conflicts: Vec::new(), stats }.into())
}

/// The schedule of the lowest-numbered episode that finds one.
fn first_schedule(context: Context, budget: Budget, stats: &mut Stats) -> Result<Schedule, FleetError> {
    let (mut result, mut blamed) = (None, BTreeMap::<_, usize>::new());
    Episodes { budget, numbers: 0..usize::MAX, threads: context.options.threads, alone_until: LONG_SEARCH }
        .run(
            |number, budget| match resolve::resolve(context, number, budget) {
                Ok(fruitless) if fruitless.schedule.is_none() => ControlFlow::Continue(Ok(fruitless)),
                decisive => ControlFlow::Break(decisive),
            },
            |resolution| {
                let schedule = resolution.map(|resolution| {
                    stats.add(&resolution.stats);
                    for (robot, other) in resolution.failures {
                        let other = other.unwrap_or(robot);
                        *blamed.entry([robot.min(other), robot.max(other)]).or_default() += 1;
                    }
                    resolution.schedule
                });
                result = schedule.transpose();
            },
        );
    if let Some(result) = result {
        return Ok(result?);
    }
    let mut pairs: Vec<_> = blamed.into_iter().collect();
    pairs.sort_by_key(|&(_, count)| Reverse(count));
    let stranded = pairs.first().map(|(pair, _)| *pair).filter(|[a, b]| a == b).map(|[robot, _]| robot);
    let conflicts =
        pairs.into_iter().map(|(pair, _)| pair).filter(|[a, b]| a != b).take(NAMED_CONFLICTS).collect();
    let stats = Stats { elapsed: budget.clock.elapsed(), ..*stats };
    Err(FleetNotFound { stop: budget.clock.stop(), stranded, conflicts, stats }.into())
}
