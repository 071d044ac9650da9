//! The choice of back end.

use std::fmt;
use std::str::FromStr;

use crate::{Limits, Program, Solution, SolveError, Status, native};

/// Which back ends solve a [`Program`]. Whatever is not given to HiGHS or OSQP goes to the native solver.
///
/// It parses from `native`, `highs`, `osqp` or `highs,osqp`, and parsing refuses a back end that was
/// left out of the build.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Solver {
    /// Our dual active-set method, for LPs and QPs.
    #[default]
    Native,
    /// HiGHS for LPs. Needs the feature `highs`.
    Highs,
    /// OSQP for QPs. Needs the feature `osqp`.
    Osqp,
    /// HiGHS for LPs and OSQP for QPs, as in the paper.
    HighsOsqp,
}

impl Solver {
    /// Solves a program.
    ///
    /// # Errors
    /// If the program is malformed or a back end is not in this build. An infeasible program is no error.
    pub fn solve(self, program: &Program) -> Result<Solution, SolveError> {
        self.solve_within(program, Limits::default())
    }

    /// As [`Self::solve`], giving up at `limits`.
    pub fn solve_within(self, program: &Program, limits: Limits) -> Result<Solution, SolveError> {
        self.check()?;
        program.check()?;
        if program.bounds.iter().any(|[lower, upper]| lower > upper) {
            return Ok(Status::Infeasible.into());
        }
        // Neither library takes a program with no variable or no row.
        let empty = program.variables() == 0 || program.rows() == 0;
        Ok(match (if empty { Self::Native } else { self }, program.is_linear()) {
            #[cfg(feature = "highs")]
            (Self::Highs | Self::HighsOsqp, true) => crate::highs::solve(program, limits),
            #[cfg(feature = "osqp")]
            (Self::Osqp | Self::HighsOsqp, false) => crate::osqp::solve(program, limits),
            _ => native::solve(program, limits),
        })
    }

    /// Checks that this build has the back ends.
    ///
    /// # Errors
    /// [`SolveError::NotBuilt`], naming the missing feature.
    pub fn check(self) -> Result<(), SolveError> {
        match self {
            Self::Highs | Self::HighsOsqp if !cfg!(feature = "highs") => Err(SolveError::NotBuilt("highs")),
            Self::Osqp | Self::HighsOsqp if !cfg!(feature = "osqp") => Err(SolveError::NotBuilt("osqp")),
            _ => Ok(()),
        }
    }
}

impl FromStr for Solver {
    type Err = SolveError;

    fn from_str(text: &str) -> Result<Self, SolveError> {
        let solver = match text.to_lowercase().split(',').map(str::trim).collect::<Vec<_>>()[..] {
            ["native"] => Self::Native,
            ["highs"] => Self::Highs,
            ["osqp"] => Self::Osqp,
            ["highs", "osqp"] | ["osqp", "highs"] => Self::HighsOsqp,
            _ => return Err(SolveError::UnknownSolver(text.to_owned())),
        };
        solver.check().map(|()| solver)
    }
}

impl fmt::Display for Solver {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Native => "native",
            Self::Highs => "highs",
            Self::Osqp => "osqp",
            Self::HighsOsqp => "highs,osqp",
        })
    }
}
