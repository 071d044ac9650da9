//! A sum of costs along a motion, with its second-order model.

use pas_math::matrix::{Chunk, Real, at_mut};

/// Ends a knot's list of squares.
const NONE: u32 = u32::MAX;

/// A value, and for each knot its gradient and curvature by the state, the action and the stage's duration.
///
/// What is added is in the robot's own units, and what is kept is in the [mesh](crate::Mesh::unit)'s.
#[derive(Default)]
pub struct Quadratic<T: Real = f32> {
    pub(crate) value: f64,
    /// Multiplies whatever is added.
    pub(crate) weight: f64,
    unit: Vec<f64>,
    /// The chunks in a row.
    width: usize,
    /// For each knot, the gradient's row and then the diagonal's.
    rows: Vec<Chunk<T>>,
    /// For each knot, its latest square.
    heads: Vec<u32>,
    /// For each square, the one before it at its knot, and its gradient.
    squares: Vec<u32>,
    normals: Vec<Chunk<T>>,
}

impl<T: Real> Quadratic<T> {
    /// Makes this zero, at so many knots and with a column for each unit.
    pub(crate) fn reset(&mut self, knots: usize, unit: &[f64]) {
        (self.value, self.weight, self.width) = (0.0, 1.0, unit.len().div_ceil(Chunk::<T>::LANES));
        unit.clone_into(&mut self.unit);
        self.rows.clear();
        self.rows.resize(2 * knots * self.width, Chunk::default());
        self.heads.clear();
        self.heads.resize(knots, NONE);
        self.squares.clear();
        self.normals.clear();
    }

    /// The size of a column's unit.
    #[inline]
    pub fn unit(&self, column: usize) -> f64 {
        self.unit[column]
    }

    /// Adds to the value alone.
    #[inline]
    pub fn add_value(&mut self, value: f64) {
        self.value += self.weight * value;
    }

    /// Adds to the gradient alone.
    #[inline]
    pub fn add_slope(&mut self, knot: usize, column: usize, slope: f64) {
        let entry = at_mut(&mut self.rows[2 * knot * self.width..], column);
        *entry += T::of(self.weight * slope * self.unit[column]);
    }

    /// Adds to the curvature alone, on its diagonal.
    #[inline]
    pub fn add_curvature(&mut self, knot: usize, column: usize, curvature: f64) {
        let entry = at_mut(&mut self.rows[(2 * knot + 1) * self.width..], column);
        *entry += T::of(self.weight * curvature * self.unit[column].powi(2));
    }

    /// Adds ½ `weight` · `residual`², for a residual that moves one for one with `column`.
    #[inline]
    pub fn add_square_of(&mut self, knot: usize, column: usize, weight: f64, residual: f64) {
        self.add_value(weight * residual * residual / 2.0);
        self.add_slope(knot, column, weight * residual);
        self.add_curvature(knot, column, weight);
    }

    /// Adds ½ `weight` · `residual`², for a residual with this gradient by the first columns.
    #[inline]
    pub fn add_square(&mut self, knot: usize, gradient: &[f64], weight: f64, residual: f64) {
        self.add_value(weight * residual * residual / 2.0);
        // The root of the weight goes into the normal, where the units cancel before single precision sees them.
        let (first, root) = (self.normals.len(), (self.weight * weight).sqrt());
        self.normals.resize(first + self.width, Chunk::default());
        let (normal, slopes) = (&mut self.normals[first..], &mut self.rows[2 * knot * self.width..]);
        for (column, (slope, unit)) in gradient.iter().zip(&self.unit).enumerate() {
            let scaled = root * slope * unit;
            *at_mut(normal, column) = T::of(scaled);
            *at_mut(slopes, column) += T::of(root * residual * scaled);
        }
        self.squares.push(std::mem::replace(&mut self.heads[knot], self.squares.len() as u32));
    }

    /// The gradient and the diagonal at `knot`, whose rows have `width` chunks.
    #[inline(always)]
    pub(crate) fn rows(&self, knot: usize, width: usize) -> (&[Chunk<T>], &[Chunk<T>]) {
        self.rows[2 * knot * width..][..2 * width].split_at(width)
    }

    /// The rest of the curvature at `knot`, as rows n that each add n nᵀ.
    #[inline(always)]
    pub(crate) fn normals(&self, knot: usize, width: usize) -> impl Iterator<Item = &[Chunk<T>]> {
        let mut next = self.heads[knot] as usize;
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let before = *self.squares.get(next)? as usize;
                Some(&self.normals[std::mem::replace(&mut next, before) * width..][..width])
            },
        )
    }
}
