//! One point of a repair: states and inputs, with the defects and the penalties there.

use std::ops::Range;

use pas_dyn::simd::F64s;

use super::penalties::Terms;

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

/// Some stages of a point: their inputs, and their states from the first one's start to the last one's end.
pub(super) struct Piece<'a> {
    pub stages: Range<usize>,
    pub states: &'a [f64],
    pub inputs: &'a [f64],
}

/// States and inputs are in the robot's units, and everything else in scaled ones.
#[derive(Default)]
pub(super) struct Iterate {
    pub shape: Shape,
    pub states: Vec<f64>,
    pub inputs: Vec<f64>,
    /// For each stage, where the dynamics lead minus the next state.
    pub defects: Vec<f64>,
    pub terms: Terms,
    /// For each stage, the objective's gradient by its inputs, in their columns of F.
    pub input_slopes: Vec<F64s>,
    /// Half the sum of the squared defects and penalties: zero for a valid plan.
    pub violation: f64,
    /// The weighted objective.
    pub cost: f64,
}

impl Iterate {
    #[inline(always)]
    pub fn state(&self, k: usize) -> &[f64] {
        &self.states[k * self.shape.nx..][..self.shape.nx]
    }

    #[inline(always)]
    pub fn input(&self, k: usize) -> &[f64] {
        &self.inputs[k * self.shape.nv..][..self.shape.nv]
    }

    pub fn piece(&self, stages: Range<usize>) -> Piece<'_> {
        let Shape { nx, nv } = self.shape;
        Piece {
            states: &self.states[stages.start * nx..(stages.end + 1) * nx],
            inputs: &self.inputs[stages.start * nv..stages.end * nv],
            stages,
        }
    }

    pub fn merit(&self) -> f64 {
        self.violation + self.cost
    }

    pub fn resize(&mut self, shape: Shape, stages: usize) {
        self.shape = shape;
        self.states.resize((stages + 1) * shape.nx, 0.0);
        self.inputs.resize(stages * shape.nv, 0.0);
        self.defects.resize(stages * shape.nx, 0.0);
        self.input_slopes.resize(stages * shape.cz(), F64s::default());
    }
}
