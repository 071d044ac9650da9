//! What the kernels are run on.

use anyhow::Result;
use pas_dyn::simd::F32s;
use pas_dyn::{Model, Rollouts, Trajectory};
use pas_param::{ActionSet, Obstacle, PiecewiseLinear, Scene, SetOptions};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub const ROBOTS: [&str; 3] = ["unicycle1_v0", "cartpole", "quad3d_v0"];
pub const STEPS: usize = 50;
const KNOTS: usize = 10;

fn random() -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(0)
}

/// At rest at the origin.
pub fn start(model: &Model) -> Vec<f64> {
    let w = model.spec().quaternion().map(|first| first + 3);
    (0..model.states()).map(|i| f64::from(Some(i) == w)).collect()
}

/// A 10 m workspace about the origin, with balls that cover a fifth of a plane and spare its middle.
pub fn scene(model: &Model, balls: usize) -> Result<Scene> {
    let (dims, mut random) = (model.spec().workspace_dims(), random());
    let centres =
        std::iter::repeat_with(|| Vec::from_iter((0..dims).map(|_| random.random_range(-5.0..5.0))));
    let radius = (20.0 / std::f64::consts::PI / balls as f64).sqrt();
    let clear =
        centres.filter(|centre: &Vec<f64>| centre[0].abs() > 1.5 + radius || centre[1].abs() > 0.4 + radius);
    let obstacles = clear.take(balls).map(|centre| Obstacle::sphere(&centre, radius)).collect();
    Ok(Scene::new(&vec![-5.0; dims], &vec![5.0; dims], 0.0, obstacles)?)
}

/// The first action a little above the middle of its range, and the others at theirs.
pub fn nominal(model: &Model, steps: usize) -> Result<Trajectory> {
    let bounds = model.spec().actions.iter().enumerate();
    let action: Vec<f64> =
        bounds.map(|(j, b)| b.min + (b.max - b.min) * if j == 0 { 0.52 } else { 0.5 }).collect();
    Ok(Trajectory::replay(model, &start(model), action.repeat(steps))?)
}

pub fn set(model: &Model, scene: &Scene, nominal: &Trajectory) -> Result<ActionSet> {
    Ok(ActionSet::new(model, scene, nominal.clone(), &PiecewiseLinear::new(KNOTS), &SetOptions::default())?)
}

pub fn points(set: &ActionSet, count: usize) -> Vec<f64> {
    let (mut random, scales) = (random(), set.scales().iter().cycle());
    scales.take(count * set.dimension()).map(|scale| scale * random.random_range(-0.05..0.05)).collect()
}

pub fn rollouts(model: &Model, count: usize) -> Rollouts {
    let (mut batch, mut random) = (Rollouts::default(), random());
    batch.start = start(model).iter().map(|&value| value as f32).collect();
    (batch.dt, batch.hold, batch.stages, batch.knots) = (model.dt() as f32, 1, STEPS, KNOTS);
    for bound in model.spec().actions.iter().cycle().take(count / F32s::LANES * KNOTS * model.actions()) {
        batch.values.push(F32s(std::array::from_fn(|_| random.random_range(bound.min..bound.max) as f32)));
    }
    batch
}
