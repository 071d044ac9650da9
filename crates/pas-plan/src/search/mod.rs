//! The one search loop: the paper's expansion procedure, with repair after its goal test.

pub(crate) mod drive;
mod error;
pub(crate) mod fast;
pub(crate) mod guessed;
pub(crate) mod paper;
mod stats;
mod steer;
pub(crate) mod timed;

use std::sync::atomic::Ordering::Relaxed;

use pas_dyn::Trajectory;
use tracing::trace_span;

pub use error::{NotFound, PlanError};
pub use stats::Stats;

use crate::options::{Budget, Options, Rng};
use crate::problem::{Problem, Scales};
use crate::repair::{Guess, Repair};

/// What the episodes of one search share.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub scales: &'a Scales,
}

/// A tree of composed sets, and the choices by which a preset grows it.
pub(crate) trait Strategy {
    /// A node, and the target to grow it towards.
    type Choice;
    /// A state in that node's terminal set.
    type Seed;
    /// A rollout from the seed.
    type Nominal;

    /// Step 1, or `None` when this tree has had its share of expansions.
    fn choose(&mut self, rng: &mut Rng) -> Option<Self::Choice>;

    /// Step 2: the state of the node's set that is closest to the target.
    fn project(&mut self, choice: &Self::Choice) -> Result<Option<Self::Seed>, PlanError>;

    /// Step 3: a nominal from the seed towards the target.
    fn steer(
        &mut self,
        choice: &Self::Choice,
        seed: &Self::Seed,
        rng: &mut Rng,
    ) -> Result<Option<Self::Nominal>, PlanError>;

    /// Composes the node with the trusted set around the nominal.
    fn append(
        &mut self,
        choice: Self::Choice,
        seed: Self::Seed,
        nominal: Self::Nominal,
        rng: &mut Rng,
    ) -> Result<(), PlanError>;

    /// Step 4: a motion to the goal that is worth repairing, if the tree has a new one. It is asked after
    /// every expansion, whether or not that added a node.
    fn test_goal(&mut self, rng: &mut Rng) -> Result<Option<Guess>, PlanError>;

    /// The last motion from [`test_goal`](Self::test_goal) could not be repaired.
    fn repair_failed(&mut self);

    /// The least goal error of any state in the tree.
    fn closest(&self) -> f64;
}

/// How one tree ended.
pub(crate) struct Growth {
    /// A verified plan, and where its segments meet as shares of its duration.
    pub plan: Option<(Trajectory, Vec<f64>)>,
    /// The least goal error reached.
    pub closest: f64,
    pub stats: Stats,
}

/// Grows one tree until it gives a verified plan, or its share or the budget is spent.
pub(crate) fn grow(
    tree: &mut impl Strategy,
    repair: &mut Repair,
    rng: &mut Rng,
    budget: &Budget,
) -> Result<Growth, PlanError> {
    let (mut stats, mut found) = (Stats { episodes: 1, ..Stats::default() }, None);
    while found.is_none() && budget.allows() {
        let Some(choice) = trace_span!("choose").in_scope(|| tree.choose(rng)) else { break };
        stats.expansions += 1;
        budget.clock.expansions.fetch_add(1, Relaxed);
        if let Some(seed) = trace_span!("project").in_scope(|| tree.project(&choice))?
            && let Some(nominal) = trace_span!("steer").in_scope(|| tree.steer(&choice, &seed, rng))?
        {
            trace_span!("compose").in_scope(|| tree.append(choice, seed, nominal, rng))?;
            stats.nodes += 1;
        }
        if let Some(guess) = trace_span!("goal").in_scope(|| tree.test_goal(rng))? {
            let (plan, iterations) = trace_span!("repair").in_scope(|| repair.run(&guess, budget));
            stats.repairs += 1;
            stats.repair_iterations += iterations;
            match plan {
                Some(plan) => found = Some((plan, guess.joints())),
                None => tree.repair_failed(),
            }
        }
    }
    let closest = if found.is_some() { 0.0 } else { tree.closest() };
    Ok(Growth { plan: found, closest, stats })
}
