#![doc = include_str!("../README.md")]

mod basis;
mod constraint;
mod error;
mod feedback;
mod implicit;
mod linearization;
mod maps;
mod polytope;
mod rows;
pub mod scene;
mod set;

pub use basis::{Basis, PiecewiseLinear};
#[doc(hidden)]
pub use constraint::{Constraints, Contacts, StateBounds};
pub use error::SetError;
#[doc(hidden)]
pub use error::{below, finite};
pub use feedback::Lqr;
#[doc(hidden)]
pub use implicit::Implicit;
pub use maps::Maps;
#[doc(hidden)]
pub use pas_geom as geom;
pub use polytope::Polytope;
pub use scene::{Obstacle, Scene, SceneError};
pub use set::{ActionSet, SetOptions};
