//! An action set together with what it promises.

use pas_param::ActionSet;

use crate::cutter::Cutter;
use crate::error::{check_guarantee, check_zeta_max};
use crate::{TrustError, TrustOptions};

/// What a set promises about its points' dynamics defect ζ.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Trust {
    /// The robot is linear, so every point is a true motion.
    Exact,
    /// With confidence 1 − δ, at most a share ε of the set's volume has ζ > ζmax.
    ///
    /// Unless the promise was proved of every point, as a plan's set's usually is, that share lies mostly at
    /// the vertices, where optima are. So check an optimum with [`zeta_of`](crate::zeta_of).
    Guaranteed {
        /// ε.
        epsilon: f64,
        /// δ.
        delta: f64,
    },
    /// No promise: the set was not tested, or ran out of rounds or time before it passed.
    Cut,
}

/// An [`ActionSet`] cut down towards the trust region {γ : ζ(γ) ≤ ζmax}.
///
/// The set cannot be changed in place, as even a further cut could raise the share of bad points.
#[derive(Clone, Debug)]
pub struct TrustedSet {
    set: ActionSet,
    trust: Trust,
    zeta_max: f64,
}

impl TrustedSet {
    /// Runs `options.rounds` rounds of sampling, bisection and cutting, and tests nothing.
    ///
    /// The result is [`Trust::Cut`], or [`Trust::Exact`] and untouched for a linear robot.
    ///
    /// # Errors
    /// If an option is out of range, γ = 0 is not in the set, or the back end fails.
    pub fn cut(set: ActionSet, options: &TrustOptions) -> Result<Self, TrustError> {
        Self::refine(set, options, |cutter| cutter.run(options.rounds).map(|()| Trust::Cut))
    }

    /// Cuts until the set passes IRIS-ZO's stopping test at `options.epsilon` and `options.delta`.
    ///
    /// Test k draws N = ⌈2 ln(1/δₖ) / (τ²ε)⌉ fresh uniform points, where δₖ = 6δ / (π²k²) and τ = ½,
    /// and passes if at most (1 − τ) ε N have ζ > ζmax. The result is [`Trust::Guaranteed`], or
    /// [`Trust::Cut`] after `options.round_limit` rounds or `options.timeout`, or [`Trust::Exact`] for a linear robot.
    ///
    /// # Errors
    /// As [`cut`](Self::cut).
    pub fn guarantee(set: ActionSet, options: &TrustOptions) -> Result<Self, TrustError> {
        let promise = Trust::Guaranteed { epsilon: options.epsilon, delta: options.delta };
        Self::refine(set, options, |cutter| Ok(if cutter.run_until_passed()? { promise } else { Trust::Cut }))
    }

    /// Puts a set that was saved back together. The promise is taken on trust, and not tested again.
    ///
    /// # Errors
    /// If a number is out of range, or a nonlinear robot's set is called exact.
    pub fn from_parts(set: ActionSet, trust: Trust, zeta_max: f64) -> Result<Self, TrustError> {
        check_zeta_max(zeta_max)?;
        match trust {
            Trust::Guaranteed { epsilon, delta } => check_guarantee(epsilon, delta)?,
            Trust::Exact if !set.model().spec().linear => return Err(TrustError::NotExact),
            Trust::Exact | Trust::Cut => {}
        }
        Ok(Self { set, trust, zeta_max })
    }

    /// The set, with its cuts.
    pub fn set(&self) -> &ActionSet {
        &self.set
    }

    /// The set, without its promise.
    pub fn into_set(self) -> ActionSet {
        self.set
    }

    /// What it promises.
    pub fn trust(&self) -> Trust {
        self.trust
    }

    /// The defect that the promise is about.
    pub fn zeta_max(&self) -> f64 {
        self.zeta_max
    }

    fn refine(
        mut set: ActionSet,
        options: &TrustOptions,
        work: impl FnOnce(Cutter) -> Result<Trust, TrustError>,
    ) -> Result<Self, TrustError> {
        options.check()?;
        let _span = tracing::debug_span!("cut").entered();
        let trust =
            if set.model().spec().linear { Trust::Exact } else { work(Cutter::new(&mut set, options))? };
        Ok(Self { set, trust, zeta_max: options.zeta_max })
    }
}
