//! A new question to a plan's set, and its answers.

use std::time::Duration;

use pas_param::Obstacle;

use super::Cost;
use crate::plan::Solution;
use crate::problem::Goal;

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
    /// How long to look for the answer. The default is a search's, 30 s.
    pub timeout: Option<Duration>,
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

    /// Sets the [timeout](Self::timeout).
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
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
    /// The defect ζ of the linear model along it or, if it was repaired, along the motion that the repair began
    /// with. It is at most ζmax.
    pub zeta: f64,
    /// How many of a cost's optima had ζ > ζmax, and were given up for one nearer the plan.
    pub cuts: usize,
}
