//! The CUDA path against the processor's. `cargo xtask test-cuda` runs these on the stand-in for
//! the driver, and with `--device` on a real GPU.

use pas_dyn::simd::F32s;
use pas_dyn::{Coordinate, Model, Robot, Rollouts, Scalar, Spec, robots};
use pas_trust::{Backend, Trust, TrustError, TrustOptions, TrustedSet};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::fixtures::{all_models, assert_close, points, rest, short_set, swing};

/// Uses every operation that a trace can hold.
struct Stranger;

impl Robot<3, 1> for Stranger {
    fn spec(&self) -> Spec {
        let states = [Coordinate::position("x"), Coordinate::angle("tilt"), Coordinate::symmetric("v", 4.0)];
        Spec::new("stranger", 0.05, states, [Coordinate::symmetric("push", 2.0)])
    }

    fn derivative<S: Scalar>(&self, [x, tilt, v]: [S; 3], [push]: [S; 1]) -> [S; 3] {
        [v * tilt.cos(), (x * x + 1.0).sqrt().atan() - tilt.sin(), push / (-v).exp().max(S::from(0.9))]
    }
}

fn compare_zeta(cuda: &Backend, model: &Model) {
    for (seed, count) in [(0, 129), (1, 1), (2, 0), (3, 1001), (4, 127)] {
        let set = short_set(model, seed);
        let (size, mut gammas) = (set.dimension(), points(&set, count, 0.1, seed));
        if count > 100 {
            (gammas[size], gammas[4 * size - 1], gammas[count * size - 1]) =
                (f64::NAN, f64::INFINITY, f64::NAN);
        }
        let (found, expected) =
            (cuda.zeta(&set, &gammas).unwrap(), Backend::cpu().zeta(&set, &gammas).unwrap());
        assert_eq!(found.len(), count);
        found.iter().zip(&expected).for_each(|(found, expected)| assert_close(*found, *expected, model));
        let level = expected.first().map_or(1.0, |zeta| 0.7 * zeta + 1e-12);
        assert_eq!(
            cuda.bisect(&set, &gammas, level, 9),
            Backend::cpu().bisect(&set, &gammas, level, 9),
            "{model:?}"
        );
    }
}

fn rollouts(model: &Model, [blocks, knots, stages, hold]: [usize; 4]) -> Rollouts {
    let (mut batch, mut random) = (Rollouts::default(), Xoshiro256PlusPlus::seed_from_u64(blocks as u64));
    batch.start = rest(model).iter().map(|&value| value as f32).collect();
    (batch.dt, batch.knots, batch.stages, batch.hold) = (model.dt() as f32, knots, stages, hold);
    for bound in model.spec().actions.iter().cycle().take(blocks * knots * model.actions()) {
        let value = |_| (bound.min + random.random_range(-0.2..1.2) * (bound.max - bound.min)) as f32;
        batch.values.push(F32s(std::array::from_fn(value)));
    }
    if hold > 1 {
        batch.gain = (0..model.states() * model.actions()).map(|_| random.random_range(-0.1..0.1)).collect();
        batch.values[0].0[3] = f32::INFINITY;
    }
    batch
}

fn compare_rollouts(cuda: &Backend, model: &Model) {
    for shape in [[9, 3, 7, 1], [1, 1, 1, 1], [0, 2, 2, 1], [17, 5, 3, 2]] {
        let (mut found, mut expected) = (rollouts(model, shape), rollouts(model, shape));
        cuda.roll_out(model, &mut found).unwrap();
        model.roll_out(&mut expected).unwrap();
        let numbers =
            |batch: Rollouts| batch.states.into_iter().chain(batch.actions).flat_map(|lanes| lanes.0);
        for (found, expected) in numbers(found).zip(numbers(expected)) {
            let close = (found - expected).abs() <= 2e-4 * (1.0 + expected.abs());
            assert!(close, "{model:?} {shape:?}: {found} is not {expected}");
        }
    }
}

#[test]
#[ignore = "needs a GPU or the stand-in driver: cargo xtask test-cuda"]
fn every_built_in_robot_matches_the_processor() {
    let cuda = Backend::cuda().unwrap();
    let changed =
        robots::build("cartpole", &[("dt", 0.02), ("pole_length", 1.0), ("cart_mass", 3.0)]).unwrap();
    for model in all_models().chain([changed]) {
        compare_zeta(&cuda, &model);
        compare_rollouts(&cuda, &model);
    }
}

#[test]
#[ignore = "needs NVRTC, and a GPU or the stand-in driver: cargo xtask test-cuda"]
fn a_users_robot_is_compiled_and_matches_the_processor() {
    let (cuda, model) = (Backend::cuda().unwrap(), Model::new(Stranger).unwrap());
    compare_zeta(&cuda, &model);
    compare_rollouts(&cuda, &model);
}

#[test]
#[ignore = "needs NVRTC, and a GPU or the stand-in driver: cargo xtask test-cuda"]
fn a_model_files_robot_is_compiled_and_matches_the_processor() {
    use pas_dyn::description::{Description, Variable};
    let variable = |name: &str| Variable {
        name: name.into(),
        kind: pas_dyn::Kind::Plain,
        min: Some("-4".into()),
        max: Some("4".into()),
    };
    let rates = [("x", "atan2(v, 2 + x^2) + log(2 + v^2)"), ("v", "where(x < 9, push, 0) - (1 + v^2)^0.3")];
    let description = Description {
        name: "described".into(),
        dt: 0.05,
        integrator: pas_dyn::Integrator::Rk4,
        substeps: 2,
        parameters: Vec::new(),
        states: vec![variable("x"), variable("v")],
        actions: vec![variable("push")],
        definitions: Vec::new(),
        systems: Vec::new(),
        dynamics: rates.map(|(name, rate)| (name.into(), rate.into())).into(),
        constraints: Vec::new(),
        bodies: Vec::new(),
    };
    let (cuda, model) = (Backend::cuda().unwrap(), Model::described(description, &[]).unwrap());
    compare_zeta(&cuda, &model);
    compare_rollouts(&cuda, &model);
}

#[test]
#[ignore = "needs a GPU or the stand-in driver: cargo xtask test-cuda"]
fn a_start_that_is_not_finite_spoils_the_same_states() {
    let model = robots::build("cartpole", &[]).unwrap();
    let mut found = rollouts(&model, [3, 2, 4, 1]);
    found.start[1] = f32::NAN;
    let mut expected = found.clone();
    Backend::cuda().unwrap().roll_out(&model, &mut found).unwrap();
    model.roll_out(&mut expected).unwrap();
    let spoiled =
        |batch: Rollouts| batch.states.iter().map(|lanes| lanes.0.map(f32::is_nan)).collect::<Vec<_>>();
    assert_eq!(spoiled(found), spoiled(expected));
}

#[test]
#[ignore = "needs a GPU or the stand-in driver: cargo xtask test-cuda"]
fn threads_share_one_device_and_any_of_them_may_drop_it() {
    let mut options = TrustOptions::default();
    options.backend = Backend::cuda().unwrap();
    let threads = [4, 6, 9].map(|knots| (knots, options.clone()));
    drop(options);
    let threads = threads.map(|(knots, options)| {
        std::thread::spawn(move || TrustedSet::guarantee(swing(knots), &options).unwrap().trust())
    });
    for thread in threads {
        assert!(matches!(thread.join().unwrap(), Trust::Guaranteed { .. }));
    }
    let cuda = Backend::cuda().unwrap();
    std::thread::spawn(move || drop(cuda)).join().unwrap();
}

#[test]
#[ignore = "needs a GPU or the stand-in driver: cargo xtask test-cuda"]
fn the_thread_keeps_the_context_that_it_had() {
    let current = || cudarc::driver::result::ctx::get_current().unwrap();
    let visit = || {
        let (cuda, opened) = (Backend::cuda().unwrap(), current());
        compare_zeta(&cuda, &robots::build("cartpole", &[]).unwrap());
        let used = current();
        drop(cuda);
        [opened, used, current()]
    };
    assert_eq!(visit(), [None; 3]);
    let own = cudarc::driver::CudaContext::new(0).unwrap();
    assert_eq!(visit(), [Some(own.cu_ctx()); 3]);
}

#[test]
fn asking_for_cuda_gives_a_device_or_a_plain_error_and_never_the_processor() {
    match Backend::cuda() {
        Ok(backend) => assert_eq!(backend.name(), "cuda"),
        Err(error) => assert!(matches!(error, TrustError::CudaUnavailable(_)), "{error}"),
    }
}
