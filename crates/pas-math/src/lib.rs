#![doc = include_str!("../README.md")]

#[doc(hidden)]
pub mod dense;
#[doc(hidden)]
pub mod matrix;
pub mod simd;
#[doc(hidden)]
pub mod vector;
