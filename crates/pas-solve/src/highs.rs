//! LPs through HiGHS.

use std::time::Instant;

use good_lp::{Expression, ProblemVariables, SolverModel, Variable, variable};
use highs::{HighsModelStatus, SolvedModel};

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
        run(program, limits, method).filter(|(solved, _)| match solved.status() {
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
            let mut multipliers = vec![0.0; program.rows()];
            for (&(row, sign), dual) in sources.iter().zip(solution.dual_rows()) {
                multipliers[row] -= sign * dual;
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

/// Runs HiGHS. Also returns the program's row, and its sign, behind each of HiGHS's one-sided rows.
///
/// `good_lp` only builds the model: its own `solve` returns an early stop as a solution, and
/// "unbounded or infeasible" as infeasible.
fn run(program: &Program, limits: Limits, method: Method) -> Option<(SolvedModel, Vec<(usize, f64)>)> {
    let mut problem = ProblemVariables::new();
    let variables: Vec<Variable> = problem.add_vector(variable(), program.variables());
    let cost: Expression = program.slope().iter().zip(&variables).map(|(&slope, &x)| slope * x).sum();
    let mut problem = problem.minimise(cost).using(good_lp::highs);
    let mut sources = Vec::with_capacity(program.rows());
    for (row, (form, &[lower, upper])) in program.rows.iter().zip(&program.bounds).enumerate() {
        let sides = [(1.0, upper), (-1.0, -lower)];
        for &(sign, bound) in
            sides[..if lower == upper { 1 } else { 2 }].iter().filter(|side| side.1.is_finite())
        {
            let mut value = Expression::with_capacity(form.coefficients.len());
            form.terms().for_each(|(index, coefficient)| value.add_mul(sign * coefficient, variables[index]));
            problem.add_constraint(if lower == upper { value.eq(bound) } else { value.leq(bound) });
            sources.push((row, sign));
        }
    }
    let mut model = problem.try_into_inner().ok()?;
    model.make_quiet();
    model.try_set_option("threads", 1).ok()?;
    model.try_set_option("presolve", if method == Method::Presolved { "on" } else { "off" }).ok()?;
    match method {
        Method::PrimalSimplex => model.try_set_option("simplex_strategy", 4).ok()?,
        Method::InteriorPoint => model.try_set_option("solver", "ipm").ok()?,
        Method::Presolved | Method::DualSimplex => {}
    }
    if let Some(iterations) = limits.iterations {
        model
            .try_set_option("simplex_iteration_limit", i32::try_from(iterations).unwrap_or(i32::MAX))
            .ok()?;
    }
    if let Some(deadline) = limits.deadline {
        model
            .try_set_option("time_limit", deadline.saturating_duration_since(Instant::now()).as_secs_f64())
            .ok()?;
    }
    Some((model.try_solve().ok()?, sources))
}
