//! Linear robots in the plane, driven by their velocity or their acceleration.

use super::{Entry, Parameters};
use crate::{Body, Coordinate, Model, ModelError, Robot, Scalar, Spec};

const BOX: Body = Body::Rectangle { length: 0.5, width: 0.25 };

pub const DOUBLE_INTEGRATOR: Entry = Entry {
    name: "double_integrator",
    summary: "a point in the plane, driven by its acceleration",
    parameters: &[("dt", 0.1), ("max_acc", 5.0), ("max_vel", 5.0)],
    make: |p| Model::new(SecondOrder(second_order(p).with_body(Body::Ball { radius: 0.0 }))),
};

pub const SECOND_ORDER_BOX: Entry = Entry {
    name: "integrator2_2d_v0",
    summary: "a box that does not turn, driven by its acceleration",
    parameters: &[("dt", 0.1), ("max_acc", 1.0), ("max_vel", 1.0)],
    make: |p| weighted_second_order(p, BOX),
};

pub const SECOND_ORDER_DISC: Entry = Entry {
    name: "double_integrator_0",
    summary: "db-CBS's disc, driven by its acceleration",
    parameters: &[("dt", 0.1), ("max_acc", 2.0), ("max_vel", 0.5)],
    make: |p| weighted_second_order(p, Body::Ball { radius: 0.1 }),
};

pub const FIRST_ORDER_BOX: Entry = Entry {
    name: "integrator1_2d_v0",
    summary: "a box that does not turn, driven by its velocity",
    parameters: &[("dt", 0.1), ("max_vel", 0.5)],
    make: |p| {
        let spec = Spec::new(p.robot, p.get("dt"), ["x", "y"].map(Coordinate::position), velocity(p));
        Model::new(FirstOrder(spec.with_body(BOX).with_linear_step()))
    },
};

fn velocity(p: &Parameters) -> [Coordinate; 2] {
    ["vx", "vy"].map(|name| Coordinate::symmetric(name, p.get("max_vel")))
}

fn second_order(p: &Parameters) -> Spec {
    let states = ["x", "y"].map(Coordinate::position).into_iter().chain(velocity(p));
    let actions = ["ax", "ay"].map(|name| Coordinate::symmetric(name, p.get("max_acc")));
    Spec::new(p.robot, p.get("dt"), states, actions).with_linear_step()
}

/// With Dynobench's distance.
fn weighted_second_order(p: &Parameters, body: Body) -> Result<Model, ModelError> {
    Model::new(SecondOrder(second_order(p).with_body(body).with_distance([(0..2, 1.0), (2..4, 0.5)])))
}

struct FirstOrder(Spec);

impl Robot<2, 2> for FirstOrder {
    fn spec(&self) -> Spec {
        self.0.clone()
    }

    #[inline(always)]
    fn derivative<S: Scalar>(&self, _: [S; 2], velocity: [S; 2]) -> [S; 2] {
        velocity
    }
}

struct SecondOrder(Spec);

impl Robot<4, 2> for SecondOrder {
    fn spec(&self) -> Spec {
        self.0.clone()
    }

    #[inline(always)]
    fn derivative<S: Scalar>(&self, [_, _, vx, vy]: [S; 4], [ax, ay]: [S; 2]) -> [S; 4] {
        [vx, vy, ax, ay]
    }
}
