//! Guidance: estimates of the way to go, routes round the obstacles, and rough motions along them.

mod bridge;
mod field;
mod guide;
pub(crate) mod vehicle;
mod wave;

pub(crate) use bridge::Bridge;
pub(crate) use guide::{BACKWARD, FORWARD, Guide};
