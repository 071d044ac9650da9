//! Why a query has no answer, as far as the plan's polytope can tell.

use pas_param::ActionSet;
use pas_solve::Limits;

use super::answer::Answer;
use crate::sets::{ComposedSet, NotInSet, QueryError, ReuseError, Workspace};

/// The cost of missing the goal by its tolerance, beside moving a knot by half its action's range.
const STIFFNESS: f64 = 10.0;
/// A reason is worth only so many iterations, and one more for each coordinate.
const ITERATIONS: usize = 40;

impl Answer<'_> {
    /// Finds the motion of the polytope that keeps every row and ends nearest the goal.
    pub(super) fn reason(&self) -> Result<NotInSet, ReuseError> {
        let (problem, model, goal) = (self.problem, self.problem.model(), self.problem.goal());
        if !self.budget.allows() {
            return Ok(NotInSet::Timeout);
        }
        let mut tail: ActionSet = self.set.whole.tail(self.first)?;
        self.added.map_or(Ok(()), |added| tail.avoid(added, [0.0; 3]))?;
        let mut start = problem.start().to_vec();
        model.difference(problem.start(), tail.nominal().state(0), &mut start);
        start.iter_mut().zip(tail.nominal().state(0)).for_each(|(offset, planned)| *offset += planned);

        let mut workspace = Workspace::default();
        workspace.set_stiffness(STIFFNESS / goal.tolerance);
        let limits = Limits::default().with_iterations(ITERATIONS + tail.dimension());
        workspace.set_limits(self.budget.ends_at().map_or(limits, |end| limits.with_deadline(end)));
        let weights: Vec<f64> = (0..model.states()).map(|i| goal.weight(model, i)).collect();
        let nearest =
            ComposedSet::root(model, &start)?.append(tail)?.closest(&goal.state, &weights, &mut workspace);
        Ok(match nearest.map(|point| problem.goal_error(&point.end)) {
            Ok(error) if error > goal.tolerance => NotInSet::OutOfReach { error, tolerance: goal.tolerance },
            Ok(_) => NotInSet::NotRepaired,
            Err(QueryError::Empty) => NotInSet::Blocked,
            Err(_) if !self.budget.allows() => NotInSet::Timeout,
            Err(_) => NotInSet::Undecided,
        })
    }
}
