//! A robot's one definition, compiled by Rust for each kind of scalar.

use fearless_simd::{Simd, f32x8, f32x16, f64x8, prelude::*};
use pas_math::dual::Dual;
use pas_math::lanes::{Doubles, Singles};
use pas_math::matrix::{Chunk, Real};

use super::{CENTRED, Kernels, scale};
use crate::robot::normalize;
use crate::simd::{F32s, F64s};
use crate::trace::{self, Program, Traced};
use crate::{Integrator, Kind, Pose, Robot, Rollouts, Scalar, Spec, vectorized};

pub(crate) struct Compiled<R, const NX: usize, const NU: usize> {
    robot: R,
    spec: Spec,
    /// The state components that make the default pose: x, y, z and the heading.
    placed_by: [Option<usize>; 4],
    pose_programs: Vec<Option<Program>>,
    quaternion: Option<usize>,
}

/// A Jacobian's chunks, at either precision.
trait Rows<T: Real> {
    fn set<S: Simd>(&mut self, index: usize, chunk: T::Vector<S>);
}

impl Rows<f64> for [F64s] {
    #[inline(always)]
    fn set<S: Simd>(&mut self, index: usize, chunk: f64x8<S>) {
        self[index].store(chunk);
    }
}

impl Rows<f32> for [Chunk<f32>] {
    #[inline(always)]
    fn set<S: Simd>(&mut self, index: usize, chunk: f32x8<S>) {
        self[index].store::<S>(chunk);
    }
}

/// Builds an array without a closure, which would not inherit the caller's instruction set.
macro_rules! array {
    ($len:expr, |$i:ident| $item:expr) => {{
        let mut items = [0.0_f64.into(); $len];
        for $i in 0..$len {
            items[$i] = $item;
        }
        items
    }};
}

impl<R: Robot<NX, NU>, const NX: usize, const NU: usize> Compiled<R, NX, NU> {
    pub fn new(robot: R, spec: Spec) -> Self {
        let pose_program = |body: usize| {
            let parts = || {
                robot
                    .place(std::array::from_fn(Traced::state), body)
                    .map_or(Vec::new(), |pose| pose.parts().into())
            };
            Some(trace::record(parts)).filter(|program| !program.outputs.is_empty())
        };
        let pose_programs = (0..spec.bodies.len()).map(pose_program).collect();
        let position = |axis| (axis < spec.positions()).then_some(axis);
        let heading = spec.states.iter().position(|c| c.kind == Kind::Angle);
        Self {
            pose_programs,
            placed_by: [position(0), position(1), position(2), heading],
            quaternion: spec.quaternion(),
            robot,
            spec,
        }
    }

    /// The robot's step, after which RK4 scales a quaternion to unit length.
    #[inline(always)]
    fn advance<S: Scalar>(&self, x: [S; NX], u: [S; NU], dt: S) -> [S; NX] {
        let mut next = self.robot.step(x, u, dt);
        if const { matches!(R::INTEGRATOR, Integrator::Rk4) } {
            // Fixed indices keep the state in registers.
            for first in 0..NX.saturating_sub(3) {
                if self.quaternion == Some(first) {
                    normalize(&mut next[first..]);
                }
            }
        }
        next
    }

    #[inline(always)]
    fn place<S: Scalar>(&self, x: [S; NX], body: usize) -> Pose<S> {
        if body != CENTRED
            && let Some(pose) = self.robot.place(x, body)
        {
            return pose;
        }
        let [px, py, pz, heading] = array!(4, |i| match self.placed_by[i] {
            Some(index) => x[index],
            None => S::from(0.0),
        });
        Pose { heading, ..Pose::spatial(px, py, pz) }
    }

    /// Fills the Jacobian `C` chunks of eight columns at a time, or leaves it out if `C` is 0.
    #[inline(always)]
    fn differentiate<S: Simd, T: Real, const C: usize>(
        &self,
        _: S,
        (x, u): (&[f64], &[f64]),
        (dt, hold): (f64, usize),
        next: &mut [f64],
        jacobian: &mut (impl Rows<T> + ?Sized),
    ) {
        let chunks = (NX + NU + 1).div_ceil(8);
        for pass in 0..if C == 0 { 1 } else { chunks.div_ceil(C) } {
            let first = pass * C;
            let mut state = array!(NX, |i| Dual::<S, T, C>::variable(x[i], i, first));
            let action = array!(NU, |j| Dual::variable(u[j], NX + j, first));
            for _ in 0..hold {
                state = self.advance(state, action, Dual::variable(dt, NX + NU, first));
            }
            for i in 0..NX {
                next[i] = state[i].value;
                for c in 0..C.min(chunks - first) {
                    jacobian.set::<S>(i * chunks + first + c, state[i].slope[c]);
                }
            }
        }
    }

    /// Fills the whole Jacobian, in passes as wide as the registers allow.
    #[inline(always)]
    fn fill<S: Simd, T: Real>(
        &self,
        simd: S,
        inputs: (&[f64], &[f64]),
        steps: (f64, usize),
        next: &mut [f64],
        jacobian: &mut (impl Rows<T> + ?Sized),
    ) {
        if const { NX + NU < 8 } {
            self.differentiate::<_, T, 1>(simd, inputs, steps, next, jacobian);
        } else if const { NX + NU < 16 } {
            self.differentiate::<_, T, 2>(simd, inputs, steps, next, jacobian);
        } else {
            self.differentiate::<_, T, 3>(simd, inputs, steps, next, jacobian);
        }
    }

    #[inline(always)]
    fn roll_out_blocks<S: Simd>(&self, simd: S, batch: &mut Rollouts) {
        let Rollouts { start, dt, hold, stages, knots, values, gain, states, actions } = batch;
        let origin = array!(NX, |i| Singles(f32x16::splat(simd, start[i])));
        let dt = Singles(f32x16::splat(simd, *dt));
        let knots_per_stage = (*knots - 1) as f32 / (*stages - 1).max(1) as f32;
        let outputs = states.chunks_exact_mut((*stages + 1) * NX).zip(actions.chunks_exact_mut(*stages * NU));
        for (values, (states, actions)) in values.chunks_exact(*knots * NU).zip(outputs) {
            let mut x = origin;
            for k in 0..=*stages {
                for (out, x) in states[k * NX..][..NX].iter_mut().zip(&x) {
                    out.store(x.0);
                }
                if k == *stages {
                    break;
                }
                let along = k as f32 * knots_per_stage;
                let before = (along as usize).min(*knots - 1);
                let after = (before + 1).min(*knots - 1);
                let u = array!(NU, |j| {
                    let from = values[before * NU + j].load(simd);
                    let mut u =
                        (values[after * NU + j].load(simd) - from).mul_add(along - before as f32, from);
                    if let Some(gain) = gain.get(j * NX..(j + 1) * NX) {
                        for i in 0..NX {
                            u = (origin[i].0 - x[i].0).mul_add(gain[i], u);
                        }
                    }
                    let limits = &self.spec.actions[j];
                    u = u.max(limits.min as f32).min(limits.max as f32);
                    actions[k * NU + j].store(u);
                    Singles(u)
                });
                for _ in 0..*hold {
                    x = self.advance(x, u, dt);
                }
            }
        }
    }
}

impl<R: Robot<NX, NU>, const NX: usize, const NU: usize> Kernels for Compiled<R, NX, NU> {
    fn step(&self, x: &[f64], u: &[f64], next: &mut [f64]) {
        next[..NX].copy_from_slice(&self.advance(array!(NX, |i| x[i]), array!(NU, |j| u[j]), self.spec.dt));
    }

    fn linearize(&self, x: &[f64], u: &[f64], dt: f64, hold: usize, next: &mut [f64], jacobian: &mut [F64s]) {
        vectorized!(simd => self.fill(simd, (x, u), (dt, hold), next, jacobian));
    }

    fn linearize_scaled(
        &self,
        inputs: (&[f64], &[f64]),
        steps: (f64, usize),
        factors: &[Chunk<f32>],
        next: &mut [f64],
        jacobian: &mut [Chunk<f32>],
    ) -> bool {
        vectorized!(simd => {
            self.fill(simd, inputs, steps, next, jacobian);
            scale(simd, &mut jacobian[..NX * (NX + NU + 1).div_ceil(8)], factors)
        })
    }

    fn hold(&self, x: &[f64], u: &[f64], dt: f64, hold: usize, next: &mut [f64]) {
        vectorized!(simd => self.differentiate::<_, f64, 0>(simd, (x, u), (dt, hold), next, <&mut [F64s]>::default()));
    }

    fn step_lanes(&self, x: &[F64s], u: &[F64s], next: &mut [F64s]) {
        vectorized!(simd => {
            for ((x, u), next) in x.chunks_exact(NX).zip(u.chunks_exact(NU)).zip(next.chunks_exact_mut(NX)) {
                let (x, u) = (array!(NX, |i| Doubles(x[i].load(simd))), array!(NU, |j| Doubles(u[j].load(simd))));
                let stepped = self.advance(x, u, self.spec.dt.into());
                for i in 0..NX {
                    next[i].store(stepped[i].0);
                }
            }
        });
    }

    fn roll_out(&self, batch: &mut Rollouts) {
        vectorized!(simd => self.roll_out_blocks(simd, batch));
    }

    fn pose(&self, x: &[f64], body: usize) -> Pose {
        self.place(array!(NX, |i| x[i]), body)
    }

    fn pose_program(&self, body: usize) -> Option<&Program> {
        self.pose_programs.get(body)?.as_ref()
    }

    fn is_centred(&self, body: usize) -> bool {
        body == CENTRED || self.robot.place([0.0; NX], body).is_none()
    }

    fn pose_jacobian(&self, x: &[f64], body: usize, rows: usize, jacobian: &mut [f64]) -> Pose {
        #[inline(always)]
        fn variable<S: Simd>(_: S, value: f64, column: usize, chunk: usize) -> Dual<S, f64, 1> {
            Dual::variable(value, column, chunk)
        }
        let mut values = [0.0; 7];
        vectorized!(simd => for chunk in 0..NX.div_ceil(8) {
            let parts = self.place(array!(NX, |i| variable(simd, x[i], i, chunk)), body).parts();
            let columns = (NX - 8 * chunk).min(8);
            for row in 0..7 {
                values[row] = parts[row].value;
                if row < 4 || row < rows {
                    jacobian[row * NX + 8 * chunk..][..columns].copy_from_slice(&parts[row].slope[0].as_array()[..columns]);
                }
            }
        });
        Pose::from_parts(values)
    }

    fn pose_lanes(&self, states: &[F32s], body: usize, turns: bool, poses: &mut [[F32s; 5]]) {
        vectorized!(simd => for (x, out) in states.chunks_exact(NX).zip(poses.iter_mut()) {
            let pose = self.place(array!(NX, |i| Singles(x[i].load(simd))), body);
            for axis in 0..3 {
                out[axis].store(pose.position[axis].0);
            }
            if turns {
                let (sin, cos) = pose.heading.sin_cos();
                out[3].store(cos.0);
                out[4].store(sin.0);
            }
        });
    }

    fn half_axis_lanes(&self, states: &[F32s], body: usize, axes: &mut [[F32s; 3]]) {
        vectorized!(simd => for (x, out) in states.chunks_exact(NX).zip(axes.iter_mut()) {
            let pose = self.place(array!(NX, |i| Singles(x[i].load(simd))), body);
            for axis in 0..3 {
                out[axis].store(pose.half_axis[axis].0);
            }
        });
    }

    fn derivative(&self, x: &[f64], u: &[f64], rate: &mut [f64]) {
        rate[..NX].copy_from_slice(&self.robot.derivative(array!(NX, |i| x[i]), array!(NU, |j| u[j])));
    }

    fn trace(&self) -> Program {
        trace::record_verbatim(|| {
            let (x, u) = (std::array::from_fn(Traced::state), std::array::from_fn(Traced::action));
            self.advance(x, u, Traced::dt()).to_vec()
        })
    }
}
