//! Functions of a state and an action, with their Jacobians.

use crate::simd::F32s;
use crate::trace::Program;

/// A traced function, ready to evaluate.
pub(crate) struct Function {
    values: Program,
    jacobian: Program,
}

impl Function {
    pub fn new(values: Program, states: usize, actions: usize) -> Self {
        Self { jacobian: values.with_jacobian(states, actions), values }
    }

    pub fn values(&self, x: &[f64], u: &[f64], values: &mut [f64]) {
        values[..self.values.outputs.len()].copy_from_slice(&self.values.evaluate(x, u, 0.0));
    }

    pub fn jacobian(&self, x: &[f64], u: &[f64], values: &mut [f64], jacobian: &mut [f64]) {
        let (all, count) = (self.jacobian.evaluate(x, u, 0.0), self.values.outputs.len());
        values[..count].copy_from_slice(&all[..count]);
        jacobian[..all.len() - count].copy_from_slice(&all[count..]);
    }

    pub fn lanes(&self, x: &[F32s], u: &[F32s], values: &mut [F32s]) {
        for lane in 0..F32s::LANES {
            let [x, u] = [x, u].map(|lanes| lanes.iter().map(|v| f64::from(v.0[lane])).collect::<Vec<_>>());
            for (out, value) in values.iter_mut().zip(self.values.evaluate(&x, &u, 0.0)) {
                out.0[lane] = value as f32;
            }
        }
    }
}
