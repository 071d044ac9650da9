//! A window of the still world, drawn into a grid of bits.

use pas_math::simd::fearless_simd::{Simd, f32x16, prelude::*};
use pas_math::vectorized;

use super::{Bitmap, Raster, World};
use crate::shape::vector::{Point, UNTURNED, flat, max, min, minus, raised, scaled, turned};
use crate::shape::{Core, Hull, Part};
use crate::store::{Map, lowest_run};

/// Drawing more cells than this would take longer than a grid could save.
pub(super) const MOST_DRAWN: usize = 20_000_000;
/// Anything at least this many cells to each side of its middle covers a layer of cell centres.
const WATERTIGHT: f64 = 0.501;

impl World {
    /// For each of `reaches`, the cells whose centres are within that of a still obstacle's margin. `None` if
    /// there are so many that drawing them would take long.
    ///
    /// A negative reach shaves the obstacles. However thin, each still covers a layer of cells.
    pub fn draw<const N: usize>(&self, raster: &Raster, reaches: [f64; N]) -> Option<[Bitmap; N]> {
        let mut bitmaps = [(); N].map(|()| Bitmap::new(raster.size));
        let (mut drawn, reach) = (0, reaches.into_iter().fold(raster.cell, max));
        let (window, mut cells) = (raster.bounds().grown(reach), Vec::new());
        match &self.map {
            Some(map) if map.turn == UNTURNED => {
                for (bitmap, reach) in bitmaps.iter_mut().zip(reaches) {
                    let least = max(WATERTIGHT * raster.cell - map.resolution() / 2.0, 0.0);
                    draw_map(map, raster, max(reach + self.margin, least), bitmap);
                }
            }
            Some(map) => self.map_parts(map, window.grown(self.margin), |part| cells.push(part)),
            None => {}
        }
        // In the order of memory, which is quicker than the index's when the window holds many.
        let parts = self.layers.iter().flat_map(|(layer, _)| &layer.still.parts).chain(&cells);
        vectorized!(simd => for part in parts {
            drawn += match part.core {
                _ if !part.bounds().overlaps(&window) => 0,
                Core::Point | Core::Aligned => draw_box(simd, part, raster, reaches, &mut bitmaps),
                _ => bitmaps.iter_mut().zip(reaches).map(|(bitmap, reach)| {
                    let thinnest = part.outline(|hull, _| hull.half_width());
                    let reach = max(reach + part.radius, WATERTIGHT * raster.cell - thinnest);
                    draw_outline(part, self.dims, raster, reach, bitmap)
                }).sum(),
            };
            if drawn > MOST_DRAWN {
                break;
            }
        });
        (drawn <= MOST_DRAWN).then_some(bitmaps)
    }
}

/// Draws a ball or an unturned box, and returns how many cells it has looked at.
#[inline(always)]
fn draw_box<S: Simd, const N: usize>(
    simd: S,
    part: &Part,
    raster: &Raster,
    reaches: [f64; N],
    bitmaps: &mut [Bitmap; N],
) -> usize {
    let per_cell = raster.cell.recip();
    let reaches = reaches.map(|reach| (reach + part.radius) * per_cell);
    let (least, most) = (reaches.into_iter().fold(f64::INFINITY, min), reaches.into_iter().fold(0.0, max));
    let half =
        part.half.map(|half| max(max(half * per_cell + min(least, 0.0), WATERTIGHT - max(least, 0.0)), 0.0));
    let center = scaled(minus(part.center, raster.corner), per_cell);
    let span =
        |axis: usize| raster.span(axis, center[axis] - half[axis] - most, center[axis] + half[axis] + most);
    let (columns, rows, layers) = (span(0), span(1), span(2));
    let (center, half) = (center.map(|at| at as f32), half.map(|half| half as f32));
    let squares = reaches.map(|reach| max(reach, 0.0).powi(2) as f32);
    let square =
        |axis: usize, at: usize| ((at as i32 as f32 - center[axis]).abs() - half[axis]).max(0.0).powi(2);
    let lanes = f32x16::load_array(simd, std::array::from_fn(|lane| lane as f32));
    for first in columns.clone().step_by(16) {
        let along = ((lanes + first as i32 as f32 - center[0]).abs() - half[0]).max(0.0);
        for z in layers.clone() {
            let level = along.mul_add(along, square(2, z));
            for y in rows.clone() {
                let distance = level + square(1, y);
                for i in 0..N {
                    bitmaps[i].lay(
                        z * raster.size[1] + y,
                        first,
                        distance.simd_le(squares[i]).to_bitmask() as u16,
                    );
                }
            }
        }
    }
    columns.len() * rows.len() * layers.len()
}

/// Draws the cells within `reach` of any part's core, and returns how many it has looked at.
#[inline(never)]
pub(super) fn draw_outline(
    part: &Part,
    dims: usize,
    raster: &Raster,
    reach: f64,
    bitmap: &mut Bitmap,
) -> usize {
    let (per_cell, mut drawn) = (raster.cell.recip(), 0);
    let (center, reach) = (scaled(minus(part.center, raster.corner), per_cell), reach * per_cell);
    let (half, height) = (scaled(part.rounded_box().1, per_cell), part.half[2] * per_cell);
    let slack = if dims < 3 { 0.5 } else { reach };
    part.outline(|hull, turn| {
        for z in raster.span(2, center[2] - height - slack, center[2] + height + slack) {
            let above = max((z as f64 - center[2]).abs() - height, 0.0);
            let reach = if above > 0.0 { max(reach * reach - above * above, 0.0).sqrt() } else { reach };
            for y in raster.span(1, center[1] - half[1] - reach, center[1] + half[1] + reach) {
                let [low, high] = chord(
                    hull,
                    |point| flat(turned(raised(point), turn)),
                    per_cell,
                    y as f64 - center[1],
                    reach,
                );
                let columns = raster.span(0, center[0] + low, center[0] + high);
                drawn += 16 + columns.len() / 16;
                bitmap.fill(z * raster.size[1] + y, columns);
            }
        }
    });
    drawn
}

/// The least and greatest x at height `y` that are within `reach` of a hull, once it is turned and scaled.
#[inline(always)]
fn chord(hull: &Hull, turn: impl Fn(Point) -> Point, scale: f64, y: f64, reach: f64) -> [f64; 2] {
    let mut within = [f64::NEG_INFINITY, f64::INFINITY];
    let mut rounded = [f64::INFINITY, f64::NEG_INFINITY];
    for (normal, ends) in hull.edges() {
        let (normal, [from, to]) = (turn(normal), ends.map(|end| turn(end).map(|at| at * scale)));
        // Where the line at this height crosses the face, moved out by the reach.
        let x = from[0] + (reach - normal[1] * (y - from[1])) / normal[0];
        match normal[0] {
            0.0 if normal[1] * (y - from[1]) > reach => return [f64::INFINITY, f64::NEG_INFINITY],
            0.0 => {}
            rightwards if rightwards > 0.0 => within[1] = min(within[1], x),
            _ => within[0] = max(within[0], x),
        }
        let level = y - reach * normal[1];
        if normal[0] != 0.0 && (level - from[1]) * (level - to[1]) <= 0.0 {
            let x = x.clamp(min(from[0], to[0]) - reach.abs(), max(from[0], to[0]) + reach.abs());
            rounded = [min(rounded[0], x), max(rounded[1], x)];
        }
        let square = reach * reach - (y - from[1]).powi(2);
        if square >= 0.0 {
            rounded = [min(rounded[0], from[0] - square.sqrt()), max(rounded[1], from[0] + square.sqrt())];
        }
    }
    if reach > 0.0 { rounded } else { within }
}

/// Draws the cells within `reach` of an unturned map's obstacles.
///
/// For each row of the raster, the map's rows are read nearest first. Only columns that no nearer row has
/// blocked add anything, so a wall costs about one run.
pub(super) fn draw_map(map: &Map, raster: &Raster, reach: f64, bitmap: &mut Bitmap) {
    let (corner, side, per_cell) = (map.to_local(raster.corner), map.resolution(), raster.cell.recip());
    let [width, height] = map.size().map(|cells| cells as f64 * side);
    let between =
        |low: f64, high: f64| raster.span(0, (low - corner[0]) * per_cell, (high - corner[0]) * per_cell);
    let columns = map.span(0, corner[0] - reach, corner[0] + raster.size[0] as f64 * raster.cell + reach);
    let mut near = Vec::new();
    for row in 0..raster.size[1] {
        let y = corner[1] + row as f64 * raster.cell;
        if y <= reach || y >= height - reach {
            bitmap.fill(row, 0..raster.size[0]);
            continue;
        }
        bitmap.fill(row, between(f64::NEG_INFINITY, reach));
        bitmap.fill(row, between(width - reach, f64::INFINITY));
        let rows = map.span(1, y - reach, y + reach);
        let spread = |fine: usize| {
            max(reach * reach - max((y - (fine as f64 + 0.5) * side).abs() - side / 2.0, 0.0).powi(2), 0.0)
        };
        near.clear();
        near.extend(rows.clone().map(|fine| (spread(fine).sqrt(), fine)));
        near.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        for strip in columns.start / 64..columns.end.div_ceil(64) {
            let words = map.strip(strip);
            let (mut unseen, mut near) =
                (words[rows.clone()].iter().fold(0, |all, word| all | word), near.iter());
            while unseen != 0
                && let Some(&(spread, fine)) = near.next()
            {
                let mut new = words[fine] & unseen;
                unseen &= !new;
                while new != 0 {
                    let run = lowest_run(new);
                    let edge = |bit: u32| f64::from(64 * strip as u32 + bit) * side;
                    bitmap.fill(
                        row,
                        between(edge(run.trailing_zeros()) - spread, edge(64 - run.leading_zeros()) + spread),
                    );
                    new &= !run;
                }
            }
        }
    }
}
