//! Repair: from a rough motion with gaps to a plan that passes replay.
//!
//! Each iteration projects onto the goal in the linear set around the current motion, rolls the result
//! out and linearises again. A coarse phase with free time finds a motion, and phases on the robot's own
//! time step, each finer and less cautious than the last, make it exact.

mod descent;
mod iterate;
mod level;
mod penalties;
mod polish;
mod riccati;

use pas_dyn::Trajectory;

use crate::budget::Budget;
use crate::check::verified;
use crate::guess::Guess;
use crate::scales::Scales;
use crate::{Objective, Problem, knob};
use descent::Descent;
use level::{Level, Phase};
pub(crate) use polish::Aim;

/// More stages than this would take too much memory and too long between looks at the clock.
const MAX_STAGES: usize = 20_000;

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

    pub fn problem(&self) -> &'a Problem {
        self.problem
    }

    /// A verified plan near `guess` if it finds one, and the iterations that it took.
    pub fn run(&mut self, guess: &Guess, budget: &Budget) -> (Option<Trajectory>, usize) {
        self.iterations = 0;
        let mut plan = guess.executable.then(|| verified(self.problem, guess.step_actions())).flatten();
        if plan.is_none() && !guess.free_time {
            self.descent.damping = 1e-2;
            plan =
                self.fix_time(guess, Phase { hold: 1, free_time: false, caution: 0.1, stretch: 1.0 }, budget);
        }
        if plan.is_none() {
            self.descent.damping = knob!("L0", 0.1);
            plan = self.free_time(guess, budget).and_then(|motion| self.finish(motion, budget));
        }
        (plan, self.iterations)
    }

    /// Loads `guess` into the whole stages that just cover it.
    fn enter(&mut self, guess: &Guess, phase: Phase) -> Option<Level> {
        let (level, dt) = (Level::new(self.problem, self.scales, phase), self.problem.model().dt());
        let steps = guess.duration() / dt / phase.hold as f64;
        let stages = (steps * phase.stretch - 1e-6).ceil() as usize;
        (1..=MAX_STAGES).contains(&stages).then(|| {
            self.descent.load(
                self.problem,
                &level,
                guess,
                stages,
                guess.duration() / (stages * level.hold) as f64,
            );
            level
        })
    }

    /// A motion that nearly obeys the dynamics, at whatever duration that takes. A push to be quick,
    /// which fades with each iteration, takes the slack out of it on the way.
    fn free_time(&mut self, guess: &Guess, budget: &Budget) -> Option<Guess> {
        let mut level = self.enter(
            guess,
            Phase {
                hold: self.scales.hold,
                free_time: true,
                caution: 1.0,
                stretch: knob!("COARSE", 1.0).recip(),
            },
        )?;
        let (mut progress, mut pushes) =
            (Progress::default(), if guess.hurry { knob!("PUSHES", 8.0) as usize } else { 0 });
        let mut idle = 0;
        let mut pushed = false;
        if !self.problem.scene().pieces().is_empty() {
            self.descent.anchor = knob!("ANCHOR", 10.0)
                * (self.descent.point.violation / self.descent.point.stages() as f64).min(1.0);
        }
        loop {
            let (violation, before) = (self.descent.point.violation, self.descent.duration());
            let gate = knob!("GATE", 1e-3) * self.descent.point.stages() as f64;
            if (violation < knob!("TOLA", 3e-3) && pushes == 0)
                || !progress.continues(violation)
                || !budget.allows()
            {
                break;
            }
            self.iterations += 1;
            let pushing = pushes > 0 && violation < gate;
            {
                let l = &mut level.limits[level.shape.nv - 1];
                l[0] = if pushing || pushed { knob!("HMIN", 0.3) } else { knob!("HFLOOR", 0.9) } / l[2];
                pushed |= pushing;
            }
            if pushing {
                self.descent.damping = self.descent.damping.max(knob!("LPUSH", 0.02));
            }
            let push = if pushing { knob!("PUSH", 0.02) } else { 0.0 };
            self.descent.press(&mut level, Objective::Time, push);
            self.descent.aim(&level);
            self.descent.advance(self.problem, &level);
            if pushing {
                progress = Progress::default();
                idle += usize::from(self.descent.duration() > (1.0 - knob!("GAIN", 0.08)) * before);
                pushes = if idle >= knob!("IDLE", 2.0) as usize || self.descent.point.violation > gate {
                    0
                } else {
                    pushes - 1
                };
            }
            if knob!("TRACE", 0.0) > 1.0 {
                eprintln!(
                    "  A {} {:.3e} lam {:.1e} rows {} T {:.2}",
                    self.iterations,
                    self.descent.point.violation,
                    self.descent.damping,
                    self.descent.point.rows.len(),
                    self.descent.unload(self.problem.model(), &level).duration()
                );
            }
        }
        if knob!("TRACE", 0.0) > 0.0 {
            eprintln!(
                "A it {} viol {:.3e} n {} T {:.2} -> {:.2} {:.2?}",
                self.iterations,
                self.descent.point.violation,
                self.descent.point.stages(),
                guess.duration(),
                self.descent.unload(self.problem.model(), &level).duration(),
                self.scales
            );
        }
        (self.descent.point.violation < knob!("NEAR", 0.03))
            .then(|| self.descent.unload(self.problem.model(), &level))
    }

    /// Puts a motion that nearly obeys the dynamics on the robot's time step.
    fn finish(&mut self, mut motion: Guess, budget: &Budget) -> Option<Trajectory> {
        let coarse = self.scales.hold;
        for (hold, caution, stretch) in [
            (coarse, 0.7, knob!("S1", 1.0)),
            (coarse.div_ceil(knob!("H2", 3.0) as usize), 0.2, knob!("S2", 1.02)),
            (1, 0.01, 1.02),
        ] {
            let level = self.enter(&motion, Phase { hold, free_time: false, caution, stretch })?;
            self.descent.damping = self.descent.damping.clamp(knob!("LBMIN", 1e-4), knob!("LB", 1e-2));
            if let Some(plan) = self.converge(&level, budget) {
                return Some(plan);
            }
            if self.descent.point.violation > knob!("NEARB", 0.01) {
                break;
            }
            motion = self.descent.unload(self.problem.model(), &level);
        }
        None
    }

    fn fix_time(&mut self, guess: &Guess, phase: Phase, budget: &Budget) -> Option<Trajectory> {
        let level = self.enter(guess, phase)?;
        self.converge(&level, budget)
    }

    /// Iterates on the robot's time step until a rollout under the step's own feedback passes replay.
    fn converge(&mut self, level: &Level, budget: &Budget) -> Option<Trajectory> {
        let mut progress = Progress::default();
        while progress.continues(self.descent.point.violation) && budget.allows() {
            self.iterations += 1;
            self.descent.aim(level);
            let violation = self.descent.point.violation;
            if knob!("TRACE", 0.0) > 1.0 {
                eprintln!(
                    "  B{} {} {:.3e} lam {:.1e}",
                    level.hold, self.iterations, violation, self.descent.damping
                );
            }
            if violation < knob!("TRY", 1.0) {
                let (actions, error) = self.descent.roll_out(self.problem, level);
                if error <= self.problem.goal().tolerance
                    && let Some(plan) = verified(self.problem, actions)
                {
                    if knob!("TRACE", 0.0) > 0.0 {
                        eprintln!("B{} ok it {}", level.hold, self.iterations);
                    }
                    return Some(plan);
                }
            }
            if violation < 1e-18 {
                break;
            }
            self.descent.advance(self.problem, level);
        }
        if knob!("TRACE", 0.0) > 0.0 {
            eprintln!(
                "B{} fail it {} viol {:.3e}",
                level.hold, self.iterations, self.descent.point.violation
            );
        }
        None
    }
}

/// Notices a descent that has stalled.
#[derive(Default)]
struct Progress {
    recent: [f64; 8],
    count: usize,
}

impl Progress {
    fn continues(&mut self, merit: f64) -> bool {
        let before = std::mem::replace(&mut self.recent[self.count % 8], merit);
        self.count += 1;
        merit.is_finite() && (self.count <= 8 || merit < knob!("STALL", 0.75) * before) && self.count < 150
    }
}
