#![doc = include_str!("../README.md")]

mod dual;
mod error;
mod kernels;
mod lanes;
mod model;
mod robot;
pub mod robots;
mod rollouts;
mod scalar;
pub mod simd;
mod spec;
pub mod trace;
mod trajectory;
#[doc(hidden)]
pub mod vector;

pub use error::ModelError;
pub use model::{Model, wrap_angle};
pub use robot::{Pose, Robot};
pub use rollouts::Rollouts;
pub use scalar::Scalar;
pub use spec::{AngleGap, Body, Coordinate, Kind, MAX_COMPONENTS, Spec};
pub use trajectory::Trajectory;
