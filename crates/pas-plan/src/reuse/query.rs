//! A new question to a plan's set, and its answers.

use pas_param::{Obstacle, SceneError, SetError};

use super::Cost;
use crate::{Goal, InputError, QueryError, Solution};

/// What differs from the problem that was solved. The default changes nothing, and any changes combine.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Query {
    /// Another goal.
    pub goal: Option<Goal>,
    /// The state to start from. The default is the plan's own at `step`.
    pub start: Option<Vec<f64>>,
    /// How many of the plan's steps have passed.
    pub step: usize,
    /// What to minimise.
    pub cost: Cost,
    /// Obstacles to add to the scene.
    pub obstacles: Vec<Obstacle>,
}

impl Query {
    /// Sets the [goal](Self::goal).
    #[must_use]
    pub fn with_goal(self, goal: Goal) -> Self {
        Self { goal: Some(goal), ..self }
    }

    /// Sets the [start](Self::start).
    #[must_use]
    pub fn with_start(self, start: &[f64]) -> Self {
        Self { start: Some(start.into()), ..self }
    }

    /// Sets the [step](Self::step).
    #[must_use]
    pub fn with_step(self, step: usize) -> Self {
        Self { step, ..self }
    }

    /// Sets the [cost](Self::cost).
    #[must_use]
    pub fn with_cost(self, cost: Cost) -> Self {
        Self { cost, ..self }
    }

    /// Adds to the [obstacles](Self::obstacles).
    #[must_use]
    pub fn with_obstacle(mut self, obstacle: Obstacle) -> Self {
        self.obstacles.push(obstacle);
        self
    }
}

/// The answer to a [`Query`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Replan {
    /// The new plan, which has passed replay, with the changed problem that it solves.
    pub solution: Solution,
    /// The defect ζ of the point of the set that it was repaired from. It is at most ζmax.
    pub zeta: f64,
    /// How many optima on the way had ζ > ζmax, and were cut off.
    pub cuts: usize,
}

/// Why a set has no plan for a query. A new search may still find one.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum NotInSet {
    /// The set has no motion from the start that keeps the bounds and clears the obstacles.
    #[error("none of its motions from this start keeps the bounds and clears the obstacles")]
    Blocked,
    /// No motion ends at the goal.
    #[error("its nearest motion ends {error:.3} from the goal, whose tolerance is {tolerance}")]
    OutOfReach { error: f64, tolerance: f64 },
    /// The motions that were found are too far from the plan for the linear model.
    #[error("the motion needed has a dynamics defect of {zeta:.3e}, and the set is trusted up to {zeta_max}")]
    Untrusted { zeta: f64, zeta_max: f64 },
    /// The solver stopped without a verdict, as it can when the rows all but contradict one another.
    #[error("the solver found no motion in it, and could not prove that there is none")]
    Undecided,
    /// A trusted motion was found, but no plan near it passed replay.
    #[error("its motion could not be repaired to pass replay")]
    NotRepaired,
}

/// Why a [`PlanSet`](super::PlanSet) could not be built or loaded, or gave no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ReuseError {
    /// The question is sound, and its answer is no.
    #[error("not in this set: {0}")]
    NotInSet(#[from] NotInSet),
    /// A start, a goal, a plan or a saved set cannot be used.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A new obstacle cannot be used.
    #[error(transparent)]
    Scene(#[from] SceneError),
    /// Another argument cannot be used, or a solver stopped.
    #[error(transparent)]
    Query(#[from] QueryError),
}

impl From<SetError> for ReuseError {
    fn from(error: SetError) -> Self {
        Self::Query(error.into())
    }
}

impl From<pas_trust::TrustError> for ReuseError {
    fn from(error: pas_trust::TrustError) -> Self {
        Self::Query(error.into())
    }
}
