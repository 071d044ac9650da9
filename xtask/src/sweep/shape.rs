//! The knots, the horizon and the cuts of the cartpole's sets.

use pas_plan::{PaperSettings, Problem};

use super::table::Row;

/// The most rounds of cuts in the paper. Experiments are run again with these, to show what one round leaves.
pub(super) const MANY_ROUNDS: usize = 5;

/// How each set is built.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub knots: usize,
    pub horizon_s: f64,
    pub cut_rounds: usize,
}

pub(super) const fn shape(knots: usize, horizon_s: f64, cut_rounds: usize) -> Shape {
    Shape { knots, horizon_s, cut_rounds }
}

impl Shape {
    pub fn settings(&self, problem: &Problem) -> PaperSettings {
        let mut settings = PaperSettings::published(problem.model());
        (settings.knots, settings.cut_rounds) = (self.knots, self.cut_rounds);
        settings.steps = (self.horizon_s / problem.model().dt()).round() as usize;
        settings
    }

    pub fn row(&self) -> Row {
        Row::default()
            .cell("knots", self.knots)
            .cell("horizon_s", self.horizon_s)
            .cell("cut_rounds", self.cut_rounds)
    }
}
