//! Time-varying LQR gains along a trajectory.

use pas_dyn::{Model, Trajectory};

use crate::SetError;
use crate::error::finite;
use crate::linearization::{Linearization, add_scaled, sized};

/// The least room, as a share of half an action's range, that [`Lqr::sparing`] reckons with.
const LEAST_ROOM: f64 = 1e-3;

/// The cost Σ ‖Wₓ δx‖² + ‖Wᵤ δu‖² that a time-varying LQR controller minimises. Both W are diagonal.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lqr {
    /// The weight of each state component at every step, the last included.
    pub state_weights: Vec<f64>,
    /// The weight of each action component. They must be positive.
    pub action_weights: Vec<f64>,
    /// Raises an action's weight at the steps where the trajectory leaves it little room to its bounds,
    /// so that the controller does not count on what it cannot have.
    pub sparing: bool,
}

impl Lqr {
    /// Bryson's rule: each weight is one over half the coordinate's range, or 1 if it has no bounds.
    pub fn new(model: &Model) -> Self {
        let weights =
            |coordinates: &[pas_dyn::Coordinate]| coordinates.iter().map(|c| weight(c.min, c.max)).collect();
        let spec = model.spec();
        Self { state_weights: weights(&spec.states), action_weights: weights(&spec.actions), sparing: true }
    }

    /// The gains Kₖ of δuₖ = Kₖ δxₖ along `trajectory`: one row-major matrix a step, with a row for each action.
    ///
    /// # Errors
    /// If a weight is out of range, or the trajectory is not a motion of `model`.
    pub fn gains(&self, model: &Model, trajectory: &Trajectory) -> Result<Vec<f64>, SetError> {
        self.solve(model, trajectory, &Linearization::new(model, trajectory)?)
    }

    pub(crate) fn solve(
        &self,
        model: &Model,
        nominal: &Trajectory,
        linear: &Linearization,
    ) -> Result<Vec<f64>, SetError> {
        finite("state_weights", &self.state_weights, linear.states)?;
        finite("action_weights", &self.action_weights, linear.actions)?;
        if let Some(&value) = self.action_weights.iter().find(|&&weight| weight <= 0.0) {
            return Err(SetError::NotPositive { what: "an action weight", value });
        }
        let action_cost = |step: usize, j: usize| {
            let (bounds, action) = (&model.spec().actions[j], nominal.action(step)[j]);
            let room = (bounds.max - action).min(action - bounds.min) * weight(bounds.min, bounds.max);
            (self.action_weights[j] / if self.sparing { room.max(LEAST_ROOM) } else { 1.0 }).powi(2)
        };
        let gains = sized!(linear, |nx, nu| riccati((nx, nu), linear, &self.state_weights, &action_cost));
        finite("the LQR gains", &gains, gains.len())?;
        Ok(gains)
    }
}

/// One over half the range, or 1 if it is unbounded or empty.
pub(crate) fn weight(min: f64, max: f64) -> f64 {
    Some(2.0 / (max - min)).filter(|weight| weight.is_normal()).unwrap_or(1.0)
}

/// The backward Riccati recursion. It eliminates the actions from the Hessian of the step's cost-to-go in
/// (δx, δu), which leaves the next P in the states' block and −K in the actions' rows.
#[inline(always)]
fn riccati(
    (nx, nu): (usize, usize),
    linear: &Linearization,
    state_weights: &[f64],
    action_cost: &dyn Fn(usize, usize) -> f64,
) -> Vec<f64> {
    let width = nx + nu;
    let mut gains = vec![0.0; linear.steps * nx * nu];
    let (mut hessian, mut product) = (vec![0.0; width * width], vec![0.0; nx * width]);
    let mut pivot = vec![0.0; width];
    for (step, gain) in gains.chunks_exact_mut(nx * nu).enumerate().rev() {
        let jacobian = linear.jacobian(step, nx, nu);
        product.fill(0.0);
        for (i, row) in product.chunks_exact_mut(width).enumerate() {
            hessian[i * width + i] += state_weights[i] * state_weights[i];
            for (l, source) in jacobian.chunks_exact(width).enumerate() {
                add_scaled(row, 0.5 * (hessian[i * width + l] + hessian[l * width + i]), source);
            }
        }
        hessian.fill(0.0);
        for (i, row) in hessian.chunks_exact_mut(width).enumerate() {
            for (l, source) in product.chunks_exact(width).enumerate() {
                add_scaled(row, jacobian[l * width + i], source);
            }
        }
        for j in nx..width {
            hessian[j * width + j] += action_cost(step, j - nx);
            let row = &mut hessian[j * width..][..width];
            let inverse = row[j].recip();
            row.iter_mut().for_each(|entry| *entry *= inverse);
            pivot.copy_from_slice(row);
            for (_, row) in hessian.chunks_exact_mut(width).enumerate().filter(|&(i, _)| i != j) {
                add_scaled(row, -row[j], &pivot);
            }
        }
        for (out, row) in gain.chunks_exact_mut(nx).zip(hessian[nx * width..].chunks_exact(width)) {
            add_scaled(out, -1.0, row);
        }
    }
    gains
}
