//! Time and memory at ten and a hundred times the obstacles, the steps and the depth of the tree.

use std::ops::Range;
use std::time::Instant;

use anyhow::Result;
use pas_io::{Input, read_problem};
use pas_plan::{PlanError, plan};

use super::heap;
use crate::scenes::{detour, lattice, scanned_wall, slalom};
use crate::stats::median;
use crate::trials::on_threads;

/// The largest problems take a while, so each gets at most this many seeds.
const SEEDS: usize = 5;

/// What grows, its sizes, and the problem file of each size.
type Series = (&'static str, [usize; 3], fn(usize) -> String);

const SERIES: [Series; 5] = [
    ("discs, in a field that grows", [1_000, 10_000, 100_000], lattice),
    ("points of a scanned wall", [1_000, 10_000, 100_000], scanned_wall),
    ("steps a second, double integrator", [10, 100, 1_000], |rate| detour("double_integrator", "0, 0", rate)),
    ("steps a second, unicycle", [10, 100, 1_000], |rate| detour("unicycle1_v0", "0", rate)),
    ("walls of a slalom (tree depth)", [2, 20, 200], slalom),
];

pub fn table(seeds: Range<u64>) -> Result<String> {
    let mut text =
        "| what grows | size | steps | segments | read (ms) | read (MB) | plan (ms) | plan (MB) |\n"
            .to_owned();
    text += "|---|--:|--:|--:|--:|--:|--:|--:|\n";
    for (name, sizes, problem) in SERIES {
        for size in sizes {
            let input = Input::new(name, problem(size));
            let runs =
                seeds.clone().take(SEEDS).map(|seed| measure(&input, seed)).collect::<Result<Vec<_>>>()?;
            let cell = |(i, decimals): (usize, usize)| {
                format!(" {:.decimals$} |", median(runs.iter().map(|run| run[i])))
            };
            text += &format!(
                "| {name} | {size} |{}\n",
                [0, 0, 2, 2, 2, 2].into_iter().enumerate().map(cell).collect::<String>()
            );
        }
    }
    Ok(text + "\nMedians on one thread. Memory is the peak that the call adds to the heap.\n")
}

/// The table's figures for one seed. Those of a plan that is not found are infinite.
fn measure(input: &Input, seed: u64) -> Result<[f64; 6]> {
    let mut options = on_threads(1);
    options.seed = seed;
    let began = Instant::now();
    let (problem, read_mb) = heap::peak(|| read_problem(input));
    let (read_ms, problem) = (began.elapsed().as_secs_f64() * 1e3, problem?);
    let (outcome, plan_mb) = heap::peak(|| plan(&problem, &options));
    let [steps, segments, plan_ms] = match outcome {
        Ok(found) => [
            found.trajectory().len() as f64,
            found.boundaries().len() as f64 - 1.0,
            found.stats().elapsed.as_secs_f64() * 1e3,
        ],
        Err(PlanError::NotFound(_)) => [f64::INFINITY; 3],
        Err(error) => return Err(error.into()),
    };
    Ok([steps, segments, read_ms, read_mb, plan_ms, plan_mb])
}
