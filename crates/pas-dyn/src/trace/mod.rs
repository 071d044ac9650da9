//! A robot's step as a straight-line program, for code generators.

mod chord;
mod differentiate;
mod graph;
mod program;
mod traced;

#[doc(hidden)]
pub use chord::Chords;
pub use program::{Op, Program};
pub(crate) use traced::{Traced, record, record_verbatim, recording};
