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
mod spec;
pub mod trace;
mod trajectory;

pub use error::ModelError;
pub use model::{Model, wrap_angle};
pub use pas_math::simd;
#[doc(hidden)]
pub use pas_math::{vector, vectorized};
pub use robot::{Pose, Robot};
pub use rollouts::Rollouts;
pub use scalar::Scalar;
pub use spec::{AngleGap, Body, Coordinate, Kind, MAX_COMPONENTS, Spec};
pub use trajectory::Trajectory;
