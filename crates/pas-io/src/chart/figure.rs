//! Charts in rows, as one SVG document.

use super::svg::{Area, escaped};
use super::{Chart, Color};
use crate::text::emit;
use crate::text::shortened;

const WIDTH: f64 = 900.0;
const BORDER: f64 = 10.0;

/// A titled page of charts, 900 pixels wide.
#[derive(Clone, Debug)]
pub struct Figure {
    title: String,
    rows: Vec<Row>,
}

#[derive(Clone, Debug)]
struct Row {
    height: f64,
    columns: usize,
    charts: Vec<Chart>,
}

impl Figure {
    /// A figure with no charts yet.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), rows: Vec::new() }
    }

    /// A figure with `columns` charts to a row, at a height that suits their width.
    pub fn grid(title: impl Into<String>, columns: usize, charts: impl IntoIterator<Item = Chart>) -> Self {
        Self::new(title).rows(columns, 130.0 + 420.0 / columns.max(1) as f64, charts)
    }

    /// Adds rows of `columns` charts, each row `height` pixels high (100 to 2,000).
    pub fn rows(mut self, columns: usize, height: f64, charts: impl IntoIterator<Item = Chart>) -> Self {
        let (columns, mut charts) = (columns.clamp(1, 6), charts.into_iter().peekable());
        let height = if height.is_nan() { 300.0 } else { height.clamp(100.0, 2000.0) };
        while charts.peek().is_some() {
            self.rows.push(Row { height, columns, charts: charts.by_ref().take(columns).collect() });
        }
        self
    }

    /// The SVG document. It has no script and refers to nothing outside itself.
    pub fn to_svg(&self) -> String {
        let (mut body, mut id) = (String::new(), 0);
        let mut top = if self.title.is_empty() { BORDER } else { 38.0 };
        for row in &self.rows {
            let width = (WIDTH - 2.0 * BORDER) / row.columns as f64;
            let header = row.charts.iter().map(|chart| chart.header_height(width)).fold(0.0, f64::max);
            let height = row.height.max(header + 70.0);
            for (column, chart) in row.charts.iter().enumerate() {
                chart.draw(
                    &mut body,
                    Area { left: BORDER + width * column as f64, top, width, height },
                    header,
                    id,
                );
                id += 1;
            }
            top += height;
        }
        let (height, title, mut out) =
            ((top + BORDER).ceil(), escaped(&shortened(&self.title, 100)), String::new());
        emit!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" data-format="1" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="{}" stroke-linejoin="round">"#,
            Color::INK
        );
        emit!(out, r#"<title>{title}</title><rect width="100%" height="100%" fill="white"/>"#);
        emit!(
            out,
            r#"<text x="50%" y="25" text-anchor="middle" font-size="15" font-weight="bold">{title}</text>"#
        );
        out + &body + "</svg>\n"
    }
}
