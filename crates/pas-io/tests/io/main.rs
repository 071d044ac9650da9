//! The crate's public interface, as a user meets it.

mod chart;
mod output;
