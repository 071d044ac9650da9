//! Cuts and the guarantee.

use pas_dyn::robots;
use pas_param::ActionSet;
use pas_trust::{Backend, CutRule, Sampler, Trust, TrustError, TrustOptions, TrustedSet, cut_at};

use crate::fixtures::{all_models, defined_zeta, dot, points, short_set, swing};

fn options(change: impl FnOnce(&mut TrustOptions)) -> TrustOptions {
    let mut options = TrustOptions::default();
    change(&mut options);
    options
}

/// The share of a fresh chain's points that have ζ > ζmax.
fn bad_share(set: &ActionSet, zeta_max: f64) -> f64 {
    let gammas = Sampler::new(&set.polytope(), 99).unwrap().draw(3000);
    Backend::cpu().zeta(set, &gammas).unwrap().iter().filter(|&&zeta| zeta > zeta_max).count() as f64 / 3000.0
}

#[test]
fn the_nominal_survives_every_cut() {
    for (seed, model) in all_models().filter(|model| !model.spec().linear).enumerate() {
        for rule in [CutRule::Ray, CutRule::Tangent] {
            let set = short_set(&model, seed as u64);
            let options = options(|o| (o.rule, o.zeta_max, o.samples, o.rounds) = (rule, 1e-7, 32, 2));
            let trusted = TrustedSet::cut(set, &options).unwrap_or_else(|error| panic!("{model:?}: {error}"));
            let cuts = &trusted.set().cuts().offsets;
            assert!(
                !cuts.is_empty() && cuts.iter().all(|&offset| offset > 0.0),
                "{model:?} {rule:?}: {cuts:?}"
            );
            assert_eq!(trusted.trust(), Trust::Cut);
        }
    }
}

#[test]
fn the_papers_cuts_touch_the_boundary_square_to_their_rays() {
    let trusted = TrustedSet::cut(swing(8), &TrustOptions::paper()).unwrap();
    assert!(trusted.set().cuts().offsets.len() > 10);
    for (normal, offset) in trusted.set().cuts().rows() {
        let foot: Vec<f64> = normal.iter().map(|entry| entry * offset).collect();
        assert!((0.048..=0.05).contains(&defined_zeta(trusted.set(), &foot)));
    }
}

#[test]
fn a_round_of_tangent_cuts_leaves_fewer_bad_points_than_the_papers() {
    let share = |options| bad_share(TrustedSet::cut(swing(8), &options).unwrap().set(), 0.05);
    let (uncut, paper, ours) =
        (bad_share(&swing(8), 0.05), share(TrustOptions::paper()), share(options(|_| ())));
    assert!(ours < paper / 2.0 && paper < uncut, "{ours} {paper} {uncut}");
}

#[test]
fn a_guarantee_holds_on_a_fresh_chain() {
    let mut pinned = swing(6);
    let start = pinned.nominal().state(0).to_vec();
    pinned.fix_state(0, &start).unwrap();
    for (set, epsilon) in [(swing(6), 0.01), (swing(20), 0.05), (pinned, 0.02)] {
        assert!(bad_share(&set, 0.01) > 0.1);
        let trusted =
            TrustedSet::guarantee(set, &options(|o| (o.epsilon, o.zeta_max) = (epsilon, 0.01))).unwrap();
        assert_eq!(trusted.trust(), Trust::Guaranteed { epsilon, delta: 0.05 });
        assert!(bad_share(trusted.set(), 0.01) <= epsilon);
    }
}

#[test]
fn a_set_that_runs_out_of_rounds_says_so() {
    let trusted = TrustedSet::guarantee(swing(8), &options(|o| o.round_limit = 1)).unwrap();
    assert_eq!(trusted.trust(), Trust::Cut);
    assert!(trusted.set().cuts().offsets.len() > 2);
}

#[test]
fn a_linear_robots_set_is_exact_and_uncut() {
    let set = short_set(&robots::build("double_integrator", &[]).unwrap(), 0);
    assert_eq!(cut_at(&set, &points(&set, 1, 100.0, 0), 1e-9), Ok(None));
    let trusted = TrustedSet::guarantee(set, &TrustOptions::default()).unwrap();
    assert_eq!((trusted.trust(), trusted.set().cuts().offsets.len()), (Trust::Exact, 0));
}

#[test]
fn a_cut_at_a_point_removes_it_along_the_finite_difference_gradient() {
    for (seed, model) in all_models().filter(|model| !model.spec().linear).enumerate() {
        let set = short_set(&model, seed as u64);
        let gamma = points(&set, 1, 0.1, 5);
        let zeta = defined_zeta(&set, &gamma);
        assert_eq!(cut_at(&set, &gamma, 1.01 * zeta), Ok(None));
        let cut = cut_at(&set, &gamma, 0.1 * zeta).unwrap().unwrap();
        let share = cut.offset / dot(&cut.normal, &gamma);
        let nudged = |axis: usize, by: f64| {
            let mut point: Vec<f64> = gamma.iter().map(|entry| share * entry).collect();
            point[axis] += by;
            defined_zeta(&set, &point)
        };
        assert!((0.03..0.07).contains(&(nudged(0, 0.0) / zeta)), "{model:?}");
        let slope: Vec<f64> = (0..gamma.len()).map(|axis| nudged(axis, 1e-6) - nudged(axis, -1e-6)).collect();
        assert!(dot(&slope, &cut.normal) > (1.0 - 1e-6) * dot(&slope, &slope).sqrt(), "{model:?}");
    }
}

#[test]
fn a_far_point_is_cut_too() {
    let set = swing(8);
    for spread in [1e3, 1e12, 1e100, 1e300] {
        let gamma = points(&set, 1, spread, 0);
        let cut = cut_at(&set, &gamma, 0.05).unwrap().unwrap();
        assert!(cut.offset > 0.0 && dot(&cut.normal, &gamma) > cut.offset, "{spread}: {cut:?}");
    }
}

#[test]
fn bad_options_and_false_promises_are_refused() {
    let changes: [fn(&mut TrustOptions); 6] = [
        |o| o.zeta_max = 0.0,
        |o| o.epsilon = f64::NAN,
        |o| o.delta = 1.0,
        |o| o.samples = 0,
        |o| o.bisections = 0,
        |o| o.round_limit = usize::MAX,
    ];
    for change in changes {
        assert!(matches!(
            TrustedSet::guarantee(swing(4), &options(change)),
            Err(TrustError::OutOfRange { .. })
        ));
    }
    assert!(matches!(TrustedSet::from_parts(swing(4), Trust::Exact, 0.05), Err(TrustError::NotExact)));
    assert!(TrustedSet::from_parts(swing(4), Trust::Guaranteed { epsilon: 0.0, delta: 0.05 }, 0.05).is_err());
    assert!(matches!(cut_at(&swing(4), &[f64::NAN; 8], 0.05), Err(TrustError::Set(_))));
}
