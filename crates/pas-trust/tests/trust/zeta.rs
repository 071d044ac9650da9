//! ζ and bisection against the definition.

use pas_dyn::simd::InstructionSet;
use pas_dyn::{Trajectory, robots};
use pas_trust::{Backend, TrustError, zeta_of};

use crate::fixtures::{all_models, assert_close, defined_zeta, points, short_set, swing};

#[test]
fn zeta_is_zero_at_the_nominal() {
    for model in all_models() {
        for seed in 0..4 {
            let set = short_set(&model, seed);
            assert!(Backend::cpu().zeta(&set, &vec![0.0; set.dimension()]).unwrap()[0] < 1e-24, "{model:?}");
            assert!(zeta_of(&model, set.nominal()).unwrap() < 1e-24, "{model:?}");
        }
    }
}

#[test]
fn every_instruction_set_matches_the_scalar_definition() {
    for instructions in InstructionSet::available() {
        instructions.limit();
        for model in all_models() {
            for (seed, count) in [(0, 1), (1, 7), (2, 33), (3, 70)] {
                let set = short_set(&model, seed);
                let gammas = points(&set, count, 0.1, seed);
                let zetas = Backend::cpu().zeta(&set, &gammas).unwrap();
                assert_eq!(zetas.len(), count);
                for (gamma, zeta) in gammas.chunks(set.dimension()).zip(zetas) {
                    let (expected, case) = (defined_zeta(&set, gamma), (instructions, &model, seed));
                    assert_close(zeta, expected, case);
                    assert_close(zeta_of(&model, &set.trajectory(gamma).unwrap()).unwrap(), expected, case);
                }
            }
        }
    }
}

#[test]
fn zeta_grows_as_the_fourth_power_near_the_nominal() {
    let set = swing(8);
    let near = points(&set, 1, 1e-4, 0);
    let both: Vec<f64> = near.iter().copied().chain(near.iter().map(|entry| 2.0 * entry)).collect();
    let zetas = Backend::cpu().zeta(&set, &both).unwrap();
    assert!((zetas[1] / zetas[0] - 16.0).abs() < 0.1, "{zetas:?}");
}

#[test]
fn a_point_that_is_not_finite_is_infinitely_bad_and_spoils_no_other() {
    for model in all_models() {
        let set = short_set(&model, 0);
        let (size, mut gammas) = (set.dimension(), points(&set, 5, 0.1, 0));
        (gammas[size], gammas[4 * size - 1]) = (f64::NAN, f64::NEG_INFINITY);
        let zetas = Backend::cpu().zeta(&set, &gammas).unwrap();
        assert_eq!([zetas[1], zetas[3]], [f64::INFINITY; 2], "{model:?}");
        assert_close(zetas[2], defined_zeta(&set, &gammas[2 * size..3 * size]), &model);
        assert_eq!(Backend::cpu().bisect(&set, &gammas, 1.0, 5).unwrap()[1], 0.0);
    }
}

#[test]
fn bisection_brackets_the_boundary() {
    let set = swing(8);
    let gammas = points(&set, 45, 0.15, 1);
    let shares = Backend::cpu().bisect(&set, &gammas, 0.05, 12).unwrap();
    assert!(shares.contains(&1.0) && shares.iter().any(|&share| share < 1.0));
    for (gamma, share) in gammas.chunks(set.dimension()).zip(shares) {
        let at = |t: f64| defined_zeta(&set, &gamma.iter().map(|entry| t * entry).collect::<Vec<_>>());
        assert!(at(share) <= 0.05);
        assert!(share == 1.0 || at(share + 0.5f64.powi(12)) > 0.05);
    }
}

#[test]
fn a_whole_turn_is_no_defect() {
    let set = swing(4);
    let (states, actions) = set.nominal().as_flat();
    let mut states = states.to_vec();
    states.iter_mut().skip(4 * 20 + 1).step_by(4).for_each(|angle| *angle -= std::f64::consts::TAU);
    let wrapped = Trajectory::new(set.model(), states, actions.to_vec()).unwrap();
    assert!(zeta_of(set.model(), &wrapped).unwrap() < 1e-24);
}

#[test]
fn bad_batches_are_refused() {
    let (set, cpu) = (swing(4), Backend::cpu());
    assert_eq!(cpu.zeta(&set, &[]), Ok(vec![]));
    assert!(matches!(cpu.zeta(&set, &[0.0; 9]), Err(TrustError::Shape { length: 9, each: 8, .. })));
    assert!(matches!(cpu.bisect(&set, &[0.0; 8], f64::NAN, 12), Err(TrustError::OutOfRange { .. })));
    assert!(matches!(cpu.bisect(&set, &[0.0; 8], 1.0, usize::MAX), Err(TrustError::OutOfRange { .. })));
    let other = robots::build("quad3d_v0", &[]).unwrap();
    assert!(matches!(zeta_of(&other, set.nominal()), Err(TrustError::Shape { .. })));
    assert_eq!("gpu".parse::<Backend>().unwrap_err(), TrustError::UnknownBackend("gpu".into()));
}
