//! Files for the PAS motion planner.
#![allow(dead_code, unused_imports)]

pub mod chart;
mod csv;
mod error;
mod input;
pub mod limits;
mod output;
mod text;
mod yaml;

pub use csv::csv_text;
pub use error::Error;
pub use input::Input;
pub use output::{StagedFile, write_file};
