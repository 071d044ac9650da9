use pas_solve::{LeastNorm, Limits, Program, Rows, Solution, SolveError, Solver, Status};

use super::any;

fn items() {
    implements!(LeastNorm: Clone + Debug + Default + Send + Sync);
    let _: LeastNorm = LeastNorm::new();
    LeastNorm::set_limits(any::<&mut LeastNorm>(), any::<Limits>());
    let _: &[f64] = LeastNorm::point(any::<&LeastNorm>());
    let _: &[usize] = LeastNorm::active(any::<&LeastNorm>());
    let _ = LeastNorm::multipliers(any::<&LeastNorm>());
    let _: usize = LeastNorm::iterations(any::<&LeastNorm>());

    use pas_solve::Rows as _;

    implements!(Limits: Clone + Copy + Debug + Default + PartialEq + Eq + Send + Sync);
    let _: Option<usize> = any::<Limits>().iterations;
    let _: Option<std::time::Instant> = any::<Limits>().deadline;
    let _: Limits = Limits::with_iterations(any::<Limits>(), any::<usize>());
    let _: Limits = Limits::with_deadline(any::<Limits>(), any::<std::time::Instant>());

    implements!(Solution: Clone + Debug + PartialEq + Send + Sync);
    let _: Status = any::<Solution>().status;
    let _: Vec<f64> = any::<Solution>().point;
    let _: Vec<f64> = any::<Solution>().multipliers;
    let _: Option<&[f64]> = Solution::optimum(any::<&Solution>());

    implements!(SolveError: Clone + Debug + PartialEq + Display + StdError + Send + Sync);
    let _ = SolveError::OutOfRange {
        part: any::<String>(),
        first: any::<usize>(),
        length: any::<usize>(),
        variables: any::<usize>(),
    };
    let _ = SolveError::NotFinite { part: any::<String>(), value: any::<f64>() };
    let _ = matches!(any(), SolveError::UnknownSolver(_) | SolveError::NotBuilt(_));

    implements!(Status: Clone + Copy + Debug + PartialEq + Eq + Send + Sync);
    let _ = matches!(
        any(),
        Status::Optimal
            | Status::Infeasible
            | Status::Unbounded
            | Status::IterationLimit
            | Status::TimeLimit
            | Status::Numerical
    );

    implements!(Program: Clone + Debug + PartialEq + Send + Sync);
    let _: Program = Program::new(any::<usize>());
    let _: usize = Program::variables(any::<&Program>());
    let _: usize = Program::rows(any::<&Program>());
    let _: bool = Program::is_linear(any::<&Program>());
    Program::add_cost(any::<&mut Program>(), any::<usize>(), any::<&[f64]>());
    Program::add_square(any::<&mut Program>(), any::<usize>(), any::<&[f64]>(), any::<f64>());
    Program::clear_cost(any::<&mut Program>());
    Program::add_row(any::<&mut Program>(), any::<usize>(), any::<&[f64]>(), any::<f64>(), any::<f64>());
    let _: f64 = Program::cost(any::<&Program>(), any::<&[f64]>());
    let _: f64 = Program::violation(any::<&Program>(), any::<&[f64]>());

    implements!(Solver: Clone + Copy + Debug + Default + PartialEq + Eq + Display + FromStr + Send + Sync);
    let _ = matches!(any(), Solver::Native | Solver::Highs | Solver::Osqp | Solver::HighsOsqp);
    let _: Result<Solution, SolveError> = Solver::solve(any::<Solver>(), any::<&Program>());
    let _: Result<Solution, SolveError> =
        Solver::solve_within(any::<Solver>(), any::<&Program>(), any::<Limits>());
    let _: Result<(), SolveError> = Solver::check(any::<Solver>());
}
