//! Where batches are evaluated.

use std::fmt;
use std::str::FromStr;
#[cfg(feature = "cuda-any-version")]
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pas_dyn::{Model, Rollouts};
use pas_param::ActionSet;

#[cfg(feature = "cuda-any-version")]
use crate::cuda::Cuda;
use crate::error::{check_bisections, check_zeta_max};
use crate::stages::Stages;
use crate::{TrustError, lanes};

/// The processor's SIMD lanes, which is the default, or an NVIDIA GPU.
///
/// Clones share one device, and may be used from any thread. It parses from `cpu` or `cuda`.
#[derive(Clone, Default)]
pub struct Backend {
    #[cfg(feature = "cuda-any-version")]
    cuda: Option<Arc<Mutex<Cuda>>>,
}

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
        #[cfg(feature = "cuda-any-version")]
        return Ok(Self { cuda: Some(Arc::new(Mutex::new(Cuda::open()?))) });
        #[cfg(not(feature = "cuda-any-version"))]
        Err(TrustError::CudaUnavailable("this build lacks it; build with `--features cuda`".into()))
    }

    /// `cpu` or `cuda`.
    pub fn name(&self) -> &'static str {
        #[cfg(feature = "cuda-any-version")]
        if self.cuda.is_some() {
            return "cuda";
        }
        "cpu"
    }

    /// Runs a batch of steering rollouts, as [`Model::roll_out`] does.
    ///
    /// # Errors
    /// If the batch does not fit the model, or the device fails.
    #[inline]
    pub fn roll_out(&self, model: &Model, batch: &mut Rollouts) -> Result<(), TrustError> {
        #[cfg(feature = "cuda-any-version")]
        if let Some(mut device) = self.device() {
            return device.roll_out(model, batch);
        }
        Ok(model.roll_out(batch)?)
    }

    /// The dynamics defect ζ (the paper's eq. 13) of each point in `gammas`, which follow one another.
    ///
    /// It is infinite for a point that is not finite or overflows. A linear robot's is otherwise 0,
    /// and is not computed.
    ///
    /// # Errors
    /// If `gammas` does not hold whole points, or the device fails.
    pub fn zeta(&self, set: &ActionSet, gammas: &[f64]) -> Result<Vec<f64>, TrustError> {
        match if_linear(set, gammas, [0.0, f64::INFINITY])? {
            Some(answers) => Ok(answers),
            None => self.evaluate(&Stages::new(set), gammas, None),
        }
    }

    /// For each point γ, a share t of it with ζ(t γ) ≤ `zeta_max`: 1 if γ itself is within, and
    /// otherwise the inner end of a crossing that `bisections` halvings have narrowed down.
    ///
    /// # Errors
    /// As [`zeta`](Self::zeta), or if `zeta_max` is not positive or `bisections` is not from 1 to 52.
    pub fn bisect(
        &self,
        set: &ActionSet,
        gammas: &[f64],
        zeta_max: f64,
        bisections: usize,
    ) -> Result<Vec<f64>, TrustError> {
        check_zeta_max(zeta_max)?;
        check_bisections(bisections)?;
        match if_linear(set, gammas, [1.0, 0.0])? {
            Some(answers) => Ok(answers),
            None => self.evaluate(&Stages::new(set), gammas, Some((zeta_max, bisections))),
        }
    }

    /// Each point's ζ or, given a level and a number of bisections, its share of the ray.
    pub(crate) fn evaluate(
        &self,
        stages: &Stages,
        gammas: &[f64],
        bisection: Option<(f64, usize)>,
    ) -> Result<Vec<f64>, TrustError> {
        #[cfg(feature = "cuda-any-version")]
        if let Some(mut device) = self.device() {
            return device.evaluate(stages, gammas, bisection);
        }
        Ok(lanes::evaluate(stages, gammas, bisection))
    }

    #[cfg(feature = "cuda-any-version")]
    #[inline]
    fn device(&self) -> Option<MutexGuard<'_, Cuda>> {
        // Every batch rewrites the buffers, so a thread that panicked leaves nothing half done.
        self.cuda.as_ref().map(|cuda| cuda.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// Checks the points' shape and, for a linear robot, answers by whether each one is finite.
fn if_linear(
    set: &ActionSet,
    gammas: &[f64],
    [finite, other]: [f64; 2],
) -> Result<Option<Vec<f64>>, TrustError> {
    if !gammas.len().is_multiple_of(set.dimension()) {
        return Err(TrustError::Shape { what: "the points", length: gammas.len(), each: set.dimension() });
    }
    let answer = |gamma: &[f64]| if gamma.iter().all(|entry| entry.is_finite()) { finite } else { other };
    Ok(set.model().spec().linear.then(|| gammas.chunks_exact(set.dimension()).map(answer).collect()))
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
