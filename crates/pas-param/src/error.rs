//! What can be wrong with the input to an action set.

/// A nominal, a basis, a row or a point that cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum SetError {
    /// A vector has the wrong length.
    #[error("{what}: {length} numbers given; give {expected}")]
    Length { what: &'static str, length: usize, expected: usize },
    /// A number is NaN or infinite.
    #[error("{what}: number {index} is {value}; it must be finite")]
    NotFinite { what: &'static str, index: usize, value: f64 },
    /// A number that must be above zero is not.
    #[error("{what} is {value}; use a positive number")]
    NotPositive { what: &'static str, value: f64 },
    /// A step or a component does not exist.
    #[error("{what} is {index}; use a number below {count}")]
    OutOfRange { what: &'static str, index: usize, count: usize },
    /// The nominal does not follow the robot's dynamics.
    #[error(
        "step {step} misses the robot's dynamics by {by} in component {component}; replay the actions first"
    )]
    NotAMotion { step: usize, component: usize, by: f64 },
    /// The basis has no function, or too many.
    #[error("the basis has {functions} functions; use from 1 to {most}")]
    BasisSize { functions: usize, most: usize },
    /// The basis gave a value that cannot be used.
    #[error(
        "the basis gives {value} for function {function}; give finite values for functions below {functions}"
    )]
    BasisValue { function: usize, value: f64, functions: usize },
}

/// Checks that `values` are `expected` finite numbers.
#[doc(hidden)]
pub fn finite(what: &'static str, values: &[f64], expected: usize) -> Result<(), SetError> {
    if values.len() != expected {
        return Err(SetError::Length { what, length: values.len(), expected });
    }
    if values.iter().fold(true, |all, value| all & value.is_finite()) {
        return Ok(());
    }
    let index = values.iter().position(|value| !value.is_finite()).unwrap_or_default();
    Err(SetError::NotFinite { what, index, value: values[index] })
}

/// Checks that `index` is below `count`.
#[doc(hidden)]
pub fn below(what: &'static str, index: usize, count: usize) -> Result<(), SetError> {
    if index < count { Ok(()) } else { Err(SetError::OutOfRange { what, index, count }) }
}
