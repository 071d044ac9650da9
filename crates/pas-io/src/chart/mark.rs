//! What a chart shows: lines, dots, areas and text, in the data's own units.

use std::fmt::{self, Display, Write};

use super::svg::{Area, escaped};
use crate::text::emit;

type Point = [f64; 2];

/// A colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Color(u32);

impl Color {
    /// Nearly black, for what matters most.
    pub const INK: Self = Self(0x22262b);
    /// For obstacles, bounds and other background.
    pub const GREY: Self = Self(0x808890);

    /// The `index`th colour of Okabe and Ito's palette, which colour-blind readers can tell apart:
    /// blue, vermilion, green, orange, purple, sky blue, and round again.
    pub const fn series(index: usize) -> Self {
        Self([0x0072b2, 0xd55e00, 0x009e73, 0xe69f00, 0xcc79a7, 0x56b4e9][index % 6])
    }
}

impl Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:06x}", self.0)
    }
}

#[derive(Clone, Debug, serde::Serialize)]
enum Form {
    Line,
    Dots,
    Polygon,
    /// Every four points are a quadrilateral.
    Patches,
    /// Its points are two opposite corners of its bounding box.
    Disc,
    Horizontal,
    Vertical,
    Text(String),
    /// A polygon whose points are `frames` outlines of equal length, shown in turn over `seconds`.
    Moving {
        frames: usize,
        seconds: f64,
    },
}

/// One thing drawn on a chart. Later marks cover earlier ones.
#[derive(Clone, Debug)]
pub struct Mark {
    form: Form,
    pub(super) points: Vec<Point>,
    pub(super) label: Option<String>,
    color: Color,
    weight: f64,
    shade: f64,
    dashed: bool,
    dotted: bool,
}

impl Mark {
    fn new(form: Form, points: impl IntoIterator<Item = Point>, weight: f64) -> Self {
        let (points, color) = (points.into_iter().collect(), Color::series(0));
        Self { form, points, label: None, color, weight, shade: 0.25, dashed: false, dotted: false }
    }

    /// A line through the points.
    pub fn line(points: impl IntoIterator<Item = Point>) -> Self {
        Self::new(Form::Line, points, 1.7)
    }

    /// A dot at each point.
    pub fn dots(points: impl IntoIterator<Item = Point>) -> Self {
        Self::new(Form::Dots, points, 5.0)
    }

    /// A shaded polygon with an outline.
    pub fn polygon(corners: impl IntoIterator<Item = Point>) -> Self {
        Self::new(Form::Polygon, corners, 0.8)
    }

    /// A shaded rectangle between two opposite corners: a box, or a bar.
    pub fn rectangle([left, bottom]: Point, [right, top]: Point) -> Self {
        Self::polygon([[left, bottom], [right, bottom], [right, top], [left, top]])
    }

    /// Quadrilaterals that are shaded as one area, with no outline.
    pub(crate) fn patches(patches: impl IntoIterator<Item = [Point; 4]>) -> Self {
        Self::new(Form::Patches, patches.into_iter().flatten(), 0.0)
    }

    /// A shaded disc with an outline.
    pub fn disc([x, y]: Point, radius: f64) -> Self {
        Self::new(Form::Disc, [[x - radius, y - radius], [x + radius, y + radius]], 0.8)
    }

    /// A line across the whole chart at height `y`.
    pub fn horizontal(y: f64) -> Self {
        Self::new(Form::Horizontal, [[f64::NAN, y]], 1.0)
    }

    /// A line up the whole chart at `x`.
    pub fn vertical(x: f64) -> Self {
        Self::new(Form::Vertical, [[x, f64::NAN]], 1.0)
    }

    /// Text centred on a point.
    pub fn text(at: Point, text: impl Into<String>) -> Self {
        Self::new(Form::Text(text.into()), [at], 0.0).color(Color::INK)
    }

    /// A polygon that runs through outlines of equal length in `seconds`, rests, and starts again.
    pub(crate) fn moving(outlines: Vec<Vec<Point>>, seconds: f64) -> Self {
        Self::new(Form::Moving { frames: outlines.len(), seconds }, outlines.into_iter().flatten(), 1.2)
    }

    /// Lists the mark in the legend. Marks with the same label are listed once.
    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    /// Sets the colour.
    pub fn color(self, color: Color) -> Self {
        Self { color, ..self }
    }

    /// Sets the width of a line or outline (0 for none), or the diameter of dots, in pixels.
    pub fn weight(self, pixels: f64) -> Self {
        Self { weight: if pixels.is_finite() { pixels.max(0.0) } else { self.weight }, ..self }
    }

    /// Sets how opaque the inside of a polygon or disc is, from 0 to 1.
    pub fn shade(self, opacity: f64) -> Self {
        Self { shade: if opacity.is_nan() { self.shade } else { opacity.clamp(0.0, 1.0) }, ..self }
    }

    /// Dashes the line or outline.
    pub fn dashed(self) -> Self {
        Self { dashed: true, ..self }
    }

    /// Adds a dot at each point of a line.
    pub fn dotted(self) -> Self {
        Self { dotted: true, ..self }
    }

    pub(super) fn to_json(&self) -> serde_json::Value {
        serde_json::json!({
            "form": self.form, "points": self.points, "label": self.label, "color": self.color.to_string(),
            "weight": self.weight, "shade": self.shade, "dashed": self.dashed, "dotted": self.dotted,
        })
    }

    /// Draws the mark inside `area`, with `place` taking data to pixels.
    pub(super) fn draw(&self, out: &mut String, area: Area, place: impl Fn(Point) -> Point) {
        let pixels: Vec<Point> = self.points.iter().map(|&point| place(point)).collect();
        match (&self.form, &pixels[..]) {
            (Form::Line, _) => self.draw_line(out, &pixels),
            (Form::Dots, _) => self.draw_dots(out, &pixels, self.weight),
            (Form::Polygon, _) => emit!(out, r#"<path d="{}" {}/>"#, outline(&pixels), self.filled()),
            (Form::Patches, _) => {
                emit!(
                    out,
                    r#"<path d="{}" {}/>"#,
                    pixels.chunks(4).map(outline).collect::<String>(),
                    self.filled()
                );
            }
            (Form::Horizontal, &[[_, y]]) => self.draw_line(out, &[[area.left, y], [area.right(), y]]),
            (Form::Vertical, &[[x, _]]) => self.draw_line(out, &[[x, area.top], [x, area.bottom()]]),
            (Form::Disc, &[a, b]) if drawable(&a) && drawable(&b) => {
                let ([x, y], [rx, ry]) =
                    ([0, 1].map(|i| (a[i] + b[i]) / 2.0), [0, 1].map(|i| (a[i] - b[i]).abs() / 2.0));
                emit!(
                    out,
                    r#"<ellipse cx="{x:.2}" cy="{y:.2}" rx="{rx:.2}" ry="{ry:.2}" {}/>"#,
                    self.filled()
                );
            }
            (Form::Text(text), &[at @ [x, y]]) if drawable(&at) => {
                let (color, text) = (self.color, escaped(text));
                emit!(
                    out,
                    r#"<text x="{x:.1}" y="{y:.1}" dy="4" text-anchor="middle" fill="{color}">{text}</text>"#
                );
            }
            (&Form::Moving { frames, seconds }, [_, ..]) => self.draw_moving(out, &pixels, frames, seconds),
            _ => {}
        }
    }

    /// Draws the mark's sample in the legend, 18 pixels wide.
    pub(super) fn draw_sample(&self, out: &mut String, [x, y]: Point) {
        match self.form {
            Form::Dots => self.draw_dots(out, &[[x + 9.0, y]], self.weight.max(4.0)),
            Form::Polygon | Form::Patches | Form::Disc | Form::Moving { .. } => {
                let sample =
                    Self { shade: self.shade.max(0.25), points: Vec::new(), label: None, ..self.clone() };
                emit!(out, r#"<path d="M{:.1} {:.1}h14v9h-14z" {}/>"#, x + 2.0, y - 4.5, sample.filled());
            }
            _ => emit!(out, r#"<path d="M{x:.1} {y:.1}h18" fill="none" {}/>"#, self.stroke()),
        }
    }

    fn stroke(&self) -> String {
        let dashes = if self.dashed { r#" stroke-dasharray="5 3""# } else { "" };
        format!(r#"stroke="{}" stroke-width="{}"{dashes}"#, self.color, self.weight)
    }

    fn filled(&self) -> String {
        format!(r#"fill="{}" fill-opacity="{}" {}"#, self.color, self.shade, self.stroke())
    }

    fn draw_line(&self, out: &mut String, pixels: &[Point]) {
        let pieces: String = pixels.split(|pixel| !drawable(pixel)).map(|piece| path(piece.iter())).collect();
        emit!(out, r#"<path d="{pieces}" fill="none" {}/>"#, self.stroke());
        if self.dotted {
            self.draw_dots(out, pixels, self.weight + 4.0);
        }
    }

    /// Round caps on strokes of no length keep a cloud of points down to one element.
    fn draw_dots(&self, out: &mut String, pixels: &[Point], size: f64) {
        let dots: String =
            pixels.iter().filter(|p| drawable(p)).map(|[x, y]| format!("M{x:.1} {y:.1}h0")).collect();
        emit!(
            out,
            r#"<path d="{dots}" stroke="{}" stroke-width="{size}" stroke-linecap="round"/>"#,
            self.color
        );
    }

    fn draw_moving(&self, out: &mut String, pixels: &[Point], frames: usize, seconds: f64) {
        let mut shapes: Vec<String> = pixels.chunks(pixels.len().div_ceil(frames)).map(outline).collect();
        let intervals = shapes.len().max(2) - 1;
        let rest = intervals.div_ceil(5);
        shapes.extend(vec![shapes[shapes.len() - 1].clone(); rest]);
        let period = seconds * (intervals + rest) as f64 / intervals as f64;
        emit!(out, r#"<path d="{}" {}>"#, shapes[0], self.filled());
        let values = shapes.join(";");
        emit!(
            out,
            r#"<animate attributeName="d" dur="{period:.3}s" repeatCount="indefinite" values="{values}"/></path>"#
        );
    }
}

fn drawable(pixel: &Point) -> bool {
    pixel.iter().all(|coordinate| coordinate.is_finite())
}

fn path<'a>(pixels: impl Iterator<Item = &'a Point>) -> String {
    let mut data = String::new();
    for (i, pixel) in pixels.enumerate() {
        // Renderers work in single precision.
        let [x, y] = pixel.map(|coordinate| coordinate.clamp(-1e6, 1e6));
        let _ = write!(data, "{}{x:.1} {y:.1}", if i == 0 { 'M' } else { ' ' });
    }
    data
}

fn outline(pixels: &[Point]) -> String {
    let data = path(pixels.iter().filter(|pixel| drawable(pixel)));
    if data.is_empty() { data } else { data + "z" }
}
