//! A car and a differential drive, both driven by their accelerations and stepped by RK4.

use std::f64::consts::FRAC_PI_2;

use super::{Entry, Parameters};
use crate::{Body, Coordinate, Corners, Model, ModelError, Robot, Scalar, Spec};

pub const ACKERMANN: Entry = Entry {
    name: "ackermann",
    summary: "a car about its rear axle, driven by its acceleration and steering rate",
    // The TPCAP parking benchmark's car.
    parameters: &[
        ("dt", 0.1),
        ("wheelbase", 2.8),
        ("front_overhang", 0.96),
        ("rear_overhang", 0.929),
        ("width", 1.942),
        ("min_vel", -2.5),
        ("max_vel", 2.5),
        ("max_acc", 1.0),
        ("max_steering", 0.75),
        ("max_steering_rate", 0.5),
        ("max_lateral_acc", 4.0),
    ],
    make: |p| {
        let (wheelbase, max_steering) = (p.get("wheelbase"), p.get("max_steering"));
        if max_steering >= FRAC_PI_2 {
            return Err(ModelError::invalid(
                "parameters.max_steering",
                max_steering,
                "use radians, below π/2",
            ));
        }
        let (nose, tail, side) =
            (wheelbase + p.get("front_overhang"), -p.get("rear_overhang"), p.get("width") / 2.0);
        let corners = Corners::new(&[[nose, side], [tail, side], [tail, -side], [nose, -side]])?;
        let turning = [("steering", "max_steering"), ("steering_rate", "max_steering_rate")];
        let spec = spec(p, turning).with_body(Body::Polygon { corners });
        Model::new(Ackermann {
            spec,
            per_wheelbase: wheelbase.recip(),
            max_lateral_acc: p.get("max_lateral_acc"),
        })
    },
};

pub const DIFFERENTIAL_DRIVE: Entry = Entry {
    name: "differential_drive",
    summary: "two driven wheels, with limits on speed and acceleration",
    parameters: &[
        ("dt", 0.1),
        ("min_vel", -0.5),
        ("max_vel", 1.0),
        ("max_angular_vel", 1.5),
        ("max_acc", 1.0),
        ("max_angular_acc", 3.0),
    ],
    make: |p| {
        let spec = spec(p, [("omega", "max_angular_vel"), ("alpha", "max_angular_acc")]);
        Model::new(DifferentialDrive(spec.with_body(Body::Ball { radius: 0.22 })))
    },
};

/// `turning` names the state and the action that turn the vehicle, each with its limit.
fn spec(p: &Parameters, turning: [(&str, &str); 2]) -> Spec {
    let [turn, turn_rate] = turning.map(|(name, limit)| Coordinate::symmetric(name, p.get(limit)));
    let speed = Coordinate::free("v").within(p.get("min_vel"), p.get("max_vel"));
    let states =
        [Coordinate::position("x"), Coordinate::position("y"), Coordinate::angle("theta"), speed, turn];
    Spec::new(p.robot, p.get("dt"), states, [Coordinate::symmetric("a", p.get("max_acc")), turn_rate])
}

/// A value at the start, the middle and the end of a step over which it changes at a steady rate.
#[inline(always)]
fn ramp<S: Scalar>(value: S, rate: S, dt: S) -> [S; 3] {
    let change = rate * dt;
    [value, value + change * 0.5, value + change]
}

/// RK4's step of a pose, from the speed and the turn rate at those three times. Neither depends on the
/// pose, so the four stages' headings are known at once.
#[inline(always)]
fn roll<S: Scalar>([x, y, theta]: [S; 3], v: [S; 3], omega: [S; 3], dt: S) -> [S; 3] {
    let (half, sixth) = (dt * 0.5, dt * (1.0 / 6.0));
    let middle = omega[1] * half;
    let [(s1, c1), (s2, c2), (s3, c3), (s4, c4)] =
        S::sin_cos_of_four([theta, theta + omega[0] * half, theta + middle, theta + middle * 2.0]);
    let twice = v[1] * 2.0;
    [
        x + (v[0] * c1 + twice * (c2 + c3) + v[2] * c4) * sixth,
        y + (v[0] * s1 + twice * (s2 + s3) + v[2] * s4) * sixth,
        theta + (omega[0] + omega[1] * 4.0 + omega[2]) * sixth,
    ]
}

struct Ackermann {
    spec: Spec,
    per_wheelbase: f64,
    max_lateral_acc: f64,
}

impl Robot<5, 2> for Ackermann {
    fn spec(&self) -> Spec {
        self.spec.clone()
    }

    #[inline(always)]
    fn derivative<S: Scalar>(&self, [_, _, theta, v, steering]: [S; 5], [a, rate]: [S; 2]) -> [S; 5] {
        let (sin, cos) = theta.sin_cos();
        [v * cos, v * sin, v * steering.tan() * self.per_wheelbase, a, rate]
    }

    #[inline(always)]
    fn step<S: Scalar>(&self, [x, y, theta, v, steering]: [S; 5], [a, rate]: [S; 2], dt: S) -> [S; 5] {
        let (v, steering) = (ramp(v, a, dt), ramp(steering, rate, dt));
        let wheels = S::sin_cos_of_four([steering[0], steering[1], steering[2], steering[2]]);
        let mut omega = v;
        for i in 0..3 {
            omega[i] = v[i] * self.per_wheelbase * (wheels[i].0 / wheels[i].1);
        }
        let [x, y, theta] = roll([x, y, theta], v, omega, dt);
        [x, y, theta, v[2], steering[2]]
    }

    fn constraints<S: Scalar>(&self, x: [S; 5], u: [S; 2]) -> Vec<(&str, S)> {
        let lateral = x[3] * self.derivative(x, u)[2];
        vec![("abs(v * turn_rate) <= max_lateral_acc", lateral.abs() - self.max_lateral_acc)]
    }
}

struct DifferentialDrive(Spec);

impl Robot<5, 2> for DifferentialDrive {
    fn spec(&self) -> Spec {
        self.0.clone()
    }

    #[inline(always)]
    fn derivative<S: Scalar>(&self, [_, _, theta, v, omega]: [S; 5], [a, alpha]: [S; 2]) -> [S; 5] {
        let (sin, cos) = theta.sin_cos();
        [v * cos, v * sin, omega, a, alpha]
    }

    #[inline(always)]
    fn step<S: Scalar>(&self, [x, y, theta, v, omega]: [S; 5], [a, alpha]: [S; 2], dt: S) -> [S; 5] {
        let (v, omega) = (ramp(v, a, dt), ramp(omega, alpha, dt));
        let [x, y, theta] = roll([x, y, theta], v, omega, dt);
        [x, y, theta, v[2], omega[2]]
    }
}
