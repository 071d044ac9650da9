//! The penalties and the Jacobians of a point.

use std::ops::Range;

use pas_dyn::simd::F64s;

use super::iterate::Iterate;
use super::level::Level;
use super::penalties::Penalties;
use super::shooting::{Shot, linearize};
use crate::options::Budget;
use crate::problem::Problem;

#[derive(Default)]
pub(super) struct Chores {
    /// The Jacobians of the point and of the trial, and whether each has been found.
    jacobians: [(Vec<F64s>, bool); 2],
    penalties: Penalties,
}

impl Chores {
    pub fn shoot(&mut self, level: &Level, shot: &mut Shot, trial: &mut Iterate) {
        let (jacobians, found) = &mut self.jacobians[1];
        // A small robot's Jacobians cost little more than its states.
        *found = level.shape.cz() == 1;
        jacobians.resize(level.stages * level.shape.nx * level.shape.cz(), F64s::default());
        shot.run(0..level.stages, trial, found.then_some(jacobians));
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
        let whole = self.penalties.add(problem, level, &trial.piece(0..level.stages), &mut terms, budget);
        trial.terms = terms;
        whole
    }

    /// The trial has become the point.
    pub fn accept(&mut self) {
        self.jacobians.swap(0, 1);
    }

    pub fn linearize_backwards(
        &mut self,
        problem: &Problem,
        level: &Level,
        point: &Iterate,
        mut visit: impl FnMut(Range<usize>, &[F64s]),
    ) {
        let (jacobians, found) = &mut self.jacobians[0];
        if !std::mem::replace(found, true) {
            linearize(problem.model(), level, &point.piece(0..level.stages), jacobians);
        }
        visit(0..level.stages, jacobians);
    }
}
