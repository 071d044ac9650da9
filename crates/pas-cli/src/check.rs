//! `pas check`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use pas_io::plot::Plot;
use pas_io::{Error, Scenario, read_solution_with_gains};
use pas_plan::{CheckOptions, Fault, TOLERANCE};

use crate::outputs::{deliver, refuse_overwrite, require_svg};
use crate::streams::{input, invalid, is_standard, print, say, scenario};
use crate::{Status, fleet};

const EXAMPLES: &str = "\
Examples:
  pas check problem.yaml plan.yaml
  pas check problem.yaml rounded_plan.yaml --tolerance 1e-2 --action-tolerance 1e-2 --plot plan.svg
  pas plan problem.yaml | pas check problem.yaml -";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The problem file, or - for standard input
    problem: PathBuf,
    /// The solution file, or - for standard input
    solution: PathBuf,
    /// How far the plan may jump, pass a state bound or enter a margin. The goal keeps the problem's own tolerance
    #[arg(long, value_name = "X", default_value_t = TOLERANCE, allow_negative_numbers = true)]
    tolerance: f64,
    /// How far an action may pass its bounds [default: a thousandth of --tolerance]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    action_tolerance: Option<f64>,
    /// Replay without the gains, even if the solution says `feedback: required`
    #[arg(long)]
    open_loop: bool,
    /// Accept a start past a bound or inside the margin, if the plan cures that
    #[arg(long)]
    recover: bool,
    /// Draw the plan as written, valid or not
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let sources = [&arguments.problem, &arguments.solution];
    ensure!(!sources.iter().all(|path| is_standard(path)), "only one of the two files can be standard input");
    if let Some(path) = &arguments.plot {
        ensure!(!is_standard(path), "--plot needs a file, since the verdict goes to standard output");
        require_svg(path)?;
        sources.iter().try_for_each(|source| refuse_overwrite(path, source))?;
    }
    let mut options = CheckOptions::default();
    (options.tolerance, options.action_tolerance) = (arguments.tolerance, arguments.action_tolerance);
    let problem = match scenario(&input(&arguments.problem)?, arguments.recover)? {
        Scenario::One(problem) => problem,
        Scenario::Fleet(robots) => {
            let (solution, plot) = (input(&arguments.solution)?, arguments.plot.as_deref());
            return fleet::check(&robots, &solution, &options, arguments.open_loop, plot);
        }
    };
    let (plan, gains) = match read_solution_with_gains(&input(&arguments.solution)?, problem.model()) {
        Err(fault @ Error::Unpaired { .. }) => return invalid([fault.to_string()]),
        other => other?,
    };
    options.gains = gains.filter(|_| !arguments.open_loop);
    let faults = pas_plan::check_with(&problem, &plan, &options)?;
    if let Some(path) = &arguments.plot {
        deliver([(path.as_path(), Plot::new(&problem, &plan)?.to_svg())])?;
    }
    if faults.is_empty() {
        let how = if options.gains.is_some() { ", under its gains" } else { "" };
        print(format!("valid, {:.3} s{how}\n", plan.len() as f64 * problem.model().dt()))?;
        return Ok(Status::Success);
    }
    let status = invalid(faults.iter().map(Fault::to_string));
    if faults.iter().any(|fault| matches!(fault, Fault::Jump { distance, .. } if *distance < 1e-3)) {
        say("If the file's numbers are rounded, as Dynobench's are, try --tolerance 1e-2.");
    }
    if faults.iter().any(|fault| matches!(fault, Fault::ActionBound { excess, .. } if *excess < 1e-2)) {
        say("If its planner keeps the actions' bounds only nearly, try --action-tolerance 1e-2.");
    }
    status
}
