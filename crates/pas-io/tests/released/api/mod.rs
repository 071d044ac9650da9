//! Every released item, by its released path and with its released types. This only has to compile.
//!
//! `cargo-semver-checks` compares no types, and takes an item that is re-exported from another crate for
//! missing. `cargo xtask check-release` forgives that only for the paths that these files import.
#![allow(dead_code, unused_imports, unused_must_use, clippy::type_complexity)]

macro_rules! implements {
    ($type:ty: $($bounds:tt)*) => {{
        use serde::{Serialize, de::DeserializeOwned};
        use std::{error::Error as StdError, fmt::Debug, fmt::Display, str::FromStr};
        fn holds<T: $($bounds)*>() {}
        holds::<$type>();
    }};
}

mod dynamics;
mod generic;
mod io;
mod param;
mod plan;
mod solve;
mod trust;

fn any<T>() -> T {
    unreachable!("these functions are never run")
}
