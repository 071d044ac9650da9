//! `pas check`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use pas_io::plot::Plot;
use pas_io::{Error, read_problem, read_solution};
use pas_plan::{Fault, TOLERANCE};

use crate::Status;
use crate::outputs::{deliver, refuse_overwrite, require_svg};
use crate::streams::{input, is_standard, print, say};

const EXAMPLES: &str = "\
Examples:
  pas check problem.yaml plan.yaml
  pas check problem.yaml rounded_plan.yaml --tolerance 1e-2 --plot plan.svg
  pas plan problem.yaml | pas check problem.yaml -";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The problem file, or - for standard input
    problem: PathBuf,
    /// The solution file, or - for standard input
    solution: PathBuf,
    /// How far the plan may jump, pass a state bound or enter a margin. Actions get a thousandth of it,
    /// and the goal keeps the problem's own tolerance
    #[arg(long, value_name = "X", default_value_t = TOLERANCE, allow_negative_numbers = true)]
    tolerance: f64,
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
    let problem = read_problem(&input(&arguments.problem)?)?;
    let plan = match read_solution(&input(&arguments.solution)?, problem.model()) {
        Err(fault @ Error::Unpaired { .. }) => return invalid([fault.to_string()]),
        other => other?,
    };
    let faults = pas_plan::check(&problem, &plan, arguments.tolerance)?;
    if let Some(path) = &arguments.plot {
        deliver([(path.as_path(), Plot::new(&problem, &plan)?.to_svg())])?;
    }
    if faults.is_empty() {
        print(format!("valid, {:.3} s\n", plan.len() as f64 * problem.model().dt()))?;
        return Ok(Status::Success);
    }
    let status = invalid(faults.iter().map(Fault::to_string));
    if faults.iter().any(|fault| matches!(fault, Fault::Jump { distance, .. } if *distance < 1e-3)) {
        say("If the file's numbers are rounded, as Dynobench's are, try --tolerance 1e-2.");
    }
    status
}

fn invalid(faults: impl IntoIterator<Item = String>) -> Result<Status> {
    print(faults.into_iter().map(|fault| format!("invalid: {fault}\n")).collect::<String>())?;
    Ok(Status::NoValidPlan)
}
