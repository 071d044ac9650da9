//! How to search.

mod budget;
mod paper;
mod waypoints;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use pas_dyn::{Model, Trajectory};
use pas_solve::Solver;
use pas_trust::Backend;
pub use pas_trust::Cancel;

pub use budget::Stop;
pub(crate) use budget::{Budget, Clock};
pub use paper::PaperSettings;
pub use waypoints::Waypoints;

use crate::problem::InputError;

/// The source of every random choice.
pub(crate) type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// What makes one plan better than another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// A shorter duration. A robot's running cost ℓ makes it ∫ (1 + ℓ) dt.
    #[default]
    Time,
    /// A smaller Σ ‖u‖² dt, among plans at most twice as long as the first one found.
    Effort,
}

impl Objective {
    /// The cost of one of `model`'s trajectories.
    pub fn cost(self, model: &Model, trajectory: &Trajectory) -> f64 {
        let steps = trajectory.states().zip(trajectory.actions());
        model.dt() * steps.fold(0.0, |sum, (x, u)| sum + self.rate(model, x, u))
    }

    /// The cost of holding `action` in `state` for a second.
    pub(crate) fn rate(self, model: &Model, state: &[f64], action: &[f64]) -> f64 {
        match self {
            Self::Time if model.has_running_cost() => 1.0 + model.running_cost(state, action),
            Self::Time => 1.0,
            Self::Effort => action.iter().map(|u| u * u).sum(),
        }
    }
}

/// Which choices the search makes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preset {
    /// The quickest that we know.
    #[default]
    Fast,
    /// The paper's tree of composed sets, guided so that it suits any robot, and then repair. With
    /// [`Options::paper`] it is the [published](Self::Published) one.
    Paper,
    /// The published algorithm and its settings, and then repair. It suits the paper's two robots.
    Published,
}

macro_rules! named {
    ($type:ident, $key:literal, $($variant:ident $name:literal),*) => {
        impl FromStr for $type {
            type Err = InputError;

            fn from_str(name: &str) -> Result<Self, InputError> {
                match name.to_ascii_lowercase().as_str() {
                    $($name => Ok(Self::$variant),)*
                    _ => Err(InputError::new($key, name, format!("use {}", [$($name),*].join(" or ")))),
                }
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self { $(Self::$variant => $name),* })
            }
        }
    };
}
named!(Objective, "objective", Time "time", Effort "effort");
named!(Preset, "preset", Fast "fast", Paper "paper", Published "published");

/// How a search is going.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The time since it began.
    pub elapsed: Duration,
    /// The expansions so far, on all threads.
    pub expansions: usize,
    /// The best plan's cost under the objective, once there is one.
    pub cost: Option<f64>,
    /// Whether this report announces that plan.
    pub improved: bool,
}

#[derive(Clone)]
pub(crate) struct Callback(pub Arc<dyn Fn(&Progress) + Send + Sync>);

impl fmt::Debug for Callback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Callback")
    }
}

/// The settings of one search. Start from the default and assign to the fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The same seed gives the same plan at any thread count, unless a time limit cuts in.
    pub seed: u64,
    /// How long to look for the first plan. The default is 30 s.
    pub timeout: Duration,
    /// The most threads to use, or 0 for all cores. A quick search uses one, and none outlives the call.
    pub threads: usize,
    /// How long to look for better plans after the first. It stops early when nothing more is gained.
    pub improve: Duration,
    /// What "better" means.
    pub objective: Objective,
    /// Which choices the search makes.
    pub preset: Preset,
    /// Makes the paper preset the published algorithm, with these in place of the
    /// [published](PaperSettings::published) settings.
    pub paper: Option<PaperSettings>,
    /// What solves the paper preset's linear and quadratic programs.
    pub solver: Solver,
    /// Where batches of rollouts and of ζ are evaluated.
    pub backend: Backend,
    /// A motion to start from, valid or not. If it cannot be made a plan, the search takes over.
    pub guess: Option<Waypoints>,
    /// Accepts no plan that [needs feedback](crate::Solution::needs_feedback).
    pub open_loop: bool,
    /// Clone this before the search to stop it from elsewhere.
    pub cancel: Cancel,
    pub(crate) progress: Option<Callback>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            seed: 0,
            timeout: Duration::from_secs(30),
            threads: 0,
            improve: Duration::ZERO,
            objective: Objective::default(),
            preset: Preset::default(),
            paper: None,
            solver: Solver::default(),
            backend: Backend::default(),
            guess: None,
            open_loop: false,
            cancel: Cancel::default(),
            progress: None,
        }
    }
}

impl Options {
    /// Calls `report` for each better plan, from any search thread, and about twenty times a second from the caller's.
    #[must_use]
    pub fn with_progress(self, report: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Callback(Arc::new(report))), ..self }
    }
}
