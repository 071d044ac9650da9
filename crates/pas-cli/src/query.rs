//! `pas query`.

use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Result, ensure};
use pas_io::read_set;
use pas_plan::{Cost, Obstacle, Problem, Query, Replan, ReuseError};

use crate::Status;
use crate::outputs::Outputs;
use crate::streams::{input, say};

const EXAMPLES: &str = "\
Examples:
  pas plan problem.yaml --out plan.yaml --save-set set.json
  pas query set.json --goal 8.5,9,0,0 --out moved.yaml
  pas query set.json --step 10 --start 2.1,1.5,1,0.5 --csv rest.csv
  pas query set.json --sphere 7,8,0.3 --cost effort --plot detour.svg

The answer is a replayed plan on the saved one's route, or \"not in this set\" and status 1.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The file that --save-set wrote, or - for standard input
    set: PathBuf,
    /// Another goal state
    #[arg(long, value_name = "X,...", allow_hyphen_values = true)]
    goal: Option<Numbers>,
    /// Another goal tolerance
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    goal_tolerance: Option<f64>,
    /// The state to start from [default: the plan's own at --step]
    #[arg(long, value_name = "X,...", allow_hyphen_values = true)]
    start: Option<Numbers>,
    /// How many of the plan's steps have passed
    #[arg(long, value_name = "N", default_value_t = 0)]
    step: usize,
    /// What to minimise
    #[arg(long, value_enum, default_value = "deviation", ignore_case = true)]
    cost: Minimise,
    /// Add a sphere: its centre, then its radius. May be repeated
    #[arg(long, value_name = "X,Y[,Z],R", allow_hyphen_values = true)]
    sphere: Vec<Numbers>,
    /// Add a box: its centre, then its full extents. May be repeated
    #[arg(long = "box", value_name = "X,Y[,Z],W,H[,D]", allow_hyphen_values = true)]
    cuboid: Vec<Numbers>,
    /// Give up after S seconds [default: 30]
    #[arg(long, value_name = "S", value_parser = crate::search::seconds, allow_negative_numbers = true)]
    timeout: Option<std::time::Duration>,
    /// Say nothing unless it fails
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    outputs: Outputs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Minimise {
    Deviation,
    Effort,
}

/// Numbers with commas between them, and perhaps the brackets of a solution file's row around them.
#[derive(Clone)]
struct Numbers(Vec<f64>);

impl FromStr for Numbers {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |word: &str| {
            word.trim().parse().map_err(|_| format!("`{word}` is not a number; write them as 1,2.5,0"))
        };
        text.trim_matches(['[', ']', ' ']).split(',').map(number).collect::<Result<_, _>>().map(Self)
    }
}

impl Arguments {
    fn query(&self, problem: &Problem) -> Result<Query> {
        let (mut query, mut goal, dims) = (Query::default(), problem.goal().clone(), problem.scene().dims());
        goal.state = self.goal.clone().map_or(goal.state, |state| state.0);
        goal.tolerance = self.goal_tolerance.unwrap_or(goal.tolerance);
        query.goal = (goal != *problem.goal()).then_some(goal);
        query.start = self.start.clone().map(|state| state.0);
        (query.step, query.timeout) = (self.step, self.timeout);
        query.cost = match self.cost {
            Minimise::Deviation => Cost::Deviation,
            Minimise::Effort => Cost::Effort,
        };
        for Numbers(numbers) in &self.sphere {
            ensure!(
                numbers.len() == dims + 1,
                "--sphere is {numbers:?}; give {dims} numbers for the centre, and the radius"
            );
            query.obstacles.push(Obstacle::sphere(&numbers[..dims], numbers[dims]));
        }
        for Numbers(numbers) in &self.cuboid {
            ensure!(
                numbers.len() == 2 * dims,
                "--box is {numbers:?}; give {dims} numbers for the centre, and {dims} extents"
            );
            query.obstacles.push(Obstacle::cuboid(&numbers[..dims], &numbers[dims..]));
        }
        Ok(query)
    }
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let set = read_set(&input(&arguments.set)?)?;
    arguments.outputs.check(&arguments.set)?;
    match set.replan(&arguments.query(set.problem())?) {
        Ok(Replan { solution, .. }) => {
            let status =
                arguments.outputs.write(&solution, 0, arguments.quiet, &pas_plan::Cancel::default())?;
            if !arguments.quiet {
                let (steps, elapsed) = (solution.trajectory().len(), solution.stats().elapsed);
                say(format_args!(
                    "answered with {:.2} s of motion ({steps} steps) in {elapsed:.2?}",
                    solution.duration()
                ));
            }
            Ok(status)
        }
        Err(refusal @ ReuseError::NotInSet(_)) => {
            say(format_args!("{refusal}\nA new search with `pas plan` may still find a plan."));
            Ok(Status::NoValidPlan)
        }
        Err(error) => Err(error.into()),
    }
}
