//! Whether a plan is valid: the replay that every plan must pass, and the feedback that tracks one.

mod check;
mod fault;
mod gate;
mod integration;
mod tracking;

pub use check::{CheckOptions, check, check_with};
pub use fault::Fault;
pub(crate) use gate::{accepted, keeps_limits, needs_feedback, verified};
pub use integration::{IntegrationError, integration_error};
pub use tracking::Tracker;
pub(crate) use tracking::follow;
