//! The planner, as a caller sees it.

mod checking;
mod fleets;
mod moving;
mod requests;
mod search;
mod vehicles;

use pas_plan::{Goal, Obstacle, Options, Problem, Scene, robots};

/// A problem in a square or cube of side 6, with the goal's own distance and tolerance.
fn problem(robot: &str, obstacles: Vec<Obstacle>, start: &[f64], goal: Goal) -> Problem {
    let model = robots::build(robot, &[]).unwrap();
    let dims = model.spec().workspace_dims();
    let scene = Scene::new(&vec![-3.0; dims], &vec![3.0; dims], 0.0, obstacles).unwrap();
    Problem::new(model, scene, start, goal).unwrap()
}

/// A point that must get round a wall.
fn round_a_wall() -> Problem {
    let goal = Goal::new(&[2.0, 0.0, 0.0, 0.0]);
    problem(
        "double_integrator",
        vec![Obstacle::cuboid(&[0.0, -1.0], &[0.2, 4.2])],
        &[-2.0, 0.0, 0.0, 0.0],
        goal,
    )
}

fn options(seed: u64, threads: usize) -> Options {
    let mut options = Options::default();
    (options.seed, options.threads) = (seed, threads);
    options
}
