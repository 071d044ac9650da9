//! Points of a plan's set, each checked against ζmax: projections, samples and outlines.

use std::sync::Arc;

use pas_dyn::Trajectory;
use pas_solve::{Limits, Solver};

use super::PlanSet;
use crate::sets::{ComposedSet, QueryError};

/// How many optima a query cuts off before it gives up.
const MOST_CUTS: usize = 16;

/// How far out, in units of the knots' scales, a nonlinear robot's outline is projected from.
/// Trust ends long before the polytope does, so its far corners are not worth finding.
const OUTLINE_FROM: f64 = 2.0;

/// A trusted point of a [`PlanSet`]. Unless the set is exact, it is not yet a plan.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Motion {
    /// γ = (δx₀, η).
    pub gamma: Vec<f64>,
    /// Its states and actions in the linear model.
    pub trajectory: Trajectory,
    /// Its dynamics defect ζ, which is at most ζmax.
    pub zeta: f64,
}

impl PlanSet {
    /// The trusted motion from the plan's start that ends nearest `target` in the weighted ℓ∞ norm.
    ///
    /// This is the paper's LP. An optimum with ζ > ζmax is cut off and the LP solved again, and the last
    /// one is drawn towards the plan if it must be. So for a nonlinear robot the answer is near, not nearest.
    ///
    /// # Errors
    /// If `target` or `weights` is not one finite state, or the solver is missing or stops.
    pub fn project(&self, target: &[f64], weights: &[f64], solver: Solver) -> Result<Motion, QueryError> {
        let (root, mut set) =
            (ComposedSet::root(self.problem.model(), self.problem.start())?, self.set.clone());
        let mut cuts = 0;
        loop {
            let gamma =
                root.append(set.clone())?.project(target, weights, solver, Limits::default())?.coordinates;
            match pas_trust::cut_at(&set, &gamma, self.zeta_max)? {
                Some(cut) if cuts < MOST_CUTS => Arc::make_mut(&mut set).add_cut(&cut.normal, cut.offset)?,
                _ => return self.drawn_in(gamma),
            }
            cuts += 1;
        }
    }

    /// `count` trusted motions from the plan's start. The same seed gives the same motions.
    ///
    /// They are drawn uniformly from the polytope, and any with ζ > ζmax is drawn towards the plan. So they
    /// are uniform for an exact set, nearly so for a guaranteed one, and else lie mostly at the edge of trust.
    ///
    /// # Errors
    /// If `count` is over a million.
    pub fn sample(&self, count: usize, seed: u64) -> Result<Vec<Motion>, QueryError> {
        self.composed.fits_written_out(count)?;
        self.composed.sample(count, seed)?.into_iter().map(|gamma| self.drawn_in(gamma)).collect()
    }

    /// Where trusted motions from the plan's start can be at `step`, on two state components: one slice of
    /// a plot's tube. It has `directions` corners, counterclockwise, and each belongs to such a motion.
    ///
    /// # Errors
    /// As [`Reachable::outline`](crate::Reachable::outline), or if the step does not exist.
    pub fn outline(
        &self,
        step: usize,
        axes: [usize; 2],
        directions: usize,
    ) -> Result<Vec<[f64; 2]>, QueryError> {
        let (reachable, mut corners) = (self.reachable(step)?, Vec::new());
        if self.problem.model().spec().linear {
            return reachable.outline(axes, directions);
        }
        reachable.sweep(axes, directions, OUTLINE_FROM, |question, _| {
            let motion = self.drawn_in(question.coordinates().into())?;
            corners.push(axes.map(|axis| motion.trajectory.state(step)[axis]));
            Ok(())
        })?;
        Ok(corners)
    }

    /// Shortens `gamma` until it is trusted. It stays in the polytope, which holds γ = 0.
    fn drawn_in(&self, mut gamma: Vec<f64>) -> Result<Motion, QueryError> {
        let model = self.problem.model();
        loop {
            let trajectory = self.set.trajectory(&gamma)?;
            let exact = model.spec().linear || gamma.iter().all(|&entry| entry == 0.0);
            let zeta = if exact { 0.0 } else { pas_trust::zeta_of(model, &trajectory)? };
            if zeta <= self.zeta_max {
                return Ok(Motion { gamma, trajectory, zeta });
            }
            // Near the plan, ζ grows as the fourth power.
            let share = (0.98 * (self.zeta_max / zeta).sqrt().sqrt()).max(0.1);
            gamma.iter_mut().for_each(|entry| {
                *entry = Some(*entry * share).filter(|entry| entry.is_normal()).unwrap_or(0.0)
            });
        }
    }
}
