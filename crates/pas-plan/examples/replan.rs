//! Answers changed problems from one plan's set, and times that against planning each again.
//!
//! Run it with `--release`. Times are medians over the queries that the set answered, on one thread.

use std::error::Error;
use std::f64::consts::PI;
use std::time::{Duration, Instant};

use pas_plan::{Cost, Goal, Obstacle, Options, PlanSet, Problem, Query, ReuseError, Scene, plan, robots};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

type Result<T> = std::result::Result<T, Box<dyn Error>>;
/// Draws one query of a kind.
type Kind = (&'static str, fn(&PlanSet, &mut Rng) -> Query);

/// The plans for each robot, and the queries of each kind to each plan.
const PLANS: u64 = 20;
const QUERIES: usize = 20;
const CORNER: [f64; 4] = [9.0, 9.0, 0.0, 0.0];

fn main() -> Result<()> {
    let changes: [Kind; 5] = [
        ("goal moved by up to 0.7 m", |set, rng| moved_goal(set, &[0.7, 0.7, 0.0, 0.0], rng)),
        ("start off by 0.2 m, 0.2 m/s", |set, rng| disturbed(set, 0, &[0.2; 4], rng)),
        ("part-way, off by 0.05", |set, rng| part_way(set, &[0.05; 4], rng)),
        ("new disc across the plan", new_disc),
        ("least effort", |_, _| Query::default().with_cost(Cost::Effort)),
    ];
    let [at_rest, at_speed] = [
        |rng: &mut Rng| disc_field(Goal::new(&CORNER).with_tolerance(0.1), rng),
        |rng: &mut Rng| {
            disc_field(Goal::new(&CORNER).with_weights(&[1.0, 1.0, 0.0, 0.0]).with_tolerance(0.5), rng)
        },
    ];
    compare("double integrator among 48 discs, stopping at the goal", at_rest, &changes)?;
    compare("the same, passing within 0.5 m of the goal", at_speed, &changes)?;
    compare(
        "cartpole swing-up",
        swing_up,
        &[
            ("goal moved by up to 0.2", |set, rng| moved_goal(set, &[0.0, 0.2, 0.2, 0.2], rng)),
            ("start off by 0.1", |set, rng| disturbed(set, 0, &[0.1; 4], rng)),
            ("part-way, off by 0.05", |set, rng| part_way(set, &[0.05; 4], rng)),
            ("least effort", |_, _| Query::default().with_cost(Cost::Effort)),
        ],
    )
}

fn compare(title: &str, problem: fn(&mut Rng) -> Result<Problem>, kinds: &[Kind]) -> Result<()> {
    let (mut options, mut rng) = (Options::default(), Rng::seed_from_u64(0));
    (options.threads, options.timeout) = (1, Duration::from_millis(200));
    let (mut sets, mut builds) = (Vec::new(), Vec::new());
    while sets.len() < PLANS as usize {
        options.seed += 1;
        // Random discs can wall the goal off.
        let Ok(solution) = plan(&problem(&mut rng)?, &options) else { continue };
        let (set, time) = timed(|| solution.set());
        sets.push(set?.clone());
        builds.push(time);
    }
    println!("\n{title}: a set is built once, in {:.0} µs", median(builds));
    println!(
        "{:<30}{:>12}{:>12}{:>14}{:>10}",
        "change", "answered", "replan µs", "plan again µs", "speed-up"
    );
    for (name, draw) in kinds {
        let (mut asked, mut reused, mut planned) = (0, Vec::new(), Vec::new());
        for set in &sets {
            let mut changed = Vec::new();
            for _ in 0..QUERIES {
                let query = draw(set, &mut rng);
                match timed(|| set.replan(&query)) {
                    (Ok(answer), time) => {
                        reused.push(time);
                        changed.push(answer.solution.problem().clone());
                    }
                    (Err(ReuseError::NotInSet(_)), _) => {}
                    // The start or the goal was drawn inside an obstacle or past a bound.
                    (Err(ReuseError::Input(_)), _) => continue,
                    (Err(other), _) => return Err(other.into()),
                }
                asked += 1;
            }
            for problem in changed {
                options.seed += 1;
                planned.push(timed(|| plan(&problem, &options)).1);
            }
        }
        let answered = format!("{}/{asked}", reused.len());
        let (reused, planned) = (median(reused), median(planned));
        println!("{name:<30}{answered:>12}{reused:>12.1}{planned:>14.1}{:>9.1}×", planned / reused);
    }
    Ok(())
}

fn disc_field(goal: Goal, rng: &mut Rng) -> Result<Problem> {
    let centres = std::iter::repeat_with(|| [0; 2].map(|_| rng.random_range(0.0..10.0_f64)));
    let clear = |[x, y]: &[f64; 2]| [1.0, 9.0].iter().all(|end| (x - end).hypot(y - end) > 1.2);
    let discs = centres.filter(clear).take(48).map(|centre| Obstacle::sphere(&centre, 0.6)).collect();
    let scene = Scene::new(&[0.0; 2], &[10.0; 2], 0.1, discs)?;
    Ok(Problem::new(robots::build("double_integrator", &[])?, scene, &[1.0, 1.0, 0.0, 0.0], goal)?)
}

fn swing_up(_: &mut Rng) -> Result<Problem> {
    let track = Scene::new(&[-3.0], &[3.0], 0.0, Vec::new())?;
    let goal = Goal::new(&[0.0; 4]).with_weights(&[0.0, 1.0, 1.0, 1.0]).with_tolerance(0.1);
    Ok(Problem::new(robots::build("cartpole", &[])?, track, &[0.0, PI, 0.0, 0.0], goal)?)
}

/// A goal that the plan as it stands misses.
fn moved_goal(set: &PlanSet, by: &[f64], rng: &mut Rng) -> Query {
    let mut goal = set.problem().goal().clone();
    goal.state = jostled(&goal.state, by, rng);
    let misses = (0..by.len())
        .map(|i| if by[i] > 0.0 { pas_dyn::wrap_angle(goal.state[i] - set.plan().end()[i]) } else { 0.0 });
    if misses.fold(0.0, f64::hypot) > goal.tolerance {
        Query::default().with_goal(goal)
    } else {
        moved_goal(set, by, rng)
    }
}

fn disturbed(set: &PlanSet, step: usize, by: &[f64], rng: &mut Rng) -> Query {
    Query::default().with_step(step).with_start(&jostled(set.plan().state(step), by, rng))
}

/// From a step in the first half of the plan.
fn part_way(set: &PlanSet, by: &[f64], rng: &mut Rng) -> Query {
    disturbed(set, rng.random_range(1..=set.plan().len() / 2), by, rng)
}

/// A small disc whose margin covers one of the plan's states.
fn new_disc(set: &PlanSet, rng: &mut Rng) -> Query {
    let step = rng.random_range(set.plan().len() / 4..3 * set.plan().len() / 4);
    Query::default()
        .with_obstacle(Obstacle::sphere(&jostled(&set.plan().state(step)[..2], &[0.14; 2], rng), 0.1))
}

fn jostled(values: &[f64], by: &[f64], rng: &mut Rng) -> Vec<f64> {
    values.iter().zip(by).map(|(value, by)| value + by * rng.random_range(-1.0..1.0)).collect()
}

/// The result, and the microseconds that it took.
fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let began = Instant::now();
    (work(), began.elapsed().as_secs_f64() * 1e6)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}
