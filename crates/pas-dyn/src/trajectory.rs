//! A sequence of states and the actions between them.

use crate::{Model, ModelError};

/// `len() + 1` states and `len()` actions, stored flat. It may or may not obey any dynamics.
#[derive(Clone, Debug, PartialEq)]
pub struct Trajectory {
    state_size: usize,
    action_size: usize,
    states: Vec<f64>,
    actions: Vec<f64>,
}

impl Trajectory {
    /// A trajectory of `model` from flat, row-major states and actions.
    ///
    /// # Errors
    /// If the numbers do not make whole actions and one state more.
    pub fn new(model: &Model, states: Vec<f64>, actions: Vec<f64>) -> Result<Self, ModelError> {
        let (state_size, action_size) = (model.states(), model.actions());
        if !actions.len().is_multiple_of(action_size) {
            let fix = format!("give {action_size} for each step");
            return Err(ModelError::invalid("the count of action numbers", actions.len(), fix));
        }
        let steps = actions.len() / action_size;
        if states.len() != (steps + 1) * state_size {
            let fix = format!("{steps} actions need {} states of {state_size} numbers each", steps + 1);
            return Err(ModelError::invalid("the count of state numbers", states.len(), fix));
        }
        Ok(Self { state_size, action_size, states, actions })
    }

    /// What `actions` do to `start` under the true dynamics.
    ///
    /// # Errors
    /// If `start` is not one state, or `actions` are not whole actions.
    pub fn replay(model: &Model, start: &[f64], actions: Vec<f64>) -> Result<Self, ModelError> {
        let size = model.states();
        if start.len() != size {
            return Err(ModelError::invalid("start", start, format!("give {size} numbers")));
        }
        let mut states = vec![0.0; (actions.len() / model.actions() + 1) * size];
        states[..size].copy_from_slice(start);
        for (k, action) in actions.chunks_exact(model.actions()).enumerate() {
            let (done, next) = states.split_at_mut((k + 1) * size);
            model.step(&done[k * size..], action, &mut next[..size]);
        }
        Self::new(model, states, actions)
    }

    /// The number of steps.
    pub fn len(&self) -> usize {
        self.actions.len() / self.action_size
    }

    /// Whether there is one state and no action.
    pub fn is_empty(&self) -> bool {
        self.actions.is_empty()
    }

    /// State `k`. Panics if `k > len()`, like a slice.
    #[inline]
    pub fn state(&self, k: usize) -> &[f64] {
        &self.states[k * self.state_size..][..self.state_size]
    }

    /// Action `k`. Panics if `k >= len()`, like a slice.
    #[inline]
    pub fn action(&self, k: usize) -> &[f64] {
        &self.actions[k * self.action_size..][..self.action_size]
    }

    /// The last state.
    pub fn end(&self) -> &[f64] {
        &self.states[self.states.len() - self.state_size..]
    }

    /// Every state, in order.
    pub fn states(&self) -> std::slice::ChunksExact<'_, f64> {
        self.states.chunks_exact(self.state_size)
    }

    /// Every action, in order.
    pub fn actions(&self) -> std::slice::ChunksExact<'_, f64> {
        self.actions.chunks_exact(self.action_size)
    }

    /// The flat, row-major states and actions.
    pub fn as_flat(&self) -> (&[f64], &[f64]) {
        (&self.states, &self.actions)
    }
}
