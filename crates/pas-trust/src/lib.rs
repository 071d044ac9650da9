#![doc = include_str!("../README.md")]

mod backend;
#[cfg(feature = "cuda-any-version")]
#[doc(hidden)]
pub mod cuda;
mod cutter;
mod deadline;
mod error;
mod lanes;
mod options;
mod point;
mod rounding;
mod sampler;
mod stages;
mod stopping;
mod taylor;
mod trusted;
mod tube;

pub use backend::Backend;
pub use deadline::Cancel;
pub use error::TrustError;
pub use options::{CutRule, TrustOptions};
pub use point::{Cut, cut_at, zeta_of};
pub use sampler::Sampler;
pub use trusted::{Trust, TrustedSet};
#[doc(hidden)]
pub use {
    deadline::Deadline,
    tube::{Prover, Tube},
};
