#![doc = include_str!("../README.md")]

#[doc(hidden)]
pub mod dense;
mod factor;
#[cfg(feature = "highs")]
mod highs;
mod least_norm;
mod metric;
mod native;
#[cfg(feature = "osqp")]
mod osqp;
mod outcome;
mod program;
#[cfg(any(feature = "highs", feature = "osqp"))]
mod scaling;
mod solver;

pub use least_norm::{LeastNorm, Rows};
pub use outcome::{Limits, Solution, SolveError, Status};
pub use program::Program;
pub use solver::Solver;
