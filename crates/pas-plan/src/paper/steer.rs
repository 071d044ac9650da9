//! The paper's steering: Gaussian knots, rolled out under the true dynamics and ranked by where they end.

use pas_dyn::simd::F32s;
use pas_dyn::{Model, Rollouts, Trajectory};
use pas_trust::{Backend, TrustError};
use rand::RngExt;
use rand_distr::StandardNormal;

use super::PaperSettings;
use crate::Problem;
use crate::check::valid_steps;
use crate::search::Rng;

/// How far a nominal may break a bound: a seed lies on one, to the accuracy of its LP.
const SLACK: f64 = 1e-7;

/// A batch of rollouts, whose buffers are kept between expansions.
#[derive(Default)]
pub(super) struct Steering {
    batch: Rollouts,
}

impl Steering {
    pub fn roll_out(
        &mut self,
        model: &Model,
        settings: &PaperSettings,
        backend: &Backend,
        start: &[f64],
        rng: &mut Rng,
    ) -> Result<(), TrustError> {
        let batch = &mut self.batch;
        batch.start = start.iter().map(|&value| value as f32).collect();
        (batch.dt, batch.hold) = (model.dt() as f32, 1);
        (batch.stages, batch.knots) = (settings.steps, settings.knots.min(settings.steps));
        let count = settings.samples.div_ceil(F32s::LANES) * batch.knots * model.actions();
        batch.values.clear();
        for limits in model.spec().actions.iter().cycle().take(count) {
            let (middle, half) = ((limits.min + limits.max) / 2.0, (limits.max - limits.min) / 2.0);
            let draw =
                |_| middle + half * (settings.spread * rng.sample::<f64, _>(StandardNormal)).clamp(-1.0, 1.0);
            batch.values.push(F32s(std::array::from_fn(draw).map(|value| value as f32)));
        }
        backend.roll_out(model, batch)
    }

    /// The rollout that ends at the least `distance` among those that keep every bound and margin.
    /// If none does, the best of what comes before each one's first fault.
    pub fn best(
        &self,
        problem: &Problem,
        start: &[f64],
        distance: impl Fn(&[f64]) -> f64,
    ) -> Option<Trajectory> {
        let (model, steps) = (problem.model(), self.batch.stages);
        let samples = self.batch.actions.len() / (steps * model.actions()) * F32s::LANES;
        let mut ranked: Vec<_> =
            (0..samples).map(|sample| (distance(&self.state(sample, steps)), sample)).collect();
        ranked.retain(|(distance, _)| distance.is_finite());
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut shortened = Vec::new();
        for (_, sample) in ranked {
            let motion = self.replay(model, start, sample, steps);
            match valid_steps(problem, &motion, SLACK) {
                0 => {}
                valid if valid == steps => return Some(motion),
                valid => shortened.push((distance(motion.state(valid)), sample, valid)),
            }
        }
        let (_, sample, valid) = shortened.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(self.replay(model, start, sample, valid))
    }

    fn state(&self, sample: usize, step: usize) -> Vec<f64> {
        let size = self.batch.start.len();
        let first = (sample / F32s::LANES * (self.batch.stages + 1) + step) * size;
        self.batch.states[first..][..size].iter().map(|lanes| lanes.0[sample % F32s::LANES].into()).collect()
    }

    /// A sample's first `steps` actions, run again in double precision.
    fn replay(&self, model: &Model, start: &[f64], sample: usize, steps: usize) -> Trajectory {
        let lanes = &self.batch.actions[sample / F32s::LANES * self.batch.stages * model.actions()..];
        let actions = lanes.iter().zip(model.spec().actions.iter().cycle()).take(steps * model.actions());
        let actions = actions
            .map(|(lanes, limits)| f64::from(lanes.0[sample % F32s::LANES]).clamp(limits.min, limits.max));
        Trajectory::replay(model, start, actions.collect()).expect("the sizes are the model's")
    }
}
