//! Proved tubes, against the true step at points of their boxes and against a chain in the whole set.

use std::time::Duration;

use pas_dyn::{Coordinate, Model, Robot, Scalar, Spec};
use pas_param::ActionSet;
use pas_trust::{Cancel, Deadline, Prover, Sampler, Trust, TrustOptions, TrustedSet, Tube};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::fixtures::{all_models, defined_zeta, dot, short_set, swing};

/// A robot whose rate is one of the functions that a step may use.
struct Curve(usize);

const CURVES: usize = 10;

impl Robot<2, 1> for Curve {
    fn spec(&self) -> Spec {
        Spec::new("curve", 0.1, ["a", "b"].map(Coordinate::free), [Coordinate::symmetric("u", 1.0)])
    }

    fn derivative<S: Scalar>(&self, [a, b]: [S; 2], [u]: [S; 1]) -> [S; 2] {
        let positive = a + b * u + 0.7;
        let rate = match self.0 {
            0 => positive.sqrt(),
            1 => (positive * 3.0).exp(),
            2 => positive.ln(),
            3 => (positive * 2.0).atan(),
            4 => (b + 0.3).atan2(a - 0.5),
            5 => positive.powf(b + 1.5),
            6 => (a * a - b).max(u * 3.0),
            7 => a.if_less(S::from(0.2), u * b, S::from(2.0)),
            8 => (a * 2.0).round_ties_even() * 0.3 + b * b,
            _ => b / positive,
        };
        [u, rate * 0.3]
    }
}

fn nonlinear_models() -> Vec<Model> {
    all_models()
        .filter(|model| !model.spec().linear)
        .chain((0..CURVES).map(|curve| Model::new(Curve(curve)).unwrap()))
        .collect()
}

fn tube(set: &ActionSet, zeta_max: f64) -> Tube {
    Prover::new(set.model()).unwrap().tube(set, zeta_max, &Deadline::default()).unwrap()
}

/// The sum over the steps of the largest squared defect at some points of each box, most of them corners.
fn worst_zeta(set: &ActionSet, tube: &Tube, random: &mut Xoshiro256PlusPlus) -> f64 {
    let (model, nominal, nx, nu) = (set.model(), set.nominal(), set.model().states(), set.model().actions());
    let (mut a, mut b, mut next) = (vec![0.0; nx * nx], vec![0.0; nx * nu], vec![0.0; nx]);
    let worst = |step: usize| {
        model.jacobians(nominal.state(step), nominal.action(step), &mut a, &mut b);
        let defect = |_| {
            // A component that the tube leaves free may be anywhere.
            let mut change: Vec<f64> = (0..nx + nu).map(|_| random.random_range(-9.0..9.0)).collect();
            for (&component, radius) in tube.components.iter().zip(&tube.radii[step]) {
                change[component] = radius * random.random_range(-5.0..5.0_f64).clamp(-1.0, 1.0);
            }
            let point: Vec<f64> = nominal
                .state(step)
                .iter()
                .chain(nominal.action(step))
                .zip(&change)
                .map(|(x, d)| x + d)
                .collect();
            model.step(&point[..nx], &point[nx..], &mut next);
            let linear = |i: usize| {
                nominal.state(step + 1)[i]
                    + dot(&a[i * nx..][..nx], &change)
                    + dot(&b[i * nu..][..nu], &change[nx..])
            };
            (0..nx).map(|i| (next[i] - linear(i)).powi(2)).sum::<f64>().min(f64::INFINITY)
        };
        (0..40).map(defect).fold(0.0, f64::max)
    };
    (0..set.steps()).map(worst).sum()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 6, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_point_of_a_tube_is_untrusted_and_its_corners_are_not_far_from_that(seed: u64, exponent in -5.0..-1.0_f64) {
        for (index, model) in nonlinear_models().iter().enumerate() {
            let (set, zeta_max) = (short_set(model, seed), 10f64.powf(exponent));
            let tube = tube(&set, zeta_max);
            let (bound, worst) = (Prover::new(model).unwrap().bound(&set, &tube), worst_zeta(&set, &tube, &mut Xoshiro256PlusPlus::seed_from_u64(seed)));
            prop_assert!(worst <= bound * (1.0 + 1e-9) && bound <= zeta_max, "{index}, {model:?}: {worst}, {bound}");
            prop_assert!(model.spec().name == "curve" || worst > 1e-3 * zeta_max, "{model:?}: {worst}");
        }
    }
}

#[test]
fn a_chain_finds_no_untrusted_point_in_a_confined_set_and_many_without_the_tube() {
    let untrusted = |set: &ActionSet| {
        let points = Sampler::new(&set.polytope(), 5).unwrap().draw(300);
        points.chunks(set.dimension()).filter(|gamma| defined_zeta(set, gamma) > 0.05).count()
    };
    let mut set = swing(8);
    assert!(untrusted(&set) > 100);
    tube(&set, 0.05).confine(&mut set).unwrap();
    assert_eq!(untrusted(&set), 0);
}

#[test]
fn a_deadline_or_a_cancellation_leaves_no_promise() {
    let (cancelled, mut late, mut stopped) =
        (Cancel::default(), TrustOptions::default(), TrustOptions::default());
    cancelled.cancel();
    (late.timeout, stopped.cancel) = (Duration::ZERO, cancelled);
    for options in [late, stopped] {
        let trusted = TrustedSet::guarantee(swing(4), &options).unwrap();
        assert_eq!((trusted.trust(), trusted.set().cuts().offsets.len()), (Trust::Cut, 0));
        let deadline = Deadline::after(options.timeout, &options.cancel);
        assert_eq!(Prover::new(trusted.set().model()).unwrap().tube(trusted.set(), 0.05, &deadline), None);
    }
    // This test would take many minutes, so only a stop in its middle ends it.
    let mut endless = TrustOptions::default();
    (endless.zeta_max, endless.epsilon, endless.delta, endless.timeout) =
        (1e30, 1e-5, 1e-12, Duration::from_millis(100));
    assert_eq!(TrustedSet::guarantee(swing(60), &endless).unwrap().trust(), Trust::Cut);
}
