//! Small dense matrices whose rows are SIMD chunks, in either precision. With constant sizes, these loops unroll.

use std::ops::{Add, Div, Mul, Neg, Range, Sub};

use fearless_simd::{Simd, SimdFloat, SimdFloatElement, f32x8, f64x8, prelude::*};

/// `f32` or `f64`.
pub trait Real:
    SimdFloatElement
    + Default
    + PartialOrd
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Into<f64>
    + 'static
{
    /// Eight of them.
    type Vector<S: Simd>: SimdFloat<S, Element = Self>;
    /// Eight zeros, a one and seven zeros: every unit vector is a window on this.
    const SPIKE: &[Self; 16];
    /// Eight ones and eight zeros.
    const STEP: &[Self; 16];

    /// The nearest to `value`.
    fn of(value: f64) -> Self;
}

macro_rules! real {
    ($real:ty, $vector:ident) => {
        impl Real for $real {
            type Vector<S: Simd> = $vector<S>;
            const SPIKE: &[Self; 16] = &[0., 0., 0., 0., 0., 0., 0., 0., 1., 0., 0., 0., 0., 0., 0., 0.];
            const STEP: &[Self; 16] = &[1., 1., 1., 1., 1., 1., 1., 1., 0., 0., 0., 0., 0., 0., 0., 0.];

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as Self
            }
        }
    };
}
real!(f32, f32x8);
real!(f64, f64x8);

/// Eight columns of a row.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(32))]
pub struct Chunk<T>(pub [T; 8]);

impl<T: Real> Chunk<T> {
    /// The number of columns.
    pub const LANES: usize = 8;

    /// The chunk in registers.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> T::Vector<S> {
        T::Vector::from_slice(simd, &self.0)
    }

    /// Overwrites the chunk.
    #[inline(always)]
    pub fn store<S: Simd>(&mut self, vector: T::Vector<S>) {
        vector.store_slice(&mut self.0);
    }
}

/// An entry of a row.
#[inline(always)]
pub fn at<T: Real>(row: &[Chunk<T>], column: usize) -> T {
    row[column / 8].0[column % 8]
}

/// An entry of a row.
#[inline(always)]
pub fn at_mut<T: Real>(row: &mut [Chunk<T>], column: usize) -> &mut T {
    &mut row[column / 8].0[column % 8]
}

/// The same number in every lane.
#[inline(always)]
pub fn splat<T: Real, S: Simd>(simd: S, value: T) -> T::Vector<S> {
    T::Vector::splat(simd, value)
}

/// Chunk `c` of the unit vector along `i`.
#[inline(always)]
pub fn unit<T: Real, S: Simd>(simd: S, i: usize, c: usize) -> T::Vector<S> {
    T::Vector::from_slice(simd, &T::SPIKE[if i / 8 == c { 8 - i % 8 } else { 0 }..][..8])
}

/// Ones in the first `count` lanes, and zeros after.
#[inline(always)]
pub fn first_lanes<T: Real, S: Simd>(simd: S, count: usize) -> T::Vector<S> {
    T::Vector::from_slice(simd, &T::STEP[8 - count.min(8)..][..8])
}

/// `to += factor * row`.
#[inline(always)]
pub fn add_scaled<T: Real, S: Simd>(simd: S, to: &mut [Chunk<T>], row: &[Chunk<T>], factor: T) {
    for c in 0..to.len() {
        let sum = row[c].load(simd).mul_add(splat(simd, factor), to[c].load(simd));
        to[c].store(sum);
    }
}

/// A matrix, and the chunks in each of its rows.
pub type Rows<'a, T> = (&'a [Chunk<T>], usize);

/// Hands `take` chunk `c` of these `rows` of Σ leftᵀ · right, where each pair has so many rows. It may be
/// handed a row twice.
///
/// Rows are summed as many at a time as there are registers for.
#[inline(always)]
pub fn multiply<T: Real, S: Simd, const N: usize>(
    simd: S,
    factors: [(usize, Rows<T>, Rows<T>); N],
    (rows, c): (Range<usize>, usize),
    mut take: impl FnMut(usize, T::Vector<S>),
) {
    const MOST: usize = 13;
    let registers_for_each = (size_of::<Chunk<T>>() / size_of::<S::f32s>()).max(1);
    let tiles = rows.len().div_ceil(MOST / registers_for_each);
    let height = rows.len().div_ceil(tiles);
    for tile in 0..tiles {
        let first = (rows.start + tile * height).min(rows.end - height);
        let sums = &mut [splat(simd, T::default()); MOST][..height];
        for n in 0..N {
            let (depth, (left, left_width), (right, right_width)) = factors[n];
            let (left, right) = (&left[..depth * left_width], &right[..depth * right_width]);
            for d in 0..depth {
                let (left, right) =
                    (&left[d * left_width..][..left_width], right[d * right_width + c].load(simd));
                for i in 0..height {
                    sums[i] = right.mul_add(splat(simd, at(left, first + i)), sums[i]);
                }
            }
        }
        for i in 0..height {
            take(first + i, sums[i]);
        }
    }
}

/// Sweeps some rows of a symmetric matrix on the `row` whose diagonal entry is in column `pivot`, which leaves the
/// Schur complement in the others (Goodnight, The American Statistician, 1979). A `sign` of −1 undoes that.
#[inline(always)]
pub fn sweep<T: Real, S: Simd>(
    simd: S,
    matrix: &mut [Chunk<T>],
    chunks: usize,
    (row, pivot): (usize, usize),
    sign: T,
) {
    let (before, rest) = matrix.split_at_mut(row * chunks);
    let (row, after) = rest.split_at_mut(chunks);
    let (one, inverse) = (splat(simd, T::of(1.0)), T::of(1.0) / at(row, pivot));
    for c in 0..chunks {
        let unit = unit::<T, S>(simd, pivot, c);
        row[c].store((row[c].load(simd) * (one - unit) - unit * sign) * inverse);
    }
    for part in [before, after] {
        for first in 0..part.len() / chunks {
            let other = &mut part[first * chunks..][..chunks];
            let entry = splat(simd, -at(other, pivot));
            for c in 0..chunks {
                let kept = other[c].load(simd) * (one - unit::<T, S>(simd, pivot, c));
                other[c].store(row[c].load(simd).mul_add(entry, kept));
            }
        }
    }
    for c in 0..chunks {
        let signed = row[c].load(simd) * sign;
        row[c].store(signed);
    }
}
