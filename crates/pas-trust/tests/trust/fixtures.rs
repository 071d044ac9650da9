//! Sets and points to test with, and ζ computed straight from its definition.

use pas_dyn::{Kind, Model, Trajectory, robots};
use pas_param::{ActionSet, PiecewiseLinear, Scene, SetOptions};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub fn all_models() -> impl Iterator<Item = Model> {
    robots::all().iter().map(|robot| robot.build(&[]).unwrap())
}

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// A state at rest, with every angle a little off zero.
pub fn rest(model: &Model) -> Vec<f64> {
    let value = |kind| match kind {
        Kind::Angle => 0.3,
        Kind::Quaternion => 0.5,
        _ => 0.0,
    };
    model.spec().states.iter().map(|coordinate| value(coordinate.kind)).collect()
}

fn set_about(model: &Model, start: &[f64], actions: Vec<f64>, knots: usize, feedback: bool) -> ActionSet {
    let dims = model.spec().workspace_dims().max(1);
    let scene = Scene::new(&vec![-3.0; dims], &vec![3.0; dims], 0.0, vec![]).unwrap();
    let nominal = Trajectory::replay(model, start, actions).unwrap();
    let options = SetOptions::default().with_feedback(feedback);
    ActionSet::new(model, &scene, nominal, &PiecewiseLinear::new(knots), &options).unwrap()
}

/// A set about 13 steps of gentle random actions. An odd seed gives it feedback.
pub fn short_set(model: &Model, seed: u64) -> ActionSet {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let bounds = model.spec().actions.iter().cycle().take(13 * model.actions());
    let actions = bounds.map(|bound| bound.min + random.random_range(0.48..0.52) * (bound.max - bound.min));
    set_about(model, &rest(model), actions.collect(), 4, seed % 2 == 1)
}

/// A cartpole that is pushed to and fro from hanging, for 0.9 s. The force touches its bounds.
pub fn swing(knots: usize) -> ActionSet {
    let forces = (0..60).map(|k| (12.0 * (0.12 * f64::from(k)).cos()).clamp(-10.0, 10.0)).collect();
    let cartpole = robots::build("cartpole", &[]).unwrap();
    set_about(&cartpole, &[0.0, std::f64::consts::PI, 0.0, 0.0], forces, knots, false)
}

/// Points with each coordinate within `spread` of its scale.
pub fn points(set: &ActionSet, count: usize, spread: f64, seed: u64) -> Vec<f64> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let scales = set.scales().iter().cycle().take(count * set.dimension());
    scales.map(|scale| scale * random.random_range(-spread..spread)).collect()
}

/// ζ from the written-out maps R and U and the scalar step, none of which the kernels use.
pub fn defined_zeta(set: &ActionSet, gamma: &[f64]) -> f64 {
    let affine = |nominal: &[f64], map: &[f64]| -> Vec<f64> {
        nominal.iter().zip(map.chunks(gamma.len())).map(|(value, row)| value + dot(row, gamma)).collect()
    };
    let state = |k| affine(set.nominal().state(k), set.maps().state(k));
    let mut next = vec![0.0; set.model().states()];
    let mut defect = |k| {
        set.model().step(&state(k), &affine(set.nominal().action(k), set.maps().action(k)), &mut next);
        next.iter().zip(state(k + 1)).map(|(a, b)| (a - b).powi(2)).sum::<f64>()
    };
    (0..set.steps()).map(&mut defect).sum()
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, what: impl std::fmt::Debug) {
    let close = found == expected || (found - expected).abs() <= 1e-9 * expected.abs().min(1e300) + 1e-20;
    assert!(close, "{what:?}: {found} is not {expected}");
}
