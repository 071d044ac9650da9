//! One call of the planner: the first plan, and then better ones.

use std::ops::ControlFlow;
use std::sync::Arc;

use rand::SeedableRng;

use crate::budget::{Budget, Clock};
use crate::check::verified;
use crate::crew::Episodes;
use crate::fast::Fast;
use crate::paper::{Paper, PaperSettings};
use crate::repair::Repair;
use crate::scales::Scales;
use crate::search::{Outcome, Rng, grow};
use crate::{NotFound, Options, PlanError, Preset, Problem, Solution, Stats, Stop, improve};

/// Plans a motion from the problem's start to its goal.
///
/// # Errors
/// [`PlanError::NotFound`] if the search ends without a plan, and the others if an option cannot be used.
pub fn plan(problem: &Problem, options: &Options) -> Result<Solution, PlanError> {
    let clock = Clock::start(options);
    options.solver.check()?;
    options.paper.as_ref().map_or(Ok(()), PaperSettings::check)?;
    let at_goal = problem.goal_error(problem.start()) <= problem.goal().tolerance;
    if let Some(no_motion) = at_goal.then(|| verified(problem, Vec::new())).flatten() {
        let mut solution = Solution::new(problem, no_motion, &[]);
        solution.stats.elapsed = clock.elapsed();
        return Ok(solution);
    }
    let scales = tracing::trace_span!("scales").in_scope(|| Scales::of(problem));
    let options = Options { progress: None, ..options.clone() };
    let planner = Arc::new(Planner { problem: problem.clone(), options, clock, scales });
    let result = planner.best_plan();
    planner.clock.hang_up();
    result
}

/// What the episodes of one call share.
pub(crate) struct Planner {
    pub problem: Problem,
    pub options: Options,
    pub clock: Clock,
    pub scales: Scales,
}

impl Planner {
    /// Grows tree number `number`, whose random choices depend on that and the seed alone.
    pub fn episode(&self, number: usize, budget: &Budget) -> Result<Outcome, PlanError> {
        let mut rng =
            Rng::seed_from_u64(self.options.seed ^ (number as u64).wrapping_mul(0xD1B5_4A32_D192_ED03));
        let mut repair = Repair::new(&self.problem, &self.scales);
        match self.options.preset {
            Preset::Paper => {
                let mut tree = Paper::new(self, budget.ends_at(), &mut rng);
                let mut outcome = grow(&mut tree, &mut repair, &mut rng, budget)?;
                if let Some(solution) = &mut outcome.solution {
                    solution.paper = tree.into_record().map(Box::new);
                }
                Ok(outcome)
            }
            Preset::Fast => grow(&mut Fast::new(self, number, &mut rng), &mut repair, &mut rng, budget),
        }
    }

    fn best_plan(self: &Arc<Self>) -> Result<Solution, PlanError> {
        let first = self.first_plan()?;
        self.clock.report(Some(self.options.objective.cost(self.problem.model(), first.trajectory())));
        let mut solution = if self.options.improve.is_zero() { first } else { improve::run(self, first)? };
        solution.stats.elapsed = self.clock.elapsed();
        Ok(solution)
    }

    fn first_plan(self: &Arc<Self>) -> Result<Solution, PlanError> {
        let trees = if self.options.preset == Preset::Paper { 1 } else { usize::MAX };
        let deadline = self.options.timeout;
        let (mut stats, mut closest, mut result) =
            (Stats::default(), self.problem.goal_error(self.problem.start()), None);
        // Most searches end in their first direct connection or their first tree.
        Episodes { deadline, numbers: 0..trees, assisted: 2 }.run(
            self,
            |planner, number, budget| match planner.episode(number, budget) {
                fruitless @ Ok(Outcome { solution: None, .. }) => ControlFlow::Continue(fruitless),
                decisive => ControlFlow::Break(decisive),
            },
            |outcome| {
                result = outcome
                    .map(|outcome| {
                        stats.add(&outcome.stats);
                        closest = closest.min(outcome.closest);
                        outcome.solution
                    })
                    .transpose();
            },
        );
        stats.elapsed = self.clock.elapsed();
        let in_time = stats.elapsed < deadline && !self.options.cancel.is_cancelled();
        let stop = if in_time { Stop::Expansions } else { self.clock.stop() };
        let mut solution = result.unwrap_or_else(|| Err(NotFound { stop, closest, stats }.into()))?;
        solution.stats = stats;
        Ok(solution)
    }
}
