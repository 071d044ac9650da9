//! A thin QR factorisation of the active normals, N = QR, updated as rows come and go.
//!
//! A Cholesky factor of NᵀN would cost a little less but square the condition number, and the rows
//! of an unstable robot are nearly parallel.

use crate::dense::{add_scaled, dot, norm};

#[derive(Clone, Debug, Default)]
pub(crate) struct Factor {
    variables: usize,
    rank: usize,
    /// The orthonormal columns of Q, one after another.
    basis: Vec<f64>,
    /// The columns of R, packed: column j has j + 1 entries.
    triangle: Vec<f64>,
}

fn column_start(column: usize) -> usize {
    column * (column + 1) / 2
}

/// Turns the pair (a, b) by the rotation with this cosine and sine.
#[inline]
fn rotate(a: &mut f64, b: &mut f64, cos: f64, sin: f64) {
    (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a);
}

impl Factor {
    pub fn reset(&mut self, variables: usize) {
        self.variables = variables;
        self.rank = 0;
        self.basis.clear();
        self.triangle.clear();
    }

    pub fn directions(&self) -> impl Iterator<Item = &[f64]> {
        self.basis.chunks_exact(self.variables.max(1))
    }

    fn column(&self, column: usize) -> &[f64] {
        &self.triangle[column_start(column)..][..=column]
    }

    /// Splits a unit vector into Q·`inside` and a remainder orthogonal to Q, which replaces it.
    /// Returns the remainder's length.
    pub fn split(&self, vector: &mut [f64], inside: &mut Vec<f64>) -> f64 {
        crate::dense::zero(inside, self.rank);
        let mut length = 1.0;
        for _ in 0..2 {
            for (direction, inside) in self.directions().zip(inside.iter_mut()) {
                let share = dot(direction, vector);
                add_scaled(vector, -share, direction);
                *inside += share;
            }
            length = norm(vector);
            // Gram–Schmidt loses orthogonality only when most of the vector cancels.
            if length > 0.2 {
                break;
            }
        }
        length
    }

    /// Appends the normal that [`Self::split`] took apart.
    pub fn push(&mut self, remainder: &[f64], length: f64, inside: &[f64]) {
        let inverse = length.recip();
        self.basis.extend(remainder.iter().map(|value| value * inverse));
        self.triangle.extend_from_slice(inside);
        self.triangle.push(length);
        self.rank += 1;
    }

    /// Removes a normal, and restores the triangle by Givens rotations.
    pub fn remove(&mut self, index: usize) {
        let variables = self.variables;
        for column in index + 1..self.rank {
            let diagonal = column_start(column) + column;
            let (above, on) = (self.triangle[diagonal - 1], self.triangle[diagonal]);
            let length = (above * above + on * on).sqrt();
            let (cos, sin) = (above / length, on / length);
            for later in column..self.rank {
                let (upper, lower) = self.triangle.split_at_mut(column_start(later) + column);
                rotate(&mut upper[upper.len() - 1], &mut lower[0], cos, sin);
            }
            let (before, after) = self.basis[(column - 1) * variables..].split_at_mut(variables);
            before.iter_mut().zip(after).for_each(|(a, b)| rotate(a, b, cos, sin));
            self.triangle.copy_within(column_start(column)..diagonal, column_start(column - 1));
        }
        self.rank -= 1;
        self.basis.truncate(self.rank * variables);
        self.triangle.truncate(column_start(self.rank));
    }

    /// Replaces `values` by R⁻¹·`values`.
    pub fn solve(&self, values: &mut [f64]) {
        for index in (0..self.rank).rev() {
            let column = self.column(index);
            let value = values[index] / column[index];
            values[index] = value;
            add_scaled(&mut values[..index], -value, column);
        }
    }

    /// Replaces `values` by R⁻ᵀ·`values`.
    pub fn solve_transposed(&self, values: &mut [f64]) {
        for index in 0..self.rank {
            let column = self.column(index);
            values[index] = (values[index] - dot(&values[..index], column)) / column[index];
        }
    }
}
