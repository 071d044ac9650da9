//! The work that a search took.

use std::time::Duration;

/// The work of a search. Work that a spare thread did in vain is not counted.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// The wall time of the whole call.
    pub elapsed: Duration,
    /// The attempts to add a node.
    pub expansions: usize,
    /// The nodes added.
    pub nodes: usize,
    /// The trees begun.
    pub episodes: usize,
    /// The candidates handed to repair.
    pub repairs: usize,
    /// The Gauss–Newton iterations of all repairs.
    pub repair_iterations: usize,
}

impl Stats {
    pub(crate) fn add(&mut self, other: &Self) {
        self.expansions += other.expansions;
        self.nodes += other.nodes;
        self.episodes += other.episodes;
        self.repairs += other.repairs;
        self.repair_iterations += other.repair_iterations;
    }
}
