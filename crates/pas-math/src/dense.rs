//! Dense factorisations. `faer` is called from here alone, through functions that are not generic, so that
//! it is compiled once.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{MatMut, MatRef, Par};

use crate::vector::{add_scaled, dot};

/// The factor L of a positive definite matrix A = LLᵀ.
#[derive(Clone, Debug)]
pub struct Cholesky {
    size: usize,
    /// One column after another. What lies above the diagonal has no meaning.
    columns: Vec<f64>,
}

impl Cholesky {
    /// Factorises a symmetric `size` × `size` matrix. `None` if it is not positive definite, or not finite.
    pub fn new(mut matrix: Vec<f64>, size: usize) -> Option<Self> {
        let mut scratch =
            MemBuffer::new(cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default()));
        let view = MatMut::from_column_major_slice_mut(&mut matrix, size, size);
        cholesky_in_place(
            view,
            Default::default(),
            Par::Seq,
            MemStack::new(&mut scratch),
            Default::default(),
        )
        .ok()?;
        Some(Self { size, columns: matrix })
    }

    /// An entry of L on or below the diagonal.
    #[inline]
    pub fn entry(&self, row: usize, column: usize) -> f64 {
        self.columns[column * self.size + row]
    }

    /// Replaces each of the `vectors`, which follow one another, by A⁻¹ times it.
    pub fn solve(&self, vectors: &mut [f64]) {
        let count = vectors.len().checked_div(self.size).unwrap_or(0);
        let factor = MatRef::from_column_major_slice(&self.columns, self.size, self.size);
        let mut vectors = MatMut::from_column_major_slice_mut(vectors, self.size, count);
        solve_lower_triangular_in_place(factor, vectors.as_mut(), Par::Seq);
        solve_upper_triangular_in_place(factor.transpose(), vectors, Par::Seq);
    }
}

/// Modified Gram–Schmidt: makes the `columns` orthonormal under the `weights` of their rows, and does to the
/// columns of the square matrix `along` whatever it does to them. `scratch` is as long as `weights`.
///
/// The kernel benchmarks set it beside `faer`'s QR. It also rounds the same way on every processor.
#[inline(always)]
pub fn orthonormalise(columns: &mut [f64], weights: &[f64], along: &mut [f64], scratch: &mut [f64]) {
    let (rows, size) = (weights.len(), columns.len() / weights.len());
    for j in 0..size {
        let (column, later_columns) = columns[j * rows..].split_at_mut(rows);
        let (axis, later_axes) = along[j * size..].split_at_mut(size);
        for ((weighted, entry), weight) in scratch.iter_mut().zip(&*column).zip(weights) {
            *weighted = entry * weight;
        }
        let scale = 1.0 / dot(scratch, column).sqrt();
        column.iter_mut().for_each(|entry| *entry *= scale);
        axis.iter_mut().for_each(|entry| *entry *= scale);
        for (other, other_axis) in later_columns.chunks_exact_mut(rows).zip(later_axes.chunks_exact_mut(size))
        {
            let overlap = scale * dot(scratch, other);
            add_scaled(other, -overlap, column);
            add_scaled(other_axis, -overlap, axis);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_solve_undoes_the_product(size in 0..40_usize, entries in prop::collection::vec(-1.0..1.0_f64, 42 * 40)) {
            let row = |i: usize| &entries[i * size..][..size];
            let gram = |at: usize| dot(row(at / size), row(at % size)) + f64::from(at / size == at % size);
            let (matrix, wanted): (Vec<_>, _) = ((0..size * size).map(gram).collect(), [row(40), row(41)].concat());
            let mut vectors: Vec<f64> =
                (0..2 * size).map(|at| dot(&matrix[at % size * size..][..size], row(40 + at / size))).collect();
            Cholesky::new(matrix, size).unwrap().solve(&mut vectors);
            prop_assert!(vectors.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 1e-10));
        }
    }

    #[test]
    fn a_matrix_that_is_indefinite_or_not_finite_has_no_factor() {
        for corner in [0.5, f64::NAN, f64::INFINITY] {
            assert!(Cholesky::new(vec![1.0, 1.0, 1.0, corner], 2).is_none(), "{corner}");
        }
    }
}
