//! What the paper's tables report about a search.

use std::time::{Duration, Instant};

use pas_dyn::Trajectory;

use crate::sets::ComposedSet;

/// The time taken by some number of like jobs.
#[derive(Default)]
pub(super) struct Timing {
    total: Duration,
    count: u32,
}

impl Timing {
    pub fn add(&mut self, began: Instant) {
        self.total += began.elapsed();
        self.count += 1;
    }

    fn mean(&self) -> Duration {
        self.total / self.count.max(1)
    }
}

#[derive(Default)]
pub(super) struct Timings {
    pub builds: Timing,
    pub programs: Timing,
}

/// Where the published algorithm ended, before repair.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PaperRecord {
    /// The tree's node that reached the goal, around the nominals that steering gave.
    pub set: ComposedSet,
    /// Its motion to the goal in the linear model. A nonlinear robot cannot execute it.
    pub motion: Trajectory,
    /// The mean time to linearise, constrain and cut one set.
    pub build_time: Duration,
    /// The mean time to write out and solve one projection or goal LP.
    pub lp_time: Duration,
}

impl PaperRecord {
    pub(super) fn new(set: ComposedSet, motion: Trajectory, timings: &Timings) -> Self {
        Self { set, motion, build_time: timings.builds.mean(), lp_time: timings.programs.mean() }
    }
}
