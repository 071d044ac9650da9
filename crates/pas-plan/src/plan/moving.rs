//! Planning among things that move: a plan for the still world, and episodes that fit it between them.

use pas_dyn::Trajectory;
use pas_param::geom::{Part, Sweep};
use pas_param::scene::{place_of, shapes};
use rand::{RngExt, SeedableRng};

use super::{Outcome, Planner, Solution, episode_rng, improve};
use crate::options::{Budget, Objective, Options, Preset, Rng};
use crate::problem::{InputError, Problem};
use crate::repair::Repair;
use crate::search::fast::Fast;
use crate::search::timed::{Blockers, Timed};
use crate::search::{Context, PlanError, Stats, grow};
use crate::verify::verified;

/// Where the plan comes from that an attempt fits between the moving things.
#[derive(Clone, Copy)]
pub(crate) enum Source {
    /// The plan for the still world.
    Given,
    /// Another, which differs with the number, and goes round what has stopped for good.
    Settled(usize),
    /// The general trees' episode of this number, whose nodes know their time.
    Trees(usize),
}

/// One try at a plan among moving things.
#[derive(Clone, Copy)]
pub(crate) struct Attempt {
    pub source: Source,
    /// Each step up about doubles the search's width.
    pub effort: usize,
    pub seed: u64,
}

impl Attempt {
    /// Of every four episodes, two fit the given plan, one fits another, and one grows trees. Their plans
    /// wander, so the first four do without.
    pub(super) fn of_episode(number: usize, seed: u64) -> Self {
        let source = match number % 4 {
            2 => Source::Settled(number / 4),
            3 if number > 4 => Source::Trees(number / 4 - 1),
            _ => Source::Given,
        };
        Self { source, effort: number.min(3 + number / 4), seed: episode_rng(seed, number).random() }
    }
}

/// The episodes that are spent on a new reference.
const REFERENCE_EPISODES: usize = 2;

/// Refuses the options that do not know time.
pub(super) fn check(problem: &Problem, options: &Options) -> Result<(), InputError> {
    if problem.scene().world().moves() && options.preset != Preset::Fast {
        let fix = "its sets are grown for still obstacles, so use the fast preset among moving ones";
        return Err(InputError::new("preset", format_args!("{}", options.preset), fix));
    }
    Ok(())
}

impl Planner<'_> {
    /// The best plan, whether or not anything moves.
    pub(super) fn solve(&self) -> Result<Solution, PlanError> {
        if !self.context.problem.scene().world().moves() {
            return self.best_plan();
        }
        let first = self.alone()?;
        let mut solution = Planner { reference: Some(first.trajectory()), ..*self }.best_plan()?;
        solution.stats.add(&first.stats);
        solution.used_guess |= first.used_guess;
        Ok(solution)
    }

    /// The first plan for the world without all that moves.
    pub(crate) fn alone(&self) -> Result<Solution, PlanError> {
        let Context { problem, options, .. } = self.context;
        let world = problem.scene().world();
        let still = if world.moves() { problem.in_world(world.still()) } else { problem.clone() };
        let at_goal = still.goal_error(still.start()) <= still.goal().tolerance;
        if let Some(no_motion) = at_goal.then(|| verified(&still, Vec::new())).flatten() {
            return Ok(Solution::new(&still, no_motion, &[]));
        }
        let planner = Planner { context: Context { problem: &still, ..self.context }, ..*self };
        let first = planner.guessed().map_or_else(|| planner.first_plan(), Ok)?;
        let has_cost = still.model().has_running_cost() && options.objective == Objective::Time;
        Ok(if has_cost {
            improve::polish(&planner, first, &Budget::new(self.clock, options.timeout))
        } else {
            first
        })
    }

    /// One try at a plan, given one for the still world, and what stood in its way. With `stay`, the robot must
    /// then be able to remain at its last state until that time.
    pub(crate) fn timed_episode(
        &self,
        reference: &Trajectory,
        stay: Option<f64>,
        Attempt { source, effort, seed }: Attempt,
        budget: &Budget,
    ) -> Result<(Outcome, Blockers), PlanError> {
        let Context { problem, scales, .. } = self.context;
        let (mut timed, mut rng) = (Timed::new(self.context, stay, budget), Rng::seed_from_u64(seed));
        let plan = match source {
            Source::Given => timed.fit(reference, effort, &mut rng),
            Source::Settled(round) => {
                let other = self.other_reference(reference, round, &mut timed.stats, budget)?;
                other.filter(|other| other != reference).and_then(|other| timed.fit(&other, effort, &mut rng))
            }
            Source::Trees(number) => {
                let mut trees = Fast::new(self.context, number, &mut rng);
                let growth = grow(&mut trees, &mut Repair::new(problem, scales), &mut rng, budget)?;
                timed.stats.add(&growth.stats);
                growth.plan.and_then(|(plan, _)| timed.fit(&plan, 0, &mut rng))
            }
        };
        let solution = plan.map(|plan| Solution::new(problem, plan, &[]));
        let stats = Stats { episodes: 1, ..timed.stats };
        Ok((Outcome { solution, closest: timed.closest, stats }, timed.blockers))
    }

    /// A plan for the still world that also goes round whatever has stopped for good. Rounds take that at the end of
    /// `reference`, in the end, and at the start.
    fn other_reference(
        &self,
        reference: &Trajectory,
        round: usize,
        stats: &mut Stats,
        budget: &Budget,
    ) -> Result<Option<Trajectory>, PlanError> {
        let (problem, model) = (self.context.problem, self.context.problem.model());
        let bodies = shapes(model);
        let spares_start = |part: &Part| {
            bodies.iter().enumerate().all(|(body, shape)| {
                let place = place_of(model, problem.start(), body);
                Sweep { shape, from: place, to: place }.nearest(part, 0.0).is_none()
            })
        };
        let time = [reference.len() as f64 * model.dt(), f64::INFINITY, 0.0][round % 3];
        let settled = problem.in_world(problem.scene().world().settled(time, spares_start));
        let planner =
            Planner { context: Context { problem: &settled, ..self.context }, reference: None, ..*self };
        for number in (0..REFERENCE_EPISODES).map(|episode| episode + REFERENCE_EPISODES * (round / 2)) {
            let outcome = planner.episode(number, budget)?;
            stats.add(&outcome.stats);
            if let Some(solution) = outcome.solution {
                return Ok(Some(solution.trajectory));
            }
        }
        Ok(None)
    }
}
