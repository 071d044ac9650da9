//! One problem's plan from one action set: a trusted optimum, and then its repair.

use std::time::Duration;

use pas_dyn::{MAX_COMPONENTS, Trajectory};
use pas_solve::dense::{add_scaled, dot};

use super::Replan;
use super::optimizer::Optimizer;
use crate::options::{Budget, Clock, Options};
use crate::plan::Solution;
use crate::problem::{Problem, Scales};
use crate::repair::{Guess, Repair};
use crate::search::Stats;
use crate::sets::plan::MOST_CUTS;
use crate::sets::{NotInSet, ReuseError};
use crate::verify::{accepted, verified};

/// After this many cuts, each further one also draws a cost's optimum towards the plan.
const CUTS_BEFORE_RETREAT: usize = 3;
/// How often a cost's optimum is drawn towards the plan because its corrections did not settle.
const MOST_RETREATS: usize = 4;
/// The share of its distance from the plan that the optimum keeps.
const RETREAT: f64 = 0.6;
/// How many true rollouts are corrected before the general repair takes over.
const MOST_ROLLOUTS: usize = 8;
/// The clearance that a correction keeps from a row, as a share of the last rollout's error.
const MARGIN: f64 = 0.02;

/// The search for one plan in one set.
pub(super) struct Answer<'a> {
    problem: &'a Problem,
    optimizer: Optimizer<'a>,
    zeta_max: f64,
    cuts: usize,
    stats: Stats,
}

impl<'a> Answer<'a> {
    pub fn new(problem: &'a Problem, optimizer: Optimizer<'a>, zeta_max: f64) -> Self {
        Self { problem, optimizer, zeta_max, cuts: 0, stats: Stats::default() }
    }

    pub fn find(mut self) -> Result<Replan, ReuseError> {
        let mut retreats = 0;
        let (plan, zeta) = loop {
            let (motion, zeta) = self.trusted_optimum()?;
            if let Some(plan) = self.corrected(&motion) {
                break (plan, zeta);
            }
            // The general repair knows nothing of the cost, so a more modest optimum goes first.
            retreats += 1;
            if retreats > MOST_RETREATS || !self.optimizer.retreat(RETREAT) {
                break (self.repaired(&motion).ok_or(NotInSet::NotRepaired)?, zeta);
            }
        };
        let mut solution = Solution::new(self.problem, plan, &[]);
        solution.stats = self.stats;
        Ok(Replan { solution, zeta, cuts: self.cuts })
    }

    /// Solves, checks ζ, cuts there and solves again. Gives the motion and its ζ.
    fn trusted_optimum(&mut self) -> Result<(Trajectory, f64), ReuseError> {
        let (model, mut least) = (self.problem.model(), f64::MAX);
        let mut next = Some(self.optimizer.optimum()?);
        while let Some(motion) = next {
            let zeta = if model.spec().linear { 0.0 } else { pas_trust::zeta_of(model, &motion)? };
            if zeta <= self.zeta_max {
                return Ok((motion, zeta));
            }
            least = least.min(zeta);
            let cut = pas_trust::cut_at(self.optimizer.set(), self.optimizer.gamma(), self.zeta_max)?;
            let Some(cut) = cut.filter(|_| self.cuts < MOST_CUTS) else { break };
            self.optimizer.cut(&cut)?;
            self.cuts += 1;
            if self.cuts > CUTS_BEFORE_RETREAT {
                self.optimizer.retreat(RETREAT);
            }
            next = self.optimizer.optimum().ok();
        }
        Err(NotInSet::Untrusted { zeta: least, zeta_max: self.zeta_max }.into())
    }

    /// Chord iterations: roll out under the set's feedback, and solve again with what the linear model
    /// missed added to it, for as long as the rollouts come nearer to what was solved for.
    fn corrected(&mut self, optimum: &Trajectory) -> Option<Trajectory> {
        let (mut motion, mut drift, mut last_error) = (None, Vec::new(), f64::MAX);
        for _ in 0..MOST_ROLLOUTS {
            self.stats.repair_iterations += 1;
            let (actual, error) = self.follow(motion.as_ref().unwrap_or(optimum));
            if let Some(plan) = self.as_plan(&actual) {
                return Some(plan);
            }
            if !(0.0..std::mem::replace(&mut last_error, error)).contains(&error) {
                break;
            }
            self.measure_drift(&actual, &mut drift);
            motion = Some(self.optimizer.corrected(&drift, MARGIN * error)?);
        }
        None
    }

    /// The true motion that tracks `motion` under the set's feedback, and how far it strays.
    fn follow(&self, motion: &Trajectory) -> (Trajectory, f64) {
        let (model, kernels) = (self.problem.model(), self.optimizer.set().implicit());
        let (nx, nu, mut largest) = (model.states(), model.actions(), 0.0);
        let (mut states, mut actions) = (motion.as_flat().0.to_vec(), motion.as_flat().1.to_vec());
        // The motion starts at the start but for rounding, unless that is on another turn of an angle.
        if states.iter().zip(self.problem.start()).all(|(ours, true_start)| (ours - true_start).abs() < 1e-6)
        {
            states[..nx].copy_from_slice(self.problem.start());
        }
        let mut error = [0.0; MAX_COMPONENTS];
        for (step, action) in actions.chunks_exact_mut(nu).enumerate() {
            let (state, next) = states[step * nx..][..2 * nx].split_at_mut(nx);
            let rows = kernels.gain(step).unwrap_or_default().chunks_exact(nx);
            for ((action, row), bounds) in action.iter_mut().zip(rows).zip(&model.spec().actions) {
                *action = (*action + dot(row, &error)).clamp(bounds.min, bounds.max);
            }
            model.step(state, action, next);
            for ((error, actual), wanted) in error.iter_mut().zip(&*next).zip(motion.state(step + 1)) {
                *error = actual - wanted;
                largest = if error.abs() <= largest { largest } else { error.abs() };
            }
        }
        (Trajectory::new(model, states, actions).expect("the sizes are the motion's"), largest)
    }

    /// `actual` as a plan, if it is one. From the problem's own start it is already the replay of its actions.
    fn as_plan(&self, actual: &Trajectory) -> Option<Trajectory> {
        if self.problem.goal_error(actual.end()) > self.problem.goal().tolerance {
            None
        } else if actual.state(0) == self.problem.start() {
            accepted(self.problem, actual.clone())
        } else {
            verified(self.problem, actual.as_flat().1.into())
        }
    }

    /// What each step of a true motion adds to the linear model's step from the same state and action.
    fn measure_drift(&self, actual: &Trajectory, drift: &mut Vec<f64>) {
        let (nominal, nx) = (self.optimizer.set().nominal(), self.problem.model().states());
        let (mut states, mut actions) = (actual.as_flat().0.to_vec(), actual.as_flat().1.to_vec());
        add_scaled(&mut states, -1.0, nominal.as_flat().0);
        add_scaled(&mut actions, -1.0, nominal.as_flat().1);
        drift.clear();
        drift.extend_from_slice(&states[nx..]);
        self.optimizer.set().implicit().subtract_steps(&states, &actions, drift);
    }

    /// The general repair, from the trusted motion.
    fn repaired(&mut self, motion: &Trajectory) -> Option<Trajectory> {
        let (model, options, scales) = (self.problem.model(), Options::default(), Scales::of(self.problem));
        let mut guess = Guess::new(model, self.problem.start());
        (0..motion.len())
            .for_each(|step| guess.push(motion.action(step), model.dt(), motion.state(step + 1)));
        guess.executable = true;
        let clock = Clock::start(&options);
        let (plan, iterations) =
            Repair::new(self.problem, &scales).run(&guess, &Budget::new(&clock, Duration::MAX));
        self.stats.repairs += 1;
        self.stats.repair_iterations += iterations;
        plan
    }
}
