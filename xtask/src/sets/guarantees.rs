//! The default guarantee on whole plans: its time, the width that it leaves, and the worst ζ that can be found in it.

use std::time::Instant;

use anyhow::{Result, ensure};
use pas_io::{Input, read_problem};
use pas_plan::{Backend, PlanSet, Trust, TrustOptions, plan};
use pas_trust::Sampler;

use crate::stats::median;
use crate::trials::on_threads;

const PROBLEMS: [&str; 6] = [
    "unicycle2_v0/kink_0",
    "car1_v0/bugtrap_0",
    "acrobot_v0/swing_up_obs",
    "quad2d_v0/quad_bugtrap",
    "quad2dpole_v0/window",
    "quadrotor_v0/window",
];
/// The points of the chain that measures the first seed's set.
const SAMPLES: usize = 500;

pub fn run(files: &[(String, Input)], seeds: u64) -> Result<()> {
    let listed: Vec<_> = files.iter().filter(|(name, _)| PROBLEMS.contains(&name.as_str())).collect();
    let files = if listed.len() == PROBLEMS.len() { listed } else { files.iter().collect() };
    println!(
        "{:32} dimension  proved  plan ms  guarantee ms  × plan  least width  width before  largest ζ sampled",
        "medians"
    );
    for (name, file) in files {
        let (mut options, mut rows, mut sets) = (on_threads(1), Vec::new(), Vec::new());
        for seed in 0..seeds {
            options.seed = seed;
            let (solution, began) = (plan(&read_problem(file)?, &options)?, Instant::now());
            let set = solution.set()?.guarantee(&TrustOptions::default())?;
            let [plan_ms, ms] =
                [solution.stats().elapsed, began.elapsed()].map(|time| 1e3 * time.as_secs_f64());
            ensure!(set.trust() != Trust::Cut, "{name}, seed {seed}, has no guarantee");
            rows.push([plan_ms, ms, ms / plan_ms, width(&set)?, width(solution.set()?)?]);
            sets.push(set);
        }
        let [plan_ms, ms, ratio, _, before] =
            [0, 1, 2, 3, 4].map(|column| median(rows.iter().map(|row| row[column])));
        let least = rows.iter().map(|row| row[3]).fold(f64::INFINITY, f64::min);
        let (set, proved) = (sets[0].action_set(), sets.iter().filter(|set| set.is_proved()).count());
        let zeta = Backend::cpu()
            .zeta(set, &Sampler::new(&set.polytope(), 0)?.draw(SAMPLES))?
            .into_iter()
            .fold(0.0, f64::max);
        println!(
            "{name:32} {:9} {proved:7} {plan_ms:8.2} {ms:13.2} {ratio:7.1} {least:12.2} {before:13.2} {zeta:18.1e}",
            set.dimension()
        );
    }
    Ok(())
}

/// How far apart the motions from the plan's start can end, along the narrower of the state's first two components.
fn width(set: &PlanSet) -> Result<f64> {
    let (end, size) = (set.reachable(set.plan().len())?, set.problem().model().states());
    let support = |axis: usize, sign: f64| {
        let direction: Vec<f64> = (0..size).map(|i| if i == axis { sign } else { 0.0 }).collect();
        end.support(&direction, pas_plan::Solver::Native)
    };
    (0..size.min(2))
        .try_fold(f64::INFINITY, |least, axis| Ok(least.min(support(axis, 1.0)? + support(axis, -1.0)?)))
}
