//! Better plans after the first.

use crate::planner::Planner;
use crate::{PlanError, Solution};

pub(crate) fn run(_planner: &Planner, first: Solution) -> Result<Solution, PlanError> {
    Ok(first)
}
