//! A two-rotor craft in a vertical plane. An action of 1 on both rotors hovers.

use super::{Entry, GRAVITY};
use crate::{Body, Coordinate, Model, Robot, Scalar, Spec};

const MASS: f64 = 0.034;
const INERTIA: f64 = 1e-4;
const ARM: f64 = 0.1;

pub const PLANAR_ROTOR: Entry = Entry {
    name: "quad2d_v0",
    summary: "a two-rotor craft in a vertical plane",
    parameters: &[("dt", 0.01), ("max_f", 1.3), ("max_vel", 4.0), ("max_angular_vel", 8.0)],
    make: |p| {
        let [x, y] = ["x", "y"].map(Coordinate::position);
        let [vx, vy] = ["vx", "vy"].map(|name| Coordinate::symmetric(name, p.get("max_vel")));
        let states = [
            x,
            y,
            Coordinate::angle("theta"),
            vx,
            vy,
            Coordinate::symmetric("omega", p.get("max_angular_vel")),
        ];
        let actions = ["f1", "f2"].map(|name| Coordinate::free(name).within(0.0, p.get("max_f")));
        let spec = Spec::new(p.robot, p.get("dt"), states, actions)
            .with_body(Body::Rectangle { length: 0.6, width: 0.2 })
            .with_distance([(0..2, 1.0), (2..3, 0.5), (3..5, 0.2), (5..6, 0.2)]);
        Model::new(PlanarRotor(spec))
    },
};

struct PlanarRotor(Spec);

impl Robot<6, 2> for PlanarRotor {
    fn spec(&self) -> Spec {
        self.0.clone()
    }

    #[inline(always)]
    fn derivative<S: Scalar>(&self, [_, _, theta, vx, vy, omega]: [S; 6], [right, left]: [S; 2]) -> [S; 6] {
        let (sin, cos) = theta.sin_cos();
        let lift = (right + left) * (GRAVITY / 2.0);
        [
            vx,
            vy,
            omega,
            -lift * sin,
            lift * cos - GRAVITY,
            (right - left) * (MASS * GRAVITY / 2.0 * ARM / INERTIA),
        ]
    }
}
