//! What can go wrong.

use pas_dyn::ModelError;

/// Why a batch could not be run, or a set sampled or cut.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum TrustError {
    #[error(transparent)]
    Model(#[from] ModelError),
    #[error("{what} hold {length} numbers; give {each} for each")]
    Shape { what: &'static str, length: usize, each: usize },
    #[error("γ = 0 breaks row {row} by {by:e}; the set must hold its own nominal motion")]
    OriginOutside { row: usize, by: f64 },
    #[error("{name} is {value}; use {allowed}")]
    OutOfRange { name: &'static str, value: f64, allowed: &'static str },
    #[error("unknown back end `{0}`; use cpu or cuda")]
    UnknownBackend(String),
    #[error("the CUDA back end is unavailable: {0}")]
    CudaUnavailable(String),
    #[error("the CUDA back end failed: {0}")]
    Cuda(String),
}
