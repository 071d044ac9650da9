//! The cells of a map that are in view, as few patches.

use pas_param::scene::{Cell, Map};

use super::view::{Point, turned};
use crate::chart::{Color, Mark};

/// Cells are drawn together where more than this many would lie across the view.
const MOST_ACROSS: usize = 700;

/// The occupied and the unknown cells between two corners of the world, and the map's edge.
pub fn marks(map: &Map, [low, high]: [Point; 2]) -> Vec<Mark> {
    let ([x, y, yaw], side, size) = (map.origin(), map.resolution(), map.size());
    let corners = [low, [low[0], high[1]], high, [high[0], low[1]]]
        .map(|at| turned([0.0; 2], -yaw, [at[0] - x, at[1] - y]));
    let [columns, rows] = [0, 1].map(|axis| {
        let extreme =
            |pick: fn(f64, f64) -> f64| corners.iter().map(|at| at[axis] / side).fold(f64::NAN, pick);
        (extreme(f64::min) as usize).min(size[axis])..(extreme(f64::max).ceil() as usize).min(size[axis])
    });
    let block = columns.len().max(rows.len()).div_ceil(MOST_ACROSS).max(1);
    let patch = |[left, right, bottom, top]: [usize; 4]| {
        let corner = |[column, row]: [usize; 2]| {
            turned([x, y], yaw, [column.min(size[0]), row.min(size[1])].map(|n| n as f64 * side))
        };
        [[left, bottom], [right, bottom], [right, top], [left, top]].map(corner)
    };
    // A block shows the worst of its cells, so that no thin wall is lost.
    let worst = |left: usize, bottom: usize| {
        let cells = (bottom..bottom + block)
            .flat_map(|row| (left..left + block).filter_map(move |column| map.cell(column, row)));
        cells.fold(
            Cell::Free,
            |worst, cell| if worst == Cell::Occupied || cell == Cell::Free { worst } else { cell },
        )
    };
    let (mut done, mut growing) = (Vec::new(), Vec::<(Cell, [usize; 4])>::new());
    for bottom in rows.step_by(block) {
        let cells: Vec<_> = columns.clone().step_by(block).map(|left| worst(left, bottom)).collect();
        let (mut below, mut left) = (std::mem::take(&mut growing).into_iter().peekable(), columns.start);
        for run in cells.chunk_by(PartialEq::eq) {
            let right = left + run.len() * block;
            done.extend(std::iter::from_fn(|| below.next_if(|(_, sides)| sides[0] < left)));
            let same = below.next_if(|(cell, sides)| (*cell, sides[0], sides[1]) == (run[0], left, right));
            growing.push((run[0], [left, right, same.map_or(bottom, |(_, sides)| sides[2]), bottom + block]));
            left = right;
        }
        done.extend(below);
    }
    done.append(&mut growing);
    let layer = |kind: Cell, color: Color, shade: f64, name: &str| {
        let patches: Vec<_> =
            done.iter().filter(|(cell, _)| *cell == kind).map(|(_, sides)| patch(*sides)).collect();
        (!patches.is_empty()).then(|| Mark::patches(patches).color(color).shade(shade).label(name))
    };
    let (shade, name) = if map.unknown_is_free() { (0.1, "unknown, allowed") } else { (0.3, "unknown") };
    let edge = Mark::polygon(patch([0, size[0], 0, size[1]])).color(Color::GREY).shade(0.0);
    [
        layer(Cell::Unknown, Color::GREY, shade, name),
        layer(Cell::Occupied, Color::INK, 0.62, "occupied"),
        Some(edge),
    ]
    .into_iter()
    .flatten()
    .collect()
}
