//! Fitting a batch of rollouts to a model.

use crate::simd::F32s;
use crate::{Model, ModelError, Rollouts};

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
