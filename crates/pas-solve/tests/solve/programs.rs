use std::time::Instant;

use pas_solve::{Limits, Program, SolveError, Solver, Status};

use crate::cases::{Case, INF, dot};

/// Each back end in this build, with the accuracy that it works to.
fn solvers() -> impl Iterator<Item = (Solver, f64)> {
    [(Solver::Native, 1e-7), (Solver::Highs, 1e-6), (Solver::Osqp, 1e-4)]
        .into_iter()
        .filter(|(solver, _)| solver.check().is_ok())
}

fn linear_and_quadratic(seeds: u64) -> impl Iterator<Item = (u64, Case)> {
    (0..seeds).flat_map(|seed| [(seed, Case::polytope(seed)), (seed, Case::polytope(seed).with_squares())])
}

/// Checks every back end's status. OSQP, a first-order method, may run out of iterations on a few.
fn for_each_verdict(cases: impl Iterator<Item = (u64, Case)>, expected: Status) {
    let (mut count, mut stopped) = (0, 0);
    for (seed, case) in cases {
        let (program, mut costs) = (case.program(), Vec::new());
        count += 1;
        for (solver, accuracy) in solvers() {
            let solution = solver.solve(&program).unwrap();
            if (solver, solution.status, program.is_linear()) == (Solver::Osqp, Status::IterationLimit, false)
            {
                stopped += 1;
                continue;
            }
            assert_eq!(solution.status, expected, "{solver}, seed {seed}, linear: {}", program.is_linear());
            if let Some(point) = solution.optimum() {
                let (residual, cost) = (case.residual(&solution), program.cost(point));
                assert!(residual < accuracy, "{solver}, seed {seed}: residual {residual}");
                costs.push(cost);
                assert!(
                    (cost - costs[0]).abs() < accuracy * (1.0 + cost.abs()),
                    "{solver}, seed {seed}: {costs:?}"
                );
            }
        }
    }
    assert!(stopped * 10 < count, "OSQP stopped early on {stopped} of {count}");
}

#[test]
fn back_ends_agree_and_meet_the_optimality_conditions() {
    for_each_verdict(linear_and_quadratic(200), Status::Optimal);
}

#[test]
fn back_ends_agree_on_infeasible_programs() {
    let cases = linear_and_quadratic(60).map(|(seed, case)| (seed, case.with_contradiction()));
    for_each_verdict(cases, Status::Infeasible);
}

#[test]
fn back_ends_agree_on_unbounded_programs() {
    let cases = linear_and_quadratic(60).map(|(seed, mut case)| {
        // Open the set along the first variable, and let the cost fall that way.
        case.cost[0] = -1.0;
        case.squares.iter_mut().for_each(|(form, _)| form[0] = 0.0);
        for (normal, lower, upper) in case.rows.iter_mut().filter(|row| row.0[0] != 0.0) {
            *if normal[0] > 0.0 { upper } else { lower } = INF.copysign(normal[0]);
        }
        (seed, case)
    });
    for_each_verdict(cases, Status::Unbounded);
}

#[test]
fn the_support_of_a_box_is_exact_at_any_scale() {
    let direction = [3.0, -1e-3, 0.5];
    for (size, steepness) in [(1e-4, 1e6), (1.0, 1.0), (1e4, 1e-6), (1e8, 1.0)] {
        let mut program = Program::new(3);
        program.add_cost(0, &direction.map(|value| -value * steepness));
        (0..3).for_each(|variable| program.add_row(variable, &[1.0], -size, size));
        let solution = Solver::Native.solve(&program).unwrap();
        assert!((dot(solution.optimum().unwrap(), &direction) / size - 3.501).abs() < 1e-9, "{size}");
    }
}

#[test]
fn an_early_stop_is_never_a_verdict() {
    for (solver, _) in solvers() {
        for case in
            [Case::polytope(6), Case::polytope(6).with_squares(), Case::polytope(6).with_contradiction()]
        {
            let stop = |limits| solver.solve_within(&case.program(), limits).unwrap();
            let solution = stop(Limits::default().with_iterations(1));
            assert_eq!((solution.status, solution.optimum()), (Status::IterationLimit, None), "{solver}");
            assert_eq!(
                stop(Limits::default().with_deadline(Instant::now())).status,
                Status::TimeLimit,
                "{solver}"
            );
        }
    }
}

#[test]
fn empty_programs_have_the_obvious_answers() {
    for (solver, _) in solvers() {
        let status = |program: &Program| solver.solve(program).unwrap().status;
        let (mut nothing, mut free) = (Program::new(0), Program::new(2));
        assert_eq!((status(&nothing), status(&free)), (Status::Optimal, Status::Optimal));
        nothing.add_row(0, &[], 1.0, 2.0);
        free.add_cost(1, &[1.0]);
        assert_eq!((status(&nothing), status(&free)), (Status::Infeasible, Status::Unbounded));
        free.add_row(0, &[1.0], 2.0, 1.0);
        assert_eq!(status(&free), Status::Infeasible);
    }
}

#[test]
fn bad_input_is_named() {
    let message = |spoil: fn(&mut Program)| {
        let mut program = Program::new(2);
        spoil(&mut program);
        Solver::Native.solve(&program).unwrap_err().to_string()
    };
    assert!(
        message(|program| program.add_row(1, &[1.0, 1.0], 0.0, 1.0)).contains("row 0 has 2 coefficients")
    );
    assert!(
        message(|program| program.add_row(0, &[1.0], f64::NAN, 1.0)).contains("a bound of row 0 holds NaN")
    );
    assert!(message(|program| program.add_cost(0, &[INF])).contains("cost term 0 holds inf"));
    assert!(message(|program| program.add_square(0, &[1.0], INF)).contains("square 0 holds inf"));
    assert_eq!("gurobi".parse::<Solver>(), Err(SolveError::UnknownSolver("gurobi".into())));
    assert_eq!("HiGHS, osqp".parse::<Solver>().is_ok(), cfg!(all(feature = "highs", feature = "osqp")));
}
