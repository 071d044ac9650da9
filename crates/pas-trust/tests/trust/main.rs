//! Tests of the public interface.

#[cfg(feature = "cuda-any-version")]
mod cuda;
mod cuts;
mod fixtures;
mod sampler;
mod tube;
mod zeta;
