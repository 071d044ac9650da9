//! A first plan for every robot: prioritised planning, with priorities that give way.
//!
//! Robots are planned one at a time among the plans so far. One that finds no way takes out the plan of a robot that
//! was in it, which is planned again afterwards, as a router rips up and reroutes. Each failure also reserves the
//! robot's start for longer (Čáp, Novák, Kleiner and Selecký, 2015), so that those before it leave it time to get out
//! of their way, and widens its next search.

use std::collections::VecDeque;
use std::sync::Arc;

use pas_param::geom::World;
use rand::RngExt;

use super::schedule::{Context, Member, Schedule};
use crate::options::{Budget, Rng};
use crate::plan::{Attempt, Source, episode_rng};
use crate::search::timed::Blockers;
use crate::search::{PlanError, Stats};

struct Tuning {
    /// The failures that the first episode allows, and more for each robot. Later episodes get multiples.
    failures: usize,
    failures_a_robot: usize,
    /// The horizons for which each failure reserves a robot's start.
    grace: f64,
    /// The failures after which a robot's searches get twice as wide, and the most such doublings in the first episode.
    failures_a_doubling: usize,
    most_effort: usize,
    /// A robot that has failed a multiple of this many times also grows trees.
    trees_every: usize,
    /// A plan is tried again, once all have one, if it is longer than the lone plan by this share.
    late: f64,
}

const TUNING: Tuning = Tuning {
    failures: 20,
    failures_a_robot: 4,
    grace: 0.7,
    failures_a_doubling: 2,
    most_effort: 2,
    trees_every: 6,
    late: 0.2,
};

/// How one episode ended.
#[derive(Default)]
pub(super) struct Resolution {
    pub schedule: Option<Schedule>,
    /// For each failure, the robot, and the other robot that was blamed if any was.
    pub failures: Vec<(usize, Option<usize>)>,
    pub stats: Stats,
}

/// Makes episode number `number`, whose random choices depend on that and the seed alone.
pub(super) fn resolve(context: Context, number: usize, budget: &Budget) -> Result<Resolution, PlanError> {
    let (count, mut rng) = (context.members.len(), episode_rng(context.options.seed, number));
    let (mut schedule, mut queue) = (Schedule::new(context), order(context, number, &mut rng));
    let (mut result, mut failures, mut graces) = (Resolution::default(), vec![0; count], vec![0; count]);
    let allowed = (TUNING.failures + TUNING.failures_a_robot * count) * (1 + number / 2);
    while let Some(robot) = queue.pop_front() {
        if result.failures.len() > allowed || !budget.allows() {
            return Ok(result);
        }
        schedule.remove(robot);
        let attempts = attempts(failures[robot], number, &mut rng);
        match schedule.fit(context, robot, attempts, (budget, &mut result.stats))? {
            Ok(plan) => schedule.insert(context, robot, Arc::new(plan)),
            Err(blockers) => {
                let culprit = blame(&blockers, &mut rng);
                result.failures.push((robot, culprit));
                failures[robot] += 1;
                graces[robot] += (TUNING.grace * context.members[robot].prepared.scales.horizon
                    / context.fleet.dt())
                .ceil() as usize;
                if let Some(other) = culprit {
                    if schedule.remove(other).is_some() {
                        queue.push_front(other);
                    } else {
                        graces[other] /= 2;
                    }
                    schedule.reserve(context, other, graces[other]);
                }
                queue.push_front(robot);
            }
        }
        if queue.is_empty() {
            queue.extend(schedule.run_over(context));
        }
    }
    if !result.failures.is_empty() {
        schedule = hasten(context, schedule, (budget, &mut result.stats))?;
    }
    Ok(Resolution { schedule: Some(schedule), ..result })
}

/// Short trips go first: a robot that passes a parked one loses less than one that waits for its goal to be free.
/// Later episodes shuffle that order.
fn order(context: Context, number: usize, rng: &mut Rng) -> VecDeque<usize> {
    let mut key = |member: &Member| {
        let steps = member.alone.len() as f64;
        if number == 0 { steps } else { (1.0 + steps) * rng.random_range(-1.0..2.0) }
    };
    let mut keys: Vec<_> = context.members.iter().map(&mut key).zip(0..).collect();
    keys.sort_by(|a, b| a.0.total_cmp(&b.0));
    keys.into_iter().map(|(_, robot)| robot).collect()
}

/// What a robot tries, after so many failures in episode `number`.
fn attempts(failures: usize, number: usize, rng: &mut Rng) -> impl Iterator<Item = Attempt> + use<> {
    let effort = (failures / TUNING.failures_a_doubling).min(TUNING.most_effort) + number.min(12) / 2;
    let round = failures + number;
    let trees = (failures > 0 && failures.is_multiple_of(TUNING.trees_every)).then_some(Source::Trees(round));
    let seed = rng.random();
    [Source::Given, Source::Settled(round)].into_iter().chain(trees).map(move |source| Attempt {
        source,
        effort,
        seed,
    })
}

/// One of the robots among the blockers, each as likely as it was often in the way.
fn blame(blockers: &Blockers, rng: &mut Rng) -> Option<usize> {
    let robots =
        || blockers.0.iter().filter(|(obstacle, _)| (World::FIRST_ROBOT..World::MAP).contains(obstacle));
    let total: usize = robots().map(|(_, count)| count).sum();
    let mut left = (total > 0).then(|| rng.random_range(0..total))?;
    let chosen = robots().find(|(_, count)| left.checked_sub(*count).map(|rest| left = rest).is_none());
    chosen.map(|(obstacle, _)| obstacle - World::FIRST_ROBOT)
}

/// Plans the late robots again, since they may have given way to plans and reservations that are gone.
fn hasten(
    context: Context,
    mut schedule: Schedule,
    (budget, stats): (&Budget, &mut Stats),
) -> Result<Schedule, PlanError> {
    for (robot, member) in context.members.iter().enumerate().take_while(|_| budget.allows()) {
        let steps = schedule.plans[robot].as_ref().map_or(0, |plan| plan.len());
        if steps as f64 > (1.0 + TUNING.late) * member.alone.len() as f64 {
            let old = schedule.remove(robot).expect("every robot has a plan");
            let attempt = Attempt { source: Source::Given, effort: 0, seed: 0 };
            let sooner = schedule
                .fit(context, robot, [attempt], (budget, stats))?
                .ok()
                .filter(|plan| plan.len() < steps);
            schedule.insert(context, robot, sooner.map_or(old, Arc::new));
        }
    }
    Ok(schedule)
}
