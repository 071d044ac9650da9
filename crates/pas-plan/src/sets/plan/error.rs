//! Why a plan's set cannot be built, or has no answer.

use pas_param::{SceneError, SetError};

use crate::problem::InputError;
use crate::sets::QueryError;

/// Why a set has no plan for a query. A new search may still find one.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum NotInSet {
    /// The set has no motion from the start that keeps the bounds and clears the obstacles.
    #[error("none of its motions from this start keeps the bounds and clears the obstacles")]
    Blocked,
    /// No motion ends at the goal.
    #[error("its nearest motion ends {error:.3} from the goal, whose tolerance is {tolerance}")]
    OutOfReach { error: f64, tolerance: f64 },
    /// The motions that were found are too far from the plan for the linear model.
    #[error("the motion needed has a dynamics defect of {zeta:.3e}, and the set is trusted up to {zeta_max}")]
    Untrusted { zeta: f64, zeta_max: f64 },
    /// The solver stopped without a verdict, as it can when the rows all but contradict one another.
    #[error("the solver found no motion in it, and could not prove that there is none")]
    Undecided,
    /// A trusted motion was found, but no plan near it passed replay.
    #[error("its motion could not be repaired to pass replay")]
    NotRepaired,
    /// The query's time limit passed first.
    #[error("the time limit passed before a plan was found")]
    Timeout,
}

/// Why a [`PlanSet`](super::PlanSet) could not be built or loaded, or gave no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ReuseError {
    /// The question is sound, and its answer is no.
    #[error("not in this set: {0}")]
    NotInSet(#[from] NotInSet),
    /// A start, a goal, a plan or a saved set cannot be used.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A new obstacle cannot be used.
    #[error(transparent)]
    Scene(#[from] SceneError),
    /// Another argument cannot be used, or a solver stopped.
    #[error(transparent)]
    Query(#[from] QueryError),
}

impl From<SetError> for ReuseError {
    fn from(error: SetError) -> Self {
        Self::Query(error.into())
    }
}

impl From<pas_trust::TrustError> for ReuseError {
    fn from(error: pas_trust::TrustError) -> Self {
        Self::Query(error.into())
    }
}
