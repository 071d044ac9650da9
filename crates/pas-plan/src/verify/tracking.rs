//! Holding a robot on a plan with time-varying LQR.

use pas_dyn::{Coordinate, MAX_COMPONENTS, Model, Trajectory};
use pas_param::{Lqr, SetError, below, finite};
use pas_solve::dense::dot;

/// The controller uₖ = u*ₖ + Kₖ (x − x*ₖ) about a plan (x*, u*), clamped to the action bounds.
///
/// It does not know the obstacles. After a large disturbance, ask the plan's set for a new plan.
#[derive(Clone, Debug)]
pub struct Tracker {
    model: Model,
    plan: Trajectory,
    gains: Vec<f64>,
}

impl Tracker {
    /// The gains that minimise `cost` along `plan`. [`Lqr::new`] is a fair first choice.
    ///
    /// # Errors
    /// If a weight is out of range, or `plan` is not a motion of `model`.
    pub fn new(model: &Model, plan: &Trajectory, cost: &Lqr) -> Result<Self, SetError> {
        Ok(Self { gains: cost.gains(model, plan)?, model: model.clone(), plan: plan.clone() })
    }

    /// Kₖ for each step: row-major, with a row for each action component.
    pub fn gains(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.gains.chunks_exact(self.model.states() * self.model.actions())
    }

    /// The action for `state` at `step`. Its angles may be wrapped, and its quaternion have either sign.
    ///
    /// # Errors
    /// If the plan has no action at `step`, or `state` is not one finite state.
    pub fn action(&self, step: usize, state: &[f64]) -> Result<Vec<f64>, SetError> {
        let (nx, nu) = (self.model.states(), self.model.actions());
        below("the step", step, self.plan.len())?;
        finite("the state", state, nx)?;
        let mut error = [0.0; MAX_COMPONENTS];
        self.model.difference(state, self.plan.state(step), &mut error);
        let rows = self.gains[step * nx * nu..].chunks_exact(nx).zip(self.plan.action(step));
        let clamped = |((row, planned), bounds): ((&[f64], &f64), &Coordinate)| {
            (planned + dot(row, &error)).clamp(bounds.min, bounds.max)
        };
        let action: Vec<f64> = rows.zip(&self.model.spec().actions).map(clamped).collect();
        finite("the action for this state", &action, nu).map(|()| action)
    }
}
