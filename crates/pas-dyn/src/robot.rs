//! The one definition of a robot.

use crate::{Scalar, Spec};

/// Where a body is: its centre, and its heading about the z axis.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Pose<S = f64> {
    /// The centre, or the origin of a polygon's frame. A planar robot's z is 0.
    pub position: [S; 3],
    /// The angle from the x axis to a rectangle's length. Balls and capsules ignore it.
    pub heading: S,
    /// From a capsule's centre to one of its ends. It is zero for any other body.
    pub half_axis: [S; 3],
}

impl<S: Scalar> Pose<S> {
    /// A pose in the plane.
    #[inline(always)]
    pub fn planar(x: S, y: S, heading: S) -> Self {
        Self { position: [x, y, S::from(0.0)], heading, half_axis: [S::from(0.0); 3] }
    }

    /// A ball's centre in space.
    #[inline(always)]
    pub fn spatial(x: S, y: S, z: S) -> Self {
        Self { position: [x, y, z], heading: S::from(0.0), half_axis: [S::from(0.0); 3] }
    }

    /// A capsule's pose, from its two ends. Their distance may vary, as a rope's length does.
    #[inline(always)]
    pub fn between(from: [S; 3], to: [S; 3]) -> Self {
        let mut pose = Self::spatial(from[0], from[1], from[2]);
        for axis in 0..3 {
            pose.position[axis] = (from[axis] + to[axis]) * 0.5;
            pose.half_axis[axis] = (to[axis] - from[axis]) * 0.5;
        }
        pose
    }

    /// The position, the heading and the half axis, in the order of a pose Jacobian's rows.
    #[inline(always)]
    pub(crate) fn parts(self) -> [S; 7] {
        let ([x, y, z], [a, b, c]) = (self.position, self.half_axis);
        [x, y, z, self.heading, a, b, c]
    }

    #[inline(always)]
    pub(crate) fn from_parts([x, y, z, heading, a, b, c]: [S; 7]) -> Self {
        Self { position: [x, y, z], heading, half_axis: [a, b, c] }
    }

    /// This pose moved `distance` along its own heading.
    #[inline(always)]
    #[must_use]
    pub fn advanced(self, distance: f64) -> Self {
        let ((sin, cos), [x, y, z]) = (self.heading.sin_cos(), self.position);
        Self { position: [x + cos * distance, y + sin * distance, z], ..self }
    }
}

/// How a step follows from the derivative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Integrator {
    /// Explicit Euler, x + dt · f(x, u). It gives an oscillator energy that the real one lacks.
    Euler,
    /// The classical Runge–Kutta method of order four.
    Rk4,
}

/// Scales a quaternion to unit length.
#[inline(always)]
pub(crate) fn normalize<S: Scalar>(q: &mut [S]) {
    let scale = S::from(1.0) / ((q[0] * q[0] + q[1] * q[1]) + (q[2] * q[2] + q[3] * q[3])).sqrt();
    for i in 0..4 {
        q[i] = q[i] * scale;
    }
}

/// `x + h · rate`.
#[inline(always)]
fn moved<S: Scalar, const NX: usize>(mut x: [S; NX], rate: [S; NX], h: S) -> [S; NX] {
    for i in 0..NX {
        x[i] = x[i] + rate[i] * h;
    }
    x
}

/// A robot with `NX` state and `NU` action components.
///
/// Mark the generic methods `#[inline(always)]`. They are right without it, but the SIMD kernels
/// then cannot compile them for their own instruction set and run several times slower.
pub trait Robot<const NX: usize, const NU: usize>: Send + Sync + 'static {
    /// The method of the default [`step`](Self::step). Choose RK4 unless the robot is defined by its
    /// Euler step, as a benchmark's may be.
    const INTEGRATOR: Integrator = Integrator::Euler;

    /// How many of the integrator's steps make up one `dt`.
    const SUBSTEPS: usize = 1;

    /// The robot's facts: its time step, coordinates, limits and bodies.
    fn spec(&self) -> Spec;

    /// The dynamics ẋ = f(x, u).
    fn derivative<S: Scalar>(&self, x: [S; NX], u: [S; NU]) -> [S; NX];

    /// The state after holding `u` for `dt`. The default takes [`SUBSTEPS`](Self::SUBSTEPS) steps of the
    /// [`INTEGRATOR`](Self::INTEGRATOR).
    #[inline(always)]
    fn step<S: Scalar>(&self, mut x: [S; NX], u: [S; NU], dt: S) -> [S; NX] {
        let h = if Self::SUBSTEPS == 1 { dt } else { dt / Self::SUBSTEPS as f64 };
        for _ in 0..Self::SUBSTEPS {
            let k1 = self.derivative(x, u);
            if const { matches!(Self::INTEGRATOR, Integrator::Euler) } {
                x = moved(x, k1, h);
                continue;
            }
            let k2 = self.derivative(moved(x, k1, h * 0.5), u);
            let k3 = self.derivative(moved(x, k2, h * 0.5), u);
            let k4 = self.derivative(moved(x, k3, h), u);
            let sixth = h * (1.0 / 6.0);
            for i in 0..NX {
                x[i] = x[i] + (k1[i] + (k2[i] + k3[i]) * 2.0 + k4[i]) * sixth;
            }
        }
        x
    }

    /// The robot's constraints: for each a text for messages, and a value that must be at most 0.
    ///
    /// Each holds at every state, with the action applied there. One that does not depend on the action
    /// holds at the last state too. This is traced once, and never called while planning.
    fn constraints<S: Scalar>(&self, x: [S; NX], u: [S; NU]) -> Vec<(&str, S)> {
        let _ = (x, u);
        Vec::new()
    }

    /// What a plan costs besides time: the cost is ∫ (1 + this) dt. It is traced once, as constraints are.
    fn running_cost<S: Scalar>(&self, x: [S; NX], u: [S; NU]) -> Option<S> {
        let _ = (x, u);
        None
    }

    /// The pose of body number `body`, or `None` for the default: centred on the position
    /// coordinates, and heading along the first angle coordinate if there is one.
    #[inline(always)]
    fn place<S: Scalar>(&self, x: [S; NX], body: usize) -> Option<Pose<S>> {
        let _ = (x, body);
        None
    }
}
