//! Repair: from a rough motion with gaps to a plan that passes replay.
//!
//! The optimiser is `pas-opt`'s multiple-shooting iLQR, and this is its schedule. A coarse phase with free time
//! finds a motion and shortens it. Phases on the robot's own time step, each finer and less cautious than the
//! last, make it exact.

mod costs;
mod guess;
mod phase;
mod polish;
mod stall;
mod tuning;

use pas_dyn::Trajectory;
use pas_opt::{Effort, Ilqr, Ocp, Time};

use costs::Running;
pub(crate) use guess::Guess;
pub(crate) use phase::Phase;
pub(crate) use polish::Aim;
use stall::Stall;
use tuning::TUNING;

use crate::options::{Budget, Objective};
use crate::problem::{Problem, Scales};
use crate::verify::{accepted, verified};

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
        let mut plan = None;
        if guess.executable && guess.duration() < (Problem::MAX_STEPS + 1) as f64 * self.problem.model().dt()
        {
            self.ilqr.damping = TUNING.fixed_damping[1];
            plan = verified(self.problem, guess.step_actions())
                .or_else(|| self.fix_time(guess, Phase::fixed(1, 0.1), budget));
        }
        let plan =
            plan.or_else(|| self.free_time(guess, budget).and_then(|motion| self.finish(motion, budget)));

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

    /// A motion that nearly obeys the dynamics, at whatever duration that takes.
    pub fn free_time(&mut self, guess: &Guess, budget: &Budget) -> Option<Guess> {
        let motion = self.free_phase(guess, budget)?;
        // Stages that were stretched far are integrated too coarsely, so they are cut anew.
        let stages = self.ilqr.stages();
        let coarse =
            self.scales.hold > 2 && (0..stages.count()).any(|k| stages.duration(k) > 2.0 * self.scales.stage);
        if coarse { self.free_phase(&motion, budget) } else { Some(motion) }
    }

    fn free_phase(&mut self, guess: &Guess, budget: &Budget) -> Option<Guess> {
        let hold = self.scales.hold;
        let mut ocp = self.enter(guess, Phase::free(hold, hold.min(2), 1.0), budget)?;
        let stages = ocp.mesh.stages as f64;
        self.ilqr.damping = TUNING.first_damping;
        if !self.problem.scene().world().is_empty() {
            self.ilqr.anchor = TUNING.anchor * (self.ilqr.violation() / stages).min(1.0);
        }
        ocp.mesh.durations()[0] = TUNING.rough_shrink * ocp.mesh.stage();
        if self.descend_to(TUNING.rough * stages, &ocp, budget) {
            if guess.hurry {
                self.shorten(&mut ocp, TUNING.rough * stages, budget);
            }
            self.descend_to(TUNING.close, &ocp, budget);
        }
        (self.ilqr.violation() < 10.0 * TUNING.close).then(|| self.motion())
    }

    /// Iterates until the violation is below `target`, and says whether it got there.
    pub fn descend_to(&mut self, target: f64, ocp: &Ocp, budget: &Budget) -> bool {
        let mut stall = Stall::of_violation();
        while self.ilqr.violation() >= target && stall.allows(self.ilqr.violation()) && budget.allows() {
            self.iterate(ocp, budget);
        }
        self.ilqr.violation() < target
    }

    /// Takes the slack out of a motion, for the few iterations in which that is quick and the violation
    /// stays below `limit`.
    fn shorten(&mut self, ocp: &mut Ocp, limit: f64, budget: &Budget) {
        ocp.mesh.durations()[0] = TUNING.stretches[0] * ocp.mesh.stage();
        ocp.objective.push((TUNING.push / ocp.mesh.stage(), Box::new(Time)));
        self.ilqr.reprice(ocp);
        let mut idle = 0;
        for _ in 0..TUNING.push_iterations {
            if idle == 2 || self.ilqr.violation() > limit || !budget.allows() {
                break;
            }
            let before = self.duration();
            self.ilqr.damping = self.ilqr.damping.max(TUNING.push);
            self.iterate(ocp, budget);
            idle += usize::from(self.duration() > (1.0 - TUNING.push_gain) * before);
        }
        ocp.objective.pop();
        self.ilqr.reprice(ocp);
    }

    /// Puts a motion that nearly obeys the dynamics on the robot's time step. A phase that just fails
    /// hands on to a finer one, with smaller margins and a little more time.
    pub fn finish(&mut self, mut motion: Guess, budget: &Budget) -> Option<Trajectory> {
        let coarse = self.scales.hold;
        for (hold, caution, stretch) in [(coarse, 0.7, 1.0), (coarse.div_ceil(3), 0.2, 1.02), (1, 0.01, 1.02)]
        {
            let ocp = self.enter(&motion, Phase { stretch, ..Phase::fixed(hold, caution) }, budget)?;
            self.ilqr.damping = self.ilqr.damping.clamp(TUNING.fixed_damping[0], TUNING.fixed_damping[1]);
            let plan = self.converge(&ocp, budget);
            if plan.is_some() || self.ilqr.violation() > 3.0 * TUNING.close {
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
        let mut stall = Stall::of_violation();
        while stall.allows(self.ilqr.violation()) && budget.allows() {
            self.iterations += 1;
            self.ilqr.backward_pass(ocp);
            let plan = self.ilqr.roll_out(ocp).and_then(|replay| accepted(self.problem, replay));
            if plan.is_some() || self.ilqr.violation() < 1e-18 {
                return plan;
            }
            self.ilqr.forward_pass(ocp, &|| budget.allows());
        }
        None
    }
}
