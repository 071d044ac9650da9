//! How a set is cut, and what is asked of it.

use std::time::Duration;

use crate::error::{check_bisections, check_guarantee, check_zeta_max, require};
use crate::{Backend, Cancel, TrustError};

/// Where a cut goes once bisection has found a point of the trust region's boundary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CutRule {
    /// The paper's: through the point, square to the ray from γ = 0.
    Ray,
    /// Tangent to ζ's level set, and a little inside it. It leaves far fewer bad points.
    #[default]
    Tangent,
}

/// The options of [`TrustedSet::cut`](crate::TrustedSet::cut) and
/// [`TrustedSet::guarantee`](crate::TrustedSet::guarantee).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TrustOptions {
    /// ζmax, the largest defect that is trusted (0.05). A set's reach grows as about its fourth root.
    pub zeta_max: f64,
    /// Where cuts go.
    pub rule: CutRule,
    /// The points drawn in a round of cuts (256).
    pub samples: usize,
    /// The halvings that locate the boundary along a ray (12).
    pub bisections: usize,
    /// The rounds that `cut` runs, the paper's M_iter (1).
    pub rounds: usize,
    /// ε, the share of a guaranteed set that may have ζ > ζmax (0.01). Time grows as 1/ε.
    pub epsilon: f64,
    /// δ, the chance that a guarantee is given wrongly (0.05). Time grows as ln(1/δ).
    pub delta: f64,
    /// The rounds after which `guarantee` gives up (40).
    pub round_limit: usize,
    /// The same seed gives the same cuts (0).
    pub seed: u64,
    /// Where ζ is evaluated.
    pub backend: Backend,
    /// The time after which `cut` and `guarantee` return the set as it then is, with no promise (no limit).
    pub timeout: Duration,
    /// Clone this beforehand to do the same from another thread.
    pub cancel: Cancel,
}

impl Default for TrustOptions {
    fn default() -> Self {
        Self {
            zeta_max: 0.05,
            rule: CutRule::default(),
            samples: 256,
            bisections: 12,
            rounds: 1,
            epsilon: 0.01,
            delta: 0.05,
            round_limit: 40,
            seed: 0,
            backend: Backend::cpu(),
            timeout: Duration::MAX,
            cancel: Cancel::default(),
        }
    }
}

impl TrustOptions {
    /// The published settings: the defaults, with [`CutRule::Ray`].
    pub fn paper() -> Self {
        Self { rule: CutRule::Ray, ..Self::default() }
    }

    /// # Errors
    /// If an option is out of range.
    #[doc(hidden)]
    pub fn check(&self) -> Result<(), TrustError> {
        check_zeta_max(self.zeta_max)?;
        check_bisections(self.bisections)?;
        check_guarantee(self.epsilon, self.delta)?;
        require((1..=100_000).contains(&self.samples), "samples", self.samples as f64, "from 1 to 100,000")?;
        require(self.rounds <= 1000, "rounds", self.rounds as f64, "at most 1000")?;
        require(self.round_limit <= 1000, "round_limit", self.round_limit as f64, "at most 1000")
    }
}
