//! The one definition of a robot.

use crate::{Scalar, Spec};

/// Where a body is: its centre, and its heading about the z axis.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Pose<S = f64> {
    /// The centre. A planar robot's z is 0.
    pub position: [S; 3],
    /// The angle from the x axis to a rectangle's length. Balls ignore it.
    pub heading: S,
}

impl<S: Scalar> Pose<S> {
    /// A pose in the plane.
    #[inline(always)]
    pub fn planar(x: S, y: S, heading: S) -> Self {
        Self { position: [x, y, S::from(0.0)], heading }
    }

    /// A ball's centre in space.
    #[inline(always)]
    pub fn spatial(x: S, y: S, z: S) -> Self {
        Self { position: [x, y, z], heading: S::from(0.0) }
    }

    /// This pose moved `distance` along its own heading.
    #[inline(always)]
    #[must_use]
    pub fn advanced(self, distance: f64) -> Self {
        let ((sin, cos), [x, y, z]) = (self.heading.sin_cos(), self.position);
        Self { position: [x + cos * distance, y + sin * distance, z], heading: self.heading }
    }
}

/// A robot with `NX` state and `NU` action components.
///
/// Mark the generic methods `#[inline(always)]`. They are right without it, but the SIMD kernels
/// then cannot compile them for their own instruction set and run several times slower.
pub trait Robot<const NX: usize, const NU: usize>: Send + Sync + 'static {
    /// The robot's facts: its time step, coordinates, limits and bodies.
    fn spec(&self) -> Spec;

    /// The dynamics ẋ = f(x, u).
    fn derivative<S: Scalar>(&self, x: [S; NX], u: [S; NU]) -> [S; NX];

    /// The state after holding `u` for `dt`. The default is explicit Euler, x + dt · f(x, u).
    #[inline(always)]
    fn step<S: Scalar>(&self, mut x: [S; NX], u: [S; NU], dt: S) -> [S; NX] {
        let rate = self.derivative(x, u);
        for i in 0..NX {
            x[i] = x[i] + rate[i] * dt;
        }
        x
    }

    /// The pose of body number `body`, or `None` for the default: centred on the position
    /// coordinates, and heading along the first angle coordinate if there is one.
    #[inline(always)]
    fn place<S: Scalar>(&self, x: [S; NX], body: usize) -> Option<Pose<S>> {
        let _ = (x, body);
        None
    }
}
