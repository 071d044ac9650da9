#![doc = include_str!("../README.md")]

mod backend;
#[cfg(feature = "cuda-any-version")]
#[doc(hidden)]
pub mod cuda;
mod cutter;
mod error;
mod lanes;
mod options;
mod point;
mod rounding;
mod sampler;
mod stages;
mod stopping;
mod trusted;

pub use backend::Backend;
pub use error::TrustError;
pub use options::{CutRule, TrustOptions};
pub use point::{Cut, cut_at, zeta_of};
pub use sampler::Sampler;
pub use trusted::{Trust, TrustedSet};
