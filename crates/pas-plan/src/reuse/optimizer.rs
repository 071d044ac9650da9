//! The QP of a query: the cheapest motion of a set that goes from a problem's start to its goal.

use std::cell::Cell;
use std::sync::Arc;

use pas_dyn::Trajectory;
use pas_param::{ActionSet, SetError};
use pas_solve::Limits;
use pas_trust::Cut;

use super::Cost;
use super::cost::Bowl;
use crate::problem::Problem;
use crate::sets::composed::condensed::{Condensed, Terms};
use crate::sets::{ComposedSet, NotInSet, QueryError, Workspace};

/// The share of the goal's box that a query aims within. The rest is for what the linear model misses.
const AIM_IF_LINEAR: f64 = 0.99;
const AIM_IF_NONLINEAR: f64 = 0.9;
/// The cost of missing the goal by its box's half-width, when no motion ends in the box.
const PULL: f64 = 10.0;
/// No useful motion has its knots, on average, this many times their scale from the plan's.
const CEILING: f64 = 10.0;
/// Past this many times their room, the knots that were held still have to move, and are better set free.
const CEILING_IF_EASED: f64 = 1e3;
const ITERATIONS_PER_COORDINATE: usize = 8;

/// How the QP is told about the goal.
#[derive(Clone, Copy, PartialEq)]
enum Aim {
    Nowhere,
    InsideBox,
    AsNearAsPossible,
}

/// The forms of the question, with whether the knots near a bound are all but held still. The first is for a
/// plan that still ends in the goal, and [`FEASIBILITY`] tells a blocked start from a goal out of reach.
const ATTEMPTS: [(Aim, bool); 5] = [
    (Aim::Nowhere, true),
    (Aim::InsideBox, true),
    (Aim::InsideBox, false),
    (Aim::Nowhere, false),
    (Aim::AsNearAsPossible, false),
];
const FIRST_WITH_FREE_KNOTS: usize = 2;
const FEASIBILITY: usize = 3;

thread_local! {
    /// The last query's buffers. Growing new ones would take a tenth of a small query's time.
    static SPARE: Cell<Option<Workspace>> = const { Cell::new(None) };
}

pub(super) struct Optimizer<'a> {
    problem: &'a Problem,
    set: Arc<ActionSet>,
    /// The cost's optimum in γ, with the problem's start.
    centre: Vec<f64>,
    bowl: Option<Bowl>,
    goal_box: Vec<f64>,
    /// The first of the [`ATTEMPTS`] that has not failed.
    attempt: usize,
    workspace: Workspace,
    /// The rows that stopped the last optimum.
    active: Vec<usize>,
}

impl<'a> Optimizer<'a> {
    pub fn new(problem: &'a Problem, set: Arc<ActionSet>, cost: &Cost) -> Result<Self, SetError> {
        let (model, mut centre) = (problem.model(), vec![0.0; set.dimension()]);
        let (start, eta) = centre.split_at_mut(model.states());
        model.difference(problem.start(), set.nominal().state(0), start);
        let bowl = cost.bowl(&set, start)?;
        bowl.iter().for_each(|bowl| eta.copy_from_slice(&bowl.optimum));
        let unchanged = centre.iter().all(|&entry| entry == 0.0)
            && problem.goal_error(set.nominal().end()) <= problem.goal().tolerance;
        let attempt = if bowl.is_some() { FIRST_WITH_FREE_KNOTS } else { usize::from(!unchanged) };
        let (goal_box, mut workspace, active) =
            (problem.goal().inner_box(model), SPARE.take().unwrap_or_default(), Vec::new());
        workspace
            .set_limits(Limits::default().with_iterations(100 + ITERATIONS_PER_COORDINATE * centre.len()));
        Ok(Self { problem, set, centre, bowl, goal_box, attempt, workspace, active })
    }

    pub fn set(&self) -> &ActionSet {
        &self.set
    }

    /// γ at the last optimum.
    pub fn gamma(&self) -> &[f64] {
        self.workspace.buffers.coordinates()
    }

    /// Cuts the set, for this query alone.
    pub fn cut(&mut self, cut: &Cut) -> Result<(), SetError> {
        self.attempt = FIRST_WITH_FREE_KNOTS;
        Arc::make_mut(&mut self.set).add_cut(&cut.normal, cut.offset)
    }

    /// Moves the cost's optimum towards the plan, to `share` of its distance. False if the plan is the optimum.
    pub fn retreat(&mut self, share: f64) -> bool {
        self.centre[self.problem.model().states()..].iter_mut().for_each(|entry| *entry *= share);
        self.attempt = self.attempt.min(FIRST_WITH_FREE_KNOTS);
        self.bowl.is_some()
    }

    /// The best motion that ends in the goal. It tries the quickest form of the question first, and the
    /// most complete last.
    pub fn optimum(&mut self) -> Result<Trajectory, NotInSet> {
        loop {
            let outcome = self.try_once(&[], 0.0);
            let blocked = self.attempt == FEASIBILITY && !matches!(outcome, Err(NotInSet::OutOfReach { .. }));
            if outcome.is_ok() || blocked || self.attempt + 1 == ATTEMPTS.len() {
                return outcome;
            }
            self.attempt += 1;
        }
    }

    /// The optimum again, with `drift` added to each step of the linear model and `margin` kept from the rows.
    pub fn corrected(&mut self, drift: &[f64], margin: f64) -> Option<Trajectory> {
        loop {
            let motion = self.try_once(drift, margin).ok();
            if motion.is_some() || self.attempt >= FIRST_WITH_FREE_KNOTS {
                return motion;
            }
            self.attempt += 1;
        }
    }

    fn try_once(&mut self, drift: &[f64], margin: f64) -> Result<Trajectory, NotInSet> {
        let motion = self.solve(ATTEMPTS[self.attempt], drift, margin).map_err(|error| match error {
            QueryError::Empty => NotInSet::Blocked,
            _ => NotInSet::Undecided,
        })?;
        let (error, tolerance) = (self.problem.goal_error(motion.end()), self.problem.goal().tolerance);
        if error <= tolerance { Ok(motion) } else { Err(NotInSet::OutOfReach { error, tolerance }) }
    }

    fn solve(
        &mut self,
        (aim, eased): (Aim, bool),
        drift: &[f64],
        margin: f64,
    ) -> Result<Trajectory, QueryError> {
        let (model, last, goal) = (self.problem.model(), self.set.steps(), &self.problem.goal().state);
        let chain = ComposedSet::root(model, self.set.nominal().state(0))?.append(self.set.clone())?;
        let Workspace { solver, buffers, .. } = &mut self.workspace;
        buffers.centre.clone_from(&self.centre);
        let metric = self.bowl.as_ref().map(|bowl| &bowl.metric);
        let ceiling = if eased { CEILING_IF_EASED } else { CEILING };
        let ceiling = (metric.is_none() && aim != Aim::AsNearAsPossible).then_some(ceiling);
        let terms = Terms { free_start: false, eased, metric, drift, margin, ceiling };
        let mut question = Condensed::new(&chain, terms, buffers);
        match aim {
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
}

impl Drop for Optimizer<'_> {
    fn drop(&mut self) {
        SPARE.set(Some(std::mem::take(&mut self.workspace)));
    }
}
