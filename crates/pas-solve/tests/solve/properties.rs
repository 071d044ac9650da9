//! Programs whose answer has a closed form, or follows from another program's.

use pas_solve::{Program, Solver};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::cases::{Case, INF, dot};

fn optimum(program: &Program) -> Vec<f64> {
    Solver::Native.solve(program).unwrap().optimum().unwrap().into()
}

/// The cost ½ ‖x − `point`‖².
fn distance_from(point: &[f64]) -> Program {
    let mut program = Program::new(point.len());
    point.iter().enumerate().for_each(|(variable, &value)| program.add_square(variable, &[1.0], value));
    program
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_nearest_point_of_a_box_is_the_clamp(sides in prop::collection::vec([-9.0..9.0_f64, -3.0..3.0, 0.0..3.0], 1..30)) {
        let mut program = distance_from(&sides.iter().map(|side| side[0]).collect::<Vec<_>>());
        for (variable, &[_, low, width]) in sides.iter().enumerate() {
            program.add_row(variable, &[1.0], low, low + width);
        }
        for (found, [value, low, width]) in optimum(&program).into_iter().zip(sides) {
            prop_assert!((found - value.clamp(low, low + width)).abs() < 1e-7);
        }
    }

    #[test]
    fn the_nearest_point_of_a_halfspace_lies_along_its_normal(
        pairs in prop::collection::vec((-5.0..5.0_f64, 0.1..2.0_f64), 1..30),
        offset in -5.0..5.0_f64,
    ) {
        let (point, normal): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
        let mut program = distance_from(&point);
        program.add_row(0, &normal, -INF, offset);
        let step = (dot(&normal, &point) - offset).max(0.0) / dot(&normal, &normal);
        for (i, found) in optimum(&program).into_iter().enumerate() {
            prop_assert!((found - point[i] + step * normal[i]).abs() < 1e-7);
        }
    }

    #[test]
    fn the_order_and_the_scale_of_the_rows_do_not_change_the_cost(seed in 0..1_000_u64, turn in 0..300_usize, scale in 0.1..10.0_f64) {
        let mut case = Case::polytope(seed).with_squares();
        let (program, turn) = (case.program(), turn % case.rows.len());
        case.rows.rotate_left(turn);
        for (normal, lower, upper) in case.rows.iter_mut().step_by(2) {
            normal.iter_mut().chain([lower, upper]).for_each(|value| *value *= scale);
        }
        let [before, after] = [&program, &case.program()].map(|each| program.cost(&optimum(each)));
        prop_assert!((before - after).abs() < 1e-6 * (1.0 + before.abs()));
    }
}
