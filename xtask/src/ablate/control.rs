//! The controller with its route's set, against the same controller re-optimising from the shifted motion.

use anyhow::Result;
use pas_io::{Input, read_problem};
use pas_plan::{ControlOptions, Obstacle, Problem, Run, Simulation, Status};

use crate::stats::{median, quantile};
use crate::workspace::root;

const SEEDS: u64 = 10;
const SAMPLES: [&str; 4] = ["integrator_shelf", "unicycle_garage", "trailer_corner", "quadrotor_pillar"];

const PLAZA: &str = "\
environment: {min: [0, 0], max: [14, 14], margin: 0.1}
robots:
  - {type: differential_drive, start: [1, 7, 0, 0, 0], goal: [13, 7, 0, 0, 0], goal_weights: [1, 1, 0, 0, 0], goal_tolerance: 0.3}
";

/// People who cross the plaza from both sides, and differently for each seed.
fn walkers(seed: u64) -> Vec<Obstacle> {
    let walker = |number: u64| {
        let (side, lag) =
            ([1.0, -1.0][number as usize % 2], ((number * 7 + seed * 3) % 11) as f64 * 0.4 - 2.0);
        let x = 3.0 + 0.7 * number as f64;
        Obstacle::sphere(&[x, 7.0 - side * (x + lag)], 0.25).with_velocity(&[0.0, side])
    };
    (0..12).map(walker).collect()
}

/// The table, in Markdown.
pub fn table() -> Result<String> {
    let mut text = "| problem | a tick begins with | arrived | median s | unsafe ticks | median µs | 99th percentile µs |\n\
                    |---|---|--:|--:|--:|--:|--:|\n"
        .to_owned();
    for name in SAMPLES {
        let problem = read_problem(&Input::open(root().join(format!("benches/problems/{name}.yaml")))?)?;
        text += &rows(name, &problem, |_| Vec::new())?;
    }
    text +=
        &rows("a plaza with 12 walkers", &read_problem(&Input::new("plaza", PLAZA.as_bytes()))?, walkers)?;
    Ok(text)
}

fn rows(name: &str, problem: &Problem, sighted: fn(u64) -> Vec<Obstacle>) -> Result<String> {
    let (mut simulation, mut options, mut runs) =
        (Simulation::default(), ControlOptions::default(), [Vec::new(), Vec::new()]);
    (simulation.ticks, simulation.noise, simulation.kicks, simulation.kick_size) = (1000, 1e-3, 0.5, 0.02);
    for seed in 0..SEEDS {
        for (runs, asks_set) in runs.iter_mut().zip([true, false]) {
            (simulation.sighted, options.seed, options.asks_set) = (sighted(seed), seed, asks_set);
            runs.push(simulation.run(problem, &options)?);
        }
    }
    let row = |(runs, method): (&Vec<Run>, &str)| {
        let arrivals = || runs.iter().filter(|run| run.arrived);
        let ticks = || runs.iter().flat_map(|run| &run.ticks[1..]);
        let micros = |share| quantile(ticks().map(|(time, _)| time.as_secs_f64() * 1e6), share);
        format!(
            "| {name} | {method} | {} of {SEEDS} | {:.2} | {:.1}% | {:.0} | {:.0} |\n",
            arrivals().count(),
            median(arrivals().map(|run| run.ticks.len() as f64 * problem.model().dt())),
            100.0 * ticks().filter(|(_, status)| *status == Status::Unsafe).count() as f64
                / ticks().count() as f64,
            micros(0.5),
            micros(0.99),
        )
    };
    Ok(runs.iter().zip(["the set's QP", "re-optimising"]).map(row).collect())
}
