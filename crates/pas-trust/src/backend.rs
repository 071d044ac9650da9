//! Where batches are evaluated.

use std::fmt;
use std::str::FromStr;

use pas_dyn::{Model, Rollouts};

use crate::TrustError;

/// The processor's SIMD lanes, which is the default, or an NVIDIA GPU.
///
/// Clones share one device, and may be used from any thread. It parses from `cpu` or `cuda`.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Backend {}

impl Backend {
    /// The processor, with the widest vector instructions that it has.
    pub fn cpu() -> Self {
        Self::default()
    }

    /// The first visible NVIDIA GPU. It never falls back to the processor.
    ///
    /// # Errors
    /// Without the `cuda` feature, a driver or a device.
    pub fn cuda() -> Result<Self, TrustError> {
        Err(TrustError::CudaUnavailable("this build lacks it; build with `--features cuda`".into()))
    }

    /// `cpu` or `cuda`.
    pub fn name(&self) -> &'static str {
        "cpu"
    }

    /// Runs a batch of steering rollouts, as [`Model::roll_out`] does.
    ///
    /// # Errors
    /// If the batch does not fit the model, or the device fails.
    #[inline]
    pub fn roll_out(&self, model: &Model, batch: &mut Rollouts) -> Result<(), TrustError> {
        Ok(model.roll_out(batch)?)
    }
}

impl FromStr for Backend {
    type Err = TrustError;

    fn from_str(name: &str) -> Result<Self, TrustError> {
        match name.to_ascii_lowercase().as_str() {
            "cpu" => Ok(Self::cpu()),
            "cuda" => Self::cuda(),
            _ => Err(TrustError::UnknownBackend(name.into())),
        }
    }
}

impl fmt::Debug for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
