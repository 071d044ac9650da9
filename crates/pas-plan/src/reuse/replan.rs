//! From a query to the changed problem, and the sets in which to look for its plan.

use std::sync::Arc;
use std::time::Instant;

use pas_param::{ActionSet, below};

use super::answer::Answer;
use super::detour::Detours;
use super::optimizer::Optimizer;
use super::{Query, Replan};
use crate::problem::Problem;
use crate::sets::{NotInSet, PlanSet, ReuseError};

impl PlanSet {
    /// A repaired and replayed plan for the changed problem, found within this set.
    ///
    /// It solves one QP, and checks the optimum's ζ. If that is over ζmax it cuts there and solves again.
    /// It then rolls the optimum out under the set's feedback, and corrects what the true dynamics change.
    /// If that does not settle, the planner's own repair takes over, which may change the duration.
    ///
    /// # Errors
    /// [`ReuseError::NotInSet`] with the reason if the set has no such plan, and the others for a bad query.
    pub fn replan(&self, query: &Query) -> Result<Replan, ReuseError> {
        let (_span, began) = (tracing::trace_span!("replan").entered(), Instant::now());
        let problem = self.changed_problem(query)?;
        let set = if query.step == 0 { self.set.clone() } else { Arc::new(self.set.tail(query.step)?) };
        let answer =
            |set| Answer::new(&problem, Optimizer::new(&problem, set, &query.cost)?, self.zeta_max()).find();
        let mut replan = match &query.obstacles[..] {
            [] => answer(set)?,
            obstacles => around(&set, &Detours::new(&set, self.problem().scene(), obstacles)?, answer)?,
        };
        replan.solution.stats.elapsed = began.elapsed();
        Ok(replan)
    }

    fn changed_problem(&self, query: &Query) -> Result<Problem, ReuseError> {
        below("the step", query.step, self.plan().len() + 1)?;
        // The changed problem starts now, which is `query.step` steps into the old one.
        let now = self.problem().scene().later(query.step as f64 * self.problem().model().dt());
        let scene =
            if query.obstacles.is_empty() { now } else { now.with_obstacles(query.obstacles.clone())? };
        let start = query.start.as_deref().unwrap_or(self.plan().state(query.step));
        let goal = query.goal.as_ref().unwrap_or(self.problem().goal()).clone();
        let problem = Problem::new(self.problem().model().clone(), scene, start, goal)?;
        Ok(match self.problem().name() {
            Some(name) => problem.with_name(name),
            None => problem,
        })
    }
}

/// Tries each way around the new obstacles. If none has a plan, the reason is the shortest way's.
fn around(
    set: &ActionSet,
    detours: &Detours,
    answer: impl Fn(Arc<ActionSet>) -> Result<Replan, ReuseError>,
) -> Result<Replan, ReuseError> {
    let mut reason = None;
    for mut choice in detours.choices() {
        let mut narrowed = set.clone();
        choice.try_for_each(|(scene, shift)| narrowed.avoid(scene, shift))?;
        match answer(Arc::new(narrowed)) {
            Err(ReuseError::NotInSet(why)) => reason = reason.or(Some(why)),
            other => return other,
        }
    }
    Err(reason.unwrap_or(NotInSet::Blocked).into())
}
