//! A map that is written out in the problem itself, as numbers or as text.

use std::fmt::Write;

use pas_param::scene::{Cell, Map};

use super::map::{Thresholds, placement};
use crate::error::Flaw;
use crate::yaml::Node;

const SYMBOLS: [(char, Cell); 3] = [('.', Cell::Free), ('#', Cell::Occupied), ('?', Cell::Unknown)];
/// Those of Nav2's map saver.
const THRESHOLDS: [f64; 2] = [0.25, 0.65];

/// Like cells in a row, and how many.
type Runs = Vec<(Cell, usize)>;

pub(super) fn read(node: &Node) -> Result<Map, Flaw> {
    let is_text = node.get("rows")?.is_some();
    let own: &[&str] = if is_text { &["rows"] } else { &["rows", "data", "free_thresh", "occupied_thresh"] };
    node.only(&[&["resolution", "origin"], own].concat())?;
    let ((resolution, origin), thresholds) = (placement(node)?, Thresholds::read(node, Some(THRESHOLDS))?);
    let (list, mut rows, mut width) =
        (node.require(if is_text { "rows" } else { "data" })?, Vec::new(), None);
    for row in list.items()? {
        let runs = if is_text { from_text(&row)? } else { from_numbers(&row, thresholds)? };
        let cells = runs.iter().fold(0_usize, |cells, run| cells.saturating_add(run.1));
        if let Some(width) = width.replace(cells).filter(|&width| width != cells) {
            return Err(row.flaw(format_args!("has {cells} cells, but the row before has {width}")));
        }
        rows.push(runs);
    }
    if is_text {
        rows.reverse();
    }
    let size = [width.unwrap_or(0), rows.len()];
    let mut cells = rows.into_iter().flatten().flat_map(|(cell, count)| std::iter::repeat_n(cell, count));
    Map::new(size, resolution, origin, |_, _| cells.next().unwrap_or(Cell::Unknown))
        .map_err(|error| list.locate(error))
}

fn from_numbers(row: &Node, thresholds: Thresholds) -> Result<Runs, Flaw> {
    let cell =
        |value: Node| match value.number()? {
            percentage
                if percentage == -1.0 || (0.0..=100.0).contains(&percentage) && percentage.fract() == 0.0 =>
            {
                Ok((thresholds.of_percentage(percentage), 1))
            }
            other => Err(value
                .flaw(format_args!("is {other}; use a whole percentage from 0 to 100, or -1 for unknown"))),
        };
    row.items()?.map(cell).collect()
}

fn from_text(row: &Node) -> Result<Runs, Flaw> {
    let run = |text: &str| {
        let &(symbol, cell) = SYMBOLS.iter().find(|(symbol, _)| text.ends_with(*symbol))?;
        let count = text.strip_suffix(symbol)?;
        Some((cell, if count.is_empty() { 1 } else { count.parse().ok()? }))
    };
    let runs: Option<Runs> = row.text()?.split_inclusive(SYMBOLS.map(|symbol| symbol.0)).map(run).collect();
    runs.ok_or_else(|| row.flaw("must be in quotes and made of . (free), # (occupied) and ? (unknown), each after an optional count"))
}

/// The map's rows as text, from the top down.
pub(super) fn rows(map: &Map) -> impl Iterator<Item = String> {
    let [width, height] = map.size();
    (0..height).rev().map(move |row| {
        let (cells, mut text) =
            ((0..width).map(|column| map.cell(column, row)).collect::<Vec<_>>(), String::new());
        for run in cells.chunk_by(PartialEq::eq) {
            if run.len() > 1 {
                _ = write!(text, "{}", run.len());
            }
            text.push(SYMBOLS.iter().find(|symbol| Some(symbol.1) == run[0]).map_or('#', |symbol| symbol.0));
        }
        text
    })
}
