//! A model's bodies and poses as the geometry's shapes and places.

use pas_dyn::simd::F32s;
use pas_dyn::{Body, Model, Pose};
use pas_geom::{Lanes, Place, Shape};

use super::Scene;

/// `body`, prepared for queries.
pub fn shape(body: Body) -> Shape {
    match body {
        Body::Polygon { corners } => Shape::polygon(&corners),
        Body::Capsule { radius } => Shape::capsule(radius),
        _ => Shape::rectangle(body.half_extents(), body.rounding()),
    }
}

/// Each of the model's bodies, prepared for queries.
pub fn shapes(model: &Model) -> Vec<Shape> {
    model.spec().bodies.iter().copied().map(shape).collect()
}

/// Where `body` is at `pose`.
#[inline(always)]
pub fn place(body: Body, pose: Pose) -> Place {
    match body {
        Body::Ball { .. } => Place::at(pose.position),
        Body::Capsule { .. } => Place { center: pose.position, axis: pose.half_axis },
        _ => {
            let (sin, cos) = pose.heading.sin_cos();
            Place { center: pose.position, axis: [cos, sin, 0.0] }
        }
    }
}

/// Where body number `body` of `model` is in state `x`.
#[inline]
pub fn place_of(model: &Model, x: &[f64], body: usize) -> Place {
    place(model.spec().bodies[body], model.pose(x, body))
}

impl Scene {
    /// [`World::cull_lanes`](pas_geom::World::cull_lanes) among the still obstacles, for the `poses` of
    /// [`Model::pose_lanes`].
    #[doc(hidden)]
    pub fn cull_lanes(
        &self,
        body: Body,
        poses: &[[F32s; 5]],
        origin: [f64; 3],
        clearance: f64,
        alive: &mut [u16],
    ) {
        let lanes = Lanes { poses, half_axes: &[], origin, clock: None };
        self.world().cull_lanes(&shape(body), &lanes, clearance, alive);
    }
}
