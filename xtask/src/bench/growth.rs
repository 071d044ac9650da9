//! Time and memory at ten and a hundred times the obstacles, the steps and the depth of the tree.

use std::ops::Range;
use std::time::Instant;

use anyhow::Result;
use pas_io::{Input, read_problem};
use pas_plan::{PlanError, plan};

use super::heap;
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

fn file(max: [f64; 2], obstacles: impl IntoIterator<Item = String>, robot: &str) -> String {
    let obstacles: String = obstacles.into_iter().map(|obstacle| format!("    - {{{obstacle}}}\n")).collect();
    format!(
        "environment:\n  min: [0, 0]\n  max: {max:?}\n  obstacles:\n{obstacles}robots:\n  - {{{robot}}}\n"
    )
}

fn point_mass([x, y]: [f64; 2]) -> String {
    format!("type: double_integrator, start: [1, 1, 0, 0], goal: [{x}, {y}, 0, 0], goal_tolerance: 0.5")
}

/// The same short trip in the corner of an ever larger orchard.
fn lattice(count: usize) -> String {
    let side = count.isqrt() + 1;
    let disc = |i| format!("type: sphere, center: [{}, {}], size: [0.6]", 2 * (i % side), 2 * (i / side));
    file([2.0 * side as f64; 2], (0..count).map(disc), &point_mass([9.0, 9.0]))
}

/// The same wall, scanned ever more finely.
fn scanned_wall(count: usize) -> String {
    let point = |i| format!("[{:.4}, {:.4}]", 5.0 + 0.1 * f64::sin(i as f64), 7.0 * i as f64 / count as f64);
    let cloud = format!(
        "type: points, size: [0.1], points: [{}]",
        (0..count).map(point).collect::<Vec<_>>().join(", ")
    );
    file([10.0; 2], [cloud], &point_mass([9.0, 1.0]))
}

/// The same way round a disc, in ever finer steps.
fn detour(robot: &str, rest: &str, rate: usize) -> String {
    let dt = 1.0 / rate as f64;
    let robot =
        format!("type: {robot}, start: [1, 1, {rest}], goal: [5, 5, {rest}], parameters: {{dt: {dt}}}");
    file([6.0; 2], ["type: sphere, center: [3, 3], size: [1]".to_owned()], &robot)
}

fn slalom(walls: usize) -> String {
    let wall = |i| format!("type: box, center: [{}, {}], size: [0.3, 5]", 3 * i + 3, 1 + 4 * (i % 2));
    let length = 3.0 * walls as f64 + 3.0;
    file([length, 6.0], (0..walls).map(wall), &point_mass([length - 1.0, 3.0]))
}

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
