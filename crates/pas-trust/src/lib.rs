//! Batches of rollouts on a chosen back end.

mod backend;
mod error;

pub use backend::Backend;
pub use error::TrustError;
