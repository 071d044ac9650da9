//! Holding a robot on a plan with time-varying LQR.

use pas_dyn::{MAX_COMPONENTS, Model, Trajectory};
use pas_param::{Lqr, SetError, below, finite};
use pas_solve::dense::dot;

use crate::problem::{Problem, Scales};

/// In [`Tracker::for_problem`], the shares of a state's span that cost as much as half an action's range: for any
/// component, and for one that the goal weighs.
const SLACK: [f64; 2] = [0.3, 0.1];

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

    /// The gains for a plan of `problem`, with weights from the robot's own scales.
    pub(crate) fn for_problem(problem: &Problem, plan: &Trajectory) -> Result<Self, SetError> {
        let (model, mut cost) = (problem.model(), Lqr::new(problem.model()));
        for (i, (weight, span)) in cost.state_weights.iter_mut().zip(Scales::of(problem).span).enumerate() {
            *weight = (SLACK[usize::from(problem.goal().weight(model, i) > 0.0)] * span).recip();
        }
        Self::new(model, plan, &cost)
    }

    pub(crate) fn flat_gains(&self) -> &[f64] {
        &self.gains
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
        let mut action = self.plan.action(step).to_vec();
        correct(&self.model, &self.gains[step * nx * nu..], [state, self.plan.state(step)], &mut action);
        finite("the action for this state", &action, nu).map(|()| action)
    }
}

/// Adds to `action` the first of `gains` times the error of `state`, and clamps it.
pub(super) fn correct(model: &Model, gains: &[f64], [state, planned]: [&[f64]; 2], action: &mut [f64]) {
    let mut error = [0.0; MAX_COMPONENTS];
    model.difference(state, planned, &mut error);
    for ((action, row), bounds) in
        action.iter_mut().zip(gains.chunks_exact(state.len())).zip(&model.spec().actions)
    {
        *action = (*action + dot(row, &error)).clamp(bounds.min, bounds.max);
    }
}

/// What `plan`'s actions do to `start`, under `gains` if there are any. `disturb` may change each state reached.
pub(crate) fn follow(
    model: &Model,
    start: &[f64],
    plan: &Trajectory,
    gains: Option<&[f64]>,
    mut disturb: impl FnMut(&mut [f64]),
) -> Trajectory {
    let (nx, nu, (states, actions)) = (model.states(), model.actions(), plan.as_flat());
    let (mut states, mut actions) = (states.to_vec(), actions.to_vec());
    states[..nx].copy_from_slice(start);
    for (k, action) in actions.chunks_exact_mut(nu).enumerate() {
        let (state, next) = states[k * nx..][..2 * nx].split_at_mut(nx);
        if let Some(gains) = gains {
            correct(model, &gains[k * nx * nu..], [state, plan.state(k)], action);
        }
        model.step(state, action, next);
        disturb(next);
    }
    Trajectory::new(model, states, actions).expect("the sizes are the plan's")
}
