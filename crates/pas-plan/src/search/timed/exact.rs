//! From a rough motion to a plan. The optimiser keeps every stage's time, so what it passes it passes when the search did.

use pas_dyn::{MAX_COMPONENTS, Trajectory};
use pas_opt::{Cost, Quadratic, Smoothness, Stages};

use super::Timed;
use super::tuning::Tuning;
use crate::repair::{Guess, Phase, Repair};

/// A motion has at least this many stages, if it has the steps.
const FEWEST_STAGES: usize = 16;
/// The share of the margins that a finer try keeps.
const FINE_CAUTION: f64 = 0.1;

/// Pulls the last state to one that is known to be in the goal and out of the way.
struct EndAt<'a>(&'a pas_dyn::Model, &'a [f64]);

impl Cost for EndAt<'_> {
    fn add(&self, stages: &Stages, sum: &mut Quadratic) {
        let mut excess = [0.0; MAX_COMPONENTS];
        self.0.difference(stages.state(stages.count()), self.1, &mut excess);
        (0..self.1.len()).for_each(|i| sum.add_square_of(stages.count(), i, sum.unit(i).powi(-2), excess[i]));
    }
}

impl Timed<'_> {
    /// A plan near `guess`. Each try gives it one of `slacks` more, in horizons.
    pub(super) fn exact(&mut self, guess: &Guess, slacks: &[f64], tuning: &Tuning) -> Option<Trajectory> {
        let _span = tracing::trace_span!("repair").entered();
        let mut repair = Repair::new(self.problem, self.scales);
        let plan = self.optimise(&mut repair, guess, slacks, tuning);
        self.stats.repairs += 1;
        self.stats.repair_iterations += repair.iterations;
        plan
    }

    fn optimise(
        &mut self,
        repair: &mut Repair,
        guess: &Guess,
        slacks: &[f64],
        tuning: &Tuning,
    ) -> Option<Trajectory> {
        let (model, horizon, budget) = (self.problem.model(), self.scales.horizon, self.budget);
        let steps = (guess.duration() / model.dt()).round() as usize;
        let hold = self.scales.hold.max(2).min(steps / FEWEST_STAGES).max(1);
        let (mut motion, mut is_rough) = (guess.clone(), !guess.is_smooth);
        // Where something passes close by the goal later, not all of the goal will do.
        let is_contested =
            self.free_from(guess.end(), 2.0 * self.problem.goal().tolerance.min(self.scales.reach / 10.0)).0
                > guess.duration();
        for slack in slacks {
            let total = (steps + (slack * horizon / model.dt()).ceil() as usize).next_multiple_of(hold);
            motion.delay_end(total as f64 * model.dt() - motion.duration(), horizon);
            for (hold, caution) in [(hold, tuning.caution), (1, FINE_CAUTION)] {
                let mut ocp = repair.enter(&motion, Phase::fixed(hold, caution), budget)?;
                if is_contested {
                    ocp.goal = Box::new(EndAt(model, guess.end()));
                    let stages = ocp.mesh.stages;
                    repair.ilqr.load(
                        &ocp,
                        self.problem.start(),
                        |visit| motion.resample(stages, visit),
                        &|| budget.allows(),
                    );
                }
                repair.ilqr.damping = tuning.damping;
                if std::mem::take(&mut is_rough) && tuning.smoothing > 0 {
                    ocp.objective.push((tuning.smoothness, Box::new(Smoothness)));
                    repair.ilqr.reprice(&ocp);
                    (0..tuning.smoothing).for_each(|_| repair.iterate(&ocp, budget));
                    ocp.objective.pop();
                    repair.ilqr.reprice(&ocp);
                }
                let plan = repair
                    .descend_to(tuning.close, &ocp, budget)
                    .then(|| repair.converge(&ocp, budget))
                    .flatten();
                if let Some(plan) = plan {
                    let Some(blocker) = self.evicts(&plan) else { return Some(plan) };
                    self.blockers.add(blocker);
                    break;
                }
                if repair.ilqr.violation() > tuning.hopeful || !budget.allows() {
                    return None;
                }
                motion = repair.motion();
                if repair.ilqr.violation() > tuning.nearly {
                    break;
                }
            }
        }
        None
    }
}
