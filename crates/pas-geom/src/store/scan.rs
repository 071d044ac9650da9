//! Queries on a map's bits. None builds anything, or reads more than the rows that it asks about.

use std::ops::{ControlFlow, Range};

use super::{Map, lowest_run};
use crate::shape::Bounds;
use crate::shape::vector::{Point, Vector, max, min, norm};

impl Map {
    /// Columns 64 `strip` to 64 `strip` + 63 of each row.
    #[inline(always)]
    pub(crate) fn strip(&self, strip: usize) -> &[u64] {
        &self.blocked[strip * self.height..][..self.height]
    }

    /// The columns (axis 0) or rows that lie between two coordinates of the map's own frame.
    #[inline(always)]
    pub(crate) fn span(&self, axis: usize, low: f64, high: f64) -> Range<usize> {
        let cells = self.size()[axis] as i32 as f64;
        let within = |at: f64| min(max(at, 0.0), cells) as i32 as usize;
        within(low * self.per_cell)..within(high * self.per_cell + 1.0)
    }

    /// Covers the obstacles within `region` of the map's own frame with rectangles, and visits their corners.
    #[inline(always)]
    pub(crate) fn rectangles(
        &self,
        region: Bounds,
        mut visit: impl FnMut([Point; 2]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let [columns, rows] = [0, 1].map(|axis| self.span(axis, region.low[axis], region.high[axis]));
        let mut x = columns.start;
        while x < columns.end {
            let (mask, offset) = (u64::MAX >> (64 - (columns.end - x).min(64)), x % 64);
            let joined = |left: u64, right: u64| (left >> offset | right << 1 << (63 - offset)) & mask;
            let [left, right] =
                [0, 1].map(|next| &self.strip(x / 64 + next)[rows.start..rows.end.max(rows.start)]);
            let any = |words: &[u64]| words.iter().fold(0, |all, word| all | word);
            if joined(any(left), any(right)) != 0 {
                for ((left, right), y) in left.chunks(64).zip(right.chunks(64)).zip(rows.clone().step_by(64))
                {
                    let mut window = [0; 64];
                    (0..left.len()).for_each(|row| window[row] = joined(left[row], right[row]));
                    self.cover(&mut window[..left.len()], [x, y], &mut visit)?;
                }
            }
            x += 64;
        }
        let size = [self.width as i32 as f64 * self.resolution, self.height as i32 as f64 * self.resolution];
        if min(region.low[0], region.low[1]) <= 0.0 || region.high[0] >= size[0] || region.high[1] >= size[1]
        {
            return outside(region, size, &mut visit);
        }
        ControlFlow::Continue(())
    }

    /// Takes each run of a row with as many of the next rows as hold all of it.
    #[inline(always)]
    fn cover(
        &self,
        window: &mut [u64],
        [x, y]: [usize; 2],
        visit: &mut impl FnMut([Point; 2]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let corner = |column: u32, row: usize| {
            [f64::from(x as u32 + column) * self.resolution, f64::from((y + row) as u32) * self.resolution]
        };
        for first in 0..window.len() {
            while window[first] != 0 {
                let (run, mut end) = (lowest_run(window[first]), first);
                while end < window.len() && window[end] & run == run {
                    window[end] &= !run;
                    end += 1;
                }
                visit([corner(run.trailing_zeros(), first), corner(64 - run.leading_zeros(), end)])?;
            }
        }
        ControlFlow::Continue(())
    }

    /// Whether a point of the map's own frame is in an obstacle.
    pub(crate) fn blocks(&self, point: Vector) -> bool {
        let [column, row] = [0, 1].map(|axis| (point[axis] * self.per_cell) as usize);
        let is_within = min(point[0], point[1]) >= 0.0 && column < self.width && row < self.height;
        !is_within || self.strip(column / 64)[row] >> (column % 64) & 1 == 1
    }

    /// From a point of the map's own frame to the nearest cell that is blocked, or else to the nearest that
    /// is free, if there is one within `reach`.
    ///
    /// Each strip is scanned outwards from the point's row. A further row can only be nearer by a nearer
    /// column, so a mask of those columns lets most rows pass with one AND.
    #[inline]
    pub(crate) fn nearest<const BLOCKED: bool>(&self, point: Vector, reach: f64) -> Option<Vector> {
        let [x, y] = [point[0] * self.per_cell, point[1] * self.per_cell];
        let within = |at: f64, cells: usize| min(max(at, 0.0), (cells as i32 - 1).into()) as i32;
        let (column, home) = (within(x, self.width), within(y, self.height) as usize);
        let to_cell = |at: f64, cell: i32| min(max(at, cell.into()), (cell + 1).into()) - at;
        let sought = |word: u64| if BLOCKED { word } else { !word };
        let (mut best, mut square) = (None, (reach * self.per_cell).powi(2));
        let mut scan = |strip: i32| {
            let (first, words) = (64 * strip, self.strip(strip as usize));
            let pivot = (column - first).clamp(0, 63);
            let across = to_cell(x, first + pivot).powi(2);
            if across >= square {
                return false;
            }
            let mut radius = (square - across).sqrt();
            for upwards in [true, false] {
                let (mut mask, mut done) = (u64::MAX, 0);
                let rows = if upwards { self.height - home } else { home };
                while mask != 0 && done < rows && f64::from(done as u32) <= radius + 1.0 {
                    if let Some(four) =
                        words.get(if upwards { home + done } else { home.wrapping_sub(done + 4) }..)
                        && let Some(four) = four.first_chunk::<4>()
                        && four.iter().fold(0, |all, &word| all | sought(word)) & mask == 0
                    {
                        done += 4;
                        continue;
                    }
                    let group = done..rows.min(done + 4);
                    done = group.end;
                    for row in group.map(|away| if upwards { home + away } else { home - 1 - away }) {
                        let bits = sought(words[row]) & mask;
                        if bits == 0 {
                            continue;
                        }
                        // With no bit on one side, these lie 64 columns away, beyond any on the other.
                        let right = pivot + (bits >> pivot).trailing_zeros() as i32;
                        let left = pivot - (bits << (63 - pivot)).leading_zeros() as i32;
                        let away = |bit: i32| {
                            if (0..64).contains(&bit) { to_cell(x, first + bit) } else { f64::INFINITY }
                        };
                        let (to_left, to_right, dy) = (away(left), away(right), to_cell(y, row as i32));
                        let dx = if to_left.abs() < to_right.abs() { to_left } else { to_right };
                        if dx * dx + dy * dy < square {
                            (best, square) = (Some([dx, dy]), dx * dx + dy * dy);
                            radius = (square - across).sqrt();
                        }
                        let nearer = (right - pivot).min(pivot - left);
                        mask &=
                            u64::MAX << (pivot - nearer).max(0) & u64::MAX >> (63 - pivot - nearer).max(0);
                        mask &= !bits;
                    }
                }
            }
            true
        };
        let (middle, strips) = (column / 64, self.width.div_ceil(64) as i32);
        for away in 0..strips {
            let left = away <= middle && scan(middle - away);
            if !(left | (away > 0 && middle + away < strips && scan(middle + away))) {
                break;
            }
        }
        best.map(|[dx, dy]| [dx * self.resolution, dy * self.resolution, 0.0])
    }

    /// The distance from a point of the map's own frame to the nearest obstacle, up to `reach`.
    #[inline]
    pub(crate) fn distance(&self, point: Vector, reach: f64) -> f64 {
        let to_edge = |axis: usize| {
            min(point[axis], f64::from(self.size()[axis] as u32) * self.resolution - point[axis])
        };
        let reach = min(reach, max(min(to_edge(0), to_edge(1)), 0.0));
        self.nearest::<true>(point, reach).map_or(reach, norm)
    }
}

/// Visits the halfplanes beyond a grid of this `size` that `region` enters, each as a large rectangle.
#[cold]
fn outside(
    region: Bounds,
    size: Point,
    visit: &mut dyn FnMut([Point; 2]) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let far =
        2.0 * (0..2).map(|axis| size[axis] + region.low[axis].abs() + region.high[axis].abs()).sum::<f64>();
    for axis in 0..2 {
        let side = |low: f64, high: f64| {
            let mut corners = [[-far; 2], [far; 2]];
            (corners[0][axis], corners[1][axis]) = (low, high);
            corners
        };
        if region.low[axis] <= 0.0 {
            visit(side(-far, 0.0))?;
        }
        if region.high[axis] >= size[axis] {
            visit(side(size[axis], far))?;
        }
    }
    ControlFlow::Continue(())
}
