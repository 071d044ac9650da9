//! Time-varying LQR gains along a trajectory.

use pas_dyn::{Model, Trajectory};

use crate::error::finite;
use crate::linearization::Linearization;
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
        let costs = action_costs(model, trajectory, &self.action_weights, least_room);
        riccati(&linear, &self.state_weights, &costs)
    }
}

/// The gains of a set's feedback.
pub(crate) fn stabilize(set: &ActionSet) -> Result<Vec<f64>, SetError> {
    let state_weights: Vec<f64> =
        set.scales()[..set.linear.states].iter().map(|scale| scale.recip()).collect();
    let action_weights = Lqr::new(set.model()).action_weights;
    let costs = action_costs(set.model(), set.nominal(), &action_weights, LEAST_ROOM_IN_A_SET);
    riccati(&set.linear, &state_weights, &costs)
}

/// (weight / share)² for each action of each step, where the share is of its scale that it has room to move.
fn action_costs(model: &Model, nominal: &Trajectory, weights: &[f64], least_share: f64) -> Vec<f64> {
    let cost = |(u, (bounds, weight)): (&f64, (&pas_dyn::Coordinate, &f64))| {
        let share = (u - bounds.min).min(bounds.max - u) / scale(bounds.min, bounds.max);
        (weight / share.max(least_share)).powi(2)
    };
    nominal.as_flat().1.iter().zip(model.spec().actions.iter().zip(weights).cycle()).map(cost).collect()
}

/// Half the range, or 1 if it is unbounded or empty.
pub(crate) fn scale(min: f64, max: f64) -> f64 {
    Some((max - min) / 2.0).filter(|scale| (1e-100..1e100).contains(scale)).unwrap_or(1.0)
}

/// The gains for the costs Q = diag(`state_weights`)² and R = diag(`action_costs`), by the backward Riccati recursion.
fn riccati(
    linear: &Linearization,
    state_weights: &[f64],
    action_costs: &[f64],
) -> Result<Vec<f64>, SetError> {
    let (nx, nu) = (linear.states, linear.actions);
    let state_costs: Vec<f64> = state_weights.iter().map(|weight| weight * weight).collect();
    let gains = pas_opt::lqr((nx, nu), |step| linear.jacobian(step, nx, nu), &state_costs, action_costs);
    finite("the LQR gains", &gains, gains.len()).map(|()| gains)
}
