//! Functions of a state and an action, with their Jacobians.

use super::{Buffer, Input, Kernel, Layout, Place, Precision, Rounding};
use crate::simd::F32s;
use crate::trace::Program;

/// The vectors of a tape in an [`F32s`] or an [`F64s`](crate::simd::F64s).
const HALVES: usize = 2;

/// A kernel on plain `f64`s. Outputs past the first `values` go to the Jacobian's buffer.
pub(crate) fn on_numbers(program: &Program, values: usize, rounding: Rounding) -> Kernel {
    let output = |index: usize, _| match index.checked_sub(values) {
        None => Place::number(Buffer::Output, index),
        Some(entry) => Place::number(Buffer::Jacobian, entry),
    };
    let input = |input, _| Layout::number(input);
    Kernel::new(
        program,
        &Layout { rounding, precision: Precision::Double, copies: 1, input: &input, output: &output },
    )
}

/// A kernel on one block of lanes.
pub(crate) fn on_lanes(program: &Program, precision: Precision) -> Kernel {
    let input = |input, half| {
        let (buffer, index) = Layout::component(input);
        Input::Memory(Place::vector(buffer, HALVES * index + half), precision)
    };
    let output = |index, half| Place::vector(Buffer::Output, HALVES * index + half);
    Kernel::new(
        program,
        &Layout { rounding: Rounding::Fused, precision, copies: HALVES, input: &input, output: &output },
    )
}

/// A traced function, ready to evaluate.
pub(crate) struct Function {
    values: Kernel,
    jacobian: Kernel,
    lanes: Kernel,
}

impl Function {
    pub fn new(program: &Program, states: usize, actions: usize) -> Self {
        let count = program.outputs.len();
        Self {
            values: on_numbers(program, count, Rounding::Portable),
            jacobian: on_numbers(&program.with_jacobian(states, actions), count, Rounding::Fused),
            lanes: on_lanes(program, Precision::Single),
        }
    }

    #[inline]
    pub fn values(&self, x: &[f64], u: &[f64], values: &mut [f64]) {
        self.values.evaluate(x, u, values);
    }

    #[inline]
    pub fn jacobian(&self, x: &[f64], u: &[f64], values: &mut [f64], jacobian: &mut [f64]) {
        self.jacobian.run(Some(x), u, &0.0, values, jacobian);
    }

    #[inline]
    pub fn lanes(&self, x: &[F32s], u: &[F32s], values: &mut [F32s]) {
        self.lanes.evaluate(x, u, values);
    }
}
