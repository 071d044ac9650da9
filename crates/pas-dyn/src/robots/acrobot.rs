//! Two links of 1 m and 1 kg on a fixed pivot, driven at the elbow. Both hang down at zero.

use std::f64::consts::FRAC_PI_2;

use super::{Entry, GRAVITY};
use crate::{Body, Coordinate, Model, Pose, Robot, Scalar, Spec};

/// A link's inertia about its own joint.
const INERTIA: f64 = 0.33333;
/// From a link's joint to its centre of mass.
const CENTRE: f64 = 0.5;

pub const ACROBOT: Entry = Entry {
    name: "acrobot_v0",
    summary: "a two-link pendulum with a motor at the elbow alone",
    parameters: &[("dt", 0.01), ("max_torque", 10.0), ("max_angular_vel", 8.0)],
    make: |p| {
        let rates = ["omega1", "omega2"].map(|name| Coordinate::symmetric(name, p.get("max_angular_vel")));
        let states = [["theta1", "theta2"].map(Coordinate::angle), rates].concat();
        let link = Body::Rectangle { length: 1.0, width: 0.1 };
        let spec =
            Spec::new(p.robot, p.get("dt"), states, [Coordinate::symmetric("torque", p.get("max_torque"))]);
        Model::new(Acrobot(spec.with_body(link).with_body(link).with_distance([
            (0..1, 0.5),
            (1..2, 0.5),
            (2..4, 0.2),
        ])))
    },
};

struct Acrobot(Spec);

impl Robot<4, 1> for Acrobot {
    fn spec(&self) -> Spec {
        self.0.clone()
    }

    /// Solves the manipulator equation M(q) q̈ = τ for the two accelerations.
    #[inline(always)]
    fn derivative<S: Scalar>(&self, [shoulder, elbow, w1, w2]: [S; 4], [torque]: [S; 1]) -> [S; 4] {
        let ((s1, c1), (s2, c2)) = (shoulder.sin_cos(), elbow.sin_cos());
        let (upper, coupling) = (c2 * (2.0 * CENTRE) + (2.0 * INERTIA + 1.0), c2 * CENTRE + INERTIA);
        let lower_weight = (s1 * c2 + c1 * s2) * (GRAVITY * CENTRE);
        let at_shoulder = s2 * CENTRE * w2 * (w1 * 2.0 + w2) - s1 * (GRAVITY * (CENTRE + 1.0)) - lower_weight;
        let at_elbow = torque - s2 * CENTRE * w1 * w1 - lower_weight;
        let inverse = S::from(1.0) / (upper * INERTIA - coupling * coupling);
        [
            w1,
            w2,
            (at_shoulder * INERTIA - coupling * at_elbow) * inverse,
            (upper * at_elbow - coupling * at_shoulder) * inverse,
        ]
    }

    #[inline(always)]
    fn place<S: Scalar>(&self, [shoulder, elbow, ..]: [S; 4], body: usize) -> Option<Pose<S>> {
        let upper = Pose::planar(S::from(0.0), S::from(0.0), shoulder - FRAC_PI_2);
        let joint =
            if body == 0 { upper } else { Pose { heading: upper.heading + elbow, ..upper.advanced(1.0) } };
        Some(joint.advanced(CENTRE))
    }
}
