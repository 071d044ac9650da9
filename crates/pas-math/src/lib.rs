#![doc = include_str!("../README.md")]

#[doc(hidden)]
pub mod dense;
#[doc(hidden)]
pub mod dual;
#[doc(hidden)]
pub mod lanes;
#[doc(hidden)]
pub mod matrix;
#[doc(hidden)]
pub mod scalar;
pub mod simd;
#[doc(hidden)]
pub mod vector;

#[doc(inline)]
pub use scalar::Scalar;
