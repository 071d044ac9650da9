//! Action sets against true rollouts, their own dense forms and the scene's collision check.

mod maps;
mod properties;
mod rows;

use pas_dyn::{Kind, Model, Trajectory};
use pas_param::{ActionSet, PiecewiseLinear, Scene, SetOptions};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

fn rng(seed: u64) -> Rng {
    Rng::seed_from_u64(seed)
}

fn open_scene(model: &Model) -> Scene {
    let dims = model.spec().workspace_dims();
    Scene::new(&vec![-20.0; dims], &vec![20.0; dims], 0.0, Vec::new()).unwrap()
}

/// A motion from near the origin, under gently varying actions that no few knots span.
fn wander(model: &Model, steps: usize, rng: &mut Rng) -> Trajectory {
    let state =
        |c: &pas_dyn::Coordinate| if c.kind == Kind::Quaternion { 0.5 } else { rng.random_range(-0.1..0.1) };
    let start: Vec<f64> = model.spec().states.iter().map(state).collect();
    let mut actions = Vec::new();
    let shares: Vec<f64> = (0..model.actions()).map(|_| rng.random_range(0.48..0.52)).collect();
    for _ in 0..steps {
        let action = |(c, share): (&pas_dyn::Coordinate, &f64)| {
            c.min + (c.max - c.min) * (share + rng.random_range(-0.02..0.02))
        };
        actions.extend(model.spec().actions.iter().zip(&shares).map(action));
    }
    Trajectory::replay(model, &start, actions).unwrap()
}

fn set_about(model: &Model, scene: &Scene, nominal: Trajectory, feedback: bool) -> ActionSet {
    let options = SetOptions::default().with_feedback(feedback);
    ActionSet::new(model, scene, nominal, &PiecewiseLinear::new(4), &options).unwrap()
}

fn direction(set: &ActionSet, size: f64, rng: &mut Rng) -> Vec<f64> {
    let scale = |(i, scale): (usize, &f64)| if i < set.model().states() { scale.min(1.0) } else { *scale };
    set.scales()
        .iter()
        .enumerate()
        .map(scale)
        .map(|scale| size * scale * rng.random_range(-1.0..1.0))
        .collect()
}

fn scaled(gamma: &[f64], by: f64) -> Vec<f64> {
    gamma.iter().map(|value| value * by).collect()
}

fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}
