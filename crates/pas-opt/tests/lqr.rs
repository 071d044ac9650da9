//! LQR against the closed form of independent scalar systems.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

proptest! {
    #![proptest_config(Config { cases: 48, rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() })]

    /// Far from the end, each system's P solves b² P² + (r − a² r − q b²) P − q r = 0.
    #[test]
    fn gains_settle_on_the_algebraic_riccati_solution(
        systems in prop::collection::vec((0.5..1.5_f64, 0.5..2.0_f64, 0.5..2.0_f64, 0.1..10.0_f64), 1..14),
    ) {
        let n = systems.len();
        let mut jacobian = vec![0.0; 2 * n * n];
        for (i, &(a, b, ..)) in systems.iter().enumerate() {
            (jacobian[2 * n * i + i], jacobian[2 * n * i + n + i]) = (a, b);
        }
        let state_costs: Vec<_> = systems.iter().map(|system| system.2).collect();
        let action_costs: Vec<_> = systems.iter().map(|system| system.3).cycle().take(200 * n).collect();
        let gains = pas_opt::lqr((n, n), |_| &jacobian, &state_costs, &action_costs);
        let write_row = |_, i: usize, row: &mut [f64]| row.copy_from_slice(&jacobian[2 * n * i..][..2 * n]);
        let (_, inverses) = pas_opt::regulate((n, n), 200, &write_row, &|costs| {
            for (knot, i) in (0..=200).flat_map(|knot| (0..n).map(move |i| (knot, i))) {
                costs.add_curvature(knot, i, systems[i].2);
                costs.add_curvature(knot, n + i, systems[i].3);
            }
        });
        for (i, &(a, b, q, r)) in systems.iter().enumerate() {
            let linear = r - a * a * r - q * b * b;
            let p = ((linear * linear + 4.0 * b * b * q * r).sqrt() - linear) / (2.0 * b * b);
            prop_assert!((inverses[i * n + i] * (r + b * b * p) - 1.0).abs() < 1e-9);
            for j in 0..n {
                let expected = if i == j { -a * b * p / (r + b * b * p) } else { 0.0 };
                prop_assert!((gains[i * n + j] - expected).abs() < 1e-9);
            }
        }
    }
}
