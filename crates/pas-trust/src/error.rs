//! What can go wrong.

use pas_dyn::ModelError;
use pas_param::SetError;
pub(crate) use pas_param::finite;

/// Why a batch could not be run, or a set sampled or cut.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum TrustError {
    #[error(transparent)]
    Model(#[from] ModelError),
    #[error(transparent)]
    Set(#[from] SetError),
    #[error("{what} hold {length} numbers; give {each} for each")]
    Shape { what: &'static str, length: usize, each: usize },
    #[error("γ = 0 breaks row {row} by {by:e}; the set must hold its own nominal motion")]
    OriginOutside { row: usize, by: f64 },
    #[error("{name} is {value}; use {allowed}")]
    OutOfRange { name: &'static str, value: f64, allowed: &'static str },
    #[error("only a linear robot's set is exact; call this one cut")]
    NotExact,
    #[error("unknown back end `{0}`; use cpu or cuda")]
    UnknownBackend(String),
    #[error("the CUDA back end is unavailable: {0}")]
    CudaUnavailable(String),
    #[error("the CUDA back end failed: {0}")]
    Cuda(String),
}

pub(crate) fn require(
    holds: bool,
    name: &'static str,
    value: f64,
    allowed: &'static str,
) -> Result<(), TrustError> {
    if holds { Ok(()) } else { Err(TrustError::OutOfRange { name, value, allowed }) }
}

pub(crate) fn check_zeta_max(value: f64) -> Result<(), TrustError> {
    require(value > 0.0 && value.is_finite(), "zeta_max", value, "a positive, finite number")
}

pub(crate) fn check_bisections(count: usize) -> Result<(), TrustError> {
    require((1..=52).contains(&count), "bisections", count as f64, "from 1 to 52")
}

pub(crate) fn check_guarantee(epsilon: f64, delta: f64) -> Result<(), TrustError> {
    require((1e-5..1.0).contains(&epsilon), "epsilon", epsilon, "a share from 0.00001 to below 1")?;
    require((1e-12..1.0).contains(&delta), "delta", delta, "a probability from 1e-12 to below 1")
}
