//! The Jacobian as the optimiser takes it: scaled, and in single precision.

use pas_math::matrix::Chunk;

use crate::Model;
use crate::simd::F64s;

impl Model {
    /// As [`linearize`](Self::linearize), with each entry of the Jacobian times that of `factors`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn linearize_scaled(
        &self,
        (x, u): (&[f64], &[f64]),
        (dt, hold): (f64, usize),
        factors: &[Chunk<f32>],
        next: &mut [f64],
        jacobian: &mut [Chunk<f32>],
    ) {
        if !self.kernels.linearize_scaled((x, u), (dt, hold), factors, next, jacobian) {
            self.narrow_at_the_end((x, u), (dt, hold), factors, next, jacobian);
        }
    }

    /// The same where a derivative on the way is too large for an `f32`, as in a steep sigmoid.
    #[cold]
    fn narrow_at_the_end(
        &self,
        (x, u): (&[f64], &[f64]),
        (dt, hold): (f64, usize),
        factors: &[Chunk<f32>],
        next: &mut [f64],
        jacobian: &mut [Chunk<f32>],
    ) {
        let mut rows = vec![F64s::default(); jacobian.len()];
        self.linearize(x, u, dt, hold, next, &mut rows);
        for ((out, row), factors) in jacobian.iter_mut().zip(rows).zip(factors) {
            out.0 = std::array::from_fn(|i| row.0[i] as f32 * factors.0[i]);
        }
    }
}
