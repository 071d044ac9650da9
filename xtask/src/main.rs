//! The project's own tasks, run as `cargo xtask TASK`.

#[allow(dead_code)]
mod fields;
#[allow(dead_code)]
mod ompl;

fn main() {}
