//! A robot given as equations, compiled to tapes when it is loaded.

use fearless_simd::{Simd, prelude::*};
use pas_math::matrix::Chunk;

use super::{CENTRED, Kernels, scale};
use crate::robot::normalize;
use crate::simd::{F32s, F64s};
use crate::tape::{Buffer, Input, Kernel, Layout, Place, Plain, Precision, Rounding, on_lanes, on_numbers};
use crate::trace::{Op, Program, Traced, record};
use crate::{Integrator, Kind, Pose, Rollouts, Scalar, Spec, vectorized};

pub(crate) struct Equations {
    pub derivative: Program,
    pub integrator: Integrator,
    pub substeps: usize,
    /// The seven parts of each placement's pose, or `None` for a centred one.
    pub placements: Vec<Option<Program>>,
}

/// One `dt`: the integrator's step so many times, and then a quaternion's return to unit length.
struct Step<T> {
    states: usize,
    integrate: T,
    substeps: usize,
    normalize: Option<T>,
}

impl<T> Step<T> {
    fn map<U>(&self, convert: impl Fn(&T) -> U) -> Step<U> {
        Step {
            states: self.states,
            integrate: convert(&self.integrate),
            substeps: self.substeps,
            normalize: self.normalize.as_ref().map(convert),
        }
    }
}

impl Step<Kernel> {
    /// Takes `count` steps from `x`, or from `next` itself.
    #[inline(always)]
    fn run<T: Plain, J: Plain>(
        &self,
        mut x: Option<&[T]>,
        u: &[T],
        (dt, count): (&T, usize),
        next: &mut [T],
        jacobian: &mut [J],
    ) {
        if let (0, Some(x)) = (count, x) {
            next[..self.states].copy_from_slice(&x[..self.states]);
        }
        for _ in 0..count {
            for _ in 0..self.substeps {
                self.integrate.run(x.take(), u, dt, next, jacobian);
            }
            if let Some(normalize) = &self.normalize {
                normalize.run(None, u, dt, next, jacobian);
            }
        }
    }
}

struct Placement {
    parts: Program,
    pose: Kernel,
    /// With four rows of the Jacobian, and with all seven.
    jacobians: [Kernel; 2],
    /// The position alone, and with the heading's cosine and sine.
    lanes: [Kernel; 2],
    half_axis_lanes: Kernel,
}

impl Placement {
    fn new(parts: &Program, states: usize) -> Self {
        let jacobian = parts.with_jacobian(states, 0);
        let lanes = record(|| {
            let parts = parts.evaluate(&Traced::inputs(states, 0).0, &[], Traced::dt());
            [&parts[..3], &[parts[3].cos(), parts[3].sin()], &parts[4..]].concat()
        });
        let in_lanes = |outputs| on_lanes(&lanes.select(outputs), Precision::Single);
        Self {
            parts: parts.clone(),
            pose: on_numbers(parts, 7, Rounding::Portable),
            jacobians: [4, 7]
                .map(|rows| on_numbers(&jacobian.select(0..7 + rows * states), 7, Rounding::Fused)),
            lanes: [0..3, 0..5].map(in_lanes),
            half_axis_lanes: in_lanes(5..8),
        }
    }
}

pub(crate) struct Taped {
    states: usize,
    dt: f64,
    /// Each action's bounds.
    limits: Vec<[f32; 2]>,
    program: Step<Program>,
    derivative: Kernel,
    step: Step<Kernel>,
    hold: Step<Kernel>,
    linearize: Step<Kernel>,
    linearize_singles: Step<Kernel>,
    /// The Jacobian of no step at all.
    identity: Vec<F64s>,
    identity_singles: Vec<Chunk<f32>>,
    doubles: Step<Kernel>,
    singles: Step<Kernel>,
    placements: Vec<Option<Placement>>,
    centred: Placement,
}

impl Taped {
    pub fn new(equations: &Equations, spec: &Spec) -> Self {
        let (states, actions) = (spec.states.len(), spec.actions.len());
        let program = Step {
            states,
            integrate: record(|| integrate(equations, Traced::inputs(states, actions))),
            substeps: equations.substeps,
            normalize: spec.quaternion().map(|first| {
                record(|| {
                    let (mut x, _) = Traced::inputs(states, 0);
                    normalize(&mut x[first..]);
                    x
                })
            }),
        };
        let chunks = (states + actions + 1).div_ceil(F64s::LANES);
        let mut identity = vec![F64s::default(); states * chunks];
        (0..states).for_each(|i| identity[i * chunks + i / F64s::LANES].0[i % F64s::LANES] = 1.0);
        let centred = record(|| {
            let position = |axis| (axis < spec.positions()).then_some(axis);
            let heading = spec.states.iter().position(|c| c.kind == Kind::Angle);
            let parts = [position(0), position(1), position(2), heading, None, None, None];
            parts.map(|index| index.map_or(Traced::from(0.0), Traced::state)).to_vec()
        });
        Self {
            states,
            dt: spec.dt,
            limits: spec.actions.iter().map(|c| [c.min as f32, c.max as f32]).collect(),
            derivative: on_numbers(&equations.derivative, states, Rounding::Portable),
            step: program.map(|part| on_numbers(part, states, Rounding::Portable)),
            // Differentiation orders the operations, and the order decides which of them are fused.
            hold: program.map(|part| on_numbers(&part.with_jacobian(0, 0), states, Rounding::Fused)),
            linearize: program.map(|part| chained(part, (states, actions), Precision::Double)),
            linearize_singles: program.map(|part| chained(part, (states, actions), Precision::Single)),
            identity_singles: identity.iter().map(|chunk| Chunk(chunk.0.map(|entry| entry as f32))).collect(),
            identity,
            doubles: program.map(|part| on_lanes(part, Precision::Double)),
            singles: program.map(|part| on_lanes(part, Precision::Single)),
            placements: (equations.placements.iter())
                .map(|parts| parts.as_ref().map(|parts| Placement::new(parts, states)))
                .collect(),
            centred: Placement::new(&centred, states),
            program,
        }
    }

    fn placement(&self, body: usize) -> &Placement {
        self.placements.get(body).and_then(Option::as_ref).unwrap_or(&self.centred)
    }

    /// Sets every block's action in stage `k`, as [`Rollouts`] describes.
    #[inline(always)]
    fn choose_actions<S: Simd>(&self, simd: S, batch: &mut Rollouts, k: usize) {
        let Rollouts { start, stages, knots, values, gain, states, actions, .. } = batch;
        let (nx, nu) = (self.states, self.limits.len());
        let along = k as f32 * ((*knots - 1) as f32 / (*stages - 1).max(1) as f32);
        let before = (along as usize).min(*knots - 1);
        let after = (before + 1).min(*knots - 1);
        for (block, values) in values.chunks_exact(*knots * nu).enumerate() {
            let x = &states[(block * (*stages + 1) + k) * nx..][..nx];
            for (j, &[min, max]) in self.limits.iter().enumerate() {
                let from = values[before * nu + j].load(simd);
                let mut u = (values[after * nu + j].load(simd) - from).mul_add(along - before as f32, from);
                for ((x, &start), &gain) in x.iter().zip(&*start).zip(gain.get(j * nx..).unwrap_or_default())
                {
                    u = (x.load(simd) - start).mul_add(-gain, u);
                }
                actions[(block * *stages + k) * nu + j].store(u.max(min).min(max));
            }
        }
    }
}

/// One of the integrator's steps.
fn integrate(equations: &Equations, (x, u): (Vec<Traced>, Vec<Traced>)) -> Vec<Traced> {
    let h = Traced::dt() / equations.substeps as f64;
    let rate = |at: &[Traced]| equations.derivative.evaluate(at, &u, h);
    let moved =
        |rate: &[Traced], h: Traced| x.iter().zip(rate).map(|(&x, &rate)| x + rate * h).collect::<Vec<_>>();
    let k1 = rate(&x);
    if equations.integrator == Integrator::Euler {
        return moved(&k1, h);
    }
    let k2 = rate(&moved(&k1, h * 0.5));
    let k3 = rate(&moved(&k2, h * 0.5));
    let k4 = rate(&moved(&k3, h));
    let next = |i: usize| {
        let steady = k1[i] == k4[i];
        x[i] + if steady { k1[i] * h } else { (k1[i] + (k2[i] + k3[i]) * 2.0 + k4[i]) * (h / 6.0) }
    };
    (0..x.len()).map(next).collect()
}

/// A kernel that steps the state, and carries its Jacobian along in place. The columns ride in the lanes.
fn chained(step: &Program, (states, actions): (usize, usize), precision: Precision) -> Kernel {
    let (columns, lanes) = (states + actions + 1, precision.lanes());
    let (used, row) = (columns.div_ceil(lanes), columns.next_multiple_of(F64s::LANES) / lanes);
    let entry = |index: usize| Place::vector(Buffer::Jacobian, index / used * row + index % used);
    // The derivatives of the inputs are further inputs: states for the Jacobian, and actions for unit vectors.
    let program = step.differentiated(used, |input, vector| {
        let column = match input {
            Op::State(i) => return Traced::state(states + i * used + vector),
            Op::Action(j) => states + j,
            _ => states + actions,
        };
        if column / lanes == vector { Traced::action(actions + column % lanes) } else { Traced::from(0.0) }
    });
    let input = |input, _| match input {
        Op::State(i) if i >= states => Input::Memory(entry(i - states), precision),
        Op::Action(j) if j >= actions => Input::Unit(j - actions, precision),
        _ => Layout::number(input),
    };
    let output =
        |index: usize, _| index.checked_sub(states).map_or(Place::number(Buffer::Output, index), entry);
    Kernel::new(
        &program,
        &Layout { rounding: Rounding::Fused, precision, copies: 1, input: &input, output: &output },
    )
}

impl Kernels for Taped {
    fn step(&self, x: &[f64], u: &[f64], next: &mut [f64]) {
        self.step.run::<_, f64>(Some(x), u, (&self.dt, 1), next, &mut []);
    }

    fn linearize(&self, x: &[f64], u: &[f64], dt: f64, hold: usize, next: &mut [f64], jacobian: &mut [F64s]) {
        jacobian[..self.identity.len()].copy_from_slice(&self.identity);
        self.linearize.run(Some(x), u, (&dt, hold), next, jacobian);
    }

    fn linearize_scaled(
        &self,
        (x, u): (&[f64], &[f64]),
        (dt, hold): (f64, usize),
        factors: &[Chunk<f32>],
        next: &mut [f64],
        jacobian: &mut [Chunk<f32>],
    ) -> bool {
        let jacobian = &mut jacobian[..self.identity.len()];
        jacobian.copy_from_slice(&self.identity_singles);
        self.linearize_singles.run(Some(x), u, (&dt, hold), next, jacobian);
        vectorized!(simd => scale(simd, jacobian, factors))
    }

    fn hold(&self, x: &[f64], u: &[f64], dt: f64, hold: usize, next: &mut [f64]) {
        self.hold.run::<_, f64>(Some(x), u, (&dt, hold), next, &mut []);
    }

    fn step_lanes(&self, x: &[F64s], u: &[F64s], next: &mut [F64s]) {
        let (inputs, dt) =
            (x.chunks_exact(self.states).zip(u.chunks_exact(self.limits.len())), F64s::splat(self.dt));
        for ((x, u), next) in inputs.zip(next.chunks_exact_mut(self.states)) {
            self.doubles.run::<_, f64>(Some(x), u, (&dt, 1), next, &mut []);
        }
    }

    fn roll_out(&self, batch: &mut Rollouts) {
        let (nx, nu, dt) = (self.states, self.limits.len(), F32s::splat(batch.dt));
        vectorized!(simd => {
            for states in batch.states.chunks_exact_mut((batch.stages + 1) * nx) {
                states.iter_mut().zip(&batch.start).for_each(|(x, &start)| *x = F32s::splat(start));
            }
            // The blocks take turns, so that the processor need not wait for one step to start the next.
            for k in 0..batch.stages {
                self.choose_actions(simd, batch, k);
                for held in 0..batch.hold {
                    let states = batch.states.chunks_exact_mut((batch.stages + 1) * nx);
                    for (states, actions) in states.zip(batch.actions.chunks_exact(batch.stages * nu)) {
                        let (x, next) = states[k * nx..].split_at_mut(nx);
                        self.singles.run::<_, f64>((held == 0).then_some(x), &actions[k * nu..], (&dt, 1), next, &mut []);
                    }
                }
            }
        });
    }

    fn pose(&self, x: &[f64], body: usize) -> Pose {
        let mut parts = [0.0; 7];
        self.placement(body).pose.evaluate(x, &[], &mut parts);
        Pose::from_parts(parts)
    }

    fn pose_program(&self, body: usize) -> Option<&Program> {
        Some(&self.placements.get(body)?.as_ref()?.parts)
    }

    fn is_centred(&self, body: usize) -> bool {
        body == CENTRED || self.placements.get(body).is_none_or(Option::is_none)
    }

    fn pose_jacobian(&self, x: &[f64], body: usize, rows: usize, jacobian: &mut [f64]) -> Pose {
        let mut parts = [0.0; 7];
        self.placement(body).jacobians[usize::from(rows > 4)].run(Some(x), &[], &0.0, &mut parts, jacobian);
        Pose::from_parts(parts)
    }

    fn pose_lanes(&self, states: &[F32s], body: usize, turns: bool, poses: &mut [[F32s; 5]]) {
        let kernel = &self.placement(body).lanes[usize::from(turns)];
        states.chunks_exact(self.states).zip(poses).for_each(|(x, pose)| kernel.evaluate(x, &[], pose));
    }

    fn half_axis_lanes(&self, states: &[F32s], body: usize, axes: &mut [[F32s; 3]]) {
        let kernel = &self.placement(body).half_axis_lanes;
        states.chunks_exact(self.states).zip(axes).for_each(|(x, axis)| kernel.evaluate(x, &[], axis));
    }

    fn derivative(&self, x: &[f64], u: &[f64], rate: &mut [f64]) {
        self.derivative.evaluate(x, u, rate);
    }

    fn trace(&self) -> Program {
        record(|| {
            let (x, u) = Traced::inputs(self.states, self.limits.len());
            let parts = std::iter::repeat_n(&self.program.integrate, self.program.substeps);
            parts.chain(&self.program.normalize).fold(x, |x, part| part.evaluate(&x, &u, Traced::dt()))
        })
    }
}
