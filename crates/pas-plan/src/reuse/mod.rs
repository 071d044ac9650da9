//! New questions that a plan's set answers without a search.

mod answer;
mod cost;
mod detour;
mod query;
mod refusal;
mod replan;

pub use cost::Cost;
pub use query::{Query, Replan};
