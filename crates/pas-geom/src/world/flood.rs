//! Proofs that no way leads from one place to another.
//!
//! A cell is blocked only if a ball anywhere in it is inside a margin, so any way runs through open cells that
//! share faces. If a flood of those from one end dies out short of the other, there is no way.

use std::ops::Range;

use super::draw::{MOST_DRAWN, draw_map, draw_outline};
use super::{Bitmap, Raster, World};
use crate::shape::vector::{UNTURNED, max};
use crate::shape::{Bounds, Part};

/// The cells that span a ball's radius in the grids around each end.
const FINE: f64 = 4.0;

impl World {
    /// Whether a grid of about `cells` cells proves that the centre of a ball of `radius` cannot get from one of
    /// `ends` to the other within `workspace`, among the still obstacles. `false` proves nothing.
    pub fn separates(&self, radius: f64, workspace: Bounds, ends: [Bounds; 2], cells: usize) -> bool {
        let extent = |axis: usize| workspace.high[axis] - workspace.low[axis];
        // Short rows would waste their words.
        let across = |cell: f64| {
            (0..self.dims)
                .map(|axis| max(extent(axis) / cell + 2.0, if axis == 0 { 32.0 } else { 0.0 }))
                .product::<f64>()
        };
        let mut cell = (0..3).map(extent).fold(1e-9, max) / cells as f64;
        while across(cell) > max(cells as f64, 1024.0) {
            cell *= 1.1;
        }
        let mut attempts = vec![(workspace, cell, false)];
        // On a map's own grid, a blocked cell is proof enough, however small the ball.
        if let Some(map) = self.map.as_ref().filter(|map| map.turn == UNTURNED && map.resolution() >= cell) {
            let snapped = |axis: usize| {
                map.origin()[axis]
                    + ((workspace.low[axis] - map.origin()[axis]) * map.per_cell).floor() * map.resolution()
            };
            attempts.push((
                Bounds { low: [snapped(0), snapped(1), 0.0], ..workspace },
                map.resolution(),
                true,
            ));
        }
        // A small pen in a large world shows only from close by.
        let fine = (radius + self.margin) / FINE;
        if 0.0 < fine && 2.0 * fine < cell {
            let half = fine * (cells as f64).powf((self.dims as f64).recip()) / 2.0;
            attempts
                .extend(ends.map(|end| (common(Bounds::around(end.low, [half; 3]), workspace), fine, false)));
        }
        attempts.into_iter().any(|(window, cell, is_maps)| {
            let size = [0, 1, 2].map(|axis| ((window.high[axis] - window.low[axis]) / cell) as usize + 1);
            let corner =
                [0, 1, 2].map(|axis| if axis < self.dims { window.low[axis] + cell / 2.0 } else { 0.0 });
            let raster = Raster { corner, cell, size };
            let blocked = self.surely_blocked(&raster, radius, is_maps);
            let is_within = |end: Bounds| common(end, window) == end;
            let cut = [0, 1, 2].map(|axis| {
                [window.low[axis] > workspace.low[axis], window.high[axis] < workspace.high[axis]]
            });
            let sources = ends.map(|end| common(end, workspace));
            let tries = if cut == [[false; 2]; 3] { 1 } else { 2 };
            (0..tries).any(|from| {
                is_within(sources[from])
                    && is_closed(blocked.clone(), &raster, [sources[from], ends[1 - from]], cut)
            })
        })
    }

    /// Cells that hold no clear place for the ball. Leaving some out is safe.
    fn surely_blocked(&self, raster: &Raster, radius: f64, is_maps: bool) -> Bitmap {
        let reach = radius - raster.cell * (0.501 * (self.dims as f64).sqrt());
        let (mut blocked, mut drawn) = (Bitmap::new(raster.size), 0);
        let window = raster.bounds().grown(max(reach, 0.0));
        let mut draw = |part: &Part| {
            if drawn < MOST_DRAWN && part.bounds().overlaps(&window) {
                drawn += draw_outline(part, self.dims, raster, reach + part.radius, &mut blocked);
            }
        };
        self.layers.iter().flat_map(|(layer, _)| &layer.still.parts).for_each(&mut draw);
        match &self.map {
            Some(map) if map.turn != UNTURNED => {
                self.map_parts(map, window.grown(self.margin), |part| draw(&part))
            }
            Some(map) if is_maps || reach + self.margin >= 0.0 => {
                draw_map(map, raster, max(reach + self.margin, 0.0), &mut blocked)
            }
            _ => {}
        }
        blocked
    }
}

fn common(a: Bounds, b: Bounds) -> Bounds {
    Bounds {
        low: [0, 1, 2].map(|i| a.low[i].max(b.low[i])),
        high: [0, 1, 2].map(|i| a.high[i].min(b.high[i])),
    }
}

/// Whether a flood from the first of `ends` reaches neither the second nor a side of the raster that is `cut`
/// from a larger space. It fills a run of open cells at a time, and marks them as blocked.
fn is_closed(mut blocked: Bitmap, raster: &Raster, ends: [Bounds; 2], cut: [[bool; 2]; 3]) -> bool {
    let [source, target] = ends.map(|end| {
        [0, 1, 2].map(|axis| {
            let in_cells = |at: f64| (at - raster.corner[axis]) / raster.cell;
            raster.span(axis, in_cells(end.low[axis]) - 0.501, in_cells(end.high[axis]) + 0.501)
        })
    });
    let [columns, rows, layers] = raster.size;
    let mut open: Vec<(Range<usize>, usize, usize)> = Vec::new();
    for z in source[2].clone() {
        open.extend(source[1].clone().map(|y| (source[0].clone(), y, z)));
    }
    let started = !open.is_empty() && !source[0].is_empty();
    while let Some((Range { mut start, end }, y, z)) = open.pop() {
        let row = z * rows + y;
        loop {
            start = next(blocked.row(row), start..end, u64::MAX);
            if start >= end {
                break;
            }
            let run = run_start(blocked.row(row), start)..next(blocked.row(row), start..columns, 0);
            let at_sides =
                [[run.start == 0, run.end == columns], [y == 0, y + 1 == rows], [z == 0, z + 1 == layers]];
            let escapes = at_sides.as_flattened().iter().zip(cut.as_flattened()).any(|(at, cut)| *at && *cut);
            if escapes
                || (run.start < target[0].end
                    && target[0].start < run.end
                    && target[1].contains(&y)
                    && target[2].contains(&z))
            {
                return false;
            }
            blocked.fill(row, run.clone());
            let beside = [(y.wrapping_sub(1), z), (y + 1, z), (y, z.wrapping_sub(1)), (y, z + 1)];
            open.extend(
                beside.into_iter().filter(|&(y, z)| y < rows && z < layers).map(|(y, z)| (run.clone(), y, z)),
            );
            start = run.end;
        }
    }
    started
}

/// The first of `columns` whose bit is set after an XOR with `flip`, or their end.
fn next(words: &[u64], columns: Range<usize>, flip: u64) -> usize {
    let mut at = columns.start;
    while at < columns.end {
        match (words[at / 64] ^ flip) >> (at % 64) {
            0 => at += 64 - at % 64,
            bits => return columns.end.min(at + bits.trailing_zeros() as usize),
        }
    }
    columns.end
}

/// The first column of the run of clear bits that holds `column`.
fn run_start(words: &[u64], column: usize) -> usize {
    let before = |word: usize| {
        words[word] & if word == column / 64 { u64::MAX >> (63 - column % 64) } else { u64::MAX }
    };
    (0..=column / 64)
        .rev()
        .find_map(|word| Some(64 * word + before(word).checked_ilog2()? as usize + 1))
        .unwrap_or(0)
}
