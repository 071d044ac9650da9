//! The crate's public interface, as a user meets it.

mod bench;
mod chart;
mod environment;
mod fuzz;
mod guess;
mod model;
mod output;
mod plot;
mod problem;
mod set_file;
mod solution;

use pas_io::{Error, Input, read_problem};
use pas_plan::Problem;

const PROBLEM: &str = "\
name: two obstacles
environment:
  min: [0, 0]
  max: [10, 10]
  margin: 0.001
  obstacles:
    - {type: sphere, center: [4, 5], size: [0.6]}
    - {type: box, center: [7, 3], size: [1, 2]}
    - {type: points, points: [[2, 8], [2.5, 8]], size: [0.1]}
robots:
  - type: double_integrator
    start: [1, 1, 0, -0.5]
    goal: [9, 9, 0, 0]
    goal_weights: [1, 1, 0, 0]
    goal_tolerance: 0.5
    parameters: {max_acc: 4}
";

fn read(content: impl Into<Vec<u8>>) -> Result<Problem, Error> {
    read_problem(&Input::new("file", content))
}
