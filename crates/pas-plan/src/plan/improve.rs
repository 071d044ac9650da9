//! Better plans after the first: polish it, then find other routes and polish those.

use std::ops::ControlFlow;
use std::time::Duration;

use super::{Episodes, Outcome, Planner};
use crate::options::{Budget, Objective};
use crate::plan::Solution;
use crate::repair::{Aim, Repair};
use crate::search::{Context, PlanError, Stats};

/// The episodes of a round all try to beat the cost that it began with, so none waits for another.
const ROUND: usize = 8;
/// The search stops after this many rounds with no gain, and three times as many more as it took to get there.
const PATIENCE: usize = 8;
/// A gain smaller than this share does not prolong the search.
const WORTHWHILE: f64 = 2e-3;

pub(super) fn run(planner: &Planner, mut best: Solution) -> Result<Solution, PlanError> {
    let _span = tracing::trace_span!("improve").entered();
    let Planner { context: Context { problem, options, .. }, clock, .. } = *planner;
    let budget = Budget::new(clock, clock.elapsed().saturating_add(options.improve));
    let cost = |solution: &Solution| options.objective.cost(problem.model(), solution.trajectory());
    let (mut stats, mut failure, first) = (best.stats, None, best.clone());
    let (mut round, mut last_gain) = (0, 0);
    while round <= PATIENCE + 3 * last_gain && budget.allows() {
        let aim = Aim {
            objective: options.objective,
            cost: cost(&best),
            duration: longest(&first, options.objective),
        };
        // Round 0 polishes the first plan, and later ones take up the episodes where it left off.
        let next = first.stats.episodes + ROUND * round.saturating_sub(1);
        let (known, count) = if round == 0 { (Some(first.clone()), 1) } else { (None, ROUND) };
        Episodes {
            budget,
            numbers: next..next + count,
            threads: options.threads,
            alone_until: Duration::ZERO,
        }
        .run(
            |number, budget| {
                let found = match known.clone() {
                    None => planner.episode(number, budget),
                    solution => Ok(Outcome { solution, closest: 0.0, stats: Stats::default() }),
                };
                match found {
                    Ok(outcome) => ControlFlow::Continue(Ok(polished(planner.context, outcome, aim, budget))),
                    error => ControlFlow::Break(error),
                }
            },
            |outcome| {
                let Ok(outcome) = outcome.map_err(|error| failure = Some(error)) else { return };
                stats.add(&outcome.stats);
                if let Some(better) = outcome
                    .solution
                    .filter(|found| cost(found) < cost(&best) && found.duration() <= aim.duration)
                {
                    best = better;
                    clock.report(Some(cost(&best)));
                }
            },
        );
        if let Some(error) = failure {
            return Err(error);
        }
        if cost(&best) < (1.0 - WORTHWHILE) * aim.cost {
            last_gain = round;
        }
        round += 1;
    }
    (best.stats, best.used_guess) = (stats, first.used_guess);
    Ok(best)
}

/// The longest that a better plan may last. Effort alone would often fall for ever as a plan slows.
fn longest(first: &Solution, objective: Objective) -> f64 {
    let cost = Objective::Time.cost(first.problem().model(), first.trajectory());
    (2.0 * first.duration()).max(if objective == Objective::Time { cost } else { 0.0 })
}

/// The plan, or a better one on its route.
pub(super) fn polish(planner: &Planner, first: Solution, budget: &Budget) -> Solution {
    let Context { problem, options, .. } = planner.context;
    let (objective, duration) = (options.objective, longest(&first, options.objective));
    let aim = Aim { objective, cost: objective.cost(problem.model(), first.trajectory()), duration };
    let Outcome { solution, stats, .. } = polished(
        planner.context,
        Outcome { stats: first.stats, closest: 0.0, solution: Some(first.clone()) },
        aim,
        budget,
    );
    Solution { stats, used_guess: first.used_guess, ..solution.unwrap_or(first) }
}

fn polished(context: Context, mut outcome: Outcome, aim: Aim, budget: &Budget) -> Outcome {
    if let Some(found) = &outcome.solution {
        let (plan, iterations) =
            Repair::new(context.problem, context.scales).polish(found.trajectory(), aim, budget);
        let joints: Vec<_> =
            found.boundaries().iter().map(|&step| step as f64 / found.trajectory().len() as f64).collect();
        outcome.stats.repair_iterations += iterations;
        if let Some(plan) = plan {
            outcome.solution = Some(Solution::new(context.problem, plan, &joints));
        }
    }
    outcome
}
