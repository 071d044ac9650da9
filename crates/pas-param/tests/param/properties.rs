//! What holds of any robot's set, about any motion.

use pas_dyn::robots;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{ActionSet, direction, largest_difference, open_scene, rng, set_about, wander};

fn sets() -> impl Strategy<Value = ActionSet> {
    (0..robots::all().len(), 1..20_usize, any::<(u64, bool)>()).prop_map(
        |(robot, steps, (seed, feedback))| {
            let model = robots::all()[robot].build(&[]).unwrap();
            set_about(&model, &open_scene(&model), wander(&model, steps, &mut rng(seed)), feedback)
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_blend_of_points_has_the_blend_of_their_motions(set in sets(), seed: u64, share in 0.0..1.0_f64) {
        let blend = |a: &[f64], b: &[f64]| Vec::from_iter(a.iter().zip(b).map(|(a, b)| a + share * (b - a)));
        let [a, b] = [seed, !seed].map(|seed| direction(&set, 0.5, &mut rng(seed)));
        let [first, second, both] = [&a, &b, &blend(&a, &b)].map(|gamma| set.trajectory(gamma).unwrap());
        prop_assert!(largest_difference(&blend(first.as_flat().0, second.as_flat().0), both.as_flat().0) < 1e-8);
        prop_assert!(largest_difference(&blend(first.as_flat().1, second.as_flat().1), both.as_flat().1) < 1e-8);
    }

    #[test]
    fn the_rollout_and_the_written_rows_agree_on_a_violation(set in sets(), seed: u64, size in 0.0..3.0_f64) {
        let gamma = direction(&set, size, &mut rng(seed));
        prop_assert!((set.violation(&gamma).unwrap() - set.polytope().violation(&gamma)).abs() < 1e-8);
    }
}
