//! Why a problem is refused, or a plan is not found.

use std::fmt;

use crate::Stats;

/// A value that cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{key} is {value}; {fix}")]
#[non_exhaustive]
pub struct InputError {
    /// What holds the value, as a problem file or [`Options`](crate::Options) names it.
    pub key: String,
    /// The value, as text.
    pub value: String,
    /// What would be right.
    pub fix: String,
}

impl InputError {
    pub(crate) fn new(key: impl Into<String>, value: impl fmt::Debug, fix: impl Into<String>) -> Self {
        Self { key: key.into(), value: format!("{value:?}"), fix: fix.into() }
    }
}

/// Why a search ended without a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The time limit passed.
    Timeout,
    /// The caller cancelled it.
    Cancelled,
    /// The preset's budget of expansions was spent.
    Expansions,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Timeout => "the time limit passed",
            Self::Cancelled => "the search was cancelled",
            Self::Expansions => "the budget of expansions was spent",
        })
    }
}

/// A search that ended without a plan. It does not prove that none exists.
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
