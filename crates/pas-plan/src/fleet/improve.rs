//! Better plans for a fleet, by large neighbourhood search (Li, Chen, Harabor, Stuckey and Koenig, 2021): a few
//! robots are taken out and planned again in another order.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use pas_dyn::Trajectory;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::schedule::{Context, Member, Schedule};
use crate::options::{Budget, Objective, Rng};
use crate::plan::{Attempt, Episodes, Source, episode_rng};
use crate::repair::{Aim, Repair};
use crate::search::{PlanError, Stats};

/// The neighbourhoods of a round all start from the same plans, so none waits for another.
const ROUND: usize = 4;
/// The most robots in a neighbourhood, and the most effort of their searches.
const NEIGHBOURS: usize = 4;
const MOST_EFFORT: usize = 4;
/// The search stops after this many rounds with no gain, and as many more as there are robots.
const PATIENCE: usize = 24;
/// A gain smaller than this share of one robot's cost does not prolong the search.
const WORTHWHILE: f64 = 2e-3;

/// To beat `plan`. Effort alone would often fall for ever as a plan slows, so it may last twice as long as `first`.
fn aim(member: &Member, objective: Objective, plan: &Trajectory, first: usize) -> Aim {
    let model = member.problem.model();
    Aim {
        objective,
        cost: objective.cost(model, plan),
        duration: (2 * first).max(plan.len()) as f64 * model.dt(),
    }
}

/// Makes each lone plan locally optimal.
pub(super) fn polish_alone(members: &mut [Member], objective: Objective, threads: usize, budget: Budget) {
    let mut better = Vec::new();
    Episodes { budget, numbers: 0..members.len(), threads, alone_until: Duration::ZERO }.run(
        |robot, budget| {
            let (member, plan) = (&members[robot], &members[robot].alone);
            let still = member.problem.in_world(member.problem.scene().world().still());
            let aim = aim(member, objective, plan, plan.len());
            ControlFlow::Continue(Repair::new(&still, &member.prepared.scales).polish(plan, aim, budget).0)
        },
        |plan| better.push(plan),
    );
    for (member, plan) in members.iter_mut().zip(better) {
        plan.into_iter().for_each(|plan| member.alone = plan);
    }
}

/// The best schedule that the budget allows. The first rounds take each robot by itself.
pub(super) fn run(
    context: Context,
    mut best: Schedule,
    budget: Budget,
    stats: &mut Stats,
) -> Result<Schedule, PlanError> {
    let _span = tracing::trace_span!("improve").entered();
    let (count, options) = (context.members.len(), context.options);
    let firsts: Vec<_> = best.plans.iter().flatten().map(|plan| plan.len()).collect();
    let mut cost = best.cost(context);
    let mut offer = |best: &mut Schedule, found: Option<Schedule>| {
        let priced = found.map(|found| (found.cost(context), found));
        let Some((lower, found)) = priced.filter(|(lower, _)| *lower < cost) else { return false };
        let is_worthwhile = cost - lower > WORTHWHILE * cost / count as f64;
        (*best, cost) = (found, lower);
        budget.clock.report(Some(cost));
        is_worthwhile
    };
    for robot in (0..count).take_while(|_| budget.allows()) {
        let found = replanned(
            context,
            best.clone(),
            (&[robot], &firsts),
            &mut episode_rng(options.seed, robot),
            (&budget, stats),
        )?;
        offer(&mut best, found);
    }
    let (mut round, mut last_gain) = (0, 0);
    while round <= last_gain + PATIENCE + count && budget.allows() {
        let (numbers, mut results) = (count + ROUND * round..count + ROUND * (round + 1), Vec::new());
        Episodes { budget, numbers, threads: options.threads, alone_until: Duration::ZERO }.run(
            |number, budget| {
                let (mut rng, mut stats) = (episode_rng(options.seed, number), Stats::default());
                let robots = neighbourhood(context, &best, &mut rng);
                ControlFlow::Continue((
                    replanned(context, best.clone(), (&robots, &firsts), &mut rng, (budget, &mut stats)),
                    stats,
                ))
            },
            |result| results.push(result),
        );
        round += 1;
        for (found, spent) in results {
            stats.add(&spent);
            last_gain = if offer(&mut best, found?) { round } else { last_gain };
        }
    }
    Ok(best)
}

/// A robot, more likely one that has lost much to the others, and some that its lone plan would meet, in any order.
fn neighbourhood(context: Context, schedule: &Schedule, rng: &mut Rng) -> Vec<usize> {
    let loss = |&robot: &usize| {
        let member = &context.members[robot];
        schedule.cost_of(context, robot)
            - context.options.objective.cost(member.problem.model(), &member.alone)
    };
    let [first, second] = [0; 2].map(|_| rng.random_range(0..context.members.len()));
    let mut robots = vec![if loss(&first) >= loss(&second) { first } else { second }];
    let (member, mut rest) = (&context.members[robots[0]], schedule.clone());
    for _ in 1..rng.random_range(1..=NEIGHBOURS) {
        rest.remove(robots[robots.len() - 1]);
        robots.extend(rest.first_met(context, member));
    }
    robots.shuffle(rng);
    robots
}

/// The schedule with `robots` planned again in that order, and polished. `firsts` are the steps of the first plans.
fn replanned(
    context: Context,
    mut schedule: Schedule,
    (robots, firsts): (&[usize], &[usize]),
    rng: &mut Rng,
    (budget, stats): (&Budget, &mut Stats),
) -> Result<Option<Schedule>, PlanError> {
    let (objective, old) =
        (context.options.objective, robots.iter().map(|&robot| schedule.remove(robot)).collect::<Vec<_>>());
    for (&robot, old) in robots.iter().zip(old) {
        let (member, round) = (&context.members[robot], rng.random_range(0..12));
        let sources = if rng.random_bool(0.75) {
            [Source::Given, Source::Settled(round)]
        } else {
            [Source::Settled(round), Source::Given]
        };
        let (effort, seed) = (rng.random_range(0..=MOST_EFFORT), rng.random());
        let found = schedule.fit(
            context,
            robot,
            sources.map(|source| Attempt { source, effort, seed }),
            (budget, stats),
        )?;
        // A robot by itself can also keep its plan.
        let plans = found.ok().map(Arc::new).into_iter().chain(old.filter(|_| robots.len() == 1));
        let cost = |plan: &Trajectory| objective.cost(member.problem.model(), plan);
        let plans = plans.filter(|plan| objective == Objective::Time || plan.len() <= 2 * firsts[robot]);
        let Some(plan) = plans.min_by(|a, b| cost(a).total_cmp(&cost(b))) else { return Ok(None) };
        let aim = aim(member, objective, &plan, firsts[robot]);
        let better =
            (*plan != member.alone).then(|| schedule.polish(context, robot, &plan, aim, (budget, stats)));
        schedule.insert(context, robot, better.flatten().map_or(plan, Arc::new));
    }
    Ok(schedule.run_over(context).is_empty().then_some(schedule))
}
