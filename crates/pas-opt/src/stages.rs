//! A motion, as constraints and costs see it.

use pas_dyn::Trajectory;

/// Stage `k` holds an action from knot `k` to knot `k + 1`. The knots' states need not follow from the actions.
#[derive(Clone, Copy)]
pub struct Stages<'a> {
    pub(crate) states: &'a [f64],
    /// For each stage its action, and then its duration if `times` is not empty.
    pub(crate) inputs: &'a [f64],
    pub(crate) times: &'a [f64],
    pub(crate) nx: usize,
    pub(crate) nu: usize,
    pub(crate) count: usize,
    /// The time between two knots, if `times` is empty.
    pub(crate) dt: f64,
    /// Whether a stage spans several of the robot's steps, so that its action also meets later states.
    pub held: bool,
}

impl<'a> Stages<'a> {
    /// A trajectory with one stage for each step of `dt`, from time zero.
    pub fn of(trajectory: &'a Trajectory, dt: f64) -> Self {
        let ((states, inputs), count) = (trajectory.as_flat(), trajectory.len());
        let (nx, nu) = (trajectory.end().len(), inputs.len() / count.max(1));
        Self { states, inputs, times: &[], nx, nu, count, dt, held: false }
    }

    /// The number of stages, which is also that of the last knot.
    #[inline]
    pub fn count(&self) -> usize {
        self.count
    }

    /// The state at knot `k`.
    #[inline]
    pub fn state(&self, k: usize) -> &'a [f64] {
        &self.states[k * self.nx..][..self.nx]
    }

    /// Every knot's state, in order.
    #[inline]
    pub fn states(&self) -> std::slice::ChunksExact<'a, f64> {
        self.states.chunks_exact(self.nx)
    }

    /// The action of stage `k`.
    #[inline]
    pub fn action(&self, k: usize) -> &'a [f64] {
        &self.inputs[k * (self.nu + usize::from(!self.times.is_empty()))..][..self.nu]
    }

    /// The time at knot `k`.
    #[inline]
    pub fn time(&self, k: usize) -> f64 {
        self.times.get(k).copied().unwrap_or(k as f64 * self.dt)
    }

    /// How long stage `k` lasts.
    #[inline]
    pub fn duration(&self, k: usize) -> f64 {
        if self.times.is_empty() { self.dt } else { self.inputs[k * (self.nu + 1) + self.nu] }
    }

    /// The index of a stage's duration in a gradient. The state's components come first, and then the action's.
    #[inline]
    pub fn duration_column(&self) -> usize {
        self.nx + self.nu
    }
}
