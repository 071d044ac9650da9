//! The penalties and the Jacobians of a point, with or without an assistant.
//!
//! Shooting and the Riccati recursion go from stage to stage, but these do not. So an assistant finds the
//! penalties of each block of stages behind the shot, and its Jacobians ahead of the recursion. The numbers
//! are the same to the last bit, whoever finds them.

use std::ops::Range;
use std::sync::Arc;

use pas_dyn::simd::F64s;

use super::iterate::{Iterate, Piece};
use super::level::Level;
use super::penalties::{Penalties, Terms};
use super::shooting::{Shot, linearize};
use crate::Problem;
use crate::budget::Budget;
use crate::crew::{Job, Relay, SLOTS, SLOW};

/// The blocks of a motion. With fewer, the owner waits longer for the first; each costs a handover.
const BLOCKS: usize = 8;
/// The vector operations in an iteration from which the Jacobians alone repay an assistant.
const LARGE: usize = 8000;

/// The penalties or the Jacobians of one block.
#[derive(Default)]
struct Chore {
    setting: Option<Arc<(Problem, Level)>>,
    wants_jacobians: bool,
    stages: Range<usize>,
    states: Vec<f64>,
    inputs: Vec<f64>,
    penalties: Penalties,
    terms: Terms,
    jacobians: Vec<F64s>,
}

impl Job for Chore {
    fn run(&mut self, budget: &Budget) -> bool {
        let Some((problem, level)) = self.setting.as_deref() else { return false };
        let piece = Piece { stages: self.stages.clone(), states: &self.states, inputs: &self.inputs };
        if self.wants_jacobians {
            self.jacobians.resize(rows(level, &piece.stages).len(), F64s::default());
            linearize(problem.model(), level, &piece, &mut self.jacobians);
            return true;
        }
        self.terms.clear();
        self.penalties.add(problem, level, &piece, &mut self.terms, budget)
    }
}

#[derive(Default)]
pub(super) struct Chores {
    relay: Option<Arc<Relay<Chore>>>,
    /// What the assistant needs to know of this phase, if one has been asked for.
    setting: Option<Arc<(Problem, Level)>>,
    /// The number of the latest shot, and a bit for each slot in which it posted a chore.
    round: u64,
    posted: u32,
    /// The Jacobians of the point and of the trial, and whether each has been found.
    jacobians: [(Vec<F64s>, bool); 2],
    spare: Chore,
    penalties: Penalties,
}

impl Chores {
    /// Begins a phase, and asks for an assistant if it is large enough to repay one.
    pub fn enter(&mut self, problem: &Problem, level: &Level, budget: &Budget) {
        let shape = level.shape;
        let work = level.stages * shape.nx * shape.cz() * (shape.nx + 2 * level.hold);
        let has_obstacles = !problem.scene().pieces().is_empty();
        let worthwhile = work > LARGE || has_obstacles && budget.clock.elapsed() > SLOW;
        self.setting = budget.team.filter(|team| team.can_assist() && worthwhile).map(|team| {
            team.offer(Some(self.relay.get_or_insert_default().clone()));
            Arc::new((problem.clone(), level.clone()))
        });
    }

    /// Lets the assistant go, until the next phase.
    pub fn dismiss(&mut self, budget: &Budget) {
        self.setting = None;
        if let Some(team) = budget.team {
            team.offer(None);
        }
    }

    /// Runs the shot, and posts each block's chores as it is passed.
    pub fn shoot(&mut self, level: &Level, shot: &mut Shot, trial: &mut Iterate) {
        let (all, (jacobians, found)) = (0..level.stages, &mut self.jacobians[1]);
        (self.round, self.posted, *found) = (self.round + 1, 0, false);
        let Some((relay, setting)) =
            self.relay.as_ref().filter(|relay| relay.is_attended()).zip(self.setting.as_ref())
        else {
            // A small robot's Jacobians cost little more than its states.
            *found = level.shape.cz() == 1;
            if *found {
                jacobians.resize(rows(level, &all).len(), F64s::default());
            }
            return shot.run(all, trial, found.then_some(jacobians));
        };
        relay.clear();
        for (stages, slots) in blocks(level) {
            shot.run(stages.clone(), trial, None);
            let piece = trial.piece(stages);
            for (slot, wants_jacobians) in slots.into_iter().zip([false, true]) {
                let posted = relay.post(self.round, slot, |chore| {
                    if !chore.setting.as_ref().is_some_and(|known| Arc::ptr_eq(known, setting)) {
                        chore.setting = Some(setting.clone());
                    }
                    (chore.wants_jacobians, chore.stages) = (wants_jacobians, piece.stages.clone());
                    piece.states.clone_into(&mut chore.states);
                    piece.inputs.clone_into(&mut chore.inputs);
                });
                self.posted |= u32::from(posted) << slot;
            }
        }
    }

    /// Finds the trial's penalties, unless the budget runs out.
    pub fn penalise(
        &mut self,
        problem: &Problem,
        level: &Level,
        trial: &mut Iterate,
        budget: &Budget,
    ) -> bool {
        let mut terms = std::mem::take(&mut trial.terms);
        terms.clear();
        let whole = if self.posted == 0 {
            self.penalties.add(problem, level, &trial.piece(0..level.stages), &mut terms, budget)
        } else {
            blocks(level).all(|(stages, [slot, _])| {
                self.collect(slot, budget, |chore| terms.extend(&chore.terms))
                    || self.penalties.add(problem, level, &trial.piece(stages), &mut terms, budget)
            })
        };
        trial.terms = terms;
        whole
    }

    /// The trial has become the point.
    pub fn accept(&mut self) {
        if self.jacobians[1].1 {
            self.jacobians.swap(0, 1);
        } else {
            self.jacobians[0].1 = false;
        }
    }

    /// Visits the point's Jacobians block by block, from the last.
    pub fn linearize_backwards(
        &mut self,
        problem: &Problem,
        level: &Level,
        point: &Iterate,
        budget: &Budget,
        mut visit: impl FnMut(Range<usize>, &[F64s]),
    ) {
        let (all, (mut jacobians, found)) = (0..level.stages, std::mem::take(&mut self.jacobians[0]));
        if found {
            visit(all, &jacobians);
        } else {
            jacobians.resize(rows(level, &all).len(), F64s::default());
            for (stages, [_, slot]) in blocks(level).rev() {
                let block = &mut jacobians[rows(level, &stages)];
                if !self.collect(slot, budget, |chore| block.copy_from_slice(&chore.jacobians)) {
                    linearize(problem.model(), level, &point.piece(stages.clone()), block);
                }
                visit(stages, block);
            }
        }
        self.jacobians[0] = (jacobians, true);
    }

    /// Reads the chore that the latest shot posted in `slot`, and says whether it had been done.
    fn collect(&mut self, slot: usize, budget: &Budget, read: impl FnOnce(&Chore)) -> bool {
        let relay = self.relay.as_ref().filter(|_| self.posted >> slot & 1 == 1);
        relay.and_then(|relay| relay.collect((self.round, slot), &mut self.spare, budget, read)).is_some()
    }
}

/// Each block's stages, and the slots of its penalties and its Jacobians: the order in which they are needed.
fn blocks(level: &Level) -> impl DoubleEndedIterator<Item = (Range<usize>, [usize; 2])> {
    let (stages, count) = (level.stages, level.stages.min(BLOCKS));
    (0..count)
        .map(move |block| (stages * block / count..stages * (block + 1) / count, [block, SLOTS - 1 - block]))
}

/// Where the Jacobians of `stages` lie among those of all.
fn rows(level: &Level, stages: &Range<usize>) -> Range<usize> {
    let each = level.shape.nx * level.shape.cz();
    stages.start * each..stages.end * each
}
