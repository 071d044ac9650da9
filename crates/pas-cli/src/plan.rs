//! `pas plan`.

use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use indicatif::ProgressBar;
use pas_io::{Scenario, read_guess};
use pas_plan::{NotFound, Objective, Options, PlanError, Problem, Progress, Stop};

use crate::outputs::Outputs;
use crate::search::Search;
use crate::streams::{input, is_standard, say, scenario};
use crate::{Status, fleet, progress};

const EXAMPLES: &str = "\
Examples:
  pas plan problem.yaml --out plan.yaml --plot plan.svg
  pas plan problem.yaml --improve 2 --objective effort --csv plan.csv
  pas plan problem.yaml --guess route.csv --gains --out plan.yaml
  cat problem.yaml | pas plan - --csv -";

/// The positions of the progress bar.
const BAR: u64 = 1000;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The problem file, or - for standard input
    problem: PathBuf,
    /// Start from this solution file, ROS path or table of waypoints, valid or not
    #[arg(long, value_name = "FILE")]
    guess: Option<PathBuf>,
    /// Say nothing unless it fails
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    search: Search,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let both_standard =
        arguments.guess.as_deref().is_some_and(is_standard) && is_standard(&arguments.problem);
    ensure!(!both_standard, "only one of the problem and the guess can be standard input");
    let scenario = scenario(&input(&arguments.problem)?, arguments.search.recover)?;
    let guess = match (&scenario, arguments.guess.as_deref()) {
        (Scenario::One(problem), Some(path)) => Some(read_guess(&input(path)?, problem.model())?),
        (Scenario::One(_), None) => None,
        (Scenario::Fleet(_), Some(_)) => bail!("--guess is for one robot, and this is a fleet"),
        (Scenario::Fleet(_), None) => arguments.outputs.check_for_fleet().map(|()| None)?,
    };
    arguments.outputs.check(&arguments.problem)?;
    let (mut options, bar) = (arguments.search.begin()?, progress::bar(BAR));
    options.guess = guess;
    let options = if arguments.quiet { options } else { reporting(options, bar.clone()) };
    let problem = match scenario {
        Scenario::One(problem) => problem,
        Scenario::Fleet(robots) => {
            return fleet::plan(&robots, &options, &bar, &arguments.outputs, arguments.quiet);
        }
    };
    let outcome = pas_plan::plan(&problem, &options);
    bar.finish_and_clear();
    let solution = match outcome {
        Ok(solution) => solution,
        Err(PlanError::NotFound(failure)) => {
            say(format_args!("{failure}\n{}", advice(&failure, &problem)));
            return Ok(if failure.stop == Stop::Cancelled {
                Status::Interrupted
            } else {
                Status::NoValidPlan
            });
        }
        Err(error) => return Err(error.into()),
    };
    let status = arguments.outputs.write(&solution, options.seed, arguments.quiet, &options.cancel)?;
    if !arguments.quiet {
        if options.guess.is_some() && !solution.used_guess() {
            say("The plan does not come from the guess.");
        }
        let (steps, stats) = (solution.trajectory().len(), solution.stats());
        say(format_args!(
            "planned {:.2} s of motion ({steps} steps) in {:.2?}, with {} expansions",
            solution.duration(),
            stats.elapsed,
            stats.expansions
        ));
        let is_tracked = arguments.outputs.gains || solution.needs_feedback();
        let gains = is_tracked.then(|| solution.gains()).transpose()?;
        let estimate = pas_plan::integration_error(&problem, solution.trajectory(), gains.as_deref())?;
        if !estimate.faults.is_empty() {
            say(format_args!("warning: {estimate}"));
        }
    }
    Ok(status)
}

/// Moves the bar through the time limit and then through the time to improve, and tells of better plans.
fn reporting(options: Options, bar: ProgressBar) -> Options {
    let (timeout, improve, objective) = (options.timeout, options.improve, options.objective);
    let first_plan = Mutex::new(None::<Duration>);
    options.with_progress(move |&Progress { elapsed, expansions, cost, improved, .. }| {
        let best = cost.map(|cost| match objective {
            Objective::Time => format!("duration {cost:.2} s"),
            _ => format!("{objective} {cost:.4}"),
        });
        if let Some(best) = best.as_ref().filter(|_| improved && !improve.is_zero()) {
            bar.suspend(|| say(format_args!("{:9.3} s: a plan with {best}", elapsed.as_secs_f64())));
        }
        let found = first_plan.lock().ok().and_then(|mut first| cost.map(|_| *first.get_or_insert(elapsed)));
        if elapsed > progress::PATIENCE {
            let (spent, limit) = found.map_or((elapsed, timeout), |at| (elapsed.saturating_sub(at), improve));
            let doing = best.map_or("searching".to_owned(), |best| format!("improving on {best}"));
            bar.set_message(format!("{spent:.1?} of {limit:?}, {doing}, {expansions} expansions"));
            bar.set_position((BAR as f64 * spent.div_duration_f64(limit)) as u64);
        }
    })
}

fn advice(failure: &NotFound, problem: &Problem) -> String {
    let remedy = match failure.stop {
        Stop::Timeout => " If a plan exists, a longer --timeout may find it.",
        Stop::Expansions => " If a plan exists, another --seed or --preset fast may find it.",
        Stop::Unreachable => " Obstacles close every way between them that the robot fits through.",
        _ => "",
    };
    let (from_start, tolerance) = (problem.goal_error(problem.start()), problem.goal().tolerance);
    let seconds = failure.stats.elapsed.as_secs_f64();
    format!(
        "It ran for {seconds:.2} s. The start is {from_start:.3} from the goal, and the tolerance is {tolerance}.{remedy}"
    )
}
