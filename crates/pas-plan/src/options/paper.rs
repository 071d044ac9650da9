//! The numbers of the published algorithm.

use pas_dyn::Model;

use crate::problem::InputError;

/// The most states, over all its rollouts, that one steering batch may hold.
const MOST_BATCH_STATES: usize = 4_000_000;

/// The settings of [`Preset::Published`](crate::Preset::Published). Start from [`published`](Self::published)
/// and assign to the fields.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PaperSettings {
    /// M, the knots of each segment's piecewise-linear actions.
    pub knots: usize,
    /// N, the steps of each segment. A longer horizon makes a shallower tree of larger programs.
    pub steps: usize,
    /// The rollouts from which steering picks a nominal, rounded up to a multiple of 16.
    pub samples: usize,
    /// The standard deviation of their knots, as a share of half the action's range.
    pub spread: f64,
    /// M_iter, the rounds of cuts on each set. A linear robot needs none, and gets none.
    pub cut_rounds: usize,
    /// The points drawn in a round of cuts.
    pub cut_samples: usize,
    /// The halvings that place a cut.
    pub bisections: usize,
    /// ζmax, the largest dynamics defect that is trusted.
    pub zeta_max: f64,
    /// The expansions after which the search gives up.
    pub expansions: usize,
    /// The chance that a target is the goal. The first always is, and so is the one after a new best node.
    pub goal_bias: f64,
    /// Whether the plan is the least-effort motion of its set, or the goal LP's optimum.
    pub minimum_effort: bool,
    /// Whether `zeta_max` and `steps` only start the search off, and then follow how the linear model
    /// and the repair are doing. This is not in the paper.
    pub adaptive: bool,
}

impl PaperSettings {
    /// The double integrator's settings for a linear robot, and the cartpole's for any other.
    pub fn published(model: &Model) -> Self {
        let nonlinear = Self {
            knots: 20,
            steps: ((3.0 / model.dt()).round() as usize).clamp(1, 1000),
            samples: 1024,
            spread: 0.5,
            cut_rounds: 1,
            cut_samples: 256,
            bisections: 12,
            zeta_max: 0.05,
            expansions: 500,
            goal_bias: 0.1,
            minimum_effort: false,
            adaptive: false,
        };
        let linear = Self {
            knots: 10,
            steps: 20,
            samples: 512,
            spread: 0.6,
            cut_rounds: 0,
            minimum_effort: true,
            ..nonlinear
        };
        if model.spec().linear { linear } else { nonlinear }
    }

    pub(crate) fn check(&self) -> Result<(), InputError> {
        let counts = [
            ("knots", self.knots, 1, 200),
            ("steps", self.steps, 1, 2000),
            ("samples", self.samples, 1, MOST_BATCH_STATES / self.steps.max(1)),
            ("cut_rounds", self.cut_rounds, 0, 1000),
            ("cut_samples", self.cut_samples, 1, 100_000),
            ("bisections", self.bisections, 1, 52),
            ("expansions", self.expansions, 1, 100_000),
        ];
        if let Some((key, value, least, most)) =
            counts.into_iter().find(|count| !(count.2..=count.3).contains(&count.1))
        {
            return Err(InputError::new(
                format!("paper.{key}"),
                value,
                format!("use from {least} to {most}"),
            ));
        }
        for (key, value) in [("spread", self.spread), ("zeta_max", self.zeta_max)] {
            if !(value > 0.0 && value < 1e30) {
                return Err(InputError::new(
                    format!("paper.{key}"),
                    value,
                    "use a positive number below 1e30",
                ));
            }
        }
        if !(0.0..=1.0).contains(&self.goal_bias) {
            return Err(InputError::new("paper.goal_bias", self.goal_bias, "use a share from 0 to 1"));
        }
        Ok(())
    }
}
