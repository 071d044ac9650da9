//! The options of a search, which `plan` and `bench` share.

use std::time::Duration;

use anyhow::Result;
use pas_plan::{Objective, Options, Preset, Solver};

use crate::signals::cancel_on_signal;

#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub struct Search {
    /// The same seed gives the same plan at any thread count, unless a time limit cuts in
    #[arg(long, value_name = "N", default_value_t = 0, allow_negative_numbers = true)]
    seed: u64,
    /// Give up after S seconds
    #[arg(long, value_name = "S", default_value = "30", value_parser = seconds, allow_negative_numbers = true)]
    timeout: Duration,
    /// The most threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), allow_negative_numbers = true)]
    threads: Option<u32>,
    /// After the first plan, look for better ones for up to S seconds; Ctrl-C keeps the best so far
    #[arg(long, value_name = "S", default_value = "0", value_parser = seconds, allow_negative_numbers = true)]
    improve: Duration,
    /// What "better" means
    #[arg(long, value_name = "time|effort", default_value_t)]
    objective: Objective,
    /// Accept a start past a bound or inside the margin, and cure that as soon as the robot can
    #[arg(long)]
    pub recover: bool,
    /// Accept no plan that holds only under feedback
    #[arg(long)]
    open_loop: bool,
    /// `paper` is a tree of sets for any robot, and `published` the paper's own algorithm and settings
    #[arg(long, value_name = "fast|paper|published", default_value_t)]
    preset: Preset,
    /// `highs` takes the LPs, `osqp` the QPs, and `highs,osqp` both; each is a Cargo feature
    #[arg(long, value_name = "native|highs|osqp", default_value_t)]
    solver: Solver,
    /// Where batches are evaluated
    #[arg(long, value_name = "cpu|cuda", default_value = "cpu")]
    backend: String,
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "give a number of seconds that is finite and not negative, such as 2.5".to_owned())
}

impl Search {
    /// The planner's options. From here on a signal cancels the search, and a second one ends the program.
    pub fn begin(&self) -> Result<Options> {
        let mut options = Options::default();
        options.seed = self.seed;
        options.timeout = self.timeout;
        options.threads = self.threads.unwrap_or(0) as usize;
        options.improve = self.improve;
        options.objective = self.objective;
        options.open_loop = self.open_loop;
        options.preset = self.preset;
        options.solver = self.solver;
        options.backend = self.backend.parse()?;
        cancel_on_signal(options.cancel.clone())?;
        Ok(options)
    }

    /// The name that Planner Arena tells this configuration by: the preset, and each setting that is not the default.
    pub fn planner(&self) -> String {
        let is_default = |value: &str| ["native", "cpu", "all", "0", "time", "false"].contains(&value);
        let chosen = self.settings().into_iter().skip(1).filter(|(_, value)| !is_default(value));
        let name = format!("PAS_{}", self.preset);
        chosen.fold(name, |name, (setting, value)| format!("{name}_{setting}-{}", value.replace(',', "-")))
    }

    /// The options that tell one configuration from another in a benchmark's log.
    pub fn settings(&self) -> Vec<(String, String)> {
        let settings = [
            ("preset", self.preset.to_string()),
            ("solver", self.solver.to_string()),
            ("backend", self.backend.to_lowercase()),
            ("threads", self.threads.map_or("all".to_owned(), |threads| threads.to_string())),
            ("improve", self.improve.as_secs_f64().to_string()),
            ("objective", self.objective.to_string()),
            ("recover", self.recover.to_string()),
            ("open_loop", self.open_loop.to_string()),
        ];
        settings.map(|(name, value)| (name.to_owned(), value)).into()
    }
}
