//! A pole hinged on a cart. The pole is upright at θ = 0, with its mass at the tip.

use super::{Entry, GRAVITY};
use crate::{Coordinate, Model, Robot, Scalar, Spec};

pub const CARTPOLE: Entry = Entry {
    name: "cartpole",
    summary: "a pole hinged on a cart that a force pushes along a track",
    parameters: &[
        ("dt", 0.015),
        ("cart_mass", 1.0),
        ("pole_mass", 0.1),
        ("pole_length", 0.5),
        ("gravity", GRAVITY),
        ("max_force", 10.0),
        ("max_vel", 10.0),
        ("max_angular_vel", 20.0),
    ],
    make: |p| {
        let states = [
            Coordinate::position("x"),
            Coordinate::angle("theta"),
            Coordinate::symmetric("v", p.get("max_vel")),
            Coordinate::symmetric("omega", p.get("max_angular_vel")),
        ];
        Model::new(Cartpole {
            spec: Spec::new(
                p.robot,
                p.get("dt"),
                states,
                [Coordinate::symmetric("force", p.get("max_force"))],
            ),
            cart_mass: p.get("cart_mass"),
            pole_mass: p.get("pole_mass"),
            length: p.get("pole_length"),
            gravity: p.get("gravity"),
        })
    },
};

struct Cartpole {
    spec: Spec,
    cart_mass: f64,
    pole_mass: f64,
    length: f64,
    gravity: f64,
}

impl Robot<4, 1> for Cartpole {
    fn spec(&self) -> Spec {
        self.spec.clone()
    }

    #[inline(always)]
    fn derivative<S: Scalar>(&self, [_, theta, v, omega]: [S; 4], [force]: [S; 1]) -> [S; 4] {
        let (sin, cos) = theta.sin_cos();
        let pull = sin * self.pole_mass * (omega * omega * self.length - cos * self.gravity);
        let acceleration = (force + pull) / (sin * self.pole_mass * sin + self.cart_mass);
        [v, omega, acceleration, (sin * self.gravity - cos * acceleration) * self.length.recip()]
    }
}
