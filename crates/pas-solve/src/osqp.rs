//! QPs through OSQP.

use std::time::{Duration, Instant};

use osqp::{CscMatrix, Problem, Settings};

use crate::metric::Metric;
use crate::scaling::factor;
use crate::{Limits, Program, Solution, Status};

const TOLERANCE: f64 = 1e-7;
const ITERATIONS: usize = 50_000;
/// OSQP's stand-in for an absent bound.
const NO_BOUND: f64 = 1e30;

pub(crate) fn solve(program: &Program, limits: Limits) -> Solution {
    let variables = program.variables();
    // A row of the lower triangle is a column of the upper one, which is what OSQP takes.
    let hessian = Metric::hessian(program);
    let entries = || hessian.rows().flat_map(|(_, row)| row.iter().copied()).chain(program.slope());
    if !entries().all(f64::is_finite) {
        return Status::Numerical.into();
    }
    let cost = factor(entries());
    let slope: Vec<_> = program.slope().iter().map(|slope| cost * slope).collect();
    let column =
        |(first, row): (usize, &[f64])| (first..).zip(row.iter().map(|value| cost * value)).collect();
    let hessian = matrix(variables, hessian.rows().map(column));
    let scales: Vec<_> = program.rows.iter().map(|form| factor(form.coefficients.iter().copied())).collect();
    let mut columns = vec![Vec::new(); variables];
    for (row, form) in program.rows.iter().enumerate() {
        form.terms().for_each(|(variable, value)| columns[variable].push((row, scales[row] * value)));
    }
    let rows = matrix(program.rows(), columns.into_iter());
    let [lower, upper] = [0, 1].map(|side| {
        let bounds = program.bounds.iter().zip(&scales);
        bounds.map(|(bounds, scale)| (scale * bounds[side]).clamp(-NO_BOUND, NO_BOUND)).collect::<Vec<_>>()
    });
    let Ok(mut problem) = Problem::new(hessian, &slope, rows, &lower, &upper, &settings(limits)) else {
        return Status::Numerical.into();
    };
    match problem.solve() {
        osqp::Status::Solved(solution) => {
            let multipliers = solution.y().iter().zip(&scales).map(|(dual, scale)| dual * scale / cost);
            Solution::optimal(solution.x().to_vec(), multipliers.collect())
        }
        osqp::Status::PrimalInfeasible(_) => Status::Infeasible.into(),
        osqp::Status::DualInfeasible(_) => Status::Unbounded.into(),
        osqp::Status::NonConvex(_) => Status::Numerical.into(),
        // What is left are early stops: the "inaccurate" verdicts are OSQP's guesses at one.
        _ if limits.deadline.is_some_and(|deadline| Instant::now() >= deadline) => Status::TimeLimit.into(),
        _ => Status::IterationLimit.into(),
    }
}

fn settings(limits: Limits) -> Settings {
    // OSQP reads a time limit of zero as none.
    let time_left =
        |deadline: Instant| deadline.saturating_duration_since(Instant::now()).max(Duration::from_nanos(1));
    Settings::default()
        .verbose(false)
        .polish(true)
        .eps_abs(TOLERANCE)
        .eps_rel(TOLERANCE)
        .eps_prim_inf(TOLERANCE)
        .eps_dual_inf(TOLERANCE)
        // The default interval depends on the clock, and the answer with it.
        .adaptive_rho_interval(Some(100))
        .max_iter(limits.iterations.unwrap_or(ITERATIONS).clamp(1, i32::MAX as usize) as u32)
        .time_limit(limits.deadline.map(time_left))
}

fn matrix(rows: usize, columns: impl Iterator<Item = Vec<(usize, f64)>>) -> CscMatrix<'static> {
    let (mut starts, mut entries) = (vec![0], (Vec::new(), Vec::new()));
    for column in columns {
        entries.extend(column);
        starts.push(entries.0.len());
    }
    let ncols = starts.len() - 1;
    CscMatrix { nrows: rows, ncols, indptr: starts.into(), indices: entries.0.into(), data: entries.1.into() }
}
