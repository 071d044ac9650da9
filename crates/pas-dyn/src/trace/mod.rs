//! A robot's step as a straight-line program, for code generators.

mod differentiate;
mod graph;
mod program;
mod traced;

pub use program::{Op, Program};
pub(crate) use traced::{Traced, record, record_verbatim, recording};
