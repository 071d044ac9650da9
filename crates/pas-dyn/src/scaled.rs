//! The Jacobian as the optimiser takes it: scaled, and in single precision.

use pas_math::matrix::Chunk;

use crate::Model;
use crate::simd::F64s;

thread_local! {
    static ROWS: std::cell::RefCell<Vec<F64s>> = const { std::cell::RefCell::new(Vec::new()) };
}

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
        ROWS.with_borrow_mut(|rows| {
            rows.resize(jacobian.len(), F64s::default());
            self.linearize(x, u, dt, hold, next, rows);
            for ((out, row), factors) in jacobian.iter_mut().zip(rows).zip(factors) {
                out.0 = std::array::from_fn(|i| row.0[i] as f32 * factors.0[i]);
            }
        });
    }
}
