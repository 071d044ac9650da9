//! A benchmark's results, as a CSV table and as the logs that OMPL's `ompl_benchmark_statistics` loads.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::csv::{csv_text, field};
use crate::solution::milliseconds;
use crate::text::{Exact, emit, one_line, shortened};

/// One seed of one problem.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Run {
    /// The seed.
    pub seed: u64,
    /// The time spent planning, with or without success.
    pub time: Duration,
    /// The time spent before that: reading the files, decoding a map and compiling a model.
    pub load: Duration,
    /// How often the tree was expanded.
    pub expansions: usize,
    /// The plan's duration in seconds, if there is a plan.
    pub duration: Option<f64>,
    /// The plan's file, relative to the table.
    pub solution: String,
    /// When each better plan came, and its cost.
    pub costs: Vec<(Duration, f64)>,
}

/// The runs of one problem.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Experiment {
    /// The problem's path.
    pub path: String,
    /// The problem's name.
    pub name: String,
    /// The planner's name.
    pub planner: String,
    /// The planner's options and their values.
    pub settings: Vec<(String, String)>,
    /// The time limit of each run.
    pub timeout: Duration,
    /// The machine's name.
    pub host: String,
    /// When the first run began.
    pub began: Option<SystemTime>,
    /// The runs.
    pub runs: Vec<Run>,
}

/// A table with a row for each run. Its columns keep their places, and a new one goes at the end.
pub fn results_csv(experiments: &[Experiment]) -> String {
    let mut out = String::new();
    emit!(out, "problem,seed,solved,plan_ms,duration_s,expansions,solution,name,format,load_ms");
    for experiment in experiments {
        // A path must still open its file, so one that a spreadsheet would run gets a harmless start.
        let start = if experiment.path.starts_with(['=', '+', '-', '@']) && experiment.path != "-" {
            "./"
        } else {
            ""
        };
        let (path, name) = (field(&format!("{start}{}", experiment.path)), csv_text(&experiment.name));
        for run in &experiment.runs {
            let (solved, ms) = (u8::from(run.duration.is_some()), Exact(milliseconds(run.time)));
            let (duration, solution) = (optional(run.duration), csv_text(&run.solution));
            let (seed, expansions, load_ms) = (run.seed, run.expansions, Exact(milliseconds(run.load)));
            emit!(out, "{path},{seed},{solved},{ms},{duration},{expansions},{solution},{name},1,{load_ms}");
        }
    }
    out
}

fn optional(value: Option<f64>) -> String {
    value.map(|value| Exact(value).to_string()).unwrap_or_default()
}

/// The log of one experiment, with its unsolved runs too.
pub fn ompl_log(experiment: &Experiment) -> String {
    let Experiment { runs, settings, .. } = experiment;
    let mut out = String::new();
    emit!(out, "PAS version {}", env!("CARGO_PKG_VERSION"));
    emit!(out, "Experiment {}\n0 experiment properties", word(&experiment.name));
    emit!(out, "Running on {}", word(&experiment.host));
    emit!(out, "Starting at {}", date(experiment.began.unwrap_or(UNIX_EPOCH)));
    emit!(out, "<<<|\nformat: 1\nproblem: {}\n|>>>", one_line(&experiment.path));
    emit!(out, "{} is the random seed", runs.first().map_or(0, |run| run.seed));
    emit!(out, "{} seconds per run\n0 MB per run", experiment.timeout.as_secs_f64());
    emit!(out, "{} runs per planner", runs.len());
    emit!(
        out,
        "{} seconds spent to collect the data",
        runs.iter().map(|run| run.time.as_secs_f64()).sum::<f64>()
    );
    emit!(out, "1 planners\n{}\n{} common properties", word(&experiment.planner), settings.len());
    for (name, value) in settings {
        emit!(out, "{} = {}", word(name), one_line(value));
    }
    emit!(out, "5 properties for each run");
    emit!(out, "seed INTEGER\nsolved BOOLEAN\ntime REAL\nsolution length REAL\niterations INTEGER");
    emit!(out, "{} runs", runs.len());
    for run in runs {
        let (solved, seconds) = (u8::from(run.duration.is_some()), run.time.as_secs_f64());
        emit!(out, "{}; {solved}; {seconds}; {}; {}; ", run.seed, optional(run.duration), run.expansions);
    }
    emit!(out, "2 progress properties for each run\ntime REAL\nbest cost REAL\n{} runs", runs.len());
    for run in runs {
        let samples = run.costs.iter().map(|(time, cost)| format!("{},{cost},;", time.as_secs_f64()));
        emit!(out, "{}", samples.collect::<String>());
    }
    out + ".\n"
}

/// The loader keeps only the last word of a name.
fn word(text: &str) -> String {
    match shortened(text, 200).split_whitespace().collect::<Vec<_>>().join("_") {
        word if word.is_empty() => "unnamed".to_owned(),
        word => word,
    }
}

/// The date and time in UTC.
fn date(time: SystemTime) -> String {
    let time = time.clamp(UNIX_EPOCH, UNIX_EPOCH + Duration::from_secs(250_000_000_000));
    humantime::format_rfc3339_seconds(time).to_string().replace('T', " ").replace('Z', "")
}
