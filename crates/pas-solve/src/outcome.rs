//! How long a solve may run, and how it can end.

use std::time::Instant;

/// How a solve ended. Only `Optimal`, `Infeasible` and `Unbounded` say anything about the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The point meets the optimality conditions.
    Optimal,
    /// No point satisfies every row.
    Infeasible,
    /// The cost falls without end inside the rows.
    Unbounded,
    /// The solver ran out of iterations.
    IterationLimit,
    /// The deadline passed.
    TimeLimit,
    /// Rounding, overflow or a row that is not finite kept the solver from a verdict.
    Numerical,
}

/// When a solver gives up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most iterations, as the solver in use counts them. `None` is enough for any sound program.
    pub iterations: Option<usize>,
    /// The time at which to stop.
    pub deadline: Option<Instant>,
}

impl Limits {
    /// Stops after `iterations`.
    #[must_use]
    pub fn with_iterations(self, iterations: usize) -> Self {
        Self { iterations: Some(iterations), ..self }
    }

    /// Stops at `deadline`.
    #[must_use]
    pub fn with_deadline(self, deadline: Instant) -> Self {
        Self { deadline: Some(deadline), ..self }
    }
}

/// The answer to a [`Program`](crate::Program).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// How the solve ended.
    pub status: Status,
    /// The optimum. Empty unless the status is [`Status::Optimal`].
    pub point: Vec<f64>,
    /// A multiplier y for each row, with ∇cost + Aᵀy = 0: positive on an upper bound and negative on a
    /// lower one. Empty unless the status is [`Status::Optimal`].
    pub multipliers: Vec<f64>,
}

impl Solution {
    /// The point, if it is optimal.
    pub fn optimum(&self) -> Option<&[f64]> {
        (self.status == Status::Optimal).then_some(&self.point)
    }

    pub(crate) fn optimal(point: Vec<f64>, multipliers: Vec<f64>) -> Self {
        if point.iter().chain(&multipliers).all(|value| value.is_finite()) {
            Self { status: Status::Optimal, point, multipliers }
        } else {
            Status::Numerical.into()
        }
    }
}

impl From<Status> for Solution {
    fn from(status: Status) -> Self {
        Self { status, point: Vec::new(), multipliers: Vec::new() }
    }
}

/// A program or a choice of solver that cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// A row or a term of the cost reaches past the last variable.
    #[error(
        "{part} has {length} coefficients from variable {first}, but the program has {variables} variables"
    )]
    #[allow(missing_docs)]
    OutOfRange { part: String, first: usize, length: usize, variables: usize },
    /// A number is NaN, or infinite where that has no meaning.
    #[error("{part} holds {value}; use a finite number")]
    #[allow(missing_docs)]
    NotFinite { part: String, value: f64 },
    /// The name is not that of a solver.
    #[error("unknown solver `{0}`; use native, highs, osqp or highs,osqp")]
    UnknownSolver(String),
    /// The solver was left out of this build.
    #[error("this build has no `{0}` solver; build with `--features {0}`, or use native")]
    NotBuilt(&'static str),
}
