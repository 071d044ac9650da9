//! Another shape in place of a robot's first body.

use std::sync::Arc;

use crate::kernels::CENTRED;
use crate::{Body, Model, ModelError};

/// What has replaced a robot's first body.
#[derive(Clone, Debug, PartialEq)]
pub enum Footprint {
    /// A ball of this radius.
    Radius(f64),
    /// A polygon through these points.
    Outline(Vec<[f64; 2]>),
}

impl Model {
    /// This robot with a ball at its position in place of its first body, or of an earlier footprint.
    ///
    /// # Errors
    /// If the radius is negative or not finite, or the robot has no position.
    pub fn with_radius(self, radius: f64) -> Result<Self, ModelError> {
        if !(0.0..f64::INFINITY).contains(&radius) {
            return Err(ModelError::invalid("radius", radius, "use a finite number that is not negative"));
        }
        if self.spec.positions() == 0 {
            let fix = format!("drop it, since {} has no position to put a ball at", self.spec.name);
            return Err(ModelError::invalid("radius", radius, fix));
        }
        Ok(self.replace_first_body(Footprint::Radius(radius), vec![Body::Ball { radius }]))
    }

    /// This robot with a polygon in place of its first body, or of an earlier footprint.
    ///
    /// The outline is given about the robot's position, turns with its first angle, and need not be
    /// convex. Each of its convex parts becomes a body.
    ///
    /// # Errors
    /// If the outline crosses itself or has no area, or the robot does not move in a plane.
    pub fn with_footprint(self, outline: &[[f64; 2]]) -> Result<Self, ModelError> {
        if self.spec.positions() == 0 || self.spec.workspace_dims() != 2 {
            let fix = format!("{} has no position in a plane, so drop it or use `radius`", self.spec.name);
            return Err(ModelError::Invalid { key: "footprint".into(), value: "planar".into(), fix });
        }
        let parts = Body::covering("footprint", outline)?;
        Ok(self.replace_first_body(Footprint::Outline(outline.to_vec()), parts))
    }

    /// What [`with_radius`](Self::with_radius) or [`with_footprint`](Self::with_footprint) was given.
    #[doc(hidden)]
    pub fn footprint(&self) -> Option<&Footprint> {
        self.footprint.as_deref()
    }

    fn replace_first_body(mut self, footprint: Footprint, parts: Vec<Body>) -> Self {
        // The convex parts of one outline share a placement.
        let replaced = self.placements.chunk_by(usize::eq).next().map_or(0, <[usize]>::len);
        self.placements = [&vec![CENTRED; parts.len()], &self.placements[replaced..]].concat().into();
        Arc::make_mut(&mut self.spec).bodies.splice(..replaced, parts);
        self.footprint = Some(Arc::new(footprint));
        self
    }
}
