//! The paper's steering: Gaussian knots, rolled out under the true dynamics and ranked by where they end.

use pas_dyn::Trajectory;
use pas_dyn::simd::F32s;
use pas_trust::Backend;
use rand::RngExt;
use rand_distr::StandardNormal;

use super::{PaperSettings, goal_weights, weighted_distance};
use crate::options::Rng;
use crate::problem::{Problem, Scales};
use crate::search::PlanError;
use crate::search::steer::{Lane, Steerer};
use crate::verify::keeps_limits;

/// How far a nominal may break a bound: a seed lies on one, to the accuracy of its LP.
const SLACK: f64 = 1e-7;
/// The most rollouts that are run again in double precision, in case single precision misjudged the best.
const FINALISTS: usize = 16;

pub(super) struct Steering<'a> {
    problem: &'a Problem,
    weights: Vec<f64>,
    lanes: Steerer<'a>,
}

impl<'a> Steering<'a> {
    pub fn new(problem: &'a Problem, scales: &'a Scales, rng: &mut Rng) -> Self {
        Self { problem, weights: goal_weights(problem), lanes: Steerer::new(problem, scales, rng) }
    }

    /// The rollout from `seed` that ends nearest `target`, among those that keep every bound and margin.
    /// If none does, those that last half the horizon count, up to their first fault.
    pub fn steer(
        &mut self,
        settings: &PaperSettings,
        backend: &Backend,
        [seed, target]: [&[f64]; 2],
        rng: &mut Rng,
    ) -> Result<Option<Trajectory>, PlanError> {
        let blocks = settings.samples.div_ceil(F32s::LANES);
        self.lanes.aim(seed, settings.steps, true);
        self.draw(settings, blocks, rng);
        self.lanes.run_drawn(backend, blocks, true)?;

        let mut end = seed.to_vec();
        let lanes = (0..blocks)
            .flat_map(|block| self.lanes.lanes(block))
            .filter(|lane| 2 * lane.stages >= settings.steps);
        let rank = |lane: Lane| {
            self.lanes.state(lane, &mut end);
            let distance = weighted_distance(self.problem, &self.weights, &end, target);
            // A distance is not negative, so it orders as its bits do.
            ((lane.stages < settings.steps, distance.to_bits()), lane)
        };
        let mut ranked: Vec<_> = lanes.map(rank).collect();
        ranked.sort_by_key(|(rank, _)| *rank);
        Ok(ranked.into_iter().take(FINALISTS).find_map(|(_, lane)| self.replay(seed, lane)))
    }

    fn draw(&mut self, settings: &PaperSettings, blocks: usize, rng: &mut Rng) {
        let (batch, actions) = (&mut self.lanes.batch, &self.problem.model().spec().actions);
        (batch.hold, batch.knots) = (1, settings.knots.min(settings.steps));
        batch.values.clear();
        for limits in actions.iter().cycle().take(blocks * batch.knots * actions.len()) {
            let (middle, half) = ((limits.min + limits.max) / 2.0, (limits.max - limits.min) / 2.0);
            let draw =
                |_| middle + half * (settings.spread * rng.sample::<f64, _>(StandardNormal)).clamp(-1.0, 1.0);
            batch.values.push(F32s(std::array::from_fn(draw).map(|value| value as f32)));
        }
    }

    /// A lane's actions run again in double precision, if they then keep every bound and margin.
    fn replay(&self, seed: &[f64], lane: Lane) -> Option<Trajectory> {
        let actions = (1..=lane.stages).flat_map(|stages| self.lanes.action(Lane { stages, ..lane }));
        let motion = Trajectory::replay(self.problem.model(), seed, actions.collect()).ok()?;
        keeps_limits(self.problem, &motion, SLACK).then_some(motion)
    }
}
