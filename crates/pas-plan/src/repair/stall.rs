//! Noticing a descent that has stalled.

use super::tuning::TUNING;

const LONGEST_WINDOW: usize = 16;

pub(super) struct Stall {
    /// The share of its merit that a descent must lose over each window of iterations.
    gain: f64,
    window: usize,
    most_iterations: usize,
    recent: [f64; LONGEST_WINDOW],
    count: usize,
}

impl Stall {
    /// For a descent that must get to zero, and is better abandoned than left to crawl.
    pub fn of_violation() -> Self {
        Self {
            gain: TUNING.stall_gain,
            window: TUNING.stall_window,
            most_iterations: 150,
            recent: [f64::INFINITY; LONGEST_WINDOW],
            count: 0,
        }
    }

    /// For a descent that should converge at once. A little more time is then a better cure than patience.
    pub fn of_a_quick_try() -> Self {
        Self { gain: TUNING.quick_gain, window: TUNING.quick_window, ..Self::of_violation() }
    }

    /// For a descent on an objective.
    pub fn of_cost() -> Self {
        Self { gain: 3e-3, most_iterations: 60, ..Self::of_violation() }
    }

    /// Whether one more iteration is worthwhile, now that the merit is this.
    pub fn allows(&mut self, merit: f64) -> bool {
        let before = std::mem::replace(&mut self.recent[self.count % self.window], merit);
        self.count += 1;
        merit < (1.0 - self.gain) * before && self.count <= self.most_iterations
    }
}
