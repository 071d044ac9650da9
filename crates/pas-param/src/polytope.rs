//! Halfspaces written out.

use pas_dyn::vector::dot;

/// The set {x : A x ≤ b}.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Polytope {
    /// The length of x.
    pub dimension: usize,
    /// A, one row after another.
    pub normals: Vec<f64>,
    /// b.
    pub offsets: Vec<f64>,
}

impl Polytope {
    /// All of space.
    pub fn new(dimension: usize) -> Self {
        Self { dimension, ..Self::default() }
    }

    /// Each row of A with its entry of b.
    pub fn rows(&self) -> impl Iterator<Item = (&[f64], f64)> {
        self.normals.chunks_exact(self.dimension.max(1)).zip(self.offsets.iter().copied())
    }

    /// The most by which `point` breaks a row, or 0. It is infinite if the point has the wrong length or a NaN.
    pub fn violation(&self, point: &[f64]) -> f64 {
        if point.len() != self.dimension || point.iter().any(|value| !value.is_finite()) {
            return f64::INFINITY;
        }
        self.rows().map(|(normal, offset)| dot(point, normal) - offset).fold(0.0, f64::max)
    }

    /// Adds a row, unless it says nothing. `normal` must have the polytope's dimension.
    #[doc(hidden)]
    pub fn push(&mut self, normal: &[f64], offset: f64) {
        if offset < 0.0 || (offset.is_finite() && normal.iter().any(|&entry| entry != 0.0)) {
            self.normals.extend_from_slice(normal);
            self.offsets.push(offset);
        }
    }
}
