//! The quickest way back within the limits, from a start that breaks one.

use pas_dyn::Trajectory;
use pas_opt::{Cost, Margins, Quadratic, Stages};
use rand::RngExt;

use super::{Guess, Phase, Repair};
use crate::options::{Budget, Rng};
use crate::problem::{Problem, TOLERANCE};
use crate::verify::keeps_limits;

/// The guesses that are compared before the motion is allowed to last twice as long.
const GUESSES: usize = 6;
const ITERATIONS: usize = 12;
/// The weight of a broken limit beside a gap. It is small, so that the motion does not jump back within them.
const STIFFNESS: f64 = 1e-3;

/// No goal: any state within the limits will do.
struct Anywhere;

impl Cost for Anywhere {
    fn add(&self, _: &Stages, _: &mut Quadratic) {}
}

impl Repair<'_> {
    /// A true motion that gets within the limits and stays there for a while, the step at which it does, and the
    /// problem from there on.
    pub fn recover(&mut self, rng: &mut Rng, budget: &Budget) -> Option<(Trajectory, usize, Problem)> {
        let horizon = (self.scales.horizon / self.problem.model().dt()).ceil() as usize;
        (0..).take_while(|_| budget.allows()).find_map(|round| {
            let tries = (0..GUESSES).filter_map(|_| self.try_recovery(horizon << (round % 4), rng, budget));
            tries.min_by_key(|&(_, cured, _)| cured)
        })
    }

    /// Minimises the penalties, from a random action that is held for one stage.
    fn try_recovery(
        &mut self,
        steps: usize,
        rng: &mut Rng,
        budget: &Budget,
    ) -> Option<(Trajectory, usize, Problem)> {
        let (problem, model) = (self.problem, self.problem.model());
        let action: Vec<_> = model.spec().actions.iter().map(|u| rng.random_range(u.min..=u.max)).collect();
        let (mut guess, mut state) = (Guess::new(model, problem.start()), problem.start().to_vec());
        model.hold(problem.start(), &action, model.dt(), self.scales.hold, &mut state);
        guess.push(&action, steps as f64 * model.dt(), &state);
        let mut ocp = Phase::fixed(1, 1.0).ocp(problem, self.scales, steps);
        ocp.mesh.margins = Margins { shares: Vec::new(), ..ocp.mesh.margins };
        (ocp.goal, ocp.mesh.stiffness) = (Box::new(Anywhere), STIFFNESS / (self.scales.hold as f64).powi(2));
        self.ilqr.load(&ocp, problem.start(), |visit| guess.resample(steps, visit), &|| budget.allows());
        self.ilqr.damping = 1e-3;
        (0..ITERATIONS).take_while(|_| budget.allows()).for_each(|_| self.iterate(&ocp, budget));
        self.ilqr.backward_pass(&ocp);
        let motion =
            self.ilqr.roll_out(&ocp).filter(|motion| keeps_limits(problem, motion, TOLERANCE / 2.0))?;
        let (rest, cured) = problem.once_recovered(&motion)?;
        Some((motion, cured, rest))
    }
}
