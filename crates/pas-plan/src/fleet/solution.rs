//! What planning a fleet gives.

use std::fmt;

use pas_dyn::Trajectory;
use pas_param::SetError;

use super::{Fleet, check_fleet};
use crate::options::Stop;
use crate::problem::InputError;
use crate::search::{PlanError, Stats};
use crate::verify::{CheckOptions, Tracker, needs_feedback};

/// A plan for each robot. Every replay has passed, against the scene and against every other robot.
#[derive(Clone, Debug)]
pub struct FleetSolution {
    pub(super) fleet: Fleet,
    pub(super) trajectories: Vec<Trajectory>,
    pub(super) stats: Stats,
}

impl FleetSolution {
    /// Plans that were saved, if they pass [`check_fleet`].
    #[doc(hidden)]
    pub fn restore(
        fleet: &Fleet,
        trajectories: Vec<Trajectory>,
        gains: &[Option<Vec<f64>>],
        stats: Stats,
    ) -> Result<Self, InputError> {
        if let Some((robot, fault)) =
            check_fleet(fleet, &trajectories, gains, &CheckOptions::default())?.first()
        {
            return Err(InputError::new(
                format!("robot {robot}'s plan"),
                format_args!("not valid"),
                fault.to_string(),
            ));
        }
        Ok(Self { fleet: fleet.clone(), trajectories, stats })
    }

    /// The fleet that it is for.
    pub fn fleet(&self) -> &Fleet {
        &self.fleet
    }

    /// Each robot's states and actions, up to its arrival. Angles are not wrapped.
    pub fn trajectories(&self) -> &[Trajectory] {
        &self.trajectories
    }

    /// The sum of the robots' durations, in seconds.
    pub fn cost(&self) -> f64 {
        self.trajectories.iter().map(Trajectory::len).sum::<usize>() as f64 * self.fleet.dt()
    }

    /// The time at which the last robot arrives.
    pub fn makespan(&self) -> f64 {
        self.trajectories.iter().map(Trajectory::len).max().unwrap_or(0) as f64 * self.fleet.dt()
    }

    /// [`Solution::needs_feedback`](crate::Solution::needs_feedback), for each robot.
    pub fn needs_feedback(&self) -> impl Iterator<Item = bool> {
        self.fleet.robots().iter().zip(&self.trajectories).map(|(robot, plan)| needs_feedback(robot, plan))
    }

    /// [`Solution::gains`](crate::Solution::gains), for each robot.
    ///
    /// # Errors
    /// If a robot's Jacobians along its plan are not finite.
    pub fn gains(&self) -> Result<Vec<Vec<f64>>, SetError> {
        let robots = self.fleet.robots().iter().zip(&self.trajectories);
        robots.map(|(robot, plan)| Ok(Tracker::for_problem(robot, plan)?.flat_gains().to_vec())).collect()
    }

    /// The work that it took, for all robots.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }
}

/// A search for a fleet that ended without plans. It does not prove that there are none.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FleetNotFound {
    /// Why it ended.
    pub stop: Stop,
    /// A robot that got no plan even with the others taken away, or none among the moving obstacles.
    pub stranded: Option<usize>,
    /// The pairs of robots that most often barred each other's way, the worst first.
    pub conflicts: Vec<[usize; 2]>,
    /// The work done.
    pub stats: Stats,
}

impl fmt::Display for FleetNotFound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "no plan found: {}", self.stop)?;
        if let Some(robot) = self.stranded {
            write!(f, "; robot {robot} has none even with no other robot in its way")?;
        }
        for (count, [first, second]) in self.conflicts.iter().enumerate() {
            write!(f, "{} robots {first} and {second}", if count == 0 { "; in conflict were" } else { "," })?;
        }
        Ok(())
    }
}

impl std::error::Error for FleetNotFound {}

/// Why [`plan_fleet`](crate::plan_fleet) gave no plans.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FleetError {
    /// The search ran and found none.
    #[error(transparent)]
    NotFound(#[from] FleetNotFound),
    /// An option cannot be used, or a solver or the back end failed.
    #[error(transparent)]
    Plan(#[from] PlanError),
}
