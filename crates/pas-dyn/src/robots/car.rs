//! A front-steered car that pulls one trailer.

use std::f64::consts::FRAC_PI_4;

use super::Entry;
use crate::{Body, Coordinate, Model, Pose, Robot, Scalar, Spec};

const WHEELBASE: f64 = 0.25;
const HITCH_LENGTH: f64 = 0.5;

#[expect(clippy::approx_constant, reason = "Dynobench's steering limit is π/3 to six places")]
pub const WITH_TRAILER: Entry = Entry {
    name: "car1_v0",
    summary: "a car with one trailer, driven by its speed and steering angle",
    parameters: &[("dt", 0.1), ("min_vel", -0.1), ("max_vel", 0.5), ("max_steering", 1.047198)],
    make: |p| {
        let states =
            [["x", "y"].map(Coordinate::position), ["theta", "trailer"].map(Coordinate::angle)].concat();
        let speed = Coordinate::free("v").within(p.get("min_vel"), p.get("max_vel"));
        let spec = Spec::new(
            p.robot,
            p.get("dt"),
            states,
            [speed, Coordinate::symmetric("steering", p.get("max_steering"))],
        )
        .with_body(Body::Rectangle { length: 0.5, width: 0.25 })
        .with_body(Body::Rectangle { length: 0.3, width: 0.25 })
        .with_angle_gap(2, 3, FRAC_PI_4)
        .with_distance([(0..2, 1.0), (2..3, 0.5), (3..4, 0.5)]);
        Model::new(Car(spec))
    },
};

struct Car(Spec);

impl Robot<4, 2> for Car {
    fn spec(&self) -> Spec {
        self.0.clone()
    }

    #[inline(always)]
    fn derivative<S: Scalar>(&self, [_, _, theta, trailer]: [S; 4], [v, steering]: [S; 2]) -> [S; 4] {
        let (sin, cos) = theta.sin_cos();
        [v * cos, v * sin, v / WHEELBASE * steering.tan(), v / HITCH_LENGTH * (theta - trailer).sin()]
    }

    #[inline(always)]
    fn place<S: Scalar>(&self, [x, y, _, trailer]: [S; 4], body: usize) -> Option<Pose<S>> {
        if body == 0 { None } else { Some(Pose::planar(x, y, trailer).advanced(-HITCH_LENGTH)) }
    }
}
