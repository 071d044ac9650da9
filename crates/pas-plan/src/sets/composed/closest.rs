//! The point of a composed set that ends nearest a target, as a least-norm QP.

use pas_solve::{LeastNorm, Limits};

use super::condensed::{Buffers, Condensed};
use super::{ComposedSet, Point, QueryError};

/// The memory and the settings of [`ComposedSet::closest`]. Keep one, and its buffers are used again.
#[derive(Clone, Debug)]
pub struct Workspace {
    pub(crate) solver: LeastNorm,
    pub(crate) buffers: Buffers,
    stiffness: f64,
}

impl Default for Workspace {
    fn default() -> Self {
        Self { solver: LeastNorm::new(), buffers: Buffers::default(), stiffness: 100.0 }
    }
}

impl Workspace {
    /// Sets when the solver gives up.
    pub fn set_limits(&mut self, limits: Limits) {
        self.solver.set_limits(limits);
    }

    /// Sets what a unit of weighted distance to the target costs, beside moving one knot by half its
    /// action's range. The default, 100, all but reaches the target. Near 1, the answer stays close to the
    /// nominals and takes fewer iterations.
    pub fn set_stiffness(&mut self, stiffness: f64) {
        self.stiffness = stiffness;
    }
}

impl ComposedSet {
    /// The point that minimises ‖η / scale‖² + stiffness² · ‖W (end − target)‖², with W = diag(`weights`).
    ///
    /// This is a point of the polytope: for a nonlinear robot, its ζ is the caller's to check.
    ///
    /// # Errors
    /// If an argument is not one finite state, the set is empty, or the workspace's limits ran out.
    pub fn closest(
        &self,
        target: &[f64],
        weights: &[f64],
        workspace: &mut Workspace,
    ) -> Result<Point, QueryError> {
        self.closest_from(&Point::default(), target, weights, workspace)
    }

    /// As [`closest`](Self::closest), and quicker if `hint` answered a similar question to this set or to
    /// one that it extends. The hint does not change the answer.
    ///
    /// # Errors
    /// As [`closest`](Self::closest).
    pub fn closest_from(
        &self,
        hint: &Point,
        target: &[f64],
        weights: &[f64],
        workspace: &mut Workspace,
    ) -> Result<Point, QueryError> {
        self.check_target(target, weights)?;
        let Workspace { solver, buffers, stiffness } = workspace;
        pas_param::finite("the stiffness", &[*stiffness], 1)?;
        self.write_origin(&mut buffers.centre);
        let (mut question, last) = (Condensed::new(self, false, buffers), self.steps());
        let miss = question.miss(last, target);
        for (component, weight) in weights.iter().enumerate() {
            question.pull(last, component, miss[component], *stiffness * weight);
        }
        question.solve(solver, &hint.active)?;
        let point =
            self.point(question.coordinates().to_vec(), question.state(last).collect(), target, weights);
        Ok(Point { active: solver.active().to_vec(), ..point })
    }
}
