//! Steering: a batch of rollouts in lanes, each cut where it first breaks a bound or meets an obstacle.

mod pursuit;
mod sampler;

use std::f32::consts::TAU;

use pas_dyn::simd::fearless_simd::{Simd, f32x16, prelude::*};
use pas_dyn::{Kind, Rollouts, vectorized};
use pas_opt::Lanes;
use pas_trust::Backend;
use rand::RngExt;

use crate::options::Rng;
use crate::problem::{Problem, Scales};
use crate::search::PlanError;
use pursuit::Pursuit;
use sampler::Sampler;
pub(crate) use sampler::trim;

/// One rollout of the latest batch, up to some stage.
#[derive(Clone, Copy, Default)]
pub(crate) struct Lane {
    pub block: usize,
    pub lane: usize,
    pub stages: usize,
}

pub(crate) struct Steerer<'a> {
    problem: &'a Problem,
    scales: &'a Scales,
    sampler: Sampler,
    pursuit: Option<Pursuit>,
    pub batch: Rollouts,
    /// What is taken off positions, so that `f32` keeps its digits in a scene far from the origin.
    /// Nothing is, where the dynamics depend on the position.
    origin: [f64; 3],
    /// The time at which the next batches start.
    pub time: f64,
    clearance: f64,
    /// For each block and stage, a bit for each lane that is still valid.
    alive: Vec<u16>,
}

impl<'a> Steerer<'a> {
    pub fn new(problem: &'a Problem, scales: &'a Scales, rng: &mut Rng) -> Self {
        let (spec, start) = (problem.model().spec(), problem.start());
        let far = |axis: usize| axis < spec.positions() && start[axis].abs() > 20.0 * scales.span[axis];
        let shifts = [0, 1, 2].into_iter().any(far) && !problem.model().feels_position();
        let origin = [0, 1, 2].map(|axis| if shifts && far(axis) { start[axis] } else { 0.0 });
        let mut batch = Rollouts::default();
        batch.hold = scales.hold;
        let sampler = Sampler::new(problem, scales, rng);
        Self {
            problem,
            scales,
            sampler,
            pursuit: None,
            batch,
            origin,
            time: 0.0,
            clearance: 1e-5 * scales.speed * scales.horizon,
            alive: Vec::new(),
        }
    }

    /// Aims the next batches: from `seed`, for `stages`, forwards or backwards in time.
    pub fn aim(&mut self, seed: &[f64], stages: usize, forwards: bool) {
        let (model, positions) = (self.problem.model(), self.problem.model().spec().positions());
        self.batch.start.clear();
        self.batch.start.extend(
            seed.iter().enumerate().map(|(i, x)| if i < positions { x - self.origin[i] } else { *x } as f32),
        );
        (self.batch.stages, self.batch.dt) = (stages, if forwards { model.dt() } else { -model.dt() } as f32);
    }

    /// Rolls out one block of random lanes. A `root` may touch an obstacle.
    pub fn run(&mut self, backend: &Backend, from_root: bool) -> Result<(), PlanError> {
        self.sampler.draw(&mut self.batch);
        self.run_drawn(backend, 1, from_root)
    }

    /// Rolls out one block of lanes that follow `route` from `seed`. The robot must be linear.
    pub fn pursue(
        &mut self,
        backend: &Backend,
        (seed, route): (&[f64], impl Iterator<Item = [f64; 3]>),
        from_root: bool,
        rng: &mut Rng,
    ) -> Result<(), PlanError> {
        self.aim(seed, 0, true);
        let pursuit = self.pursuit.get_or_insert_with(|| Pursuit::new(self.problem, self.scales));
        pursuit.draw(&mut self.batch, (seed, route), &self.sampler.trim, rng.random());
        self.run_drawn(backend, 1, from_root)
    }

    /// The action that best holds the robot's rates still at the goal.
    pub fn trim(&self) -> &[f64] {
        &self.sampler.trim
    }

    /// Rolls out the `blocks` of knots that the batch holds.
    pub fn run_drawn(&mut self, backend: &Backend, blocks: usize, from_root: bool) -> Result<(), PlanError> {
        let model = self.problem.model();
        backend.roll_out(model, &mut self.batch)?;
        let (nx, length) = (model.states(), self.batch.stages + 1);
        self.alive.resize(blocks * length, 0);
        let clearance = if from_root { -self.clearance } else { self.clearance };
        let times = [self.time, f64::from(self.batch.dt) * self.batch.hold as f64];
        let rollouts = self
            .batch
            .states
            .chunks_exact(length * nx)
            .zip(self.batch.actions.chunks_exact(self.batch.stages * model.actions()));
        for ((states, actions), alive) in rollouts.zip(self.alive.chunks_exact_mut(length)) {
            vectorized!(simd => for (x, alive) in states.chunks_exact(nx).zip(alive.iter_mut()) {
                *alive = x[nx - 1].load(simd).abs().simd_lt(f32::INFINITY).to_bitmask() as u16;
            });
            for constraint in self.problem.constraints().iter() {
                constraint.cull(&Lanes { states, actions, origin: self.origin, clearance, times }, alive);
                (1..length).for_each(|k| alive[k] &= alive[k - 1]);
            }
        }
        Ok(())
    }

    /// Each lane of a block, up to its last valid stage.
    pub fn lanes(&self, block: usize) -> [Lane; 16] {
        let mut counts = [0_u16; 16];
        for alive in &self.alive[block * (self.batch.stages + 1)..][1..=self.batch.stages] {
            (0..16).for_each(|lane| counts[lane] += u16::from(alive & (1 << lane) != 0));
        }
        std::array::from_fn(|lane| Lane { block, lane, stages: counts[lane].into() })
    }

    /// The state at the end of `lane`.
    #[inline]
    pub fn state(&self, Lane { block, lane, stages }: Lane, out: &mut [f64]) {
        let states = &self.batch.states[(block * (self.batch.stages + 1) + stages) * out.len()..];
        out.iter_mut().zip(states).for_each(|(out, lanes)| *out = lanes.0[lane].into());
        out.iter_mut().zip(self.origin).for_each(|(out, origin)| *out += origin);
    }

    /// The action that leads to the end of `lane`.
    pub fn action(&self, Lane { block, lane, stages }: Lane) -> impl Iterator<Item = f64> {
        let limits = &self.problem.model().spec().actions;
        let actions = &self.batch.actions[(block * self.batch.stages + stages - 1) * limits.len()..];
        actions
            .iter()
            .zip(limits)
            .map(move |(lanes, limits)| f64::from(lanes.0[lane]).clamp(limits.min, limits.max))
    }

    /// The lane that is soonest within `tolerance` of the goal, by the norm with these weights.
    pub fn arrival(&self, weights: &[(usize, f32)], tolerance: f32) -> Option<Lane> {
        let (spec, goal) = (self.problem.model().spec(), &self.problem.goal().state);
        let (nx, length) = (goal.len(), self.batch.stages + 1);
        let mut best: Option<Lane> = None;
        vectorized!(simd => for (block, alive) in self.alive.chunks_exact(length).enumerate() {
            for stages in 1..best.map_or(length, |best| best.stages) {
                let (x, mut square) = (&self.batch.states[(block * length + stages) * nx..], f32x16::splat(simd, 0.0));
                for &(i, weight) in weights {
                    let off = x[i].load(simd) - (goal[i] - self.origin.get(i).unwrap_or(&0.0)) as f32;
                    let off = if spec.states[i].kind == Kind::Angle { wrapped(off) } else { off } * weight;
                    square = off.mul_add(off, square);
                }
                let arrived = square.simd_lt(tolerance * tolerance).to_bitmask() as u16 & alive[stages];
                if arrived != 0 {
                    best = Some(Lane { block, lane: arrived.trailing_zeros() as usize, stages });
                    break;
                }
            }
        });
        best
    }
}

#[inline(always)]
fn wrapped<S: Simd>(angle: f32x16<S>) -> f32x16<S> {
    (angle * TAU.recip()).round_ties_even().mul_add(-TAU, angle)
}
