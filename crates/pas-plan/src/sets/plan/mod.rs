//! The set that comes back with a plan.

mod error;
mod guarantee;
mod knots;
mod points;
mod saved;

use std::sync::Arc;

use pas_dyn::Trajectory;
use pas_param::{ActionSet, SetOptions};
use pas_trust::{Trust, TrustOptions, TrustedSet, Tube};

pub use error::{NotInSet, ReuseError};
use knots::Knots;
pub use points::Motion;
pub use saved::SavedSet;

use crate::problem::{InputError, Problem, Scales, TOLERANCE};
use crate::sets::retimed::RetimedSet;
use crate::sets::{ComposedSet, Export, QueryError, Reachable};
use crate::verify::check;

/// A convex family of motions around a verified plan, which is its γ = 0.
///
/// It keeps the problem's bounds and clears its obstacles. The start and the goal are left to each
/// query, which may also change its timing. Every point that it returns has ζ ≤ ζmax, whatever
/// its [`trust`](Self::trust) promises about the rest. Clones share their data.
#[derive(Clone, Debug)]
pub struct PlanSet {
    problem: Problem,
    pub(crate) set: Arc<ActionSet>,
    /// The same set, from the plan's start.
    composed: ComposedSet,
    /// The set before any cut or tube, and the form of it that queries use, unless its numbers overflow.
    pub(crate) whole: Arc<ActionSet>,
    pub(crate) retimed: Option<Arc<RetimedSet>>,
    knots: Knots,
    tube: Option<Arc<Tube>>,
    /// Whether the tube proves the promise.
    proved: bool,
    trust: Trust,
    zeta_max: f64,
}

impl PlanSet {
    /// The set around any planner's plan. [`Solution::set`](crate::Solution::set) builds the same.
    ///
    /// It has about 2 √N knots for N steps, more where an action leaves or meets a bound, and at most
    /// 128 coefficients.
    ///
    /// # Errors
    /// If `plan` is not valid for `problem`.
    pub fn new(problem: &Problem, plan: &Trajectory) -> Result<Self, ReuseError> {
        let nominal = replayed(problem, plan)?;
        Self::around(problem, Knots::fitted(problem.model(), &nominal), nominal)
    }

    /// As [`new`](Self::new), with `knots` evenly spaced knots. More hold more motions, and queries take longer.
    ///
    /// # Errors
    /// If `plan` is not valid for `problem`, or there are no knots or over 2,048 coefficients.
    pub fn with_knots(problem: &Problem, plan: &Trajectory, knots: usize) -> Result<Self, ReuseError> {
        Self::around(problem, Knots::even(problem.model(), knots, plan.len())?, replayed(problem, plan)?)
    }

    /// What the polytope as a whole promises. A nonlinear robot's set begins as [`Trust::Cut`], with no cuts
    /// yet: each query checks its own answer.
    pub fn trust(&self) -> Trust {
        self.trust
    }

    /// The largest dynamics defect ζ of any answer.
    pub fn zeta_max(&self) -> f64 {
        self.zeta_max
    }

    /// The problem that the plan solves.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The plan.
    pub fn plan(&self) -> &Trajectory {
        self.set.nominal()
    }

    /// The polytope in γ = (δx₀, η), with its maps.
    pub fn action_set(&self) -> &ActionSet {
        &self.set
    }

    /// The polytope and its maps written out, with δx₀ free. Whoever uses them for a nonlinear robot has
    /// only [`trust`](Self::trust) to go by, so ask for the [`guarantee`](Self::guarantee) first.
    pub fn export(&self) -> Export {
        self.composed.export_with_free_start()
    }

    /// [`export`](Self::export), within a limit on memory.
    ///
    /// # Errors
    /// [`QueryError::TooLarge`] if the matrices would take over 2 GiB.
    pub fn try_export(&self) -> Result<Export, QueryError> {
        self.composed.fits_written_out(0).map(|()| self.export())
    }

    /// The states at `step` of the polytope's motions from the plan's start. ζ is not checked.
    ///
    /// # Errors
    /// If the step does not exist.
    pub fn reachable(&self, step: usize) -> Result<Reachable<'_>, QueryError> {
        self.composed.reachable(step)
    }

    /// The states at `step` from which the polytope's motions end in the largest box inside the goal that
    /// shares its tolerance evenly among the components. ζ is not checked.
    ///
    /// # Errors
    /// If the step does not exist.
    pub fn backward_reachable(&self, step: usize) -> Result<Reachable<'_>, QueryError> {
        let weights: Vec<f64> =
            self.problem.goal().inner_box(self.problem.model()).iter().map(|half| half.recip()).collect();
        self.composed.backward_reachable(step, &self.problem.goal().state, &weights, 1.0)
    }

    fn around(problem: &Problem, knots: Knots, nominal: Trajectory) -> Result<Self, ReuseError> {
        let (model, options) = (problem.model(), SetOptions::default().with_feedback(true));
        let set = Arc::new(ActionSet::new(model, problem.scene(), nominal, &knots, &options)?);
        let retimed = RetimedSet::new(problem, &Scales::of(problem), set.nominal(), None);
        Ok(Self {
            problem: problem.clone(),
            composed: ComposedSet::root(model, problem.start())?.append(set.clone())?,
            retimed: retimed.map(Arc::new),
            whole: set.clone(),
            set,
            knots,
            tube: None,
            proved: false,
            trust: if model.spec().linear { Trust::Exact } else { Trust::Cut },
            zeta_max: TrustOptions::default().zeta_max,
        })
    }

    /// This set with `trusted`, which is a part of it, as its polytope.
    fn narrowed(&self, trusted: TrustedSet) -> Result<Self, ReuseError> {
        let (trust, zeta_max, set) = (trusted.trust(), trusted.zeta_max(), Arc::new(trusted.into_set()));
        let composed = ComposedSet::root(self.problem.model(), self.problem.start())?.append(set.clone())?;
        Ok(Self { set, composed, trust, zeta_max, proved: false, ..self.clone() })
    }
}

/// The replay of a valid plan. A plan from elsewhere may have its angles wrapped, and its replay does not.
fn replayed(problem: &Problem, plan: &Trajectory) -> Result<Trajectory, InputError> {
    if problem.must_recover() {
        let fix = "a plan that must first recover has no set; plan again from a state within the limits";
        return Err(InputError::new("start", problem.start(), fix));
    }
    if let Some(fault) = check(problem, plan, TOLERANCE)?.first() {
        return Err(InputError::new(
            "the plan",
            format_args!("not valid for this problem"),
            fault.to_string(),
        ));
    }
    Ok(Trajectory::replay(problem.model(), problem.start(), plan.as_flat().1.into())
        .expect("the check replayed it"))
}
