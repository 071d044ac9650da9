//! Changed problems: each is asked of a plan's set, and planned afresh.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use pas_io::{Input, problem_json, read_problem};
use pas_plan::{Cost, Objective, Obstacle, PlanSet, Problem, Query, ReuseError, TOLERANCE, check, plan};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

use crate::stats::{median, quantile};
use crate::trials::{Trial, on_threads};

/// The queries of each kind to each plan.
const QUERIES: usize = 6;
/// A changed problem that a search does not solve in this time is left out, as it may have no plan.
const PATIENCE: Duration = Duration::from_millis(50);

#[derive(Clone, Copy)]
enum Change {
    Goal(f64),
    Start(f64),
    /// The same, part-way along.
    Push(f64),
    /// A ball of this radius, centred this far from the plan's path.
    Ball(f64, f64),
    Effort,
}

const CHANGES: [(&str, Change); 6] = [
    ("goal moved 0.1 m", Change::Goal(0.1)),
    ("start moved 0.05 m", Change::Start(0.05)),
    ("the same, part-way", Change::Push(0.05)),
    ("goal moved 0.7 m", Change::Goal(0.7)),
    ("ball 0.2 m from the plan", Change::Ball(0.1, 0.2)),
    ("least effort", Change::Effort),
];

/// What is only known of an answer is NaN for a refusal.
struct Outcome {
    robot: String,
    change: usize,
    microseconds: f64,
    /// The search's time over the query's, and 0 for a refusal.
    speedup: f64,
    repaired: bool,
    rollouts: f64,
    /// The answer's duration over the search's, or its effort over the plan's.
    cost: f64,
}

pub fn run(files: &[(String, Input)], seeds: u64) -> Result<()> {
    let (mut outcomes, mut builds) = (Vec::new(), Vec::new());
    for (number, (_, file)) in files.iter().enumerate() {
        let problem = read_problem(file)?;
        for seed in (0..seeds).filter(|_| problem.model().spec().positions() > 0) {
            let (mut options, mut rng) = (on_threads(1), Rng::seed_from_u64(seed << 32 | number as u64));
            options.seed = seed;
            let (solution, began) = (plan(&problem, &options)?, Instant::now());
            let set = solution.set()?;
            builds.push(began.elapsed().div_duration_f64(solution.stats().elapsed));
            for (index, (_, change)) in CHANGES.iter().enumerate() {
                for _ in 0..if matches!(change, Change::Effort) { 1 } else { QUERIES } {
                    let query = change.draw(set, &mut rng);
                    outcomes.extend(measure(set, index, &query)?);
                }
            }
        }
    }
    println!(
        "{:26}{:18} queries  answered  repaired  rollouts      µs  speed-up  lower quartile   cost",
        "medians", ""
    );
    let mut robots: Vec<&str> = outcomes.iter().map(|outcome| outcome.robot.as_str()).collect();
    robots.dedup();
    for (index, (kind, _)) in CHANGES.iter().enumerate() {
        for robot in robots.iter().copied().chain(["all"]) {
            let of_robot =
                |outcome: &&Outcome| outcome.change == index && (robot == "all" || outcome.robot == robot);
            report(&format!("{kind:26}{robot:18}"), &outcomes.iter().filter(of_robot).collect::<Vec<_>>());
        }
    }
    println!("Building a set takes a median of {:.2} of its plan's time.", median(builds));
    Ok(())
}

fn report(label: &str, outcomes: &[&Outcome]) {
    let percent = |of: fn(&Outcome) -> bool| {
        100.0 * outcomes.iter().filter(|outcome| of(outcome)).count() as f64 / outcomes.len() as f64
    };
    let typical = |of: fn(&Outcome) -> f64| median(outcomes.iter().map(|outcome| of(outcome)));
    if !outcomes.is_empty() {
        println!(
            "{label}{:8} {:8.1}% {:8.1}% {:9.1} {:7.0} {:9.1} {:15.1} {:6.2}",
            outcomes.len(),
            percent(|outcome| outcome.speedup > 0.0),
            percent(|outcome| outcome.repaired),
            typical(|outcome| outcome.rollouts),
            typical(|outcome| outcome.microseconds),
            typical(|outcome| outcome.speedup),
            quantile(outcomes.iter().map(|outcome| outcome.speedup), 0.25),
            typical(|outcome| outcome.cost),
        );
    }
}

impl Change {
    fn draw(self, set: &PlanSet, rng: &mut Rng) -> Query {
        let (plan, dims) = (set.plan(), set.problem().model().spec().positions());
        let step = rng.random_range(plan.len() / 10..=plan.len() * 9 / 10);
        let mut moved = |state: &[f64], by: f64, across: Option<&[f64]>| {
            let mut state = state.to_vec();
            let direction = direction(
                &mut *rng,
                dims,
                across.map(|next| (0..dims).map(|i| next[i] - state[i]).collect()),
            );
            state.iter_mut().zip(direction).for_each(|(position, along)| *position += by * along);
            state
        };
        let (query, mut goal) = (Query::default(), set.problem().goal().clone());
        match self {
            Self::Goal(by) => {
                goal.state = moved(&goal.state, by, None);
                query.with_goal(goal)
            }
            Self::Start(by) => query.with_start(&moved(plan.state(0), by, None)),
            Self::Push(by) => query.with_step(step).with_start(&moved(plan.state(step), by, None)),
            Self::Ball(radius, away) => {
                let mut centre = moved(plan.state(step), away, Some(plan.state((step + 1).min(plan.len()))));
                centre.truncate(dims);
                centre.resize(set.problem().scene().dims(), 0.0);
                query.with_obstacle(Obstacle::sphere(&centre, radius))
            }
            Self::Effort => query.with_cost(Cost::Effort),
        }
    }
}

/// A uniformly random unit vector, which is square to `heading` if that is given.
fn direction(rng: &mut Rng, dims: usize, heading: Option<Vec<f64>>) -> Vec<f64> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    loop {
        let mut vector: Vec<f64> = (0..dims).map(|_| rng.random_range(-1.0..1.0)).collect();
        let in_ball = dot(&vector, &vector) <= 1.0;
        if let Some(heading) =
            heading.as_ref().filter(|heading| dims > 1 && dot(heading, heading).is_normal())
        {
            let along = dot(&vector, heading) / dot(heading, heading);
            vector.iter_mut().zip(heading).for_each(|(entry, heading)| *entry -= along * heading);
        }
        let length = dot(&vector, &vector).sqrt();
        if in_ball && length > 0.01 {
            return vector.iter().map(|entry| entry / length).collect();
        }
    }
}

/// `None` if the changed problem is not a valid one, or the search does not solve it.
fn measure(set: &PlanSet, change: usize, query: &Query) -> Result<Option<Outcome>> {
    let (old, model) = (set.problem(), set.problem().model());
    let scene = old.scene().later(query.step as f64 * model.dt()).with_obstacles(query.obstacles.clone())?;
    let start = query.start.as_deref().unwrap_or(old.start());
    let Ok(problem) =
        Problem::new(model.clone(), scene, start, query.goal.as_ref().unwrap_or(old.goal()).clone())
    else {
        return Ok(None);
    };
    let mut options = on_threads(1);
    options.timeout = PATIENCE;
    let afresh = Trial::run(problem.clone(), &options, 0)?;
    if !afresh.solved() {
        return Ok(None);
    }
    let (robot, none) = (model.spec().name.clone(), f64::NAN);
    let solution = match set.replan(query) {
        Ok(answer) => answer.solution,
        Err(ReuseError::NotInSet(_)) => {
            return Ok(Some(Outcome {
                robot,
                change,
                microseconds: none,
                speedup: 0.0,
                repaired: false,
                rollouts: none,
                cost: none,
            }));
        }
        Err(other) => return Err(other.into()),
    };
    ensure!(
        check(&problem, solution.trajectory(), TOLERANCE)?.is_empty(),
        "an invalid answer to {}",
        problem_json(&problem)
    );
    let (stats, effort) = (solution.stats(), |plan| Objective::Effort.cost(model, plan));
    let cost = if query.cost == Cost::Effort {
        effort(solution.trajectory()) / effort(set.plan())
    } else {
        solution.duration() / afresh.duration
    };
    let (microseconds, rollouts) = (1e6 * stats.elapsed.as_secs_f64(), stats.repair_iterations as f64);
    Ok(Some(Outcome {
        robot,
        change,
        microseconds,
        speedup: 1e3 * afresh.ms / microseconds,
        repaired: stats.repairs > 0,
        rollouts,
        cost,
    }))
}
