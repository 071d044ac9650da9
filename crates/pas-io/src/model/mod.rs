//! Robots in files: a problem's robot, and model files.

mod robot;
mod write;

pub(crate) use robot::read_robot;
pub(crate) use write::robot_entries;
