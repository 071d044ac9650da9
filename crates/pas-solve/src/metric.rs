//! The Hessian of a program's squares, and the change of variables that makes it the identity.

use pas_math::dense::Cholesky;

use crate::Program;
use crate::dense::{add_scaled, dot};

/// A lower triangle whose rows begin at their first entry that is not zero. The Hessian of a chain of
/// segments is block diagonal, and so costs only its blocks.
#[derive(Clone, Debug)]
pub struct Metric {
    rows: Vec<Vec<f64>>,
}

impl Metric {
    /// The lower triangle of H = Σ ggᵀ.
    pub fn hessian(program: &Program) -> Self {
        let mut firsts: Vec<usize> = (0..program.variables()).collect();
        for form in program.squares.iter() {
            form.terms().for_each(|(variable, _)| firsts[variable] = firsts[variable].min(form.first));
        }
        let mut rows: Vec<_> =
            firsts.iter().enumerate().map(|(row, first)| vec![0.0; row + 1 - first]).collect();
        for form in program.squares.iter() {
            for (variable, value) in form.terms() {
                add_scaled(&mut rows[variable][form.first - firsts[variable]..], value, form.coefficients);
            }
        }
        Self { rows }
    }

    /// Each row's first column and its entries, the last of which is on the diagonal.
    pub fn rows(&self) -> impl DoubleEndedIterator<Item = (usize, &[f64])> {
        self.rows.iter().enumerate().map(|(index, row)| (index + 1 - row.len(), row.as_slice()))
    }

    /// The largest entry on the diagonal.
    pub fn largest_diagonal(&self) -> f64 {
        self.rows.iter().filter_map(|row| row.last().copied()).fold(0.0, f64::max)
    }

    /// The Cholesky factor L of H + `shift`·I, whose rows begin where H's do. `None` if rounding or overflow
    /// leaves it none.
    pub fn factorise(mut self, shift: f64) -> Option<Self> {
        let size = self.rows.len();
        let mut matrix = vec![0.0; size * size];
        for (index, (first, row)) in self.rows().enumerate() {
            for (column, &entry) in (first..).zip(row) {
                (matrix[index * size + column], matrix[column * size + index]) = (entry, entry);
            }
            matrix[index * size + index] += shift;
        }
        let factor = Cholesky::new(matrix, size)?;
        for (index, row) in self.rows.iter_mut().enumerate() {
            (index + 1 - row.len()..)
                .zip(row)
                .for_each(|(column, entry)| *entry = factor.entry(index, column));
        }
        Some(self)
    }

    /// Replaces `values` by L⁻¹·`values`.
    pub fn solve(&self, values: &mut [f64]) {
        for (first, row) in self.rows() {
            let last = row.len() - 1;
            values[first + last] = (values[first + last] - dot(&row[..last], &values[first..])) / row[last];
        }
    }

    /// Replaces `values` by L⁻ᵀ·`values`.
    pub fn solve_transposed(&self, values: &mut [f64]) {
        for (first, row) in self.rows().rev() {
            let last = row.len() - 1;
            let value = values[first + last] / row[last];
            values[first + last] = value;
            add_scaled(&mut values[first..], -value, &row[..last]);
        }
    }
}
