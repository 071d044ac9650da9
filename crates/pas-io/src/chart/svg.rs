//! Pieces of SVG text.

use crate::text::one_line;

/// The text as character data, whatever markup it holds.
pub fn escaped(text: &str) -> String {
    one_line(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// A generous width in pixels for text in the figure's font, at the size of labels.
pub fn text_width(text: &str) -> f64 {
    6.6 * text.chars().count() as f64
}

/// A rectangle in pixels.
#[derive(Clone, Copy)]
pub struct Area {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Area {
    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }

    pub fn attributes(&self) -> String {
        format!(
            r#"x="{:.2}" y="{:.2}" width="{:.2}" height="{:.2}""#,
            self.left, self.top, self.width, self.height
        )
    }
}
