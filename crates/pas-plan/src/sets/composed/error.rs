//! Why a set has no answer to a question.

use pas_param::SetError;
use pas_solve::{SolveError, Status};
use pas_trust::TrustError;

/// A question that a [`ComposedSet`](crate::ComposedSet) cannot answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum QueryError {
    /// An argument has the wrong length or is out of range.
    #[error(transparent)]
    Input(#[from] SetError),
    /// The solver cannot be used.
    #[error(transparent)]
    Solver(#[from] SolveError),
    /// The set cannot be sampled or cut.
    #[error(transparent)]
    Trust(#[from] TrustError),
    /// A segment was built for another robot.
    #[error("the segment is for `{segment}`, but the set is for `{set}`; build both from one model")]
    OtherRobot {
        /// The set's robot.
        set: String,
        /// The segment's robot.
        segment: String,
    },
    /// No motion of the set meets the question's constraints.
    #[error("no motion in this set meets the constraints")]
    Empty,
    /// The set has no end in the direction asked.
    #[error("the set is unbounded in that direction; bound the robot's states")]
    Unbounded,
    /// The solver stopped without a verdict.
    #[error("the solver stopped without a verdict ({0:?})")]
    Stopped(Status),
    /// The answer, or the set's matrices on the way to it, would not fit in memory.
    #[error("written out, this takes {} MiB, over the limit of {} MiB; use fewer knots, steps or samples", bytes >> 20, DENSE_BYTES >> 20)]
    #[non_exhaustive]
    TooLarge {
        /// What it would take.
        bytes: u64,
    },
}

/// The most that a set's matrices, or a batch of its motions, may take.
const DENSE_BYTES: u64 = 2 << 30;

/// Refuses a matrix that is over the limit.
pub(crate) fn fits_memory(rows: usize, columns: usize) -> Result<(), QueryError> {
    let bytes = (rows as u64).saturating_mul(columns as u64).saturating_mul(size_of::<f64>() as u64);
    if bytes > DENSE_BYTES { Err(QueryError::TooLarge { bytes }) } else { Ok(()) }
}

/// `Ok` for an optimum, and the error that any other status stands for.
pub(crate) fn optimal(status: Status) -> Result<(), QueryError> {
    match status {
        Status::Optimal => Ok(()),
        Status::Infeasible => Err(QueryError::Empty),
        Status::Unbounded => Err(QueryError::Unbounded),
        other => Err(QueryError::Stopped(other)),
    }
}
