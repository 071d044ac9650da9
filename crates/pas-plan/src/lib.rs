#![doc = include_str!("../README.md")]

mod budget;
mod check;
mod composed;
mod crew;
mod error;
mod fast;
mod goal;
mod guess;
mod improve;
mod options;
mod paper;
mod planner;
mod problem;
mod repair;
mod reuse;
mod scales;
mod search;
mod solution;
mod steer;
mod tracking;

pub use check::{Fault, TOLERANCE, check};
pub use composed::{ComposedSet, Export, Point, QueryError, Reachable, Workspace};
pub use error::{InputError, NotFound, PlanError, Stop};
pub use goal::Goal;
pub use options::{Cancel, Objective, Options, Preset, Progress};
#[doc(hidden)]
pub use paper::study;
pub use paper::{PaperRecord, PaperSettings};
pub use pas_dyn::{Body, Coordinate, Model, Pose, Robot, Scalar, Spec, Trajectory, robots};
pub use pas_param::{Lqr, Obstacle, Scene};
pub use pas_solve::Solver;
pub use pas_trust::{Backend, Trust, TrustOptions};
pub use planner::plan;
pub use problem::Problem;
pub use reuse::{Cost, Motion, NotInSet, PlanSet, Query, Replan, ReuseError, SavedSet};
pub use solution::{Solution, Stats};
pub use tracking::Tracker;
