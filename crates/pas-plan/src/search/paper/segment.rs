//! The trusted set of one segment.

use pas_dyn::Trajectory;
use pas_param::{ActionSet, PiecewiseLinear, SetOptions};
use pas_trust::{Backend, TrustError, TrustOptions, TrustedSet};

use crate::options::PaperSettings;
use crate::problem::Problem;
use crate::search::PlanError;

impl PaperSettings {
    /// A_trust around `nominal` (section III), or `None` if rounding or overflow spoils it.
    pub(super) fn trusted_set(
        &self,
        problem: &Problem,
        nominal: Trajectory,
        backend: &Backend,
        seed: u64,
    ) -> Result<Option<ActionSet>, PlanError> {
        let basis = PiecewiseLinear::new(self.knots);
        let Ok(set) =
            ActionSet::new(problem.model(), problem.scene(), nominal, &basis, &SetOptions::default())
        else {
            return Ok(None);
        };
        let mut options = TrustOptions::paper();
        (options.zeta_max, options.rounds, options.samples) =
            (self.zeta_max, self.cut_rounds, self.cut_samples);
        (options.bisections, options.seed, options.backend) = (self.bisections, seed, backend.clone());
        match TrustedSet::cut(set, &options) {
            Ok(trusted) => Ok(Some(trusted.into_set())),
            Err(TrustError::OriginOutside { .. } | TrustError::Set(_)) => Ok(None),
            Err(other) => Err(other.into()),
        }
    }
}
