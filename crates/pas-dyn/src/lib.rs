#![doc = include_str!("../README.md")]

mod body;
mod constraints;
#[doc(hidden)]
pub mod description;
mod error;
mod kernels;
mod model;
mod robot;
pub mod robots;
mod rollouts;
mod spec;
mod tape;
pub mod trace;
mod trajectory;

pub use body::{Body, Corners};
#[doc(hidden)]
pub use constraints::Constraint;
pub use error::ModelError;
#[doc(hidden)]
pub use model::Footprint;
pub use model::{Model, wrap_angle};
pub use pas_math::{Scalar, simd};
#[doc(hidden)]
pub use pas_math::{vector, vectorized};
pub use robot::{Integrator, Pose, Robot};
pub use rollouts::Rollouts;
pub use spec::{AngleGap, Coordinate, Kind, MAX_BODIES, MAX_COMPONENTS, Spec};
pub use trajectory::Trajectory;
