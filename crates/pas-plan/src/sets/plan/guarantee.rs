//! Narrowing a plan's set to where its linear model is trusted.

use std::sync::Arc;
use std::time::Instant;

use pas_param::ActionSet;
use pas_trust::{Deadline, Prover, Trust, TrustOptions, TrustedSet, Tube};

use super::{PlanSet, ReuseError};

impl PlanSet {
    /// This set after `options.rounds` rounds of sampling and cutting, with `options.zeta_max` as its ζmax.
    /// No rounds just change ζmax. The result promises nothing, unless it is exact.
    ///
    /// # Errors
    /// If an option is out of range, or its back end fails.
    pub fn cut(&self, options: &TrustOptions) -> Result<Self, ReuseError> {
        self.narrowed(TrustedSet::cut(ActionSet::clone(&self.set), options)?)
    }

    /// This set, narrowed until at most a share `options.epsilon` of it has ζ > `options.zeta_max`, with
    /// confidence 1 − `options.delta`. See [`trust`](Self::trust) for whether that was reached before
    /// `options.timeout` passed or `options.cancel` was set.
    ///
    /// It bounds each step's state and action so that no point at all has ζ > ζmax, which is
    /// [proved](Self::is_proved) and holds for any ε and δ. Where the plan all but touches a jump or a pole of its
    /// dynamics there is no such bound. It then samples, cuts and tests as [`TrustedSet::guarantee`] does, which
    /// takes far longer. The options for sampling bear on that case alone, but a `round_limit` of 0 forbids both.
    ///
    /// # Errors
    /// As [`cut`](Self::cut).
    pub fn guarantee(&self, options: &TrustOptions) -> Result<Self, ReuseError> {
        options.check()?;
        let (model, began) = (self.problem.model(), Instant::now());
        let deadline = Deadline::after(options.timeout, &options.cancel);
        let prover = (options.round_limit > 0 && !model.spec().linear).then(|| Prover::new(model)).flatten();
        if let Some(tube) = prover.and_then(|mut prover| prover.tube(&self.set, options.zeta_max, &deadline))
        {
            let promise = Trust::Guaranteed { epsilon: options.epsilon, delta: options.delta };
            return Ok(Self { proved: true, ..self.confined(tube, promise, options.zeta_max)? });
        }
        let mut rest = options.clone();
        rest.timeout = options.timeout.saturating_sub(began.elapsed());
        self.narrowed(TrustedSet::guarantee(ActionSet::clone(&self.set), &rest)?)
    }

    /// Whether every point of the polytope has ζ ≤ ζmax, its vertices and so any optimum included.
    pub fn is_proved(&self) -> bool {
        self.proved || self.trust == Trust::Exact
    }

    pub(super) fn confined(&self, tube: Tube, trust: Trust, zeta_max: f64) -> Result<Self, ReuseError> {
        let mut set = ActionSet::clone(&self.set);
        tube.confine(&mut set)?;
        let tube = self.tube.iter().fold(tube, |tube, earlier| tube.within(earlier));
        Ok(Self {
            tube: Some(Arc::new(tube)),
            ..self.narrowed(TrustedSet::from_parts(set, trust, zeta_max)?)?
        })
    }
}
