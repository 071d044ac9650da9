//! One problem's plan from one action set: a trusted optimum, and then its repair.

use std::sync::Arc;
use std::time::Duration;

use pas_dyn::Trajectory;
use pas_param::ActionSet;
use pas_solve::dense::{add_scaled, dot};

use super::cost::Bowl;
use super::{Cost, NotInSet, Replan, ReuseError};
use crate::budget::{Budget, Clock};
use crate::check::verified;
use crate::composed::MOST_STATES;
use crate::composed::condensed::{Condensed, Terms};
use crate::guess::Guess;
use crate::repair::Repair;
use crate::scales::Scales;
use crate::{ComposedSet, Options, Problem, QueryError, Solution, Workspace};

/// How many optima a query cuts off before it gives up.
pub(super) const MOST_CUTS: usize = 16;
/// After this many cuts, a cost's optimum is also drawn towards the plan by `RETREAT` with each further one.
const CUTS_BEFORE_RETREAT: usize = 3;
const RETREAT: f64 = 0.7;
/// How many true rollouts are corrected before the general repair takes over.
const MOST_ROLLOUTS: usize = 8;
/// The share of the goal's box that a query aims within. The rest is for what the linear model misses.
const AIM_IF_LINEAR: f64 = 0.99;
const AIM_IF_NONLINEAR: f64 = 0.5;
/// The cost of missing the goal by its box's half-width, when no motion ends in the box.
const PULL: f64 = 10.0;
/// The clearance that a correction keeps from a row, as a share of the last rollout's error.
const MARGIN: f64 = 0.02;

/// The half-widths of a box inside the goal, infinite for a free component.
pub(super) fn goal_box(problem: &Problem) -> Vec<f64> {
    let (model, goal) = (problem.model(), problem.goal());
    let weights = || (0..model.states()).map(|i| goal.weight(model, i));
    // This is the goal's error at the corner of the box whose weighted half-widths are all 1.
    let corner = match (&goal.weights, &model.spec().distance[..]) {
        (None, groups @ [_, ..]) => groups.iter().map(|(group, _)| (group.len() as f64).sqrt()).sum(),
        _ => (weights().filter(|&weight| weight > 0.0).count() as f64).sqrt(),
    };
    weights().map(|weight| goal.tolerance / (corner * weight)).collect()
}

/// How the QP is told about the goal.
#[derive(Clone, Copy, PartialEq)]
enum Aim {
    /// Not at all, as the cost's own optimum ends in it.
    Nowhere,
    InsideBox,
    AsNearAsPossible,
}

pub(super) struct Answer<'a> {
    problem: &'a Problem,
    set: Arc<ActionSet>,
    zeta_max: f64,
    /// The cost's optimum in γ, with the problem's start.
    centre: Vec<f64>,
    bowl: Option<Bowl>,
    goal_box: Vec<f64>,
    aim: Aim,
    /// Whether knots near a bound are all but held still. That is quickest, and a hard query gives it up.
    eased: bool,
    workspace: Workspace,
    /// The rows that stopped the last optimum.
    active: Vec<usize>,
}

impl<'a> Answer<'a> {
    pub fn new(
        problem: &'a Problem,
        set: Arc<ActionSet>,
        zeta_max: f64,
        cost: &Cost,
    ) -> Result<Self, ReuseError> {
        let (model, mut centre) = (problem.model(), vec![0.0; set.dimension()]);
        let (start, eta) = centre.split_at_mut(model.states());
        model.difference(problem.start(), set.nominal().state(0), start);
        let bowl = cost.bowl(&set, start)?;
        bowl.iter().for_each(|bowl| eta.copy_from_slice(&bowl.optimum));
        let unchanged = centre.iter().all(|&entry| entry == 0.0)
            && problem.goal_error(set.nominal().end()) <= problem.goal().tolerance;
        let aim = if unchanged { Aim::Nowhere } else { Aim::InsideBox };
        let (goal_box, workspace, active) = (goal_box(problem), Workspace::default(), Vec::new());
        Ok(Self { problem, set, zeta_max, centre, bowl, goal_box, aim, eased: true, workspace, active })
    }

    pub fn find(mut self) -> Result<Replan, ReuseError> {
        let (motion, zeta, cuts) = self.trusted_optimum()?;
        let (plan, rollouts) = self.corrected(&motion);
        let (plan, iterations) = plan.map_or_else(|| self.repaired(&motion), |plan| (Some(plan), 0));
        let mut solution = Solution::new(self.problem, plan.ok_or(NotInSet::NotRepaired)?, &[]);
        (solution.stats.repairs, solution.stats.repair_iterations) =
            (usize::from(iterations > 0), rollouts + iterations);
        Ok(Replan { solution, zeta, cuts })
    }

    /// Solves, checks ζ, cuts there and solves again. Gives the motion, its ζ and the number of cuts.
    fn trusted_optimum(&mut self) -> Result<(Trajectory, f64, usize), ReuseError> {
        let (model, mut untrusted) = (self.problem.model(), None);
        for cuts in 0..=MOST_CUTS {
            let motion = match (self.optimum(&[], 0.0), untrusted) {
                (Err(ReuseError::NotInSet(_)), Some(_)) => break,
                (result, _) => result?,
            };
            let zeta = if model.spec().linear { 0.0 } else { pas_trust::zeta_of(model, &motion)? };
            if zeta <= self.zeta_max {
                return Ok((motion, zeta, cuts));
            }
            untrusted = Some(zeta.min(untrusted.unwrap_or(f64::MAX)));
            let Some(cut) =
                pas_trust::cut_at(&self.set, self.workspace.buffers.coordinates(), self.zeta_max)?
            else {
                break;
            };
            Arc::make_mut(&mut self.set).add_cut(&cut.normal, cut.offset)?;
            self.eased = false;
            if cuts >= CUTS_BEFORE_RETREAT {
                self.centre[model.states()..].iter_mut().for_each(|entry| *entry *= RETREAT);
            }
        }
        Err(NotInSet::Untrusted { zeta: untrusted.unwrap_or(f64::MAX), zeta_max: self.zeta_max }.into())
    }

    /// The best motion that ends in the goal, in the linear model with `drift` added.
    fn optimum(&mut self, drift: &[f64], margin: f64) -> Result<Trajectory, ReuseError> {
        let tolerance = self.problem.goal().tolerance;
        loop {
            let outcome =
                self.solve(drift, margin).map(|motion| (self.problem.goal_error(motion.end()), motion));
            self.aim = match (outcome, self.aim) {
                (Ok((error, motion)), _) if error <= tolerance => return Ok(motion),
                (Ok(_), Aim::Nowhere) => Aim::InsideBox,
                (_, aim) if std::mem::take(&mut self.eased) => aim,
                (Ok(_) | Err(QueryError::Empty), Aim::InsideBox) => Aim::AsNearAsPossible,
                (Ok((error, _)), _) => return Err(NotInSet::OutOfReach { error, tolerance }.into()),
                (Err(QueryError::Empty), _) => return Err(NotInSet::Blocked.into()),
                (Err(error), _) => return Err(error.into()),
            };
        }
    }

    fn solve(&mut self, drift: &[f64], margin: f64) -> Result<Trajectory, QueryError> {
        let (model, last, goal) = (self.problem.model(), self.set.steps(), &self.problem.goal().state);
        let chain = ComposedSet::root(model, self.set.nominal().state(0))?.append(self.set.clone())?;
        let Workspace { solver, buffers, .. } = &mut self.workspace;
        buffers.centre.clone_from(&self.centre);
        let metric = self.bowl.as_ref().map(|bowl| &bowl.metric);
        let mut question = Condensed::new(
            &chain,
            Terms { free_start: false, eased: self.eased, metric, drift, margin },
            buffers,
        );
        match self.aim {
            Aim::Nowhere => {}
            Aim::InsideBox => {
                let share = if model.spec().linear { AIM_IF_LINEAR } else { AIM_IF_NONLINEAR };
                question.confine(last, goal, |i| share * self.goal_box[i]);
            }
            Aim::AsNearAsPossible => {
                let (miss, pull) =
                    (question.miss(last, goal), PULL * self.bowl.as_ref().map_or(1.0, |bowl| bowl.unit));
                self.goal_box
                    .iter()
                    .enumerate()
                    .for_each(|(i, half)| question.pull(last, i, miss[i], pull / half));
            }
        }
        question.solve(solver, &self.active)?;
        solver.active().clone_into(&mut self.active);
        Ok(question.motion())
    }

    /// Chord iterations: roll out under the set's feedback, and solve again with what the linear model
    /// missed added to it. Gives the plan if one passed replay, and the number of rollouts.
    fn corrected(&mut self, optimum: &Trajectory) -> (Option<Trajectory>, usize) {
        if self.problem.model().spec().linear {
            return (verified(self.problem, self.clamped(optimum)), 0);
        }
        let (mut motion, mut drift) = (None, Vec::new());
        for rollouts in 1..=MOST_ROLLOUTS {
            let (actual, error) = self.follow(motion.as_ref().unwrap_or(optimum));
            if !error.is_finite() {
                return (None, rollouts);
            }
            if self.problem.goal_error(actual.end()) <= self.problem.goal().tolerance
                && let Some(plan) = verified(self.problem, actual.as_flat().1.into())
            {
                return (Some(plan), rollouts);
            }
            self.measure_drift(&actual, &mut drift);
            match self.optimum(&drift, MARGIN * error) {
                Ok(next) => motion = Some(next),
                Err(_) => return (None, rollouts),
            }
        }
        (None, MOST_ROLLOUTS)
    }

    fn clamped(&self, motion: &Trajectory) -> Vec<f64> {
        let bounds = self.problem.model().spec().actions.iter().cycle();
        motion
            .as_flat()
            .1
            .iter()
            .zip(bounds)
            .map(|(action, bounds)| action.clamp(bounds.min, bounds.max))
            .collect()
    }

    /// The true motion that tracks `motion` under the set's feedback, and how far it strays.
    fn follow(&self, motion: &Trajectory) -> (Trajectory, f64) {
        let (model, kernels) = (self.problem.model(), self.set.implicit());
        let (nx, nu, mut largest) = (model.states(), model.actions(), 0.0);
        let (mut states, mut actions) = (motion.as_flat().0.to_vec(), motion.as_flat().1.to_vec());
        let mut error = [0.0; MOST_STATES];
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

    /// What each step of a true motion adds to the linear model's step from the same state and action.
    fn measure_drift(&self, actual: &Trajectory, drift: &mut Vec<f64>) {
        let (nominal, nx) = (self.set.nominal(), self.problem.model().states());
        let (mut states, mut actions) = (actual.as_flat().0.to_vec(), actual.as_flat().1.to_vec());
        add_scaled(&mut states, -1.0, nominal.as_flat().0);
        add_scaled(&mut actions, -1.0, nominal.as_flat().1);
        drift.clear();
        drift.extend_from_slice(&states[nx..]);
        self.set.implicit().subtract_steps(&states, &actions, drift);
    }

    /// The general repair, from the trusted motion.
    fn repaired(&self, motion: &Trajectory) -> (Option<Trajectory>, usize) {
        let (options, scales) = (Options::default(), Scales::of(self.problem));
        let mut guess = Guess::new(self.problem.model(), self.problem.start());
        for step in 0..motion.len() {
            guess.push(motion.action(step), self.problem.model().dt(), motion.state(step + 1));
        }
        guess.free_time = false;
        let clock = Clock::start(&options);
        Repair::new(self.problem, &scales).run(&guess, &Budget::new(&clock, Duration::MAX, &|| true))
    }
}
