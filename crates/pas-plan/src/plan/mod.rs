//! One call of the planner: the first plan, and then better ones.

mod episodes;
mod improve;
mod moving;
mod solution;
mod unreachable;

use std::ops::ControlFlow;
use std::time::Duration;

use pas_dyn::Trajectory;
use rand::SeedableRng;

pub(crate) use episodes::Episodes;
pub(crate) use moving::{Attempt, Source};
pub use solution::Solution;
use unreachable::Floods;

use crate::guidance::vehicle::Vehicle;
use crate::options::{Budget, Clock, Objective, Options, PaperSettings, Preset, Rng, Stop};
use crate::problem::{Feedback, Problem, Scales};
use crate::repair::Repair;
use crate::search::drive::{Turn, drive};
use crate::search::fast::Fast;
use crate::search::paper::{Guided, Paper};
use crate::search::{Context, Growth, NotFound, PlanError, Stats, grow, guessed};
use crate::verify::{accepted, verified};

/// A search that has run this long takes more threads.
const LONG_SEARCH: Duration = Duration::from_millis(5);

/// The episodes that hold out for a plan that needs no feedback.
const OPEN_LOOP_EPISODES: usize = 4;

/// Plans a motion from the problem's start to its goal.
///
/// # Errors
/// [`PlanError::NotFound`] if the search ends without a plan, and the others if an option cannot be used.
pub fn plan(problem: &Problem, options: &Options) -> Result<Solution, PlanError> {
    let clock = Clock::start(options);
    options.solver.check()?;
    options.paper.as_ref().map_or(Ok(()), PaperSettings::check)?;
    options.guess.as_ref().map_or(Ok(()), |guess| guess.check(problem.model()))?;
    moving::check(problem, options)?;
    let problem =
        &problem.with_feedback(if options.open_loop { Feedback::Never } else { Feedback::IfUnavoidable });
    let mut solution = if problem.must_recover() {
        recovered(problem, options, &clock)
    } else {
        planned(problem, options, &clock)
    }?;
    solution.stats.elapsed = clock.elapsed();
    Ok(solution)
}

/// The plan from a start that keeps every limit.
fn planned(problem: &Problem, options: &Options, clock: &Clock) -> Result<Solution, PlanError> {
    let at_goal = problem.goal_error(problem.start()) <= problem.goal().tolerance;
    if let Some(no_motion) = at_goal.then(|| verified(problem, Vec::new())).flatten() {
        return Ok(Solution::new(problem, no_motion, &[]));
    }
    Prepared::of(problem).planner(problem, options, clock).solve()
}

/// The quickest way back within the limits, and then the plan from there.
fn recovered(problem: &Problem, options: &Options, clock: &Clock) -> Result<Solution, PlanError> {
    let (model, scales, budget) = (problem.model(), Scales::of(problem), Budget::new(clock, options.timeout));
    let (mut repair, mut rng) = (Repair::new(problem, &scales), Rng::seed_from_u64(options.seed));
    while let Some((lead_in, cured, rest)) = repair.recover(&mut rng, &budget) {
        let tail = planned(&rest, options, clock)?;
        let ((states, actions), later) = (lead_in.as_flat(), tail.trajectory().as_flat());
        let states = [&states[..cured * model.states()], later.0].concat();
        let whole = Trajectory::new(model, states, [&actions[..cured * model.actions()], later.1].concat());
        let problem = problem.with_feedback(tail.problem().feedback());
        if let Some(plan) = whole.ok().and_then(|whole| accepted(&problem, whole)) {
            return Ok(Solution {
                stats: tail.stats,
                used_guess: tail.used_guess,
                ..Solution::new(&problem, plan, &[])
            });
        }
    }
    let stats = Stats { elapsed: clock.elapsed(), repair_iterations: repair.iterations, ..Stats::default() };
    Err(NotFound { stop: clock.stop(), closest: problem.goal_error(problem.start()), stats }.into())
}

/// The random numbers of one episode.
pub(crate) fn episode_rng(seed: u64, number: usize) -> Rng {
    Rng::seed_from_u64(seed ^ (number as u64).wrapping_mul(0xD1B5_4A32_D192_ED03))
}

/// How one episode ended.
pub(crate) struct Outcome {
    pub solution: Option<Solution>,
    closest: f64,
    pub stats: Stats,
}

/// What is measured of a robot before any search.
pub(crate) struct Prepared {
    pub scales: Scales,
    vehicle: Option<Vehicle>,
}

impl Prepared {
    pub fn of(problem: &Problem) -> Self {
        let scales = tracing::trace_span!("scales").in_scope(|| Scales::of(problem));
        let vehicle = tracing::trace_span!("vehicle").in_scope(|| Vehicle::of(problem.model(), &scales));
        Self { scales, vehicle }
    }

    /// `problem` may have other obstacles than the one that was measured.
    pub fn planner<'a>(
        &'a self,
        problem: &'a Problem,
        options: &'a Options,
        clock: &'a Clock,
    ) -> Planner<'a> {
        let context = Context { problem, options, scales: &self.scales };
        Planner { context, vehicle: self.vehicle.as_ref(), clock, reference: None }
    }
}

/// One call of the planner.
#[derive(Clone, Copy)]
pub(crate) struct Planner<'a> {
    context: Context<'a>,
    /// The robot, if it is on wheels.
    vehicle: Option<&'a Vehicle>,
    clock: &'a Clock,
    /// If anything moves, the plan for the world without it.
    reference: Option<&'a Trajectory>,
}

impl Planner<'_> {
    /// Grows tree number `number`, whose random choices depend on that and the seed alone.
    fn episode(&self, number: usize, budget: &Budget) -> Result<Outcome, PlanError> {
        if let Some(reference) = self.reference {
            return self
                .timed_episode(
                    reference,
                    None,
                    Attempt::of_episode(number, self.context.options.seed),
                    budget,
                )
                .map(|(outcome, _)| outcome);
        }
        let Context { problem, options, scales } = self.context;
        let mut rng = episode_rng(options.seed, number);
        let mut repair = Repair::new(problem, scales);
        let (Growth { plan, closest, stats }, record) = match options.preset {
            Preset::Paper if options.paper.is_none() => {
                let mut tree = Guided::new(self.context, number, budget, &mut rng);
                (grow(&mut tree, &mut repair, &mut rng, budget)?, tree.into_record().map(Box::new))
            }
            Preset::Paper | Preset::Published => {
                let mut tree = Paper::new(self.context, budget.ends_at(), &mut rng);
                (grow(&mut tree, &mut repair, &mut rng, budget)?, tree.into_record().map(Box::new))
            }
            Preset::Fast => match Turn::of(number, self.vehicle) {
                Turn::Drive(vehicle, attempt) => {
                    (drive(problem, (vehicle, attempt), &mut repair, &mut rng, budget), None)
                }
                Turn::General(number) => {
                    let mut tree = Fast::new(self.context, number, &mut rng);
                    (grow(&mut tree, &mut repair, &mut rng, budget)?, None)
                }
            },
        };
        let solution =
            plan.map(|(plan, joints)| Solution { paper: record, ..Solution::new(problem, plan, &joints) });
        Ok(Outcome { solution, closest, stats })
    }

    fn best_plan(&self) -> Result<Solution, PlanError> {
        let Context { problem, options, .. } = self.context;
        let mut first = self.guessed().map_or_else(|| self.first_plan(), Ok)?;
        if problem.model().has_running_cost() && options.objective == Objective::Time {
            first = improve::polish(self, first, &Budget::new(self.clock, options.timeout));
        }
        self.clock.report(Some(options.objective.cost(problem.model(), first.trajectory())));
        if options.improve.is_zero() { Ok(first) } else { improve::run(self, first) }
    }

    fn guessed(&self) -> Option<Solution> {
        let Context { problem, options, .. } = self.context;
        let (mut rng, budget) = (Rng::seed_from_u64(options.seed), Budget::new(self.clock, options.timeout));
        let (plan, repair_iterations) =
            guessed::follow(self.context, options.guess.as_ref()?, &mut rng, &budget);
        let stats = Stats { repairs: 1, repair_iterations, ..Stats::default() };
        Some(Solution { stats, used_guess: true, ..Solution::new(problem, plan?, &[]) })
    }

    fn first_plan(&self) -> Result<Solution, PlanError> {
        let Context { problem, options, .. } = self.context;
        let published =
            options.preset == Preset::Published || options.preset == Preset::Paper && options.paper.is_some();
        let trees = if published { 1 } else { usize::MAX };
        let deadline = options.timeout;
        let (mut stats, mut closest, mut result) =
            (Stats::default(), problem.goal_error(problem.start()), None);
        let (budget, with_feedback) =
            (Budget::new(self.clock, deadline), problem.with_feedback(Feedback::Always));
        let lenient = Planner { context: Context { problem: &with_feedback, ..self.context }, ..*self };
        let planner = |number| if number < OPEN_LOOP_EPISODES || options.open_loop { self } else { &lenient };
        let floods = Floods::default();
        if trees == 1 && floods.prove(problem, Floods::AHEAD) {
            stats.elapsed = self.clock.elapsed();
            return Err(NotFound { stop: Stop::Unreachable, closest, stats }.into());
        }
        Episodes { budget, numbers: 0..trees, threads: options.threads, alone_until: LONG_SEARCH }.run(
            |number, budget| match planner(number).episode(number, budget) {
                fruitless @ Ok(Outcome { solution: None, .. })
                    if options.cancel.is_cancelled() || !floods.prove(problem, self.clock.elapsed()) =>
                {
                    ControlFlow::Continue(fruitless)
                }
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
        let in_time = stats.elapsed < deadline && !options.cancel.is_cancelled();
        let stop = if in_time { Stop::Expansions } else { self.clock.stop() };
        let stop = if floods.proved() { Stop::Unreachable } else { stop };
        let mut solution = result.unwrap_or_else(|| Err(NotFound { stop, closest, stats }.into()))?;
        solution.stats = stats;
        Ok(solution)
    }
}
