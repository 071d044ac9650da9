//! A batch of rollouts from one state, sixteen to a block.

use crate::simd::F32s;

/// The inputs and outputs of [`Model::roll_out`](crate::Model::roll_out). Keep one and its buffers are reused.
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
