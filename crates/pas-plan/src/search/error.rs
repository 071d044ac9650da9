//! Why a search gives no plan.

use super::Stats;
use crate::options::Stop;
use crate::problem::InputError;

/// A search that ended without a plan. Only [`Stop::Unreachable`] proves that none exists.
#[derive(Clone, Debug, thiserror::Error)]
#[error("no plan found: {stop} after {} expansions, and the nearest state reached is {closest:.3} from the goal", stats.expansions)]
#[non_exhaustive]
pub struct NotFound {
    /// Why it ended.
    pub stop: Stop,
    /// The least [goal error](crate::Problem::goal_error) of any state in the tree.
    pub closest: f64,
    /// The work done.
    pub stats: Stats,
}

/// Why [`plan`](crate::plan) gave no plan.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PlanError {
    /// The search ran and found none.
    #[error(transparent)]
    NotFound(#[from] NotFound),
    /// An option cannot be used.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A solver is missing or failed.
    #[error(transparent)]
    Solver(#[from] pas_solve::SolveError),
    /// The back end is missing or failed.
    #[error(transparent)]
    Backend(#[from] pas_trust::TrustError),
}
