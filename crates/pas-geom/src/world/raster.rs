//! Grids of cells, with one bit to a cell.

use std::ops::Range;

use crate::shape::Bounds;
use crate::shape::vector::{Vector, max, min};

/// A grid of cubic cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Raster {
    /// The centre of cell (0, 0, 0).
    pub corner: Vector,
    /// The side of a cell.
    pub cell: f64,
    /// The cells along each axis.
    pub size: [usize; 3],
}

impl Raster {
    /// The box around its cells' centres.
    pub(super) fn bounds(&self) -> Bounds {
        let high = [0, 1, 2].map(|axis| self.corner[axis] + (self.size[axis] - 1) as f64 * self.cell);
        Bounds { low: self.corner, high }
    }

    /// The cells along `axis` whose centres, measured in cells, lie between `low` and `high`.
    #[inline(always)]
    pub(super) fn span(&self, axis: usize, low: f64, high: f64) -> Range<usize> {
        let within = |at: f64| min(max(at + 1.0, 0.0), f64::from(self.size[axis] as u32)) as u32 as usize;
        within(low)..within(high)
    }
}

/// One bit for each cell of a [`Raster`]. Row `z * rows + y` runs along x.
#[derive(Clone, Debug, PartialEq)]
pub struct Bitmap {
    /// The words of a row, with a spare one.
    stride: usize,
    words: Vec<u64>,
}

impl Bitmap {
    pub(super) fn new([columns, rows, layers]: [usize; 3]) -> Self {
        let stride = columns.div_ceil(64) + 1;
        Self { stride, words: vec![0; stride * rows * layers] }
    }

    /// A row's words. Bits past the last column may be set.
    #[inline]
    pub fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.stride..][..self.stride - 1]
    }

    /// One cell's bit.
    #[inline]
    pub fn get(&self, column: usize, row: usize) -> bool {
        self.words[row * self.stride + column / 64] >> (column % 64) & 1 == 1
    }

    #[inline(always)]
    pub(super) fn lay(&mut self, row: usize, first: usize, cells: u16) {
        let at = row * self.stride + first / 64;
        self.words[at] |= u64::from(cells) << (first % 64);
        if first % 64 > 48 {
            self.words[at + 1] |= u64::from(cells) >> (64 - first % 64);
        }
    }

    #[inline(always)]
    pub(super) fn fill(&mut self, row: usize, Range { mut start, end }: Range<usize>) {
        while start < end {
            let count = (end - start).min(64 - start % 64);
            self.words[row * self.stride + start / 64] |= u64::MAX >> (64 - count) << (start % 64);
            start += count;
        }
    }
}
