//! LPs through HiGHS.

use std::time::Instant;

use good_lp::{Expression, ProblemVariables, SolverModel, Variable, variable};
use highs::{HighsModelStatus, SolvedModel};

use crate::scaling::factor;
use crate::{Limits, Program, Solution, Status};

/// The ways to run HiGHS, in the order that they are tried.
#[derive(Clone, Copy, PartialEq)]
enum Method {
    Presolved,
    DualSimplex,
    /// The dual method can end with no verdict on an infeasible program whose variables are free.
    PrimalSimplex,
    InteriorPoint,
}

pub(crate) fn solve(program: &Program, limits: Limits) -> Solution {
    let methods = [Method::Presolved, Method::DualSimplex, Method::PrimalSimplex, Method::InteriorPoint];
    let outcome = methods.into_iter().find_map(|method| {
        run_politely(program, limits, method).filter(|(solved, _)| match solved.status() {
            // Presolve cannot tell an infeasible program from an unbounded one.
            HighsModelStatus::Infeasible => method != Method::Presolved,
            HighsModelStatus::Optimal
            | HighsModelStatus::Unbounded
            | HighsModelStatus::ReachedIterationLimit
            | HighsModelStatus::ReachedTimeLimit => true,
            _ => false,
        })
    });
    let Some((solved, sources)) = outcome else { return Status::Numerical.into() };
    match solved.status() {
        HighsModelStatus::Optimal => {
            let solution = solved.get_solution();
            let (mut multipliers, cost_factor) = (vec![0.0; program.rows()], factor(program.slope()));
            for (&(row, scale), dual) in sources.iter().zip(solution.dual_rows()) {
                multipliers[row] -= scale * dual / cost_factor;
            }
            Solution::optimal(solution.columns().to_vec(), multipliers)
        }
        HighsModelStatus::Infeasible => Status::Infeasible.into(),
        HighsModelStatus::Unbounded => Status::Unbounded.into(),
        HighsModelStatus::ReachedIterationLimit => Status::IterationLimit.into(),
        HighsModelStatus::ReachedTimeLimit => Status::TimeLimit.into(),
        _ => Status::Numerical.into(),
    }
}

/// What HiGHS made of a program, and the program's row, with its signed scale, behind each of its one-sided rows.
type Run = (SolvedModel, Vec<(usize, f64)>);

/// Runs HiGHS on one thread. It keeps a scheduler for each calling thread, and refuses a model whose `threads` is
/// neither 0 nor that scheduler's. So ours is taken down afterwards, and one that the caller has set up is used.
fn run_politely(program: &Program, limits: Limits, method: Method) -> Option<Run> {
    // SAFETY: this thread's run has ended, and no other thread shares its scheduler.
    let alone =
        run(program, limits, method, 1).inspect(|_| unsafe { highs_sys::Highs_resetGlobalScheduler(1) });
    alone.or_else(|| run(program, limits, method, 0))
}

/// Runs HiGHS.
///
/// `good_lp` only builds the model: its own `solve` returns an early stop as a solution, and
/// "unbounded or infeasible" as infeasible.
fn run(program: &Program, limits: Limits, method: Method, threads: i32) -> Option<Run> {
    let mut problem = ProblemVariables::new();
    let variables: Vec<Variable> = problem.add_vector(variable(), program.variables());
    let (slope, cost_factor) = (program.slope(), factor(program.slope()));
    let cost: Expression = slope.iter().zip(&variables).map(|(&slope, &x)| cost_factor * slope * x).sum();
    let mut problem = problem.minimise(cost).using(good_lp::highs);
    let mut sources = Vec::with_capacity(program.rows());
    for (row, (form, &[lower, upper])) in program.rows.iter().zip(&program.bounds).enumerate() {
        let scale = factor(form.coefficients.iter().copied());
        let sides = [(scale, scale * upper), (-scale, -scale * lower)];
        for &(scale, bound) in
            sides[..if lower == upper { 1 } else { 2 }].iter().filter(|side| side.1.is_finite())
        {
            let mut value = Expression::with_capacity(form.coefficients.len());
            form.terms()
                .for_each(|(index, coefficient)| value.add_mul(scale * coefficient, variables[index]));
            problem.add_constraint(if lower == upper { value.eq(bound) } else { value.leq(bound) });
            sources.push((row, scale));
        }
    }
    let mut model = problem.try_into_inner().ok()?;
    model.make_quiet();
    model.try_set_option("threads", threads).ok()?;
    model.try_set_option("presolve", if method == Method::Presolved { "on" } else { "off" }).ok()?;
    match method {
        Method::PrimalSimplex => model.try_set_option("simplex_strategy", 4).ok()?,
        Method::InteriorPoint => model.try_set_option("solver", "ipm").ok()?,
        Method::Presolved | Method::DualSimplex => {}
    }
    if let Some(iterations) = limits.iterations {
        for option in ["simplex_iteration_limit", "ipm_iteration_limit"] {
            model.try_set_option(option, i32::try_from(iterations).unwrap_or(i32::MAX)).ok()?;
        }
    }
    if let Some(deadline) = limits.deadline {
        model
            .try_set_option("time_limit", deadline.saturating_duration_since(Instant::now()).as_secs_f64())
            .ok()?;
    }
    Some((model.try_solve().ok()?, sources))
}
