//! The numbers that steer the fast preset's trees. Estimates and penalties are in horizons.

pub(super) struct Tuning {
    /// The expansions of a first tree, and those added for each horizon of the trip. Later trees get multiples.
    pub expansions: f32,
    pub expansions_a_horizon: f32,
    /// This bounds an episode's memory, and so a search's however long it runs.
    pub most_expansions: f32,
    /// About the expansions that cost as much as one repair.
    pub repair_cost: f32,
    /// A meeting waits for this many repairs' worth of expansions for each unit of its gap, and for one at most.
    pub patience: f32,
    /// The gap from which a bridge is a whole manoeuvre.
    pub wide_gap: f32,
    /// Beyond this many horizons, sampling is slower than repair and its plans wander. Even a pursuit is then optimised.
    pub long_trip: f32,
    /// How much further each episode's bridges stray from the plainest one.
    pub daring: f64,
    /// The stages of a rollout: about one horizon.
    pub shortest_rollout: usize,
    pub longest_rollout: usize,
    /// The most stages in a segment. A long rollout becomes several nodes, any of which can branch.
    pub segment: usize,
    /// The share that is kept of a rollout that dies, so that its end is not yet doomed.
    pub kept_of_dead: f64,
    /// A goal is wide if it holds this share of the states within a span of it.
    pub wide_goal: f64,
    /// What a node pays for an expansion, for one in which every lane died, and for lying on a motion that could
    /// not be repaired.
    pub tried: f32,
    pub doomed: f32,
    pub unrepaired: f32,
    /// What each visit to a cell adds to its nodes' estimates.
    pub crowding: f32,
}

pub(super) const TUNING: Tuning = Tuning {
    expansions: 400.0,
    expansions_a_horizon: 20.0,
    most_expansions: 10_000.0,
    repair_cost: 52.0,
    patience: 3.2,
    wide_gap: 1.2,
    long_trip: 8.0,
    daring: 0.45,
    shortest_rollout: 8,
    longest_rollout: 18,
    segment: 4,
    kept_of_dead: 0.8,
    wide_goal: 2e-3,
    tried: 0.42,
    doomed: 1.0,
    unrepaired: 0.5,
    crowding: 0.25,
};
