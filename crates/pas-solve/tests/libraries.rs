//! HiGHS and OSQP as guests in a program: its units, its standard output, and its own use of HiGHS.
#![cfg(all(feature = "highs", feature = "osqp"))]

use std::process::Command;

use pas_solve::{Program, Solver};

/// Its optimum is (1, 2), with multipliers of `cost` / `row`, whatever the scales of its cost and its rows.
fn corner(cost: f64, row: f64, quadratic: bool) -> Program {
    let mut program = Program::new(2);
    program.add_cost(0, &[-2.0 * cost, 0.0]);
    if quadratic {
        program.add_square(0, &[cost.sqrt(), cost.sqrt()], 3.0 * cost.sqrt());
    }
    program.add_row(0, &[row, row], f64::NEG_INFINITY, 3.0 * row);
    program.add_row(0, &[row, -row], f64::NEG_INFINITY, -row);
    program
}

fn assert_corner(cost: f64, row: f64, quadratic: bool) {
    let solution = Solver::HighsOsqp.solve(&corner(cost, row, quadratic)).unwrap();
    let near = |found: &[f64], wanted: [f64; 2]| (0..2).all(|i| (found[i] / wanted[i] - 1.0).abs() < 1e-3);
    assert!(
        solution.optimum().is_some_and(|x| near(x, [1.0, 2.0]))
            && near(&solution.multipliers, [cost / row; 2]),
        "cost {cost:e}, rows {row:e}, quadratic {quadratic}: {solution:?}"
    );
}

#[test]
fn units_do_not_change_the_optimum() {
    for quadratic in [false, true] {
        for (cost, row) in [(1.0, 1.0), (1.0, 1e-10), (1.0, 1e16), (1e-12, 1.0), (1e25, 1.0), (1e60, 1e60)] {
            assert_corner(cost, row, quadratic);
        }
    }
}

#[test]
fn nothing_is_printed() {
    if std::env::var_os("PAS_TEST_CHILD").is_some() {
        for (cost, row) in [1e-300, 1.0, 1e60, 1e300].into_iter().flat_map(|x| [(x, 1.0), (1.0, x), (x, x)]) {
            let mut overflowing = corner(1.0, row, true);
            overflowing.add_square(0, &[cost, -cost], 0.0);
            for program in [corner(cost, row, false), corner(cost, row, true), overflowing] {
                Solver::HighsOsqp.solve(&program).unwrap();
            }
        }
        return;
    }
    // The test harness cannot capture what C prints, so another process runs the lines above.
    let mut child = Command::new(std::env::current_exe().unwrap());
    let done = child.args(["--quiet", "nothing_is_printed"]).env("PAS_TEST_CHILD", "1").output().unwrap();
    let printed = String::from_utf8_lossy(&done.stdout);
    let from_harness =
        |line: &str| ["", ".", "running 1 test"].contains(&line) || line.starts_with("test result: ok");
    assert!(done.status.success() && printed.lines().all(from_harness), "{printed}");
}

#[test]
fn the_callers_own_highs_may_use_more_threads_before_or_after() {
    let own = || {
        let mut problem = highs::RowProblem::new();
        problem.add_column(1.0, 0.0..1.0);
        let mut model = problem.optimise(highs::Sense::Minimise);
        model.set_option("threads", 2);
        assert!(model.try_solve().is_ok());
    };
    for _ in 0..2 {
        assert_corner(1.0, 1.0, false);
        own();
    }
}
