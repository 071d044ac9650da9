//! A batch of rollouts from one state, sixteen to a block.

use crate::simd::F32s;
use crate::{Model, ModelError};

/// The inputs and outputs of [`Model::roll_out`]. Keep one and its buffers are reused.
///
/// In stage `k` each lane takes the action `clamp(v(k) − gain · (x − start))` and holds it for `hold`
/// steps of `dt`. Here `v` runs linearly through the lane's knots, the first at stage 0 and the last
/// at stage `stages − 1`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Rollouts {
    /// The state that every lane starts from.
    pub start: Vec<f32>,
    /// The length of a step. A negative one runs the dynamics backwards, to first order.
    pub dt: f32,
    /// The steps in a stage.
    pub hold: usize,
    /// The stages in a rollout.
    pub stages: usize,
    /// The knots in a rollout.
    pub knots: usize,
    /// The knots' values, as `[block][knot][action]`. Its length sets the number of blocks.
    pub values: Vec<F32s>,
    /// The feedback gain as `[action][state]`, or empty for none.
    pub gain: Vec<f32>,
    /// Output: the states, as `[block][0..=stages][state]`.
    pub states: Vec<F32s>,
    /// Output: the actions, as `[block][stage][action]`.
    pub actions: Vec<F32s>,
}

impl Rollouts {
    /// Checks the inputs against `model`, sizes the outputs and returns the number of blocks.
    ///
    /// # Errors
    /// If a count is zero or a buffer's length does not fit the model.
    pub fn prepare(&mut self, model: &Model) -> Result<usize, ModelError> {
        let (nx, nu) = (model.states(), model.actions());
        let counts = [self.hold, self.stages, self.knots];
        if counts.iter().any(|count| !(1..=1 << 20).contains(count)) {
            return Err(ModelError::invalid("[hold, stages, knots]", counts, "make each from 1 to 2^20"));
        }
        let lengths = [self.start.len(), self.values.len(), self.gain.len()];
        if lengths[0] != nx
            || !lengths[1].is_multiple_of(self.knots * nu)
            || ![0, nx * nu].contains(&lengths[2])
        {
            let fix = format!("use {nx}, a multiple of {}, and 0 or {}", self.knots * nu, nx * nu);
            return Err(ModelError::invalid("the length of [start, values, gain]", lengths, fix));
        }
        let blocks = self.values.len() / (self.knots * nu);
        self.states.resize(blocks * (self.stages + 1) * nx, F32s::default());
        self.actions.resize(blocks * self.stages * nu, F32s::default());
        Ok(blocks)
    }
}
