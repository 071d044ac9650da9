//! Robots in files: a problem's robot, and model files.

mod read;
mod robot;
mod write;

pub use read::read_model;
pub(crate) use robot::read_robot;
pub use write::model_yaml;
pub(crate) use write::robot_entries;
