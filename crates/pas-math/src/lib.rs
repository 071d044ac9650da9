#![doc = include_str!("../README.md")]

pub mod simd;
#[doc(hidden)]
pub mod vector;
