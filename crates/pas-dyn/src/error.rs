//! What can be wrong with a robot's definition.

/// A robot, a parameter or a trajectory that cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// No built-in robot has this name.
    #[error("unknown robot type `{name}`; use one of: {}", known.join(", "))]
    UnknownRobot {
        /// The name asked for.
        name: String,
        /// The names that exist.
        known: Vec<&'static str>,
    },
    /// The robot has no parameter of this name.
    #[error("`{robot}` has no parameter `{name}`; use one of: {}", known.join(", "))]
    UnknownParameter {
        /// The robot.
        robot: &'static str,
        /// The name asked for.
        name: String,
        /// The names that exist.
        known: Vec<&'static str>,
    },
    /// A value is out of its range.
    #[error("{key} is {value}; {fix}")]
    Invalid {
        /// What holds the value.
        key: String,
        /// The value, as text.
        value: String,
        /// What would be right.
        fix: String,
    },
}

impl ModelError {
    pub(crate) fn invalid(
        key: impl Into<String>,
        value: impl std::fmt::Debug,
        fix: impl Into<String>,
    ) -> Self {
        Self::Invalid { key: key.into(), value: format!("{value:?}"), fix: fix.into() }
    }
}
