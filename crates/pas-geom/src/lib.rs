#![doc = include_str!("../README.md")]

#[doc(hidden)]
pub mod outline;
mod shape;
mod store;
mod sweep;
mod world;

#[doc(hidden)]
pub use shape::{Bounds, Motion, Part, Place, Shape};
pub use store::{Cell, Map, MapError};
#[doc(hidden)]
pub use store::{Course, Layer, Track, Traffic};
#[doc(hidden)]
pub use sweep::{Sweep, Touch};
#[doc(hidden)]
pub use world::{Bitmap, Contact, Lanes, Plane, Planes, Raster, Verdict, World};
