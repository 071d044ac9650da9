//! Small SVG charts: [`Mark`]s on a [`Chart`] with two [`Axis`]es, and charts in a [`Figure`].
//!
//! ```
//! use pas_io::chart::{Axis, Chart, Color, Figure, Mark};
//!
//! let chart = Chart::new("Planning time", Axis::linear("discs"), Axis::log("ms"))
//!     .with(Mark::line([[4.0, 0.1], [56.0, 0.7]]).dotted().color(Color::series(0)).label("ours"))
//!     .with(Mark::horizontal(1.0).dashed().color(Color::GREY).label("budget"));
//! let svg = Figure::grid("Disc fields", 1, [chart]).to_svg();
//! assert!(svg.contains("Planning time"));
//! ```
//!
//! A point that is not finite, or not positive on a logarithmic axis, is left out and breaks its line.

mod axis;
mod figure;
mod mark;
mod panel;
mod svg;

pub use axis::Axis;
pub use figure::Figure;
pub use mark::{Color, Mark};
pub use panel::Chart;
