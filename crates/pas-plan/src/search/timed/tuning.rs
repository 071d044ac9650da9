//! The numbers that steer the search in space and time. None has a unit.

use rand::RngExt;

use crate::options::Rng;

pub(super) struct Tuning {
    /// A move lasts the longest of: this share of the robot's horizon, the time to travel so many of its radii, and
    /// so many steps.
    pub move_horizons: f64,
    pub move_radii: f64,
    pub move_steps: f64,
    /// The most nodes on the reference, and as many off it, that are expanded at one time.
    pub width: usize,
    /// The most of those off it in one area, whose side is a move long. That spreads a narrow search out.
    pub crowd: usize,
    /// This bounds a search's memory.
    pub most_nodes: usize,
    /// The search looks this many moves ahead, if the obstacles move for so long, and then time enough to arrive.
    pub patience: usize,
    /// A motion is late if it lasts this share longer than its reference. The attempts up to this one then try to
    /// beat it, unless the robot is one of a fleet.
    pub late: f64,
    pub last_rival: usize,
    /// The weight of the estimate, beside the time spent.
    pub greed: f64,
    /// The share that the estimate counts of the wait until the goal is free. Below 1, a robot sets off early.
    pub goal_wait: f64,
    /// What a second's distance from the reference adds to the estimate, and the extra weight of its square
    /// where it lies across a wheeled robot's heading.
    pub detour: f32,
    pub sideways: f32,
    /// How far an offset is forgiven when the heading is closing it, from 0 to 1.
    pub closing: f32,
    /// The gap that a move back onto the reference may leave for the optimiser, in moves.
    pub join: f64,
    /// What a move off the reference costs beyond its time, in moves. So does a change of pace on it.
    pub effort: f64,
    /// States within this share of a move of each other count as one.
    pub cell: f64,
    /// Whether moves also use half of each setpoint.
    pub halves: bool,
    /// The room kept from what moves, as a share of a move's travel.
    pub clearance: f64,
    /// The optimiser's share of its margins, first damping, and weight on smooth actions and iterations with that.
    pub caution: f64,
    pub damping: f64,
    pub smoothness: f64,
    pub smoothing: usize,
    /// The time that each try of the optimiser adds to a searched motion, and to a reference that it bends, in horizons.
    pub slack: [f64; 3],
    pub bend_slack: [f64; 2],
    /// The violations below which a motion is rolled out, and is still worth a finer try or more time.
    pub close: f64,
    pub nearly: f64,
    pub hopeful: f64,
}

impl Tuning {
    /// Later attempts search wider, with moves of other lengths, and other greed and room.
    pub fn of_attempt(attempt: usize, rng: &mut Rng) -> Self {
        let mut varied = |low: f64, high: f64| if attempt < 2 { 1.0 } else { rng.random_range(low..high) };
        let (length, room, greed) = (varied(0.5, 1.2), varied(0.2, 2.0), varied(0.2, 1.5));
        let doublings = attempt.min(7);
        Self {
            move_horizons: 0.3 * length,
            move_radii: length,
            move_steps: 6.0 * length,
            width: 32 << doublings,
            crowd: (2.0 * f64::from(1 << doublings).sqrt()) as usize,
            most_nodes: 1 << 20,
            patience: 200 << attempt.min(9),
            late: 0.1,
            last_rival: 3,
            greed: 1.0 + 0.25 * greed,
            goal_wait: 0.9,
            detour: 1.1,
            sideways: 0.3,
            closing: 0.5,
            join: 0.6,
            effort: 0.1,
            cell: 0.7,
            halves: attempt >= 4 && rng.random(),
            clearance: 0.05 * room,
            caution: 0.7,
            damping: 1e-2,
            smoothness: 2e-3,
            smoothing: 2,
            slack: [0.05, 0.3, 1.0],
            bend_slack: [0.25, 1.0],
            close: 3e-3,
            nearly: 1e-2,
            hopeful: 1.0,
        }
    }
}
