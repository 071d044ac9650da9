//! What goes into a controller, and what comes out.

use std::fmt;
use std::time::Duration;

use pas_dyn::Trajectory;
use pas_param::Obstacle;

use crate::problem::Goal;

/// The settings of a [`Controller`](super::Controller). Start from the default and assign to the fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ControlOptions {
    /// The same seed and inputs give the same commands, unless a time limit cuts in.
    pub seed: u64,
    /// The most threads for a search, or 0 for all cores. The default is 1.
    pub threads: usize,
    /// How long a tick may take. A search then runs on a thread of its own, over as many ticks as it needs.
    pub budget: Option<Duration>,
    /// How long one search may take. The default is 2 s. One that fails is tried again later.
    pub timeout: Duration,
    /// Asks the route's set before optimising. It is there for the ablation.
    #[doc(hidden)]
    pub asks_set: bool,
}

impl Default for ControlOptions {
    fn default() -> Self {
        Self { seed: 0, threads: 1, budget: None, timeout: Duration::from_secs(2), asks_set: false }
    }
}

/// What a tick is told beside the state. The default adds nothing to the problem.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Situation {
    /// Obstacles beside the problem's own, whose time 0 is now. They replace those of the last tick.
    pub obstacles: Vec<Obstacle>,
    /// The goal from now on.
    pub goal: Option<Goal>,
    /// Makes this tick a safety filter's. The goal is ignored, and the action is as near to this one as leaves a
    /// verified way to come to rest, in shares of each action's range.
    pub desired: Option<Vec<f64>>,
}

impl Situation {
    /// Adds to the [obstacles](Self::obstacles).
    #[must_use]
    pub fn with_obstacles(mut self, obstacles: impl IntoIterator<Item = Obstacle>) -> Self {
        self.obstacles.extend(obstacles);
        self
    }

    /// Sets the [goal](Self::goal).
    #[must_use]
    pub fn with_goal(self, goal: Goal) -> Self {
        Self { goal: Some(goal), ..self }
    }

    /// Sets the [desired](Self::desired) action.
    #[must_use]
    pub fn with_desired(self, action: &[f64]) -> Self {
        Self { desired: Some(action.into()), ..self }
    }
}

/// What a [`Command`] promises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The motion is valid from the reported state, and ends at the goal or at rest.
    Moving,
    /// The state is within the goal's tolerance. The motion is valid too, and may have no steps.
    Arrived,
    /// No valid motion was found. The action is the best effort to stop or evade.
    Unsafe,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Moving => "moving",
            Self::Arrived => "arrived",
            Self::Unsafe => "unsafe",
        })
    }
}

/// The answer of one tick.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Command {
    /// What to apply until the next tick. It is always finite and within its bounds.
    pub action: Vec<f64>,
    /// What is promised.
    pub status: Status,
    /// The motion that begins with the state and the action. If that is unsafe, it is just their one step.
    pub motion: Trajectory,
}
