//! One point of a repair: states and inputs, with the linear model and the penalties there.

use pas_dyn::simd::F64s;

/// The sizes of a stage. Its inputs are the robot's action and then the length of its steps.
#[derive(Clone, Copy, Default)]
pub(super) struct Shape {
    pub nx: usize,
    pub nv: usize,
}

impl Shape {
    /// The chunks in a row over the state.
    #[inline(always)]
    pub fn cx(self) -> usize {
        self.nx.div_ceil(F64s::LANES)
    }

    /// The chunks in a row over the state and the inputs.
    #[inline(always)]
    pub fn cz(self) -> usize {
        (self.nx + self.nv).div_ceil(F64s::LANES)
    }
}

#[inline(always)]
pub(super) fn at(row: &[F64s], column: usize) -> f64 {
    row[column / F64s::LANES].0[column % F64s::LANES]
}

#[inline(always)]
pub(super) fn at_mut(row: &mut [F64s], column: usize) -> &mut f64 {
    &mut row[column / F64s::LANES].0[column % F64s::LANES]
}

/// States and inputs are in the robot's units, and everything else in scaled ones.
#[derive(Default)]
pub(super) struct Iterate {
    pub shape: Shape,
    pub states: Vec<f64>,
    pub inputs: Vec<f64>,
    /// For each stage, where the dynamics lead minus the next state.
    pub defects: Vec<f64>,
    /// For each stage, the Jacobian F of where the dynamics lead.
    pub jacobians: Vec<F64s>,
    /// For each state, the penalties' gradient.
    pub slopes: Vec<F64s>,
    /// For each state, the diagonal part of the penalties' Hessian.
    pub curvatures: Vec<F64s>,
    /// The rest of that Hessian is Σ weight · normal · normalᵀ. These are the state and the weight of
    /// each term, in order of state.
    pub rows: Vec<(usize, f64)>,
    pub normals: Vec<F64s>,
    /// For each stage, the objective's gradient by its inputs, in their columns of F.
    pub input_slopes: Vec<F64s>,
    /// Half the sum of the squared defects and penalties: zero for a valid plan.
    pub violation: f64,
    /// How deep the deepest contact is, where 1 is deep enough to risk coming out on the wrong side.
    pub intrusion: f64,
    /// The weighted objective.
    pub cost: f64,
}

impl Iterate {
    pub fn stages(&self) -> usize {
        self.inputs.len() / self.shape.nv
    }

    #[inline(always)]
    pub fn state(&self, k: usize) -> &[f64] {
        &self.states[k * self.shape.nx..][..self.shape.nx]
    }

    #[inline(always)]
    pub fn input(&self, k: usize) -> &[f64] {
        &self.inputs[k * self.shape.nv..][..self.shape.nv]
    }

    pub fn merit(&self) -> f64 {
        self.violation + self.cost
    }

    pub fn resize(&mut self, shape: Shape, stages: usize) {
        self.shape = shape;
        self.states.resize((stages + 1) * shape.nx, 0.0);
        self.inputs.resize(stages * shape.nv, 0.0);
        self.defects.resize(stages * shape.nx, 0.0);
        self.jacobians.resize(stages * shape.nx * shape.cz(), F64s::default());
        self.slopes.resize((stages + 1) * shape.cx(), F64s::default());
        self.curvatures.resize((stages + 1) * shape.cx(), F64s::default());
        self.input_slopes.resize(stages * shape.cz(), F64s::default());
    }
}
