//! What a new plan minimises, as a centre and a metric for the least-norm solver.

use pas_param::{ActionSet, SetError, finite};
use pas_solve::dense::{add_scaled, dot};
use pas_solve::{Metric, Program};

/// The share of the Hessian's largest entry that is added to its diagonal, to settle knots that the cost ignores.
const RIDGE: f64 = 1e-9;

/// What a new plan minimises among the set's motions.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Cost {
    /// The change from the plan. This is the quickest, as it needs no factorisation.
    #[default]
    Deviation,
    /// Σ ‖uₖ‖².
    Effort,
    /// Σ ‖Wₓ (xₖ − reference)‖² + ‖Wᵤ uₖ‖², with diagonal weights. Angles are not wrapped.
    Quadratic {
        /// The state to stay near.
        reference: Vec<f64>,
        /// Wₓ.
        state_weights: Vec<f64>,
        /// Wᵤ.
        action_weights: Vec<f64>,
    },
}

/// A cost as ½ ‖Lᵀ (η − optimum)‖² plus a constant.
pub(super) struct Bowl {
    pub metric: Metric,
    pub optimum: Vec<f64>,
    /// About the length, in this metric, of moving one knot by its scale.
    pub unit: f64,
}

impl Cost {
    /// The cost over the knots of `set`, with δx₀ = `start`. `None` stands for the norm of η.
    pub(super) fn bowl(&self, set: &ActionSet, start: &[f64]) -> Result<Option<Bowl>, SetError> {
        let (nx, nu, size) = (set.model().states(), set.model().actions(), set.dimension());
        let (zeros, ones);
        let (reference, state_weights, action_weights) = match self {
            Self::Deviation => return Ok(None),
            Self::Effort => {
                (zeros, ones) = (vec![0.0; nx], vec![1.0; nu]);
                (&zeros, &zeros, &ones)
            }
            Self::Quadratic { reference, state_weights, action_weights } => {
                (reference, state_weights, action_weights)
            }
        };
        finite("the cost's reference", reference, nx)?;
        finite("the cost's state_weights", state_weights, nx)?;
        finite("the cost's action_weights", action_weights, nu)?;

        let (maps, nominal) = (set.maps().as_flat(), set.nominal().as_flat());
        let states =
            nominal.0.iter().zip(reference.iter().cycle()).map(|(state, reference)| state - reference);
        let states = maps.0.chunks_exact(size).zip(states).zip(state_weights.iter().cycle());
        let actions =
            maps.1.chunks_exact(size).zip(nominal.1.iter().copied()).zip(action_weights.iter().cycle());
        let (mut squares, mut optimum, mut form) =
            (Program::new(size - nx), vec![0.0; size - nx], Vec::new());
        for ((row, value), &weight) in states.chain(actions).filter(|(_, weight)| **weight != 0.0) {
            form.clear();
            form.extend(row[nx..].iter().map(|slope| weight * slope));
            let wanted = -weight * (value + dot(start, row));
            squares.add_square(0, &form, wanted);
            add_scaled(&mut optimum, wanted, &form);
        }
        if squares.is_linear() {
            return Ok(None);
        }
        let hessian = Metric::hessian(&squares);
        let ridge = RIDGE * hessian.largest_diagonal();
        let unit = hessian.largest_diagonal().sqrt()
            * set.scales()[nx..].iter().fold(0.0, |most, scale| scale.max(most));
        let overflow = SetError::NotFinite { what: "the cost's Hessian", index: 0, value: f64::INFINITY };
        let metric = hessian.factorise(ridge).ok_or(overflow)?;
        metric.solve(&mut optimum);
        metric.solve_transposed(&mut optimum);
        finite("the cost's optimum", &optimum, size - nx)?;
        Ok(Some(Bowl { metric, optimum, unit }))
    }
}
