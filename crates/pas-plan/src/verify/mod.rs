//! Whether a plan is valid: the replay that every plan must pass, and the feedback that tracks one.

mod check;
mod fault;
mod gate;
mod tracking;

pub use check::{CheckOptions, check, check_with};
pub use fault::Fault;
pub(crate) use gate::{accepted, keeps_limits, needs_feedback, verified};
pub use tracking::Tracker;
