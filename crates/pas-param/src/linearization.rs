//! The linear time-varying model about a nominal trajectory (the paper's eq. 6), and its two passes.

use std::sync::Arc;

use pas_dyn::simd::F64s;
use pas_dyn::vector::{add_scaled, dot};
use pas_dyn::{MAX_COMPONENTS, Model, Trajectory};

use crate::SetError;
use crate::basis::BasisTable;
use crate::error::finite;

/// How far a nominal may stray from the dynamics in a step, relative to its size. Single precision passes.
const DEFECT: f64 = 1e-4;

/// Runs `$body` with `$nx` and `$nu` as constants if they are common sizes, so that its loops unroll.
#[doc(hidden)]
#[macro_export]
macro_rules! sized {
    ($sizes:expr, |$nx:ident, $nu:ident| $body:expr) => {
        $crate::sized!($sizes, $nx, $nu, $body, (2, 2), (3, 2), (4, 1), (4, 2), (5, 2), (6, 2), (8, 2), (13, 4))
    };
    ($sizes:expr, $nx:ident, $nu:ident, $body:expr, $(($x:literal, $u:literal)),*) => {
        match $sizes {
            $(($x, $u) => { let ($nx, $nu): (usize, usize) = ($x, $u); $body })*
            ($nx, $nu) => $body,
        }
    };
}

/// δxₖ₊₁ = Aₖ δxₖ + Bₖ δuₖ, where δuₖ = Kₖ δxₖ + Lₖ η.
#[derive(Clone, Debug)]
pub(crate) struct Linearization {
    pub states: usize,
    pub actions: usize,
    pub steps: usize,
    /// [A B].
    jacobians: Matrices,
    /// K.
    gains: Option<Matrices>,
    /// The columns of A + B K and then of B. A rollout adds up columns, which vectorises.
    columns: Matrices,
}

/// A matrix for each step, shared with clones and tails. A stride of zero repeats one matrix.
#[derive(Clone, Debug)]
struct Matrices {
    values: Arc<Vec<f64>>,
    first: usize,
    stride: usize,
}

impl Matrices {
    fn new(values: Vec<f64>, stride: usize) -> Self {
        Self { values: Arc::new(values), first: 0, stride }
    }

    fn tail(&self, first: usize) -> Self {
        Self { first: self.first + first * self.stride, ..self.clone() }
    }

    #[inline(always)]
    fn at(&self, step: usize, length: usize) -> &[f64] {
        &self.values[self.first + step * self.stride..][..length]
    }
}

impl Linearization {
    /// Linearises `model` along `nominal`, which must be finite and follow the dynamics.
    pub fn new(model: &Model, nominal: &Trajectory) -> Result<Self, SetError> {
        let (states, actions, steps) = (model.states(), model.actions(), nominal.len());
        let (flat_states, flat_actions) = nominal.as_flat();
        finite("the nominal's states", flat_states, (steps + 1) * states)?;
        finite("the nominal's actions", flat_actions, steps * actions)?;
        let (width, chunks, linear) = (states + actions, model.jacobian_chunks(), model.spec().linear);
        let mut jacobians = Vec::with_capacity(states * width * if linear { 1 } else { steps });
        let mut rows = vec![F64s::default(); states * chunks];
        let (mut next, mut defect) = ([0.0; MAX_COMPONENTS], [0.0; MAX_COMPONENTS]);
        for step in 0..steps {
            let (state, action) = (nominal.state(step), nominal.action(step));
            if linear && step > 0 {
                model.step(state, action, &mut next[..states]);
            } else {
                model.linearize(state, action, model.dt(), 1, &mut next[..states], &mut rows);
                for row in rows.chunks_exact(chunks) {
                    jacobians.extend((0..width).map(|column| row[column / 8].0[column % 8]));
                }
            }
            model.difference(&next[..states], nominal.state(step + 1), &mut defect[..states]);
            if let Some(i) = (0..states).find(|&i| defect[i].abs() > DEFECT * (1.0 + next[i].abs())) {
                return Err(SetError::NotAMotion { step, component: i, by: defect[i].abs() });
            }
        }
        finite("the Jacobians along the nominal", &jacobians, jacobians.len())?;
        let jacobians = Matrices::new(jacobians, if linear { 0 } else { states * width });
        Ok(Self { states, actions, steps, columns: jacobians.clone(), jacobians, gains: None })
    }

    /// Makes the model ready to roll out, under `gains` unless they are empty.
    pub fn close_loop(&mut self, gains: Vec<f64>) {
        let (constant, block) =
            (self.jacobians.stride == 0 && gains.is_empty(), self.states * (self.states + self.actions));
        self.gains = (!gains.is_empty()).then(|| Matrices::new(gains, self.states * self.actions));
        let mut columns = vec![0.0; block * if constant { self.steps.min(1) } else { self.steps }];
        sized!(self.sizes(), |nx, nu| {
            for (step, columns) in columns.chunks_exact_mut(block).enumerate() {
                self.write_columns((nx, nu), step, columns);
            }
        });
        self.columns = Matrices::new(columns, if constant { 0 } else { block });
    }

    #[inline(always)]
    fn write_columns(&self, (nx, nu): (usize, usize), step: usize, columns: &mut [f64]) {
        for (i, row) in self.jacobian(step, nx, nu).chunks_exact(nx + nu).enumerate() {
            (0..nx + nu).for_each(|j| columns[j * nx + i] = row[j]);
        }
        let (by_state, by_action) = columns.split_at_mut(nx * nx);
        let gain = self.gain(step, nx, nu).unwrap_or_default();
        for (gains, source) in gain.chunks_exact(nx).zip(by_action.chunks_exact(nx)) {
            for (column, &gain) in by_state.chunks_exact_mut(nx).zip(gains) {
                add_scaled(column, gain, source);
            }
        }
    }

    /// The lengths of the state and the action.
    #[inline(always)]
    pub fn sizes(&self) -> (usize, usize) {
        (self.states, self.actions)
    }

    pub fn has_feedback(&self) -> bool {
        self.gains.is_some()
    }

    /// The same model from step `first` on.
    pub fn tail(&self, first: usize) -> Self {
        let (jacobians, columns) = (self.jacobians.tail(first), self.columns.tail(first));
        let gains = self.gains.as_ref().map(|gains| gains.tail(first));
        Self { steps: self.steps - first, jacobians, gains, columns, ..*self }
    }

    /// [A B] at `step`.
    #[inline(always)]
    pub fn jacobian(&self, step: usize, nx: usize, nu: usize) -> &[f64] {
        self.jacobians.at(step, nx * (nx + nu))
    }

    /// K at `step`, if there is feedback.
    #[inline(always)]
    pub fn gain(&self, step: usize, nx: usize, nu: usize) -> Option<&[f64]> {
        self.gains.as_ref().map(|gains| gains.at(step, nx * nu))
    }

    /// Fills δx and δu from the δx₀ that `states` starts with.
    pub fn roll_out(&self, basis: &BasisTable, eta: &[f64], states: &mut [f64], actions: &mut [f64]) {
        if states[..self.states].iter().chain(eta).all(|&entry| entry == 0.0) {
            states[..(self.steps + 1) * self.states].fill(0.0);
            return actions[..self.steps * self.actions].fill(0.0);
        }
        sized!(self.sizes(), |nx, nu| self.forward((nx, nu), basis, eta, states, actions));
    }

    #[inline(always)]
    fn forward(
        &self,
        (nx, nu): (usize, usize),
        basis: &BasisTable,
        eta: &[f64],
        states: &mut [f64],
        actions: &mut [f64],
    ) {
        let (mut x, mut u, mut sum) = ([0.0; MAX_COMPONENTS], [0.0; MAX_COMPONENTS], [0.0; MAX_COMPONENTS]);
        let (x, u, sum) = (&mut x[..nx], &mut u[..nu], &mut sum[..nx]);
        copy(x, &states[..nx]);
        let outputs = states[nx..].chunks_exact_mut(nx).zip(actions.chunks_exact_mut(nu));
        for (step, (next, action)) in outputs.take(self.steps).enumerate() {
            copy(u, &[0.0; MAX_COMPONENTS]);
            for &(function, value) in basis.at(step) {
                add_scaled(u, value, &eta[function * nu..][..nu]);
            }
            // What does not depend on δx comes first, which keeps the chain from one step to the next short.
            let columns = self.columns.at(step, nx * (nx + nu));
            copy(sum, &[0.0; MAX_COMPONENTS]);
            for j in 0..nu {
                add_scaled(sum, u[j], &columns[(nx + j) * nx..][..nx]);
            }
            for i in 0..nx {
                add_scaled(sum, x[i], &columns[i * nx..][..nx]);
            }
            if let Some(gain) = self.gain(step, nx, nu) {
                for j in 0..nu {
                    u[j] += dot(&gain[j * nx..][..nx], x);
                }
            }
            copy(action, u);
            copy(next, sum);
            copy(x, sum);
        }
    }

    /// The adjoint pass. Takes in `costate` a gradient by δx at `step`, leaves there the gradient by δx₀,
    /// and adds the gradient by η to `eta`.
    pub fn pull_back(&self, basis: &BasisTable, step: usize, costate: &mut [f64], eta: &mut [f64]) {
        sized!(self.sizes(), |nx, nu| self.backward((nx, nu), basis, step, costate, eta));
    }

    #[inline(always)]
    fn backward(
        &self,
        (nx, nu): (usize, usize),
        basis: &BasisTable,
        last: usize,
        costate: &mut [f64],
        eta: &mut [f64],
    ) {
        let (mut lambda, mut both) = ([0.0; MAX_COMPONENTS], [0.0; 2 * MAX_COMPONENTS]);
        let (lambda, both) = (&mut lambda[..nx], &mut both[..nx + nu]);
        copy(lambda, &costate[..nx]);
        for step in (0..last).rev() {
            let jacobian = self.jacobian(step, nx, nu);
            copy(both, &[0.0; 2 * MAX_COMPONENTS]);
            for i in 0..nx {
                add_scaled(both, lambda[i], &jacobian[i * (nx + nu)..][..nx + nu]);
            }
            copy(lambda, both);
            self.pull_back_action((nx, nu), basis, step, &both[nx..], (lambda, eta));
        }
        copy(&mut costate[..nx], lambda);
    }

    /// Adds what a gradient by δu at `step` gives to the gradients by that step's δx and by η.
    #[inline(always)]
    pub fn pull_back_action(
        &self,
        (nx, nu): (usize, usize),
        basis: &BasisTable,
        step: usize,
        gradient: &[f64],
        (costate, eta): (&mut [f64], &mut [f64]),
    ) {
        for &(function, value) in basis.at(step) {
            add_scaled(&mut eta[function * nu..][..nu], value, gradient);
        }
        if let Some(gain) = self.gain(step, nx, nu) {
            for j in 0..nu {
                add_scaled(costate, gradient[j], &gain[j * nx..][..nx]);
            }
        }
    }
}

/// Copies entry by entry. Unlike a block copy, this lets a short array live in registers.
#[inline(always)]
fn copy(target: &mut [f64], source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target = *source;
    }
}
