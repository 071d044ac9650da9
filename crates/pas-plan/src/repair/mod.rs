//! Repair: from a rough motion with gaps to a plan that passes replay.
//!
//! The optimiser is `pas-opt`'s multiple-shooting iLQR, and this is its schedule. A coarse phase with free time
//! finds a motion and shortens it. Phases on the robot's own time step, each finer and less cautious than the
//! last, make it exact.

mod costs;
mod guess;
mod phase;
mod polish;
mod recovery;
mod stall;
mod tuning;

use pas_dyn::Trajectory;
use pas_opt::{Effort, Evenness, Ilqr, Ocp, Smoothness, Time};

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

    /// A motion that nearly obeys the dynamics, at whatever duration that takes.
    pub fn free_time(&mut self, guess: &Guess, budget: &Budget) -> Option<Guess> {
        let mut motion = None;
        self.ilqr.damping = TUNING.first_damping;
        for meshes_left in (0..TUNING.meshes).rev() {
            let latest = motion.as_ref().unwrap_or(guess);
            let mut ocp =
                self.enter(latest, Phase::coarse(self.problem.model(), self.scales, latest), budget)?;
            let (count, stage) = (ocp.mesh.stages as f64, ocp.mesh.stage());
            if !self.problem.scene().world().is_empty() {
                self.ilqr.anchor = TUNING.anchor * (self.ilqr.violation() / count).min(1.0);
            }
            // Stages that have stretched far are integrated too coarsely, and those that have shrunk far are more
            // than the motion needs. Either way it is cut anew.
            let shares =
                if meshes_left > 0 { [TUNING.remesh_below, TUNING.remesh_above] } else { [0.0, f64::MAX] };
            let [floor, ceiling] = shares.map(|share| share * count * stage);
            ocp.mesh.durations()[0] = TUNING.rough_shrink * stage;
            let is_sound = self.descend(TUNING.rough * count, ceiling, &ocp, budget);
            if self.duration() <= ceiling
                && !(is_sound && guess.hurry && self.shorten(&mut ocp, floor, budget))
            {
                if is_sound {
                    self.descend_to(TUNING.close, &ocp, budget);
                }
                return (self.ilqr.violation() < TUNING.hopeful * TUNING.close).then(|| self.motion());
            }
            self.ilqr.damping = self
                .ilqr
                .damping
                .clamp(TUNING.remesh_damping, TUNING.first_damping.max(TUNING.remesh_damping));
            motion = Some(self.motion());
        }
        None
    }

    /// Iterates until the violation is below `target`, and says whether it got there.
    pub fn descend_to(&mut self, target: f64, ocp: &Ocp, budget: &Budget) -> bool {
        self.descend(target, f64::INFINITY, ocp, budget)
    }

    /// The same, but it also stops once the motion lasts longer than `ceiling`.
    fn descend(&mut self, target: f64, ceiling: f64, ocp: &Ocp, budget: &Budget) -> bool {
        let mut stall = Stall::of_violation();
        while self.ilqr.violation() >= target
            && self.duration() <= ceiling
            && stall.allows(self.ilqr.violation())
            && budget.allows()
        {
            self.iterate(ocp, budget);
        }
        self.ilqr.violation() < target
    }

    /// Takes the slack out of a motion and smooths it. The weight on time fades, so the motion first overshoots
    /// what is feasible and then comes back to its edge.
    ///
    /// It stops with `true` if a sound motion has become briefer than `floor`. Its stages can then shrink little
    /// further, and are more than it needs.
    fn shorten(&mut self, ocp: &mut Ocp<'a>, floor: f64, budget: &Budget) -> bool {
        let (kept, limit) =
            (ocp.objective.len(), TUNING.push_violation * TUNING.rough * ocp.mesh.stages as f64);
        ocp.mesh.durations()[0] = TUNING.shortest * ocp.mesh.stage();
        ocp.objective.push((TUNING.smoothness * TUNING.push, Box::new(Smoothness)));
        ocp.objective.push((TUNING.evenness * TUNING.push, Box::new(Evenness)));
        let motion = self.problem.model().has_running_cost().then(|| self.motion());
        let rate = motion.map_or(1.0, |motion| motion.cost(Objective::Time) / motion.duration());
        self.press(ocp, Objective::Time, TUNING.push / rate.max(1.0));
        let (mut weight, mut fades, mut has_shrunk) = (TUNING.push, 0, false);
        while !has_shrunk && budget.allows() {
            let before = self.duration();
            self.ilqr.damping = self.ilqr.damping.max(TUNING.push_damping * weight);
            self.iterate(ocp, budget);
            let (gains, is_sound) =
                (self.duration() < (1.0 - TUNING.push_gain) * before, self.ilqr.violation() < limit);
            has_shrunk = is_sound && self.duration() < floor;
            if !(gains && is_sound) {
                (weight, fades) = (weight * TUNING.push_fade, fades + 1);
                if fades >= TUNING.push_fades || fades > 1 && self.ilqr.violation() < TUNING.close {
                    break;
                }
                ocp.objective[kept..].iter_mut().for_each(|(weight, _)| *weight *= TUNING.push_fade);
                self.ilqr.reprice(ocp);
            }
        }
        ocp.objective.truncate(kept);
        self.ilqr.reprice(ocp);
        has_shrunk
    }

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
