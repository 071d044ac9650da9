//! A verified plan, and what it took.

use std::sync::OnceLock;

use pas_dyn::Trajectory;
use pas_param::SetError;

use crate::problem::{InputError, Problem};
use crate::search::Stats;
use crate::search::paper::PaperRecord;
use crate::sets::{PlanSet, ReuseError};
use crate::verify::{CheckOptions, Tracker, check_with, follow, needs_feedback};

/// A plan whose replay through the true dynamics has passed.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) problem: Problem,
    pub(crate) trajectory: Trajectory,
    pub(crate) boundaries: Vec<usize>,
    pub(crate) stats: Stats,
    pub(crate) paper: Option<Box<PaperRecord>>,
    pub(super) used_guess: bool,
    pub(super) set: OnceLock<Result<PlanSet, ReuseError>>,
}

impl Solution {
    /// `joints` are where the segments meet, as shares of the duration.
    pub(crate) fn new(problem: &Problem, trajectory: Trajectory, joints: &[f64]) -> Self {
        let inner = joints.iter().map(|share| (share * trajectory.len() as f64).round() as usize);
        let mut boundaries: Vec<_> = [0].into_iter().chain(inner).chain([trajectory.len()]).collect();
        boundaries.dedup();
        Self {
            problem: problem.clone(),
            trajectory,
            boundaries,
            stats: Stats::default(),
            paper: None,
            used_guess: false,
            set: OnceLock::new(),
        }
    }

    /// A plan that was saved or sent, once it has passed replay again: open loop, or else under its gains.
    #[doc(hidden)]
    pub fn restore(
        problem: &Problem,
        plan: &Trajectory,
        boundaries: &[usize],
        stats: Stats,
        used_guess: bool,
    ) -> Result<Self, InputError> {
        let mut options = CheckOptions::default();
        if let Some(fault) = check_with(problem, plan, &options)?.first() {
            options.gains =
                Tracker::for_problem(problem, plan).ok().map(|tracker| tracker.flat_gains().into());
            if !check_with(problem, plan, &options)?.is_empty() {
                return Err(InputError::new(
                    "the plan",
                    format_args!("not valid for this problem"),
                    fault.to_string(),
                ));
            }
        }
        let replay = follow(problem.model(), problem.start(), plan, options.gains.as_deref(), |_| ());
        let joints: Vec<_> =
            boundaries.iter().map(|&step| (step as f64 / plan.len() as f64).min(1.0)).collect();
        Ok(Self {
            stats,
            used_guess,
            ..Self::new(problem, replay, if plan.is_empty() { &[] } else { &joints })
        })
    }

    /// The problem that it solves.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The states and actions. Angles are not wrapped.
    pub fn trajectory(&self) -> &Trajectory {
        &self.trajectory
    }

    /// The plan's duration in seconds.
    pub fn duration(&self) -> f64 {
        self.trajectory.len() as f64 * self.problem.model().dt()
    }

    /// The steps at which the tree's segments begin and end, from 0 to the plan's length.
    pub fn boundaries(&self) -> &[usize] {
        &self.boundaries
    }

    /// The convex family of motions around the plan, which answers changed problems. It is built on first use.
    ///
    /// # Errors
    /// If the robot's Jacobians along the plan are not finite.
    pub fn set(&self) -> Result<&PlanSet, ReuseError> {
        self.set.get_or_init(|| PlanSet::new(&self.problem, &self.trajectory)).as_ref().map_err(Clone::clone)
    }

    /// Whether rounding alone would carry the plan off open loop. It is then valid only under its
    /// [`gains`](Self::gains).
    pub fn needs_feedback(&self) -> bool {
        needs_feedback(&self.problem, &self.trajectory)
    }

    /// The feedback that tracks the plan: for each step a row-major matrix K, with a row for each action. Apply
    /// u + K (x − x*), clamped to its bounds, with the differences of angles wrapped.
    ///
    /// # Errors
    /// If the robot's Jacobians along the plan are not finite.
    pub fn gains(&self) -> Result<Vec<f64>, SetError> {
        Ok(self.tracker()?.flat_gains().to_vec())
    }

    /// The controller that applies those [`gains`](Self::gains).
    ///
    /// # Errors
    /// As [`gains`](Self::gains).
    pub fn tracker(&self) -> Result<Tracker, SetError> {
        Tracker::for_problem(&self.problem, &self.trajectory)
    }

    /// Whether the first plan was made from the [guess](crate::Options::guess), and not by a search.
    pub fn used_guess(&self) -> bool {
        self.used_guess
    }

    /// What the published algorithm found before repair, if the paper preset made this plan.
    pub fn paper(&self) -> Option<&PaperRecord> {
        self.paper.as_deref()
    }

    /// The work that it took.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }
}
