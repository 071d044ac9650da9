//! Why a problem or an option is refused.

use std::fmt;

/// A value that cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{key} is {value}; {fix}")]
#[non_exhaustive]
pub struct InputError {
    /// What holds the value, as a problem file or `Options` names it.
    pub key: String,
    /// The value, as text.
    pub value: String,
    /// What would be right.
    pub fix: String,
}

impl InputError {
    pub(crate) fn new(key: impl Into<String>, value: impl fmt::Debug, fix: impl Into<String>) -> Self {
        Self { key: key.into(), value: format!("{value:?}"), fix: fix.into() }
    }
}
