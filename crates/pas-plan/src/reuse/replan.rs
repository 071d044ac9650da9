//! From a query to the changed problem, and its answer.

use pas_param::{Scene, below};

use super::answer::Answer;
use super::{Query, Replan};
use crate::options::{Budget, Clock, Options};
use crate::plan::Solution;
use crate::problem::{Problem, Scales};
use crate::search::Stats;
use crate::sets::{PlanSet, ReuseError};
use crate::verify::verified;

impl PlanSet {
    /// A replayed plan for the changed problem, near this set's plan. It may last longer, or less long.
    ///
    /// It solves a small QP for the least change to the actions and the timing, rolls that out under the set's
    /// feedback, and solves again for what the true dynamics change. If that does not settle, the planner's own
    /// repair takes over. Another cost is then lowered within the set about that plan, at its duration.
    ///
    /// # Errors
    /// [`ReuseError::NotInSet`] with the reason if the set has no such plan, and the others for a bad query.
    pub fn replan(&self, query: &Query) -> Result<Replan, ReuseError> {
        let (_span, options) = (tracing::trace_span!("replan").entered(), Options::default());
        let (clock, problem) = (Clock::start(&options), self.changed_problem(query)?);
        let (cost, old) = (query.cost.squares(problem.model())?, self.problem().scene());
        let added = (!query.obstacles.is_empty())
            .then(|| Scene::new(old.min(), old.max(), old.margin(), query.obstacles.clone()))
            .transpose()?;
        let measured = std::cell::OnceCell::new();
        let mut answer = Answer {
            set: self,
            problem: &problem,
            first: query.step,
            added: added.as_ref(),
            scales: self
                .retimed
                .as_ref()
                .map_or_else(|| measured.get_or_init(|| Scales::of(&problem)), |set| &set.scales),
            budget: Budget::new(&clock, query.timeout.unwrap_or(options.timeout)),
            stats: Stats::default(),
            cuts: 0,
        };
        let found = match self.retimed.as_ref().filter(|_| query.step < self.plan().len()) {
            Some(retimed) => answer.nearest(retimed)?,
            None => {
                let rest = &self.plan().as_flat().1[query.step * problem.model().actions()..];
                let Some(plan) = verified(&problem, rest.into()) else { return Err(answer.reason()?.into()) };
                (plan, 0.0)
            }
        };
        let (plan, zeta) = match cost {
            Some(cost) => answer.cheaper(found, cost),
            None => found,
        };
        let mut solution = Solution::new(&problem, plan, &[]);
        solution.stats = Stats { elapsed: clock.elapsed(), ..answer.stats };
        Ok(Replan { solution, zeta, cuts: answer.cuts })
    }

    fn changed_problem(&self, query: &Query) -> Result<Problem, ReuseError> {
        below("the step", query.step, self.plan().len() + 1)?;
        // The changed problem starts now, which is `query.step` steps into the old one.
        let now = self.problem().scene().later(query.step as f64 * self.problem().model().dt());
        let scene =
            if query.obstacles.is_empty() { now } else { now.with_obstacles(query.obstacles.clone())? };
        let start = query.start.as_deref().unwrap_or(self.plan().state(query.step));
        let goal = query.goal.as_ref().unwrap_or(self.problem().goal()).clone();
        let problem = Problem::new(self.problem().model().clone(), scene, start, goal)?
            .with_feedback(self.problem().feedback());
        Ok(match self.problem().name() {
            Some(name) => problem.with_name(name),
            None => problem,
        })
    }
}
