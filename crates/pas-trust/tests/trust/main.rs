//! Tests of the public interface.

#[cfg(feature = "cuda")]
mod cuda;
mod cuts;
mod fixtures;
mod sampler;
mod zeta;
