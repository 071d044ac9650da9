//! Small dense matrices whose rows are SIMD chunks. With constant sizes, these loops unroll.

use std::ops::Range;

use pas_dyn::simd::F64s;
use pas_dyn::simd::fearless_simd::{Simd, f64x8, prelude::*};

#[inline(always)]
pub(super) fn at(row: &[F64s], column: usize) -> f64 {
    row[column / F64s::LANES].0[column % F64s::LANES]
}

#[inline(always)]
pub(super) fn at_mut(row: &mut [F64s], column: usize) -> &mut f64 {
    &mut row[column / F64s::LANES].0[column % F64s::LANES]
}

/// A matrix, and the chunks in each of its rows.
pub(super) type Rows<'a> = (&'a [F64s], usize);

/// Hands `take` chunk `c` of these `rows` of Σ leftᵀ · right. It may be handed a row twice.
///
/// Rows are summed as many at a time as there are registers for.
#[inline(always)]
pub(super) fn multiply<S: Simd, const N: usize>(
    simd: S,
    factors: [(Rows, Rows); N],
    (rows, c): (Range<usize>, usize),
    mut take: impl FnMut(usize, f64x8<S>),
) {
    const MOST: usize = 13;
    let tiles = rows.len().div_ceil(match S::f64s::LEN {
        8 => MOST,
        4 => 6,
        _ => 3,
    });
    let height = rows.len().div_ceil(tiles);
    for tile in 0..tiles {
        let first = (rows.start + tile * height).min(rows.end - height);
        let sums = &mut [f64x8::splat(simd, 0.0); MOST][..height];
        for n in 0..N {
            let (left, right) = factors[n];
            for (left, right) in left.0.chunks_exact(left.1).zip(right.0.chunks_exact(right.1)) {
                let (left, right) = (&F64s::flatten(left)[first..][..height], right[c].load(simd));
                for i in 0..height {
                    sums[i] = right.mul_add(left[i], sums[i]);
                }
            }
        }
        for i in 0..height {
            take(first + i, sums[i]);
        }
    }
}

/// Replaces a symmetric matrix of `size` rows by minus its inverse, by sweeping every pivot. `top` is room
/// for a row.
///
/// Only the upper triangle is read. Otherwise what rounding leaves unsymmetric would double at each stage of
/// a recursion.
#[inline(always)]
pub(super) fn invert<S: Simd>(simd: S, matrix: &mut [F64s], size: usize, top: &mut [F64s]) {
    if size <= F64s::LANES {
        return invert_in_registers(simd, &mut matrix[..size]);
    }
    let chunks = size.div_ceil(F64s::LANES);
    let (matrix, top) = (&mut matrix[..size * chunks], &mut top[..chunks]);
    for pivot in 0..size {
        top.copy_from_slice(&matrix[pivot * chunks..][..chunks]);
        let (entries, diagonal) = (&F64s::flatten(top)[..size], at(top, pivot));
        for c in 0..chunks {
            let unit = unit(simd, pivot, c);
            let direction = (unit * (diagonal + 1.0) - top[c].load(simd)) * diagonal.recip();
            for (row, &entry) in matrix.chunks_exact_mut(chunks).zip(entries) {
                let kept = if c == pivot / 8 { row[c].load(simd) * (-unit + 1.0) } else { row[c].load(simd) };
                row[c].store(direction.mul_add(entry, kept));
            }
            matrix[pivot * chunks + c].store(-direction);
        }
    }
}

/// The rows move up one at each pivot, so that its row is always the first and none needs an address.
#[inline(always)]
fn invert_in_registers<S: Simd>(simd: S, matrix: &mut [F64s]) {
    let (size, mut top) = (matrix.len(), F64s::default());
    let rows = &mut [f64x8::splat(simd, 0.0); F64s::LANES][..size];
    for i in 0..size {
        rows[i] = matrix[i].load(simd);
    }
    for pivot in 0..size {
        top.store(rows[0]);
        let (unit, diagonal) = (unit(simd, pivot, 0), top.0[pivot]);
        let (direction, kept) = ((unit * (diagonal + 1.0) - rows[0]) * diagonal.recip(), -unit + 1.0);
        for i in 1..size {
            rows[i - 1] = direction.mul_add(top.0[(pivot + i) % size], rows[i] * kept);
        }
        rows[size - 1] = -direction;
    }
    for i in 0..size {
        matrix[i].store(rows[i]);
    }
}

/// Sweeps some rows of a symmetric matrix on the `row` whose diagonal entry is in column `pivot`, which
/// leaves the Schur complement in the others. A `sign` of −1 undoes that.
#[inline(always)]
pub(super) fn sweep<S: Simd>(
    simd: S,
    matrix: &mut [F64s],
    chunks: usize,
    (row, pivot): (usize, usize),
    sign: f64,
) {
    let (before, rest) = matrix.split_at_mut(row * chunks);
    let (row, after) = rest.split_at_mut(chunks);
    let diagonal = at(row, pivot);
    let inverse = diagonal.recip();
    for part in [before, after] {
        for other in part.chunks_exact_mut(chunks) {
            let entry = at(other, pivot);
            for c in 0..chunks {
                let direction = (unit(simd, pivot, c) * sign - row[c].load(simd)) * inverse;
                let updated = direction.mul_add(entry, other[c].load(simd));
                other[c].store(updated);
            }
        }
    }
    for c in 0..chunks {
        let updated = (row[c].load(simd) - unit(simd, pivot, c) * (diagonal + sign)) * (sign * inverse);
        row[c].store(updated);
    }
}

#[inline(always)]
pub(super) fn add_scaled<S: Simd>(simd: S, to: &mut [F64s], row: &[F64s], factor: f64) {
    for (to, row) in to.iter_mut().zip(row) {
        to.store(row.load(simd).mul_add(factor, to.load(simd)));
    }
}

/// Chunk `c` of the unit vector along `i`.
#[inline(always)]
pub(super) fn unit<S: Simd>(simd: S, i: usize, c: usize) -> f64x8<S> {
    const WINDOW: [f64; 16] = [0., 0., 0., 0., 0., 0., 0., 0., 1., 0., 0., 0., 0., 0., 0., 0.];
    f64x8::from_slice(simd, &WINDOW[if i / 8 == c { 8 - i % 8 } else { 0 }..][..8])
}

/// Ones in the first `count` lanes, and zeros after.
#[inline(always)]
pub(super) fn first_lanes<S: Simd>(simd: S, count: usize) -> f64x8<S> {
    const WINDOW: [f64; 16] = [1., 1., 1., 1., 1., 1., 1., 1., 0., 0., 0., 0., 0., 0., 0., 0.];
    f64x8::from_slice(simd, &WINDOW[8 - count.min(8)..][..8])
}
