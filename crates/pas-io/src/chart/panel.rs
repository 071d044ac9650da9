//! One chart: a title, a legend, two axes and the marks between them.

use super::svg::{Area, escaped, text_width};
use super::{Axis, Mark};
use crate::text::emit;

const LINE: f64 = 17.0;

/// Marks on a pair of axes.
#[derive(Clone, Debug)]
pub struct Chart {
    title: String,
    x: Axis,
    y: Axis,
    marks: Vec<Mark>,
    equal_scales: bool,
}

impl Chart {
    /// An empty chart. An empty title or axis label takes no room.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, marks: Vec::new(), equal_scales: false }
    }

    /// Adds a mark.
    pub fn with(self, mark: Mark) -> Self {
        self.with_all([mark])
    }

    /// Adds marks.
    pub fn with_all(mut self, marks: impl IntoIterator<Item = Mark>) -> Self {
        self.marks.extend(marks);
        self
    }

    /// Gives a unit the same length on both axes, as a map needs.
    pub fn equal_scales(self) -> Self {
        Self { equal_scales: true, ..self }
    }

    /// The chart as JSON, for the Python package to draw on Matplotlib's axes.
    #[doc(hidden)]
    pub fn to_json(&self) -> String {
        let [x, y] =
            [&self.x, &self.y].map(|axis| serde_json::json!({"label": axis.label, "range": axis.range}));
        let marks: Vec<_> = self.marks.iter().map(Mark::to_json).collect();
        serde_json::json!({"x": x, "y": y, "equal_scales": self.equal_scales, "marks": marks}).to_string()
    }

    /// The height of the title and the legend in a cell this wide.
    pub(super) fn header_height(&self, width: f64) -> f64 {
        let legend_rows = self.legend(width).last().map_or(0, |&(_, row, _)| row + 1);
        LINE * (legend_rows + usize::from(!self.title.is_empty())) as f64 + 8.0
    }

    /// Each legend entry's offset, row and mark.
    fn legend(&self, cell_width: f64) -> Vec<(f64, usize, &Mark)> {
        let (mut entries, mut offset, mut row) = (Vec::<(f64, usize, &Mark)>::new(), 0.0, 0);
        for mark in &self.marks {
            let Some(label) = &mark.label else { continue };
            if entries.iter().any(|(_, _, listed)| listed.label == mark.label) {
                continue;
            }
            let width = 30.0 + text_width(label);
            if offset > 0.0 && offset + width > cell_width {
                (offset, row) = (0.0, row + 1);
            }
            entries.push((offset, row, mark));
            offset += width;
        }
        entries
    }

    /// Draws the chart in `cell`, below a header of the given height. `id` is unique in the figure.
    pub(super) fn draw(&self, out: &mut String, cell: Area, header: f64, id: usize) {
        let values =
            |i: usize| self.marks.iter().flat_map(move |mark| mark.points.iter().map(move |point| point[i]));
        let (x, y) = (self.x.scale(values(0)), self.y.scale(values(1)));
        let height = cell.height - header - if self.x.label.is_empty() { 24.0 } else { 42.0 };
        let widest =
            |ticks: &[(f64, String)]| ticks.iter().map(|(_, name)| text_width(name)).fold(30.0, f64::max);
        let indent = widest(&y.ticks(height / 42.0)) + 30.0;
        let mut area = Area {
            left: cell.left + indent,
            top: cell.top + header,
            width: cell.width - indent - 16.0,
            height,
        };
        if self.equal_scales {
            let unit = (area.width / x.span()).min(area.height / y.span());
            let (width, height) = (unit * x.span(), unit * y.span());
            area = Area { left: area.left + (area.width - width) / 2.0, width, height, ..area };
        }
        let y_ticks = y.ticks(area.height / 42.0);
        self.draw_header(out, cell, area);
        self.draw_x_axis(out, area, &x.ticks(area.width / (1.5 * widest(&x.ticks(5.0)) + 20.0)));
        self.draw_y_axis(out, area, &y_ticks, widest(&y_ticks));
        emit!(
            out,
            r#"<clipPath id="c{id}"><rect {}/></clipPath><g clip-path="url(#c{id})">"#,
            area.attributes()
        );
        for mark in &self.marks {
            mark.draw(out, area, |[a, b]| {
                [area.left + area.width * x.fraction(a), area.bottom() - area.height * y.fraction(b)]
            });
        }
        emit!(out, r##"</g><rect {} fill="none" stroke="#4a5058" stroke-width="0.8"/>"##, area.attributes());
    }

    fn draw_header(&self, out: &mut String, cell: Area, area: Area) {
        let mut baseline = cell.top + 13.0;
        if !self.title.is_empty() {
            let title = escaped(&self.title);
            emit!(out, r#"<text x="{:.1}" y="{baseline:.1}" font-weight="bold">{title}</text>"#, area.left);
            baseline += LINE;
        }
        let legend = self.legend(cell.width);
        let end = |&(offset, _, mark): &(f64, usize, &Mark)| {
            offset + 24.0 + mark.label.as_deref().map_or(0.0, text_width)
        };
        let left = area.left.min(cell.right() - legend.iter().map(end).fold(0.0, f64::max));
        for (offset, row, mark) in legend {
            let (x, y) = (left + offset, baseline + LINE * row as f64);
            mark.draw_sample(out, [x, y - 4.0]);
            let label = escaped(mark.label.as_deref().unwrap_or_default());
            emit!(out, r#"<text x="{:.1}" y="{y:.1}">{label}</text>"#, x + 22.0);
        }
    }

    fn draw_x_axis(&self, out: &mut String, area: Area, ticks: &[(f64, String)]) {
        let centred = |out: &mut String, x: f64, below: f64, text: &str| {
            emit!(
                out,
                r#"<text x="{x:.1}" y="{:.1}" text-anchor="middle">{}</text>"#,
                area.bottom() + below,
                escaped(text)
            );
        };
        for (at, name) in ticks {
            let x = area.left + at * area.width;
            emit!(out, r##"<path d="M{x:.1} {:.1}v{:.1}" stroke="#eceef0"/>"##, area.top, area.height);
            centred(out, x, 15.0, name);
        }
        centred(out, area.left + area.width / 2.0, 32.0, &self.x.label);
    }

    fn draw_y_axis(&self, out: &mut String, area: Area, ticks: &[(f64, String)], tick_width: f64) {
        for (at, name) in ticks {
            let y = area.bottom() - at * area.height;
            emit!(out, r##"<path d="M{:.1} {y:.1}h{:.1}" stroke="#eceef0"/>"##, area.left, area.width);
            emit!(
                out,
                r#"<text x="{:.1}" y="{y:.1}" dy="4" text-anchor="end">{}</text>"#,
                area.left - 5.0,
                escaped(name)
            );
        }
        let (x, y, label) =
            (area.left - tick_width - 12.0, area.top + area.height / 2.0, escaped(&self.y.label));
        emit!(
            out,
            r#"<text transform="translate({x:.1} {y:.1}) rotate(-90)" text-anchor="middle">{label}</text>"#
        );
    }
}
