//! Boxes that roll along their heading.

use super::{Entry, Parameters};
use crate::{Body, Coordinate, Model, ModelError, Robot, Scalar, Spec};

const fn limits(min_vel: f64, min_angular_vel: f64) -> [(&'static str, f64); 5] {
    [
        ("dt", 0.1),
        ("min_vel", min_vel),
        ("max_vel", 0.5),
        ("min_angular_vel", min_angular_vel),
        ("max_angular_vel", 0.5),
    ]
}

pub const FIRST_ORDER: Entry = Entry {
    name: "unicycle1_v0",
    summary: "a box driven by its speed and turn rate",
    parameters: &limits(-0.5, -0.5),
    make: |p| first_order(p, BODY),
};

pub const FORWARD_ONLY: Entry = Entry {
    name: "unicycle1_v1",
    summary: "a unicycle that cannot stop or reverse",
    parameters: &limits(0.25, -0.5),
    make: |p| first_order(p, BODY),
};

pub const WEAK_RIGHT_TURN: Entry = Entry {
    name: "unicycle1_v2",
    summary: "a unicycle that cannot stop, and turns right at half the rate",
    parameters: &limits(0.25, -0.25),
    make: |p| first_order(p, BODY),
};

pub const FIRST_ORDER_DISC: Entry = Entry {
    name: "unicycle_first_order_0_sphere",
    summary: "db-CBS's disc, driven by its speed and turn rate",
    parameters: &{
        let [dt, a, b, c, _] = limits(-0.5, -2.0);
        [dt, a, b, c, ("max_angular_vel", 2.0)]
    },
    make: |p| first_order(p, Body::Ball { radius: 0.4 }),
};

pub const SECOND_ORDER: Entry = Entry {
    name: "unicycle2_v0",
    summary: "a unicycle driven by its accelerations",
    parameters: &{
        let [dt, a, b, c, d] = limits(-0.5, -0.5);
        [dt, a, b, c, d, ("max_acc", 0.25), ("max_angular_acc", 0.25)]
    },
    make: |p| {
        let actions = [
            Coordinate::symmetric("a", p.get("max_acc")),
            Coordinate::symmetric("alpha", p.get("max_angular_acc")),
        ];
        let spec = Spec::new(p.robot, p.get("dt"), pose().into_iter().chain(rates(p)), actions);
        Model::new(SecondOrder(spec.with_body(BODY).with_distance([
            (0..2, 1.0),
            (2..3, 0.5),
            (3..4, 0.25),
            (4..5, 0.25),
        ])))
    },
};

const BODY: Body = Body::Rectangle { length: 0.5, width: 0.25 };

fn pose() -> [Coordinate; 3] {
    [Coordinate::position("x"), Coordinate::position("y"), Coordinate::angle("theta")]
}

fn rates(p: &Parameters) -> [Coordinate; 2] {
    [
        Coordinate::free("v").within(p.get("min_vel"), p.get("max_vel")),
        Coordinate::free("omega").within(p.get("min_angular_vel"), p.get("max_angular_vel")),
    ]
}

fn first_order(p: &Parameters, body: Body) -> Result<Model, ModelError> {
    let spec = Spec::new(p.robot, p.get("dt"), pose(), rates(p));
    Model::new(FirstOrder(spec.with_body(body).with_distance([(0..2, 1.0), (2..3, 0.5)])))
}

struct FirstOrder(Spec);

impl Robot<3, 2> for FirstOrder {
    fn spec(&self) -> Spec {
        self.0.clone()
    }

    #[inline(always)]
    fn derivative<S: Scalar>(&self, [_, _, theta]: [S; 3], [v, omega]: [S; 2]) -> [S; 3] {
        let (sin, cos) = theta.sin_cos();
        [v * cos, v * sin, omega]
    }
}

struct SecondOrder(Spec);

impl Robot<5, 2> for SecondOrder {
    fn spec(&self) -> Spec {
        self.0.clone()
    }

    #[inline(always)]
    fn derivative<S: Scalar>(&self, [_, _, theta, v, omega]: [S; 5], [a, alpha]: [S; 2]) -> [S; 5] {
        let (sin, cos) = theta.sin_cos();
        [v * cos, v * sin, omega, a, alpha]
    }
}
