//! Composed sets, and the set that comes back with a plan.

mod composed;
mod dense;
mod reuse;
mod tracking;
mod tree;
mod trusted;

use pas_plan::{Goal, Obstacle, Options, Problem, Scene, Solution, plan, robots};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

fn rng(seed: u64) -> Rng {
    Rng::seed_from_u64(seed)
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

fn solved(problem: &Problem) -> Solution {
    plan(problem, &Options::default()).unwrap()
}

fn problem(robot: &str, scene: Result<Scene, pas_param::SceneError>, start: &[f64], goal: Goal) -> Problem {
    Problem::new(robots::build(robot, &[]).unwrap(), scene.unwrap(), start, goal).unwrap()
}

/// Staggered rows of discs.
fn discs() -> Problem {
    let disc = |i: u32| {
        Obstacle::sphere(
            &[2.2 + 1.8 * f64::from(i % 4) + 0.6 * f64::from(i / 4 % 2), 2.3 + 1.8 * f64::from(i / 4)],
            0.5,
        )
    };
    let goal = Goal::new(&[9.0, 9.0, 0.0, 0.0]).with_weights(&[1.0, 1.0, 0.0, 0.0]).with_tolerance(0.2);
    problem(
        "double_integrator",
        Scene::new(&[0.0; 2], &[10.0; 2], 0.1, (0..16).map(disc).collect()),
        &[1.0, 1.0, 0.0, 0.0],
        goal,
    )
}

fn cartpole() -> Problem {
    let goal = Goal::new(&[0.0; 4]).with_weights(&[0.0, 1.0, 1.0, 1.0]).with_tolerance(0.1);
    problem(
        "cartpole",
        Scene::new(&[-3.0], &[3.0], 0.0, Vec::new()),
        &[0.0, std::f64::consts::PI, 0.0, 0.0],
        goal,
    )
}

fn parking() -> Problem {
    let scene = Scene::new(&[0.0; 2], &[4.0; 2], 0.0, vec![Obstacle::cuboid(&[2.0, 1.0], &[0.6, 0.8])]);
    problem("unicycle1_v0", scene, &[0.7, 1.0, 0.5], Goal::new(&[3.3, 1.0, 0.0]))
}

fn flight() -> Problem {
    let hover = |x: f64| [x, 2.0, 2.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    problem(
        "quad3d_v0",
        Scene::new(&[0.0; 3], &[4.0; 3], 0.0, Vec::new()),
        &hover(1.0),
        Goal::new(&hover(3.0)),
    )
}
