//! The numbers of the guided tree. Lengths are in the robot's spans, and estimates in its manoeuvres.

use std::ops::RangeInclusive;

pub(super) struct Tuning {
    /// A segment's stages, the batches of rollouts that its nominal is the best of, and its knots.
    pub stages: RangeInclusive<usize>,
    pub batches: usize,
    pub knots: usize,
    /// The segments of a node that stay free.
    pub window: usize,
    /// The share that is kept of a rollout that dies, so that its end is not yet doomed.
    pub kept_of_dead: f64,
    /// How far ahead on the route a target lies, and how far a set reaches from its nominal.
    pub ahead: f64,
    pub reach: f64,
    /// What the rest of the state counts for beside the position, while the goal is further off than that.
    pub rest_weight: f64,
    /// What the rest of the state adds to a node's estimate. The trees take these in turn.
    pub rest_estimates: [f32; 4],
    /// The chance of a random target, after an expansion that did not gain on the goal.
    pub exploration: f64,
    /// What missing a target by a span costs, beside moving a knot by half its range.
    pub stiffness: f64,
    /// An optimum touches obstacles, so only this share of the way to it is taken.
    pub share: f64,
    /// What a node pays for an expansion, for one that adds nothing, for a failed repair, and for each expansion in its cell.
    pub tried: f32,
    pub doomed: f32,
    pub unrepaired: f32,
    pub crowding: f32,
    /// The squared gap to the goal that is worth a repair grows by this with each expansion since the last.
    pub gap_growth: f32,
    /// The most that it grows to in the first tree, and what each later tree adds to that.
    pub widest_gap: [f32; 2],
    /// The expansions of a first tree, and as many more for each manoeuvre of the trip and each later tree.
    pub expansions: [f32; 3],
    pub most_expansions: usize,
}

pub(super) const TUNING: Tuning = Tuning {
    stages: 5..=14,
    batches: 8,
    knots: 3,
    window: 2,
    kept_of_dead: 0.7,
    ahead: 0.5,
    reach: 0.3,
    rest_weight: 0.3,
    rest_estimates: [0.1, 1.0, 0.0, 0.4],
    exploration: 0.2,
    stiffness: 5.0,
    share: 0.9,
    tried: 0.3,
    doomed: 1.0,
    unrepaired: 0.5,
    crowding: 0.3,
    gap_growth: 0.15,
    widest_gap: [3.0, 1.0],
    expansions: [50.0, 15.0, 20.0],
    most_expansions: 2000,
};
