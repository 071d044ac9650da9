//! Noticing a descent that has stalled.

const WINDOW: usize = 8;

pub(super) struct Stall {
    /// The share of its merit that a descent must lose over each window of iterations.
    gain: f64,
    most_iterations: usize,
    recent: [f64; WINDOW],
    count: usize,
}

impl Stall {
    /// For a descent that must get to zero, and is better abandoned than left to crawl.
    pub fn of_violation() -> Self {
        Self { gain: 0.25, most_iterations: 150, recent: [f64::INFINITY; WINDOW], count: 0 }
    }

    /// For a descent on an objective.
    pub fn of_cost() -> Self {
        Self { gain: 3e-3, most_iterations: 60, ..Self::of_violation() }
    }

    /// Whether one more iteration is worthwhile, now that the merit is this.
    pub fn allows(&mut self, merit: f64) -> bool {
        let before = std::mem::replace(&mut self.recent[self.count % WINDOW], merit);
        self.count += 1;
        merit < (1.0 - self.gain) * before && self.count <= self.most_iterations
    }
}
