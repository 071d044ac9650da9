//! The function class of the action deviation, δu(t) = L(t) η.

use crate::SetError;

/// Scalar functions of the step, shared by every action component.
///
/// Coefficient `function * actions + component` of η scales `function` on `component`.
pub trait Basis {
    /// How many functions there are over a horizon of `steps` actions.
    fn functions(&self, steps: usize) -> usize;

    /// Calls `emit(function, value)` for each function that is not zero at `step`.
    fn evaluate(&self, step: usize, steps: usize, emit: &mut dyn FnMut(usize, f64));
}

/// Linear interpolation between evenly spaced knots, from the first action to the last.
///
/// A horizon with fewer steps than knots gets one knot a step, which spans the same motions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PiecewiseLinear {
    knots: usize,
}

impl PiecewiseLinear {
    /// A basis of `knots` knots (the paper's M). One knot is a constant offset.
    pub const fn new(knots: usize) -> Self {
        Self { knots }
    }
}

impl Basis for PiecewiseLinear {
    fn functions(&self, steps: usize) -> usize {
        self.knots.min(steps)
    }

    fn evaluate(&self, step: usize, steps: usize, emit: &mut dyn FnMut(usize, f64)) {
        let (spans, last) = (self.functions(steps).saturating_sub(1), steps.saturating_sub(1).max(1));
        let position = step.saturating_mul(spans);
        let (knot, share) = (position / last, (position % last) as f64 / last as f64);
        emit(knot, 1.0 - share);
        if share > 0.0 {
            emit(knot + 1, share);
        }
    }
}

/// A basis evaluated on a horizon: the sparse rows of L.
#[derive(Clone, Debug)]
pub(crate) struct BasisTable {
    pub functions: usize,
    starts: Vec<usize>,
    weights: Vec<(usize, f64)>,
}

impl BasisTable {
    /// More functions than this would make the dense forms unreasonably large.
    const MOST_FUNCTIONS: usize = 10_000;

    pub fn new(basis: &dyn Basis, steps: usize) -> Result<Self, SetError> {
        let functions = basis.functions(steps);
        if functions > Self::MOST_FUNCTIONS || (functions == 0 && steps > 0) {
            return Err(SetError::BasisSize { functions, most: Self::MOST_FUNCTIONS });
        }
        let (mut starts, mut weights) = (Vec::with_capacity(steps + 1), Vec::with_capacity(2 * steps));
        for step in 0..steps {
            starts.push(weights.len());
            basis.evaluate(step, steps, &mut |function, value| weights.push((function, value)));
        }
        starts.push(weights.len());
        match weights.iter().find(|(function, value)| *function >= functions || !value.is_finite()) {
            Some(&(function, value)) => Err(SetError::BasisValue { function, value, functions }),
            None => Ok(Self { functions, starts, weights }),
        }
    }

    /// The table from step `first` on, without the leading functions that have ended by then.
    pub fn tail(&self, first: usize) -> Self {
        let (skipped, kept) = (self.starts[first], &self.weights[self.starts[first]..]);
        let ended = kept.iter().map(|&(function, _)| function).min().unwrap_or(self.functions);
        Self {
            functions: self.functions - ended,
            starts: self.starts[first..].iter().map(|start| start - skipped).collect(),
            weights: kept.iter().map(|&(function, value)| (function - ended, value)).collect(),
        }
    }

    #[inline(always)]
    pub fn at(&self, step: usize) -> &[(usize, f64)] {
        &self.weights[self.starts[step]..self.starts[step + 1]]
    }
}
