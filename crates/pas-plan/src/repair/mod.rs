//! Repair: from a rough motion with gaps to a plan that passes replay.
//!
//! Each iteration projects onto the goal in the linear set around the current motion, rolls the result
//! out and linearises again. A coarse phase with free time finds a motion, and phases on the robot's own
//! time step, each finer and less cautious than the last, make it exact.

mod chores;
mod descent;
mod guess;
mod iterate;
mod level;
mod matrix;
mod penalties;
mod polish;
mod riccati;
mod shooting;
mod stall;
#[cfg(test)]
mod tests;

use pas_dyn::Trajectory;

use crate::options::{Budget, Objective};
use crate::problem::{Problem, Scales};
use crate::verify::{accepted, verified};
use descent::Descent;
pub(crate) use guess::Guess;
use level::{Level, Phase};
pub(crate) use polish::Aim;
use stall::Stall;

/// More stages than this would take too much memory and too long between looks at the clock.
const MAX_STAGES: usize = 20_000;
/// The violation for each stage below which a motion can be hurried.
const ROUGH: f64 = 1e-3;
/// The violation below which a motion is put on the robot's time step.
const CLOSE: f64 = 3e-3;
/// The weight of the duration while a motion is hurried.
const PUSH: f64 = 0.02;

/// Repairs motions for one problem, and keeps its buffers between them.
pub(crate) struct Repair<'a> {
    problem: &'a Problem,
    scales: &'a Scales,
    descent: Descent,
    iterations: usize,
}

impl<'a> Repair<'a> {
    pub fn new(problem: &'a Problem, scales: &'a Scales) -> Self {
        Self { problem, scales, descent: Descent::default(), iterations: 0 }
    }

    /// A verified plan near `guess` if it finds one, and the iterations that it took.
    pub fn run(&mut self, guess: &Guess, budget: &Budget) -> (Option<Trajectory>, usize) {
        self.iterations = 0;
        let mut plan = None;
        if guess.executable && guess.duration() < (Problem::MAX_STEPS + 1) as f64 * self.problem.model().dt()
        {
            self.descent.damping = 1e-2;
            plan = verified(self.problem, guess.step_actions())
                .or_else(|| self.fix_time(guess, Phase::fixed(1, 0.1), budget));
        }
        let plan =
            plan.or_else(|| self.free_time(guess, budget).and_then(|motion| self.finish(motion, budget)));

        (plan, self.iterations)
    }

    /// Loads `guess` into the whole stages that just cover it.
    fn enter(&mut self, guess: &Guess, phase: Phase, budget: &Budget) -> Option<Level> {
        let stage = phase.hold as f64 * self.problem.model().dt();
        let stages = (guess.duration() * phase.stretch / stage - 1e-6).ceil() as usize;
        let steps = if phase.free_steps.is_some() { 0 } else { stages.saturating_mul(phase.hold) };
        ((1..=MAX_STAGES).contains(&stages) && steps <= Problem::MAX_STEPS).then(|| {
            let level = Level::new(self.problem, self.scales, phase, stages);
            self.descent.load(self.problem, &level, guess, budget);
            level
        })
    }

    fn iterate(&mut self, level: &Level, budget: &Budget) {
        self.iterations += 1;
        self.descent.aim(self.problem, level);
        self.descent.advance(self.problem, level, budget);
    }

    /// A motion that nearly obeys the dynamics, at whatever duration that takes.
    fn free_time(&mut self, guess: &Guess, budget: &Budget) -> Option<Guess> {
        let motion = self.free_phase(guess, budget)?;
        // Stages that were stretched far are integrated too coarsely, so they are cut anew.
        let coarse = self.descent.longest_step() > self.scales.stage && self.scales.hold > 2;
        if coarse { self.free_phase(&motion, budget) } else { Some(motion) }
    }

    fn free_phase(&mut self, guess: &Guess, budget: &Budget) -> Option<Guess> {
        let hold = self.scales.hold;
        let mut level = self.enter(guess, Phase::free(hold, hold.min(2), 1.0), budget)?;
        let stages = level.stages as f64;
        self.descent.damping = 0.1;
        if !self.problem.scene().pieces().is_empty() {
            self.descent.anchor = 4.0 * (self.descent.point.violation / stages).min(1.0);
        }
        // Shrinking time shrinks every defect, which lures a poor guess into a motion too brief to mend.
        level.floor_step(0.9);
        if self.descend_to(ROUGH * stages, &level, budget) {
            if guess.hurry {
                self.hurry(&mut level, ROUGH * stages, budget);
            }
            self.descend_to(CLOSE, &level, budget);
        }
        (self.descent.point.violation < 10.0 * CLOSE)
            .then(|| self.descent.unload(self.problem.model(), &level))
    }

    /// Iterates until the violation is below `target`, and says whether it got there.
    fn descend_to(&mut self, target: f64, level: &Level, budget: &Budget) -> bool {
        let mut stall = Stall::of_violation();
        while self.descent.point.violation >= target
            && stall.allows(self.descent.point.violation)
            && budget.allows()
        {
            self.iterate(level, budget);
        }
        self.descent.point.violation < target
    }

    /// Takes the slack out of a motion, for the few iterations in which that is quick and the violation
    /// stays below `limit`.
    fn hurry(&mut self, level: &mut Level, limit: f64, budget: &Budget) {
        level.floor_step(level::SHORTEST_STEP);
        self.descent.press(level, Objective::Time, PUSH);
        let mut idle = 0;
        for _ in 0..8 {
            if idle == 2 || self.descent.point.violation > limit || !budget.allows() {
                break;
            }
            let before = self.descent.duration();
            self.descent.damping = self.descent.damping.max(PUSH);
            self.iterate(level, budget);
            idle += usize::from(self.descent.duration() > 0.92 * before);
        }
        self.descent.press(level, Objective::Time, 0.0);
    }

    /// Puts a motion that nearly obeys the dynamics on the robot's time step. A phase that just fails
    /// hands on to a finer one, with smaller margins and a little more time.
    fn finish(&mut self, mut motion: Guess, budget: &Budget) -> Option<Trajectory> {
        let coarse = self.scales.hold;
        for (hold, caution, stretch) in [(coarse, 0.7, 1.0), (coarse.div_ceil(3), 0.2, 1.02), (1, 0.01, 1.02)]
        {
            let level = self.enter(&motion, Phase { stretch, ..Phase::fixed(hold, caution) }, budget)?;
            self.descent.damping = self.descent.damping.clamp(1e-4, 1e-2);
            let plan = self.converge(&level, budget);
            if plan.is_some() || self.descent.point.violation > 3.0 * CLOSE {
                return plan;
            }
            motion = self.descent.unload(self.problem.model(), &level);
        }
        None
    }

    fn fix_time(&mut self, guess: &Guess, phase: Phase, budget: &Budget) -> Option<Trajectory> {
        let level = self.enter(guess, phase, budget)?;
        self.converge(&level, budget)
    }

    /// Iterates on the robot's time step until a rollout under the step's own feedback passes replay.
    fn converge(&mut self, level: &Level, budget: &Budget) -> Option<Trajectory> {
        let mut stall = Stall::of_violation();
        while stall.allows(self.descent.point.violation) && budget.allows() {
            self.iterations += 1;
            self.descent.aim(self.problem, level);
            let plan =
                self.descent.roll_out(self.problem, level).and_then(|replay| accepted(self.problem, replay));
            if plan.is_some() || self.descent.point.violation < 1e-18 {
                return plan;
            }
            self.descent.advance(self.problem, level, budget);
        }
        None
    }
}
