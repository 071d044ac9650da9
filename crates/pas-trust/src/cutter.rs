//! Rounds of sampling, bisection and cutting (the paper's section III-D).

use pas_dyn::vector::dot;
use pas_param::ActionSet;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::point::Ray;
use crate::rounding::Frame;
use crate::stages::Stages;
use crate::stopping::StoppingTest;
use crate::{Cut, CutRule, Deadline, Sampler, TrustError, TrustOptions};

/// How a round draws its points and places its cuts. None of it bears on the test's confidence.
struct Tuning {
    /// Planes around a curved region leave corners outside it. So tangent cuts lie on the level set of
    /// this share of ζmax, which is 80% of the way along a ray, and go deeper with each round.
    first_depth: f64,
    /// What a round multiplies the depth by if none, or all, of its points are bad.
    deepening: [f64; 2],
    least_depth: f64,
    /// Points that only place cuts need not be independent, so they are drawn this few sweeps apart.
    sweeps_between_probes: usize,
    /// A test draws this many points at a time, and stops once too many are bad.
    test_batch: usize,
}

const TUNING: Tuning = Tuning {
    first_depth: 0.4,
    deepening: [0.9, 0.4],
    least_depth: 1e-6,
    sweeps_between_probes: 2,
    test_batch: 512,
};

pub(crate) struct Cutter<'a> {
    set: &'a mut ActionSet,
    options: &'a TrustOptions,
    deadline: Deadline,
    stages: Stages,
    seeds: Xoshiro256PlusPlus,
    /// The last round's frame, and how many cuts the set had then.
    earlier: Option<(Frame, usize)>,
    /// The share of ζmax at which the last round cut.
    depth: Option<f64>,
}

impl<'a> Cutter<'a> {
    pub fn new(set: &'a mut ActionSet, options: &'a TrustOptions) -> Self {
        Self {
            deadline: Deadline::after(options.timeout, &options.cancel),
            stages: Stages::new(set),
            seeds: Xoshiro256PlusPlus::seed_from_u64(options.seed),
            earlier: None,
            depth: None,
            set,
            options,
        }
    }

    pub fn run(mut self, rounds: usize) -> Result<(), TrustError> {
        for _ in 0..rounds {
            let Some((sampler, bad)) = self.probe()? else { break };
            self.cut(&bad, sampler.into_frame())?;
        }
        Ok(())
    }

    /// Whether the set passed the stopping test within the limit of rounds.
    ///
    /// Each test spends some of δ, so one is run only when a round's own points suggest that it
    /// will pass. Those points never count towards it.
    pub fn run_until_passed(mut self) -> Result<bool, TrustError> {
        let TrustOptions { epsilon, delta, samples, round_limit, .. } = *self.options;
        let mut tests = 0;
        for _ in 0..round_limit {
            let Some((mut sampler, mut bad)) = self.probe()? else { break };
            if (bad.len() / self.stages.dimension) as f64 <= (epsilon / 2.0 * samples as f64).ceil() {
                tests += 1;
                match self.test(&mut sampler, StoppingTest::new(epsilon, delta, tests))? {
                    _ if self.deadline.has_passed() => break,
                    None => return Ok(true),
                    Some(more) => bad.extend(more),
                }
            }
            self.cut(&bad, sampler.into_frame())?;
        }
        Ok(false)
    }

    /// A new chain in the set as it now is, and the bad ones among a round's points. `None` if time is up.
    fn probe(&mut self) -> Result<Option<(Sampler, Vec<f64>)>, TrustError> {
        if self.deadline.has_passed() {
            return Ok(None);
        }
        // Rounding costs more than the rest of a round, and late cuts only trim corners.
        let trimmed = |(frame, cuts): (Frame, usize)| frame.with_rows(self.set.cuts().rows().skip(cuts));
        let mut sampler = match self.earlier.take().and_then(trimmed) {
            Some(frame) => Sampler::within(frame, self.seeds.random(), self.deadline.clone()),
            None => Sampler::until(&self.set.polytope(), self.seeds.random(), self.deadline.clone())?,
        };
        let bad = self.bad_among(&sampler.draw_every(TUNING.sweeps_between_probes, self.options.samples))?;
        Ok((!self.deadline.has_passed()).then_some((sampler, bad)))
    }

    /// `None` for a pass, and otherwise the bad points that failed it.
    fn test(&self, sampler: &mut Sampler, test: StoppingTest) -> Result<Option<Vec<f64>>, TrustError> {
        let mut bad = Vec::new();
        for drawn in (0..test.samples).step_by(TUNING.test_batch).take_while(|_| !self.deadline.has_passed())
        {
            bad.extend(self.bad_among(&sampler.draw(TUNING.test_batch.min(test.samples - drawn)))?);
            if bad.len() / self.stages.dimension > test.most_bad {
                return Ok(Some(bad));
            }
        }
        Ok(None)
    }

    fn bad_among(&self, points: &[f64]) -> Result<Vec<f64>, TrustError> {
        let zetas = self.options.backend.evaluate(&self.stages, points, None)?;
        let points = points.chunks_exact(self.stages.dimension).zip(zetas);
        Ok(points
            .filter(|&(_, zeta)| zeta > self.options.zeta_max)
            .flat_map(|(point, _)| point)
            .copied()
            .collect())
    }

    /// This round's depth. The more that the last round left bad, the more corners there are to allow for.
    fn deepen(&mut self, bad: &[f64]) -> f64 {
        let share = (bad.len() as f64 / (self.stages.dimension * self.options.samples) as f64).min(1.0);
        let factor = TUNING.deepening[0] + share * (TUNING.deepening[1] - TUNING.deepening[0]);
        *self
            .depth
            .insert(self.depth.map_or(TUNING.first_depth, |depth| (depth * factor).max(TUNING.least_depth)))
    }

    /// Bisects towards each bad point and cuts there, nearest crossing first as in IRIS-ZO. A ray
    /// that this round has already cut short enough adds nothing.
    fn cut(&mut self, bad: &[f64], frame: Frame) -> Result<(), TrustError> {
        let TrustOptions { rule, zeta_max, bisections, .. } = *self.options;
        let depth = if rule == CutRule::Ray { 1.0 } else { self.deepen(bad) };
        let shares =
            self.options.backend.evaluate(&self.stages, bad, Some((depth * zeta_max, bisections)))?;
        // A crossing nearer than bisection resolves must not put a cut through γ = 0.
        let least_share = 0.5f64.powi(bisections as i32 + 1);
        let mut crossings: Vec<_> = (bad.chunks_exact(self.stages.dimension).zip(shares))
            .map(|(point, share)| {
                let seen = if rule == CutRule::Ray { point.to_vec() } else { frame.coordinates(point) };
                (share * dot(&seen, &seen).sqrt(), share.max(least_share), point)
            })
            .collect();
        crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
        let earlier = self.set.cuts().offsets.len();
        self.earlier = Some((frame, earlier));
        for (_, share, point) in crossings.into_iter().take_while(|_| !self.deadline.has_passed()) {
            // ζ grows as the fourth power, so this is about where the ray reaches ζmax.
            let trusted = (share / depth.sqrt().sqrt()).min(1.0);
            if self
                .set
                .cuts()
                .rows()
                .skip(earlier)
                .any(|(normal, offset)| trusted * dot(normal, point) > offset)
            {
                continue;
            }
            let cut = match rule {
                CutRule::Ray => Cut::across(point.to_vec(), point, share),
                CutRule::Tangent => Ray::new(self.set, point).tangent(share),
            };
            if let Some(Cut { normal, offset }) = cut {
                self.set.add_cut(&normal, offset)?;
            }
        }
        Ok(())
    }
}
