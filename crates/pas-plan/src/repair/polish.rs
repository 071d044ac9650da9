//! Polish: a locally optimal plan from a valid one.

use pas_dyn::Trajectory;

use super::Phase;
use super::Repair;
use super::stall::Stall;
use crate::options::{Budget, Objective};
use crate::repair::Guess;

/// What a polish is after.
#[derive(Clone, Copy)]
pub(crate) struct Aim {
    pub objective: Objective,
    /// The cost to beat.
    pub cost: f64,
    /// The longest duration allowed. Effort alone would often fall for ever as a plan slows.
    pub duration: f64,
}

impl Repair<'_> {
    /// A verified plan on the route of `plan` that beats the aim's cost, and the iterations taken.
    ///
    /// The objective is weighed against the defects with a weight that fades, so the motion first
    /// overshoots what is feasible and then comes back to its edge.
    pub fn polish(&mut self, plan: &Trajectory, aim: Aim, budget: &Budget) -> (Option<Trajectory>, usize) {
        self.iterations = 0;
        let motion = Guess::from_trajectory(self.problem.model(), plan, &[]);
        (
            self.optimise(motion, aim, budget).and_then(|motion| self.settle(&motion, aim, budget)),
            self.iterations,
        )
    }

    fn optimise(&mut self, mut motion: Guess, aim: Aim, budget: &Budget) -> Option<Guess> {
        let coarse = self.scales.hold;
        let fine = coarse.div_ceil(2);
        for (hold, fade) in [(coarse, 1.0), (coarse, 1.0), (coarse, 3.0), (fine, 10.0), (fine, 50.0)] {
            let (mut ocp, weight) = (self.enter(&motion, Phase::free(hold, hold, 0.1), budget)?, 0.01 / fade);
            let longest = aim.duration / ocp.mesh.stages as f64;
            let [low, high] = ocp.mesh.durations();
            *high = high.min(longest).max(*low);
            // Scaled so that the objective is about one a stage, whichever it is.
            let rate = (motion.cost(aim.objective) / motion.duration()).max(f64::MIN_POSITIVE);
            self.press(&mut ocp, aim.objective, weight / rate);
            self.ilqr.damping = 3.0 * weight;
            let mut stall = Stall::of_cost();
            while stall.allows(self.ilqr.merit()) && budget.allows() {
                self.iterate(&ocp, budget);
            }
            motion = self.motion();
            // As the weight fades further the cost mostly rises.
            if fade > 1.0 && motion.cost(aim.objective) > 1.02 * aim.cost {
                return None;
            }
        }
        Some(motion)
    }

    /// The motion on the fewest whole steps that it can be repaired on.
    fn settle(&mut self, motion: &Guess, aim: Aim, budget: &Budget) -> Option<Trajectory> {
        let model = self.problem.model();
        let (least, mut extra) = ((motion.duration() / model.dt() - 0.2).ceil().max(1.0), 0.0);
        while extra <= 0.15 * least + 2.0 && budget.allows() {
            let duration = (least + extra) * model.dt();
            if duration > aim.duration
                || (aim.objective == Objective::Time
                    && !model.has_running_cost()
                    && duration >= aim.cost - model.dt() / 2.0)
            {
                break;
            }
            self.ilqr.damping = 1e-3;
            let phase = Phase { stretch: duration / motion.duration(), ..Phase::fixed(1, 0.03) };
            if let Some(plan) = self.fix_time(motion, phase, budget) {
                return (aim.objective.cost(model, &plan) < aim.cost).then_some(plan);
            }
            extra = (2.0 * extra).max((0.004 * least).ceil());
        }
        None
    }
}
