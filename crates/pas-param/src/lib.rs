//! Scenes and polytopic action sets.

pub mod scene;

pub use scene::{Obstacle, Scene, SceneError};
