//! A rigid quadrotor. The state is position, attitude (x, y, z, w), velocity and body rates.

use pas_math::lanes::series;

use super::{Entry, GRAVITY, Parameters};
use crate::{Body, Coordinate, Model, Robot, Scalar, Spec};

pub const BY_MOTORS: Entry = Entry {
    name: "quad3d_v0",
    summary: "a 34 g quadrotor driven by its four motors",
    parameters: &[("dt", 0.01), ("max_f", 1.3), ("max_vel", 4.0), ("max_angular_vel", 8.0)],
    make: |p| {
        let actions = ["f1", "f2", "f3", "f4"].map(|name| Coordinate::free(name).within(0.0, p.get("max_f")));
        let hover = 0.034 * GRAVITY / 4.0;
        #[expect(clippy::approx_constant, reason = "Dynobench rounds √½ to nine places")]
        let (tilt, yaw) = (hover * 0.046 * 0.707106781, hover * 0.006);
        let torques = [[-tilt, -tilt, tilt, tilt], [-tilt, tilt, tilt, -tilt], [-yaw, yaw, -yaw, yaw]];
        let inertia = [16.571710e-6, 16.655602e-6, 29.261652e-6];
        Model::new(Quadrotor::new(p, actions, [GRAVITY / 4.0; 4], torques, inertia))
    },
};

pub const BY_TORQUES: Entry = Entry {
    name: "quad3d_omplapp",
    summary: "a quadrotor driven by its thrust and three torques",
    parameters: &[
        ("dt", 0.01),
        ("max_thrust", 1.5),
        ("max_torque", 2.0),
        ("max_vel", 4.0),
        ("max_angular_vel", 8.0),
    ],
    make: |p| {
        let [roll, pitch, yaw] =
            ["roll", "pitch", "yaw"].map(|name| Coordinate::symmetric(name, p.get("max_torque")));
        let actions = [Coordinate::free("thrust").within(0.0, p.get("max_thrust")), roll, pitch, yaw];
        let torques = [[0.0, 20.0, 0.0, 0.0], [0.0, 0.0, 20.0, 0.0], [0.0, 0.0, 0.0, 20.0]];
        Model::new(Quadrotor::new(p, actions, [GRAVITY, 0.0, 0.0, 0.0], torques, [1.0; 3]))
    },
};

struct Quadrotor {
    spec: Spec,
    /// What each action adds to the acceleration along the body's z axis.
    lift: [f64; 4],
    /// What each action adds to the angular acceleration about each body axis.
    spin: [[f64; 4]; 3],
    /// Euler's coupling: (J₂ − J₃) / J₁ and its cyclic shifts.
    gyroscopic: [f64; 3],
}

impl Quadrotor {
    fn new(
        p: &Parameters,
        actions: [Coordinate; 4],
        lift: [f64; 4],
        torques: [[f64; 4]; 3],
        inertia: [f64; 3],
    ) -> Self {
        let states = (["x", "y", "z"].map(Coordinate::position).into_iter().chain(Coordinate::quaternion()))
            .chain(["vx", "vy", "vz"].map(|name| Coordinate::symmetric(name, p.get("max_vel"))))
            .chain(["wx", "wy", "wz"].map(|name| Coordinate::symmetric(name, p.get("max_angular_vel"))));
        let spec = Spec::new(p.robot, p.get("dt"), states, actions)
            .with_body(Body::Ball { radius: 0.25 })
            .with_distance([(0..3, 1.0), (3..7, 0.5), (7..10, 0.1), (10..13, 0.05)]);
        let spin = [0, 1, 2].map(|axis| torques[axis].map(|torque| torque / inertia[axis]));
        let gyroscopic =
            [0, 1, 2].map(|axis| (inertia[(axis + 1) % 3] - inertia[(axis + 2) % 3]) / inertia[axis]);
        Self { spec, lift, spin, gyroscopic }
    }
}

#[inline(always)]
fn mix<S: Scalar>(u: [S; 4], weights: [f64; 4]) -> S {
    (u[0] * weights[0] + u[1] * weights[1]) + (u[2] * weights[2] + u[3] * weights[3])
}

/// The Hamilton product of two quaternions.
#[inline(always)]
fn product<S: Scalar>([ax, ay, az, aw]: [S; 4], [bx, by, bz, bw]: [S; 4]) -> [S; 4] {
    [
        (aw * bx + ax * bw) + (ay * bz - az * by),
        (aw * by + ay * bw) + (az * bx - ax * bz),
        (aw * bz + az * bw) + (ax * by - ay * bx),
        (aw * bw - ax * bx) - (ay * by + az * bz),
    ]
}

/// The quaternion that turns at `rate` for `dt`. Series in the squared angle keep it smooth at rest,
/// and are exact to rounding up to half a radian a step.
#[inline(always)]
fn turn<S: Scalar>([wx, wy, wz]: [S; 3], dt: S) -> [S; 4] {
    let (sines, cosines) = const { (series::<6>(1), series::<6>(0)) };
    let half = dt * 0.5;
    let square = (wx * wx + wy * wy + wz * wz) * (half * half);
    let (mut sinc, mut cos) = (square * sines[5] + sines[4], square * cosines[5] + cosines[4]);
    for i in (0..4).rev() {
        (sinc, cos) = (sinc * square + sines[i], cos * square + cosines[i]);
    }
    let scale = sinc * half;
    [wx * scale, wy * scale, wz * scale, cos]
}

impl Robot<13, 4> for Quadrotor {
    fn spec(&self) -> Spec {
        self.spec.clone()
    }

    #[inline(always)]
    fn derivative<S: Scalar>(&self, x: [S; 13], u: [S; 4]) -> [S; 13] {
        let [_, _, _, qx, qy, qz, qw, vx, vy, vz, wx, wy, wz] = x;
        let [dx, dy, dz, dw] = product([qx, qy, qz, qw], [wx * 0.5, wy * 0.5, wz * 0.5, S::from(0.0)]);
        let lift = mix(u, self.lift);
        let tilted = lift * 2.0 / (qx * qx + qy * qy + qz * qz + qw * qw);
        let (ax, ay) = ((qx * qz + qw * qy) * tilted, (qy * qz - qw * qx) * tilted);
        let az = lift - (qx * qx + qy * qy) * tilted - GRAVITY;
        let roll = wy * wz * self.gyroscopic[0] + mix(u, self.spin[0]);
        let pitch = wz * wx * self.gyroscopic[1] + mix(u, self.spin[1]);
        let yaw = wx * wy * self.gyroscopic[2] + mix(u, self.spin[2]);
        [vx, vy, vz, dx, dy, dz, dw, ax, ay, az, roll, pitch, yaw]
    }

    /// Euler, except that the attitude is normalised and turned exactly.
    #[inline(always)]
    fn step<S: Scalar>(&self, mut x: [S; 13], u: [S; 4], dt: S) -> [S; 13] {
        let [_, _, _, qx, qy, qz, qw, _, _, _, wx, wy, wz] = x;
        let rate = self.derivative(x, u);
        let attitude = product([qx, qy, qz, qw], turn([wx, wy, wz], dt));
        let unit = S::from(1.0) / (qx * qx + qy * qy + qz * qz + qw * qw).sqrt();
        for i in 0..13 {
            x[i] = if (3..7).contains(&i) { attitude[i - 3] * unit } else { x[i] + rate[i] * dt };
        }
        x
    }
}
