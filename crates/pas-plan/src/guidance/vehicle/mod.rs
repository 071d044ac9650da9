//! Guidance for a robot that moves along its heading: a route of arcs in both gears, and speeds along it.
//!
//! [`Vehicle::of`] probes the robot. [`corridor()`] finds the way round the still obstacles, and
//! [`along_corridor`] or [`find_route`] a route along it. [`smooth()`] makes that quick to drive,
//! and [`timed`] gives it a waypoint for each step.

mod connect;
mod corridor;
mod curves;
mod drivetrain;
mod hybrid;
mod limits;
mod pivots;
mod plane;
mod queue;
mod route;
mod smooth;
mod space;
mod task;
#[cfg(test)]
mod tests;
mod timing;
mod towing;
mod tree;
mod tuning;

pub(crate) use corridor::corridor;
pub(crate) use drivetrain::{Drivetrain, Sample, Slot};
pub(crate) use hybrid::find_route;
pub(crate) use limits::Vehicle;
pub(crate) use pivots::along_corridor;
pub(crate) use plane::Vec2;
pub(crate) use route::Route;
pub(crate) use smooth::smooth;
pub(crate) use task::Task;
pub(crate) use timing::{Waypoint, timed};
pub(crate) use tuning::Tuning;
