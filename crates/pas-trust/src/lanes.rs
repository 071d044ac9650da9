//! Batched ζ on the processor, with one point in each SIMD lane.

use pas_dyn::simd::F64s;
use pas_dyn::simd::fearless_simd::{Simd, f64x8, prelude::*};
use pas_dyn::vectorized;

use crate::stages::Stages;

/// Vectors that advance together. Each coefficient is loaded once for all of them, and their
/// chains of multiply-adds overlap.
const BLOCKS: usize = 4;
const WIDTH: usize = BLOCKS * F64s::LANES;

/// One number of each of [`WIDTH`] points.
type Wide = [F64s; BLOCKS];

/// Each point's ζ or, given a level and a number of bisections, its share of the ray.
pub(crate) fn evaluate(stages: &Stages, gammas: &[f64], bisection: Option<(f64, usize)>) -> Vec<f64> {
    let mut group = Group::new(stages);
    let mut results = Vec::with_capacity(gammas.len() / stages.dimension);
    for points in gammas.chunks(WIDTH * stages.dimension) {
        let answers = match bisection {
            None => group.zeta(points, &[1.0; WIDTH]),
            Some((zeta_max, bisections)) => group.bisect(points, zeta_max, bisections),
        };
        results.extend_from_slice(&answers[..points.len() / stages.dimension]);
    }
    results
}

/// The working memory for up to [`WIDTH`] points.
struct Group<'a> {
    stages: &'a Stages,
    gamma: Vec<Wide>,
    /// δx and δu at this step, and at the next.
    deviations: [Vec<Wide>; 2],
    /// As `Model::step_lanes` takes them.
    states: Vec<F64s>,
    actions: Vec<F64s>,
    next: Vec<F64s>,
}

impl<'a> Group<'a> {
    fn new(stages: &'a Stages) -> Self {
        let (nx, nu) = (stages.model.states(), stages.model.actions());
        let (wide, blocks) = (|n| vec![Wide::default(); n], |n| vec![F64s::default(); BLOCKS * n]);
        Self {
            stages,
            gamma: wide(stages.dimension),
            deviations: [wide(nx + nu), wide(nx + nu)],
            states: blocks(nx),
            actions: blocks(nu),
            next: blocks(nx),
        }
    }

    fn bisect(&mut self, points: &[f64], zeta_max: f64, bisections: usize) -> [f64; WIDTH] {
        let (mut inside, mut stride) = ([0.0; WIDTH], 1.0);
        for _ in 0..=bisections {
            let zetas = self.zeta(points, &inside.map(|share| share + stride));
            for (share, zeta) in inside.iter_mut().zip(zetas) {
                if *share < 1.0 && zeta <= zeta_max {
                    *share += stride;
                }
            }
            stride /= 2.0;
        }
        inside
    }

    /// ζ of each point times its scale.
    fn zeta(&mut self, points: &[f64], scales: &[f64; WIDTH]) -> [f64; WIDTH] {
        for (lane, point) in points.chunks_exact(self.stages.dimension).enumerate() {
            for (coordinate, value) in self.gamma.iter_mut().zip(point) {
                coordinate[lane / F64s::LANES].0[lane % F64s::LANES] = value * scales[lane];
            }
        }
        let sums = vectorized!(simd => self.sum_defects(simd));
        std::array::from_fn(|lane| sums[lane / F64s::LANES].0[lane % F64s::LANES].min(f64::INFINITY))
    }

    #[inline(always)]
    fn sum_defects<S: Simd>(&mut self, simd: S) -> Wide {
        let (nx, nu) = (self.stages.model.states(), self.stages.model.actions());
        let [now, after] = &mut self.deviations;
        let (mut now, mut after) = (&mut now[..], &mut after[..]);
        now[..nx].copy_from_slice(&self.gamma[..nx]);
        let mut sums = Sums::zero(simd);
        for stage in self.stages.iter() {
            for j in 0..nu {
                let mut action = Sums::zero(simd);
                for &[first, weight] in stage.basis {
                    action.add(weight, &self.gamma[first as usize + j]);
                }
                if self.stages.has_feedback {
                    action.add_all(&stage.gain[j * nx..][..nx], now);
                }
                now[nx + j] = action.store();
            }
            shift(simd, &now[..nx], stage.state, &mut self.states);
            shift(simd, &now[nx..], stage.action, &mut self.actions);
            self.stages.model.step_lanes(&self.states, &self.actions, &mut self.next);
            for i in 0..nx {
                let mut moved = Sums::zero(simd);
                moved.add_all(&stage.jacobian[i * (nx + nu)..][..nx + nu], now);
                after[i] = moved.store();
                for block in 0..BLOCKS {
                    let defect = self.next[block * nx + i].load(simd) - stage.target[i] - moved.0[block];
                    sums.0[block] = defect.mul_add(defect, sums.0[block]);
                }
            }
            std::mem::swap(&mut now, &mut after);
        }
        sums.store()
    }
}

/// Writes nominal + deviation as `[block][component]`.
#[inline(always)]
fn shift<S: Simd>(simd: S, deviations: &[Wide], nominal: &[f64], out: &mut [F64s]) {
    for (i, (deviation, &value)) in deviations.iter().zip(nominal).enumerate() {
        for block in 0..BLOCKS {
            out[block * nominal.len() + i].store(deviation[block].load(simd) + value);
        }
    }
}

/// A [`Wide`] in registers.
struct Sums<S: Simd>([f64x8<S>; BLOCKS]);

impl<S: Simd> Sums<S> {
    #[inline(always)]
    fn zero(simd: S) -> Self {
        Self([f64x8::splat(simd, 0.0); BLOCKS])
    }

    #[inline(always)]
    fn add(&mut self, factor: f64, term: &Wide) {
        for block in 0..BLOCKS {
            self.0[block] = term[block].load(self.0[block].simd).mul_add(factor, self.0[block]);
        }
    }

    #[inline(always)]
    fn add_all(&mut self, factors: &[f64], terms: &[Wide]) {
        for (&factor, term) in factors.iter().zip(terms) {
            self.add(factor, term);
        }
    }

    #[inline(always)]
    fn store(&self) -> Wide {
        let mut wide = Wide::default();
        for block in 0..BLOCKS {
            wide[block].store(self.0[block]);
        }
        wide
    }
}
