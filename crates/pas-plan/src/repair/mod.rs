//! Repair: from a rough motion with gaps to a plan that passes replay.
//!
//! The optimiser is `pas-opt`'s multiple-shooting iLQR, and this is its schedule. A coarse phase with free time
//! finds a motion and shortens it. Phases on the robot's own time step, each finer and less cautious than the
//! last, make it exact.

mod costs;
mod fixed;
mod free;
mod guess;
mod phase;
mod polish;
mod recovery;
mod stall;
mod tuning;

use pas_dyn::Trajectory;
use pas_opt::{Effort, Ilqr, Ocp, Time};

use costs::Running;
pub(crate) use guess::Guess;
pub(crate) use phase::Phase;
pub(crate) use polish::Aim;
use tuning::TUNING;

use crate::options::{Budget, Objective};
use crate::problem::{Problem, Scales};
use crate::verify::verified;

/// Repairs motions for one problem, and keeps its buffers between them.
pub(crate) struct Repair<'a> {
    problem: &'a Problem,
    scales: &'a Scales,
    pub ilqr: Ilqr,
    /// The iterations since [`run`](Self::run) or [`polish`](Self::polish) last began.
    pub iterations: usize,
}

impl<'a> Repair<'a> {
    pub fn new(problem: &'a Problem, scales: &'a Scales) -> Self {
        Self { problem, scales, ilqr: Ilqr::default(), iterations: 0 }
    }

    /// A verified plan near `guess` if it finds one, and the iterations that it took.
    pub fn run(&mut self, guess: &Guess, budget: &Budget) -> (Option<Trajectory>, usize) {
        self.iterations = 0;
        let is_whole = guess.executable
            && guess.duration() < (Problem::MAX_STEPS + 1) as f64 * self.problem.model().dt();
        let as_it_stands = |repair: &mut Self| {
            repair.ilqr.damping = TUNING.most_fixed_damping;
            let plan = is_whole.then(|| verified(repair.problem, guess.step_actions()))?;
            plan.or_else(|| repair.fix_time(guess, Phase::fixed(1, 0.1), budget))
        };
        let optimised = |repair: &mut Self| {
            repair.free_time(guess, budget).and_then(|motion| repair.finish(motion, budget))
        };
        let scene = self.problem.scene();
        let plan = if guess.is_smooth && scene.preferred_margin() <= scene.margin() {
            as_it_stands(self).or_else(|| optimised(self))
        } else {
            optimised(self).or_else(|| as_it_stands(self))
        };
        (plan, self.iterations)
    }

    /// Loads `guess` into the whole stages that just cover it.
    pub fn enter(&mut self, guess: &Guess, phase: Phase, budget: &Budget) -> Option<Ocp<'a>> {
        let stage = phase.hold as f64 * self.problem.model().dt();
        let stages = (guess.duration() * phase.stretch / stage - 1e-6).ceil() as usize;
        let steps = if phase.free_steps.is_some() { 0 } else { stages.saturating_mul(phase.hold) };
        ((1..=TUNING.most_stages).contains(&stages) && steps <= Problem::MAX_STEPS).then(|| {
            let ocp = phase.ocp(self.problem, self.scales, stages);
            self.ilqr
                .load(&ocp, self.problem.start(), |visit| guess.resample(stages, visit), &|| budget.allows());
            ocp
        })
    }

    /// The optimiser's point, as a guess for another phase.
    pub fn motion(&self) -> Guess {
        Guess::from_stages(self.problem.model(), &self.ilqr.stages())
    }

    pub fn iterate(&mut self, ocp: &Ocp, budget: &Budget) {
        self.iterations += 1;
        self.ilqr.backward_pass(ocp);
        self.ilqr.forward_pass(ocp, &|| budget.allows());
    }

    /// Adds `objective` to what is minimised, with this weight for each plain stage's worth of it.
    fn press(&mut self, ocp: &mut Ocp<'a>, objective: Objective, weight: f64) {
        let (model, weight) = (self.problem.model(), weight / ocp.mesh.stage());
        match objective {
            Objective::Time => ocp.objective.push((weight, Box::new(Time))),
            Objective::Effort => ocp.objective.push((weight, Box::new(Effort))),
        }
        if objective == Objective::Time && model.has_running_cost() {
            ocp.objective.push((weight, Box::new(Running(model))));
        }
        self.ilqr.reprice(ocp);
    }

    fn duration(&self) -> f64 {
        let stages = self.ilqr.stages();
        stages.time(stages.count()) - stages.time(0)
    }
}
