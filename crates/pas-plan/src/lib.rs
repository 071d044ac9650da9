//! A kinodynamic motion planner over a tree of trusted polytopic action sets.

mod budget;
mod check;
mod episodes;
mod error;
mod fast;
mod goal;
mod guess;
mod improve;
mod options;
mod planner;
mod problem;
mod repair;
mod scales;
mod search;
mod solution;

pub use check::{Fault, TOLERANCE, check};
pub use error::{InputError, NotFound, PlanError, Stop};
pub use goal::Goal;
pub use options::{Cancel, Objective, Options, Preset, Progress};
pub use pas_dyn::{Body, Coordinate, Model, Pose, Robot, Scalar, Spec, Trajectory, robots};
pub use pas_param::{Obstacle, Scene};
pub use pas_solve::Solver;
pub use pas_trust::Backend;
pub use planner::plan;
pub use problem::Problem;
pub use solution::{Solution, Stats};

macro_rules! knob {
    ($name:literal, $default:expr) => {{
        static VALUE: std::sync::OnceLock<f64> = std::sync::OnceLock::new();
        *VALUE.get_or_init(|| std::env::var(concat!("K_", $name)).map_or($default, |v| v.parse().unwrap()))
    }};
}
pub(crate) use knob;
