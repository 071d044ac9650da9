#![doc = include_str!("../README.md")]

pub mod bench;
pub mod chart;
mod csv;
mod environment;
mod error;
mod fleet;
mod guess;
mod input;
pub mod limits;
mod model;
mod output;
mod parts;
pub mod plot;
mod problem;
mod problem_json;
mod set_file;
mod solution;
mod table;
mod text;
mod yaml;

pub use csv::{csv_text, plan_csv};
pub use environment::read_map;
pub use error::Error;
pub use fleet::{FleetPlans, Scenario, fleet_json, fleet_solution_file, read_fleet_solution, read_scenario};
pub use guess::read_guess;
pub use input::Input;
pub use model::{model_yaml, read_model};
#[doc(hidden)]
pub use output::written_path;
pub use output::{StagedFile, write_file};
#[doc(hidden)]
pub use parts::{read_obstacles, read_robot_entry, robot_entry_json};
pub use problem::{read_problem, read_recovering_problem};
pub use problem_json::problem_json;
pub use set_file::{read_set, set_json};
pub use solution::{read_solution, read_solution_with_gains, solution_file, solution_yaml};
