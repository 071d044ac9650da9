//! Time-varying LQR gains along a trajectory.

use pas_dyn::vector::add_scaled;
use pas_dyn::{Model, Trajectory};

use crate::constraints::{Room, action_room};
use crate::error::finite;
use crate::linearization::{Linearization, sized};
use crate::{ActionSet, SetError};

/// The least room, as a share of half an action's range, that [`Lqr::sparing`] reckons with.
const LEAST_ROOM_TO_TRACK: f64 = 0.1;
/// The same for a set's feedback. An action on its bound then gets no feedback to speak of, so its row stays quiet.
const LEAST_ROOM_IN_A_SET: f64 = 1e-6;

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
        let weights = |coordinates: &[pas_dyn::Coordinate]| {
            coordinates.iter().map(|c| scale(c.min, c.max).recip()).collect()
        };
        let spec = model.spec();
        Self { state_weights: weights(&spec.states), action_weights: weights(&spec.actions), sparing: true }
    }

    /// The gains Kₖ of δuₖ = Kₖ δxₖ along `trajectory`: one row-major matrix a step, with a row for each action.
    ///
    /// # Errors
    /// If a weight is out of range, or the trajectory is not a motion of `model`.
    pub fn gains(&self, model: &Model, trajectory: &Trajectory) -> Result<Vec<f64>, SetError> {
        let linear = Linearization::new(model, trajectory)?;
        finite("state_weights", &self.state_weights, linear.states)?;
        finite("action_weights", &self.action_weights, linear.actions)?;
        if let Some(&value) = self.action_weights.iter().find(|&&weight| weight <= 0.0) {
            return Err(SetError::NotPositive { what: "an action weight", value });
        }
        let least_room = if self.sparing { LEAST_ROOM_TO_TRACK } else { 1.0 };
        let mut costs =
            action_costs(model, &action_room(model, trajectory), &self.action_weights, least_room);
        riccati(&linear, &self.state_weights, &mut costs)
    }
}

/// The gains of a set's feedback, and the size of each knot that is easy to move under them.
pub(crate) fn stabilize(set: &ActionSet) -> Result<(Vec<f64>, Vec<f64>), SetError> {
    let (nu, (state_scales, knot_scales)) = (set.linear.actions, set.scales().split_at(set.linear.states));
    let state_weights: Vec<f64> = state_scales.iter().map(|scale| scale.recip()).collect();
    let action_weights = Lqr::new(set.model()).action_weights;
    let mut costs = action_costs(set.model(), &set.action_room, &action_weights, LEAST_ROOM_IN_A_SET);
    let gains = riccati(&set.linear, &state_weights, &mut costs)?;

    // Under its own gains the LQR cost is a sum over the steps of their L η alone, so the knots barely couple.
    let (mut totals, mut support) = (vec![0.0; knot_scales.len()], vec![0.0; set.basis.functions]);
    for (step, costs) in costs.chunks_exact(nu).enumerate() {
        for &(function, value) in set.basis.at(step) {
            add_scaled(&mut totals[function * nu..][..nu], value.abs(), costs);
            support[function] += value.abs();
        }
    }
    let ease = |index: usize| {
        Some((support[index / nu] / totals[index]).sqrt())
            .filter(|ease| ease.is_normal())
            .unwrap_or(knot_scales[index])
    };
    Ok((gains, (0..totals.len()).map(ease).collect()))
}

/// (weight / share)² for each action of each step, where the share is of its scale that it has room to move.
fn action_costs(model: &Model, room: &[Room], weights: &[f64], least_share: f64) -> Vec<f64> {
    let scales = model.spec().actions.iter().map(|action| scale(action.min, action.max));
    let cost = |(&[below, above], (scale, weight)): (&Room, (f64, &f64))| {
        (weight / (below.min(above) / scale).max(least_share)).powi(2)
    };
    room.iter().zip(scales.zip(weights).cycle()).map(cost).collect()
}

/// Half the range, or 1 if it is unbounded or empty.
pub(crate) fn scale(min: f64, max: f64) -> f64 {
    Some((max - min) / 2.0).filter(|scale| (1e-100..1e100).contains(scale)).unwrap_or(1.0)
}

/// The gains for the costs Q = diag(`state_weights`)² and R = diag(`action_costs`), by the backward Riccati recursion.
///
/// Each action's cost is replaced by its diagonal entry of R + Bᵀ P B.
fn riccati(
    linear: &Linearization,
    state_weights: &[f64],
    action_costs: &mut [f64],
) -> Result<Vec<f64>, SetError> {
    let gains = sized!(linear, |nx, nu| sweep((nx, nu), linear, state_weights, action_costs));
    finite("the LQR gains", &gains, gains.len()).map(|()| gains)
}

/// Each step eliminates the actions from the Hessian of its cost-to-go in (δx, δu), which leaves the next
/// P in the states' block and −K in the actions' rows.
#[inline(always)]
fn sweep(
    (nx, nu): (usize, usize),
    linear: &Linearization,
    state_weights: &[f64],
    action_costs: &mut [f64],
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
        for (j, cost) in (nx..width).zip(&mut action_costs[step * nu..]) {
            hessian[j * width + j] += *cost;
            *cost = hessian[j * width + j];
        }
        for j in nx..width {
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
