//! A tree of sets on each problem: whether it solves it, and where its work goes.

use std::time::Duration;

use anyhow::Result;
use pas_io::{Input, read_problem};
use pas_plan::{PlanError, Preset, Stats, plan};

use crate::stats::{geometric_mean, mean, median};
use crate::trials::{Trial, on_threads};

pub fn run(files: &[(String, Input)], seeds: u64, preset: Preset) -> Result<()> {
    let mut options = on_threads(1);
    options.timeout = Duration::from_secs(3);
    println!(
        "{:40} solved       ms  × default  × its duration  expansions   nodes  repairs",
        "medians; the work is a mean"
    );
    let (mut solved, mut slowdowns, mut stretches) = (0, Vec::new(), Vec::new());
    for (name, file) in files {
        let default = Trial::series(file, &options, seeds)?;
        let (mut options, mut runs) = (options.clone(), Vec::new());
        for seed in 0..seeds {
            (options.preset, options.seed) = (preset, seed);
            runs.push(match plan(&read_problem(file)?, &options) {
                Ok(solution) => (*solution.stats(), Some(solution.duration())),
                Err(PlanError::NotFound(failure)) => (failure.stats, None),
                Err(other) => return Err(other.into()),
            });
        }
        let ms = median(
            runs.iter()
                .map(|(stats, found)| found.map_or(f64::INFINITY, |_| 1e3 * stats.elapsed.as_secs_f64())),
        );
        let (count, slowdown) =
            (runs.iter().flat_map(|run| run.1).count(), ms / median(default.iter().map(|trial| trial.ms)));
        let stretch =
            median(runs.iter().flat_map(|run| run.1)) / median(default.iter().map(|trial| trial.duration));
        let work = |of: fn(&Stats) -> usize| mean(runs.iter().map(|run| of(&run.0) as f64));
        let [expansions, nodes, repairs] =
            [work(|stats| stats.expansions), work(|stats| stats.nodes), work(|stats| stats.repairs)];
        println!(
            "{name:40} {count:6} {ms:8.1} {slowdown:10.1} {stretch:15.2} {expansions:11.0} {nodes:7.0} {repairs:8.1}"
        );
        solved += count;
        if slowdown.is_normal() {
            slowdowns.push(slowdown);
            stretches.push(stretch);
        }
    }
    let (runs, within) =
        (files.len() as u64 * seeds, slowdowns.iter().filter(|&&slowdown| slowdown <= 10.0).count());
    println!(
        "{solved} of {runs} solved, in {:.1} times the default's time, lasting {:.2} times as long (geometric means); {within} problems within 10 times",
        geometric_mean(slowdowns),
        geometric_mean(stretches)
    );
    Ok(())
}
