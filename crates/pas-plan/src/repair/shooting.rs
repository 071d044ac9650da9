//! The passes through the true dynamics: a step's policy, and the Jacobians where it leads.

use std::ops::Range;

use pas_dyn::simd::F64s;
use pas_dyn::simd::fearless_simd::Simd;
use pas_dyn::{MAX_COMPONENTS, Model, Trajectory, vectorized};

use super::iterate::{Iterate, Piece};
use super::level::Level;
use super::matrix::{at, at_mut};
use super::riccati::Policy;
use crate::problem::Problem;

/// A row over the state.
type Row = [F64s; MAX_COMPONENTS / F64s::LANES];

/// A step under way from `point`, stage by stage.
pub(super) struct Shot<'a> {
    model: &'a Model,
    level: &'a Level,
    point: &'a Iterate,
    /// The step and the share of it to take. Without one, the shot only finds the point's defects.
    step: Option<(&'a Policy, f64)>,
    /// How far the latest state has moved, in scaled units.
    shift: Row,
}

impl<'a> Shot<'a> {
    pub fn new(
        model: &'a Model,
        level: &'a Level,
        point: &'a Iterate,
        step: Option<(&'a Policy, f64)>,
    ) -> Self {
        Self { model, level, point, step, shift: Row::default() }
    }

    /// Takes `trial`, which began as the point, through the next `stages`. Given room for their `jacobians`,
    /// it finds those on the way.
    pub fn run(&mut self, stages: Range<usize>, trial: &mut Iterate, jacobians: Option<&mut [F64s]>) {
        vectorized!(simd => self.shoot(simd, stages, trial, jacobians));
    }

    /// Running the policy through the true dynamics shares a step's second-order error between the defects
    /// and the states as the first-order one is.
    #[inline(always)]
    fn shoot<S: Simd>(
        &mut self,
        simd: S,
        stages: Range<usize>,
        trial: &mut Iterate,
        jacobians: Option<&mut [F64s]>,
    ) {
        let Self { model, level, point, step, .. } = *self;
        let (shape, quaternion) = (level.shape, model.spec().quaternion());
        let (nx, nv) = (shape.nx, shape.nv);
        let (unit, per_unit) = (&level.unit[..nx], &level.per_unit[..nx]);
        let (mut reached, mut pushed) = ([0.0; MAX_COMPONENTS], [0.0; MAX_COMPONENTS]);
        let (shift, reached, pushed) = (&mut self.shift[..shape.cx()], &mut reached[..nx], &mut pushed[..nx]);
        let mut jacobians = jacobians.unwrap_or_default().chunks_exact_mut(nx * shape.cz());
        for k in stages {
            let (x, next) = trial.states[k * nx..][..2 * nx].split_at_mut(nx);
            let inputs = &mut trial.inputs[k * nv..][..nv];
            if let Some((policy, share)) = step {
                steer(simd, policy, level, (point, k), (shift, share), inputs);
            }
            match jacobians.next() {
                Some(jacobian) => linearize_stage(simd, model, level, (x, inputs), reached, jacobian),
                None => model.hold(x, inputs, inputs[nv - 1], level.hold, reached),
            }
            if let Some((policy, share)) = step {
                let defect = &point.defects[k * nx..][..nx];
                for i in 0..nx {
                    pushed[i] = (reached[i] - next[i]) * per_unit[i] - (1.0 - share) * defect[i];
                }
                policy.blend(simd, shape, k, pushed, share, shift);
                for i in 0..nx {
                    next[i] += at(shift, i) * unit[i];
                }
            }
            if let Some(first) = quaternion {
                let length = next[first..first + 4].iter().map(|q| q * q).sum::<f64>().sqrt().recip();
                next[first..first + 4].iter_mut().for_each(|q| *q *= length);
            }
            for (i, defect) in trial.defects[k * nx..][..nx].iter_mut().enumerate() {
                *defect = (reached[i] - next[i]) * per_unit[i];
            }
        }
    }
}

/// For each stage of `piece`, the Jacobian F of where the dynamics lead, in scaled units.
pub(super) fn linearize(model: &Model, level: &Level, piece: &Piece, jacobians: &mut [F64s]) {
    let (shape, mut reached) = (level.shape, [0.0; MAX_COMPONENTS]);
    let stages = piece.states.chunks_exact(shape.nx).zip(piece.inputs.chunks_exact(shape.nv));
    vectorized!(simd => for (stage, jacobian) in stages.zip(jacobians.chunks_exact_mut(shape.nx * shape.cz())) {
        linearize_stage(simd, model, level, stage, &mut reached, jacobian);
    });
}

#[inline(always)]
fn linearize_stage<S: Simd>(
    simd: S,
    model: &Model,
    level: &Level,
    (x, inputs): (&[f64], &[f64]),
    reached: &mut [f64],
    jacobian: &mut [F64s],
) {
    model.linearize(x, inputs, inputs[inputs.len() - 1], level.hold, reached, jacobian);
    for (row, &per_unit) in jacobian.chunks_exact_mut(level.shape.cz()).zip(&level.per_unit) {
        for (chunk, columns) in row.iter_mut().zip(&level.columns) {
            chunk.store(chunk.load(simd) * columns.load(simd) * per_unit);
        }
    }
}

/// What the step's policy does under the true dynamics. The level's time must be fixed.
pub(super) fn roll_out(
    problem: &Problem,
    level: &Level,
    point: &Iterate,
    policy: &Policy,
) -> Option<Trajectory> {
    let (model, shape, steps) = (problem.model(), level.shape, level.stages * level.hold);
    let (mut states, mut actions) =
        (vec![0.0; (steps + 1) * shape.nx], Vec::with_capacity(steps * model.actions()));
    let (mut shift, mut inputs) = (Row::default(), [0.0; MAX_COMPONENTS + 1]);
    let (shift, inputs) = (&mut shift[..shape.cx()], &mut inputs[..shape.nv]);
    states[..shape.nx].copy_from_slice(problem.start());
    for step in 0..steps {
        let ((x, next), k) = (states[step * shape.nx..].split_at_mut(shape.nx), step / level.hold);
        if step % level.hold == 0 {
            for i in 0..shape.nx {
                *at_mut(shift, i) = (x[i] - point.state(k)[i]) * level.per_unit[i];
            }
            vectorized!(simd => steer(simd, policy, level, (point, k), (shift, 1.0), inputs));
        }
        model.step(x, inputs, next);
        actions.extend(&inputs[..shape.nv - 1]);
    }
    Trajectory::new(model, states, actions).ok()
}

/// The inputs that the policy gives stage `k` of `point`, for a shift of its state and a share of the step.
#[inline(always)]
fn steer<S: Simd>(
    simd: S,
    policy: &Policy,
    level: &Level,
    (point, k): (&Iterate, usize),
    (shift, share): (&[F64s], f64),
    inputs: &mut [f64],
) {
    for (j, (input, before)) in inputs.iter_mut().zip(point.input(k)).enumerate() {
        let step = policy.input(simd, level.shape, (k, j), shift, share) * level.unit[level.shape.nx + j];
        *input = (before + step).max(level.limits[j][0]).min(level.limits[j][1]);
    }
}
