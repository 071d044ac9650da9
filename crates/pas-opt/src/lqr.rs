//! Time-varying LQR, by the optimiser's own Riccati recursion.

use pas_math::matrix::{Chunk, at, at_mut};

use crate::Quadratic;
use crate::riccati::{Lq, Policy, Shape, level};

/// The gains Kₖ of δuₖ = Kₖ δxₖ that minimise Σ δxᵀ Q δx + δuᵀ Rₖ δu, row-major with a row for each action.
///
/// `jacobian(k)` is [A B] at step `k`, row-major. Q's diagonal is `state_costs`. `action_costs` has each step's
/// diagonal of R, and gets that of R + Bᵀ P B in its place.
pub fn lqr<'a>(
    (nx, nu): (usize, usize),
    jacobian: impl Fn(usize) -> &'a [f64],
    state_costs: &[f64],
    action_costs: &mut [f64],
) -> Vec<f64> {
    let (shape, steps) = (Shape::new(nx, nu), action_costs.len() / nu);
    let mut jacobians = vec![Chunk::default(); steps * nx * shape.cz];
    let mut costs = Quadratic::default();
    costs.reset(steps + 1, &vec![1.0; nx + nu]);
    for (k, rows) in jacobians.chunks_exact_mut(nx * shape.cz).enumerate() {
        for (row, entries) in rows.chunks_exact_mut(shape.cz).zip(jacobian(k).chunks_exact(nx + nu)) {
            entries.iter().enumerate().for_each(|(column, &entry)| *at_mut(row, column) = entry);
        }
        (0..nu).for_each(|j| costs.add_curvature(k, nx + j, action_costs[k * nu + j]));
    }
    let mut damping = vec![Chunk::default(); shape.cz];
    state_costs.iter().enumerate().for_each(|(i, &cost)| *at_mut(&mut damping, i) = cost);
    let policy =
        solve(&Lq { shape, jacobians: &jacobians, costs: &[&costs], damping: &damping, relaxation: None });
    action_costs.copy_from_slice(&policy.steps);
    let mut gains = Vec::with_capacity(steps * nu * nx);
    policy.gains.chunks_exact(shape.cx()).for_each(|row| gains.extend((0..nx).map(|i| -at(row, i))));
    gains
}

/// Not generic, so that the recursion is compiled here and once.
fn solve(lq: &Lq<f64>) -> Policy<f64> {
    let mut policy = Policy::default();
    policy.solve(level(), &Lq { relaxation: None, ..*lq });
    policy
}
