//! Random knots for steering, under a feedback that keeps fast rates within their bounds.
//!
//! Raw motor commands spin a quadrotor past its limits in three steps. So each knot is the action that
//! best trades a random action v against a random wish r for the bounded rates, one stage on:
//! u = u₀ + (I − K B) v + K (r − x). Directions that the action moves slowly keep v as it is.

use pas_dyn::simd::F32s;
use pas_dyn::simd::fearless_simd::{f32x16, prelude::*, u32x16};
use pas_dyn::{Kind, MAX_COMPONENTS, Rollouts, vectorized};
use rand::RngExt;

use crate::options::Rng;
use crate::problem::{Problem, Scales};

const KNOTS: usize = 3;
/// The weight of v beside r. A direction that moves a rate by much more than its root in a stage is fast.
const RIDGE: f64 = 0.1;
/// The range of v in half-ranges. Past 1 it saturates, as quick motions do.
const AMPLITUDE: f64 = 1.6;
/// The range of r in spans.
const WISH: f64 = 0.6;

pub(super) struct Sampler {
    /// The action u₀ that best holds the rates still at the goal.
    pub trim: Vec<f64>,
    /// K, as `[action][state]`.
    gain: Vec<f32>,
    /// The middle of each rate's bounds, and zero for other components.
    middle: Vec<f32>,
    /// What a unit of each source of noise adds to each action: first each v, and then each wish.
    mixing: Vec<f32>,
    noise: [u32; 16],
}

impl Sampler {
    pub fn new(problem: &Problem, scales: &Scales, rng: &mut Rng) -> Self {
        let (model, (low, high)) = (problem.model(), problem.bounds());
        let (spec, nx, nu) = (model.spec(), model.states(), model.actions());
        let rates: Vec<_> = (0..nx)
            .filter(|&i| spec.states[i].kind == Kind::Plain && (high[i] - low[i]).is_finite())
            .collect();
        let half = |j: usize| (spec.actions[j].max - spec.actions[j].min) / 2.0;
        let mut trim: Vec<_> = spec.actions.iter().map(|c| (c.min + c.max) / 2.0).collect();
        let (x, mut work) = (problem.target(), vec![0.0; nx * (nx + nu + 1)]);
        let (a, rest) = work.split_at_mut(nx * nx);
        let (b, next) = rest.split_at_mut(nx * nu);
        model.jacobians(x, &trim, a, b);
        model.step(x, &trim, next);

        // In units of spans and half-ranges, over one stage.
        let per_stage = |r: usize| scales.hold as f64 / scales.span[rates[r]];
        let effect = |r: usize, j: usize| b[rates[r] * nu + j] * half(j) * per_stage(r);
        let settle = ridge(&effect, rates.len(), nu, 1e-4);
        let gain = ridge(&effect, rates.len(), nu, RIDGE);
        let mut sampler = Self {
            trim: Vec::new(),
            gain: vec![0.0; nu * nx],
            middle: vec![0.0; nx],
            mixing: Vec::new(),
            noise: [0; 16],
        };
        sampler.mixing.resize((nu + rates.len()) * nu, 0.0);
        for j in 0..nu {
            let (settle, gain) = (&settle[j * rates.len()..], &gain[j * rates.len()..]);
            let drift = rates
                .iter()
                .enumerate()
                .map(|(r, &i)| settle[r] * (next[i] - x[i]) * per_stage(r))
                .sum::<f64>();
            trim[j] -= if drift.is_finite() { half(j) * drift.clamp(-0.8, 0.8) } else { 0.0 };
            for source in 0..nu {
                let kept = f64::from(source == j)
                    - (0..rates.len()).map(|r| gain[r] * effect(r, source)).sum::<f64>();
                sampler.mixing[source * nu + j] = (AMPLITUDE * half(j) * kept) as f32;
            }
            for (r, &i) in rates.iter().enumerate() {
                sampler.gain[j * nx + i] = (half(j) * gain[r] / scales.span[i]) as f32;
                sampler.mixing[(nu + r) * nu + j] = (WISH * half(j) * gain[r]) as f32;
                sampler.middle[i] = 0_f64.max(low[i] + scales.span[i]).min(high[i] - scales.span[i]) as f32;
            }
        }
        Self { trim, noise: std::array::from_fn(|_| rng.random::<u32>() | 1), ..sampler }
    }

    /// Sets the batch's gain and one block of knots, for its start and direction of time.
    pub fn draw(&mut self, batch: &mut Rollouts) {
        let (nx, nu, sign) = (self.middle.len(), self.trim.len(), batch.dt.signum());
        batch.gain.clear();
        batch.gain.extend(self.gain.iter().map(|gain| gain * sign));
        let mut mean = [0.0; MAX_COMPONENTS];
        for j in 0..nu {
            let pull =
                (0..nx).map(|i| batch.gain[j * nx + i] * (self.middle[i] - batch.start[i])).sum::<f32>();
            mean[j] = self.trim[j] as f32 + pull;
        }
        batch.knots = KNOTS;
        batch.values.resize(KNOTS * nu, F32s::default());
        let spread = (i32::MAX as f32).recip();
        vectorized!(simd => {
            let mut noise = u32x16::load_array(simd, self.noise);
            for knot in batch.values.chunks_exact_mut(nu) {
                for (value, mean) in knot.iter_mut().zip(&mean) {
                    *value = F32s::splat(*mean);
                }
                for source in self.mixing.chunks_exact(nu) {
                    noise ^= noise << 13;
                    noise ^= noise >> 17;
                    noise ^= noise << 5;
                    let uniform: f32x16<_> = noise.cast_signed().to_float();
                    for (value, weight) in knot.iter_mut().zip(source) {
                        value.store(uniform.mul_add(weight * spread, value.load(simd)));
                    }
                }
            }
            self.noise = noise.to_array();
        });
    }
}

/// The action that best holds the robot's rates still at the goal.
pub(crate) fn trim(problem: &Problem, scales: &Scales) -> Vec<f64> {
    Sampler::new(problem, scales, &mut rand::SeedableRng::seed_from_u64(0)).trim
}

/// (BᵀB + weight · I)⁻¹ Bᵀ as `[column][row]`, for the matrix B with these entries.
///
/// This is Gauss–Jordan elimination. At these sizes `faer` takes 3% of all the instructions of a quick plan.
pub(super) fn ridge(
    entry: &impl Fn(usize, usize) -> f64,
    rows: usize,
    columns: usize,
    weight: f64,
) -> Vec<f64> {
    let width = columns + rows;
    let augmented = |j: usize, c: usize| match c.checked_sub(columns) {
        Some(r) => entry(r, j),
        None => (0..rows).map(|r| entry(r, j) * entry(r, c)).sum::<f64>() + if j == c { weight } else { 0.0 },
    };
    let mut table: Vec<_> = (0..columns * width).map(|at| augmented(at / width, at % width)).collect();
    for pivot in 0..columns {
        for j in (0..columns).filter(|&j| j != pivot) {
            let factor = table[j * width + pivot] / table[pivot * width + pivot];
            (0..width).for_each(|c| table[j * width + c] -= factor * table[pivot * width + c]);
        }
    }
    (0..columns * rows)
        .map(|at| (at / rows, at % rows))
        .map(|(j, r)| table[j * width + columns + r] / table[j * width + j])
        .collect()
}
