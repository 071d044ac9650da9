//! A planar rotor with a free pole, whose angle is measured from the craft's own down direction.

use std::f64::consts::FRAC_PI_2;

use super::{Entry, GRAVITY};
use crate::{Body, Coordinate, Model, Pose, Robot, Scalar, Spec};

const MASS: f64 = 2.5;
const TIP_MASS: f64 = 0.25;
const INERTIA: f64 = 1.2;
const ARM: f64 = 0.25;
const POLE: f64 = 1.0;

#[expect(clippy::approx_constant, reason = "Dynobench's tilt limit is π/2 to six places")]
pub const ROTOR_WITH_POLE: Entry = Entry {
    name: "quad2dpole_v0",
    summary: "a planar rotor with a pole hinged at its centre",
    parameters: &[
        ("dt", 0.01),
        ("max_f", 3.0),
        ("max_vel", 3.0),
        ("max_angular_vel", 5.0),
        ("max_tilt", 1.570796),
    ],
    make: |p| {
        let states = [
            ["x", "y"].map(Coordinate::position),
            [
                Coordinate::angle("theta").within(-p.get("max_tilt"), p.get("max_tilt")),
                Coordinate::angle("pole"),
            ],
            ["vx", "vy"].map(|name| Coordinate::symmetric(name, p.get("max_vel"))),
            ["omega", "pole_rate"].map(|name| Coordinate::symmetric(name, p.get("max_angular_vel"))),
        ];
        let actions = ["f1", "f2"].map(|name| Coordinate::free(name).within(0.0, p.get("max_f")));
        let spec = Spec::new(p.robot, p.get("dt"), states.concat(), actions)
            .with_body(Body::Rectangle { length: 0.5, width: 0.25 })
            .with_body(Body::Rectangle { length: POLE, width: 0.1 })
            .with_distance([(0..2, 1.0), (2..3, 0.5), (3..4, 0.5), (4..6, 0.2), (6..7, 0.2), (7..8, 0.2)]);
        Model::new(RotorWithPole(spec))
    },
};

struct RotorWithPole(Spec);

impl Robot<8, 2> for RotorWithPole {
    fn spec(&self) -> Spec {
        self.0.clone()
    }

    /// The craft feels its lift and the pole's tension, both here per unit of the craft's mass.
    #[inline(always)]
    fn derivative<S: Scalar>(&self, x: [S; 8], [right, left]: [S; 2]) -> [S; 8] {
        let [_, _, theta, pole, vx, vy, omega, pole_rate] = x;
        let ((sin, cos), (pole_sin, pole_cos)) = (theta.sin_cos(), pole.sin_cos());
        let (lift, swing) = ((right + left) * (GRAVITY / 2.0), omega + pole_rate);
        let tension = (lift * pole_cos + swing * swing * POLE) * (TIP_MASS / (MASS + TIP_MASS));
        let (up, sideways) = (lift - tension * pole_cos, tension * pole_sin);
        let spin = (right - left) * (MASS * GRAVITY / 2.0 * ARM / INERTIA);
        let (ax, ay) = (sideways * cos - up * sin, sideways * sin + up * cos - GRAVITY);
        [vx, vy, omega, pole_rate, ax, ay, spin, -lift * pole_sin / POLE - spin]
    }

    #[inline(always)]
    fn place<S: Scalar>(&self, [x, y, theta, pole, ..]: [S; 8], body: usize) -> Option<Pose<S>> {
        if body == 0 { None } else { Some(Pose::planar(x, y, theta + pole - FRAC_PI_2).advanced(POLE / 2.0)) }
    }
}
