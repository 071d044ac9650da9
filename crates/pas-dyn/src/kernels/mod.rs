//! The inner loops of a robot, behind an interface with no generics.

mod compiled;
mod taped;

pub(crate) use compiled::Compiled;
pub(crate) use taped::{Equations, Taped};

use fearless_simd::{Simd, f32x8, prelude::*};
use pas_math::matrix::Chunk;

use crate::simd::{F32s, F64s};
use crate::trace::Program;
use crate::{Pose, Rollouts};

/// The placement that every robot has: on the position coordinates, heading along the first angle.
pub(crate) const CENTRED: usize = usize::MAX;

/// What [`Model`](crate::Model)'s methods of the same names call. A `body` is a placement's number, or
/// [`CENTRED`].
pub(crate) trait Kernels: Send + Sync {
    fn step(&self, x: &[f64], u: &[f64], next: &mut [f64]);
    fn linearize(&self, x: &[f64], u: &[f64], dt: f64, hold: usize, next: &mut [f64], jacobian: &mut [F64s]);
    /// Whether the Jacobian is finite.
    fn linearize_scaled(
        &self,
        inputs: (&[f64], &[f64]),
        steps: (f64, usize),
        factors: &[Chunk<f32>],
        next: &mut [f64],
        jacobian: &mut [Chunk<f32>],
    ) -> bool;
    fn hold(&self, x: &[f64], u: &[f64], dt: f64, hold: usize, next: &mut [f64]);
    fn step_lanes(&self, x: &[F64s], u: &[F64s], next: &mut [F64s]);
    fn roll_out(&self, batch: &mut Rollouts);
    fn pose(&self, x: &[f64], body: usize) -> Pose;
    fn is_centred(&self, body: usize) -> bool;
    /// The seven parts of the pose, unless it is centred.
    fn pose_program(&self, body: usize) -> Option<&Program>;
    fn pose_jacobian(&self, x: &[f64], body: usize, rows: usize, jacobian: &mut [f64]) -> Pose;
    fn pose_lanes(&self, states: &[F32s], body: usize, turns: bool, poses: &mut [[F32s; 5]]);
    fn half_axis_lanes(&self, states: &[F32s], body: usize, axes: &mut [[F32s; 3]]);
    fn derivative(&self, x: &[f64], u: &[f64], rate: &mut [f64]);
    fn trace(&self) -> Program;
}

/// Multiplies a Jacobian by `factors`, entry by entry, and tells whether the products are all finite.
#[inline(always)]
fn scale<S: Simd>(simd: S, jacobian: &mut [Chunk<f32>], factors: &[Chunk<f32>]) -> bool {
    let mut sum = f32x8::splat(simd, 0.0);
    for (chunk, factors) in jacobian.iter_mut().zip(factors) {
        let scaled = chunk.load(simd) * factors.load(simd);
        chunk.store::<S>(scaled);
        sum += scaled;
    }
    sum.abs().simd_lt(f32::INFINITY).all_true()
}
