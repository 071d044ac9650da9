//! The phases on the robot's own time step, which make a motion exact.

use pas_dyn::Trajectory;
use pas_opt::Ocp;

use super::stall::Stall;
use super::tuning::TUNING;
use super::{Guess, Phase, Repair};
use crate::options::Budget;
use crate::verify::accepted;

impl Repair<'_> {
    /// Puts a motion that nearly obeys the dynamics on the robot's time step. A phase that just fails
    /// hands on to one with a little more time, and then to finer ones with smaller margins.
    pub fn finish(&mut self, mut motion: Guess, budget: &Budget) -> Option<Trajectory> {
        let steps = motion.duration() * (1.0 + TUNING.slack) / self.problem.model().dt();
        let most =
            (self.scales.hold as f64 * TUNING.fixed_stage).min(steps / (2.0 * TUNING.few_stages)).round();
        // Of the holds near that, the one whose whole stages add least to the duration.
        let holds = ((0.75 * most).ceil().max(1.0) as usize..=most.max(1.0) as usize).rev();
        let coarse = holds.min_by_key(|&hold| (steps.ceil() as usize).next_multiple_of(hold)).unwrap_or(1);
        let phase = |hold, caution, stretch| Phase { stretch, ..Phase::fixed(hold, caution) };
        let phases = [
            (
                Phase { is_exact: false, ..phase(coarse, TUNING.fixed_caution, 1.0 + TUNING.slack) },
                Stall::of_a_quick_try(),
            ),
            (phase(coarse, TUNING.fixed_caution, 1.0 + TUNING.more_slack), Stall::of_a_quick_try()),
            (phase(coarse.div_ceil(3), 0.2, 1.0 + TUNING.more_slack), Stall::of_violation()),
            (phase(1, 0.01, 1.0 + TUNING.more_slack), Stall::of_violation()),
        ];
        for (number, (phase, stall)) in phases.into_iter().enumerate() {
            let ocp = self.enter(&motion, phase, budget)?;
            self.ilqr.damping =
                self.ilqr.damping.clamp(TUNING.least_fixed_damping, TUNING.most_fixed_damping);
            let plan = self.converge_until(stall, &ocp, budget);
            let hope = if number < 2 { TUNING.hopeful } else { TUNING.still_hopeful };
            if plan.is_some() || number > 0 && self.ilqr.violation() > hope * TUNING.close {
                return plan;
            }
            motion = self.motion();
        }
        None
    }

    /// One phase on the robot's time step.
    pub fn fix_time(&mut self, guess: &Guess, phase: Phase, budget: &Budget) -> Option<Trajectory> {
        let ocp = self.enter(guess, phase, budget)?;
        self.converge(&ocp, budget)
    }

    /// Iterates on the robot's time step until a rollout under the step's own feedback passes replay.
    pub fn converge(&mut self, ocp: &Ocp, budget: &Budget) -> Option<Trajectory> {
        self.converge_until(Stall::of_violation(), ocp, budget)
    }

    fn converge_until(&mut self, mut stall: Stall, ocp: &Ocp, budget: &Budget) -> Option<Trajectory> {
        while stall.allows(self.ilqr.violation()) && budget.allows() {
            self.iterations += 1;
            self.ilqr.backward_pass(ocp);
            let is_near = self.ilqr.violation() < TUNING.worth_a_rollout * ocp.mesh.stages as f64;
            let plan = is_near.then(|| accepted(self.problem, self.ilqr.roll_out(ocp)?)).flatten();
            if plan.is_some() || self.ilqr.violation() < 1e-18 {
                return plan;
            }
            self.ilqr.forward_pass(ocp, &|| budget.allows());
        }
        None
    }
}
