//! Where a plan must end.

use pas_dyn::{MAX_COMPONENTS, Model};

/// A state to reach, and how nearly. [`Problem::new`](crate::Problem::new) checks it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Goal {
    /// The state.
    pub state: Vec<f64>,
    /// With weights W the error is ‖W (x − state)‖₂, angles wrapped, and a zero leaves a component
    /// free. Without them it is the robot's own distance.
    pub weights: Option<Vec<f64>>,
    /// The largest error that counts as reaching it.
    pub tolerance: f64,
}

impl Goal {
    /// Within 0.03 of `state`, by the robot's own distance.
    pub fn new(state: &[f64]) -> Self {
        Self { state: state.into(), weights: None, tolerance: 0.03 }
    }

    /// Sets the [weights](Self::weights).
    #[must_use]
    pub fn with_weights(self, weights: &[f64]) -> Self {
        Self { weights: Some(weights.into()), ..self }
    }

    /// Sets the [tolerance](Self::tolerance).
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    pub(crate) fn error(&self, model: &Model, x: &[f64]) -> f64 {
        let Some(weights) = &self.weights else { return model.distance(x, &self.state) };
        let mut difference = [0.0; MAX_COMPONENTS];
        model.difference(x, &self.state, &mut difference);
        weights.iter().zip(&difference).map(|(weight, d)| (weight * d).powi(2)).sum::<f64>().sqrt()
    }

    /// The half-widths of a box inside the goal, infinite for a free component.
    pub(crate) fn inner_box(&self, model: &Model) -> Vec<f64> {
        let weights = || (0..model.states()).map(|i| self.weight(model, i));
        // This is the goal's error at the corner of the box whose weighted half-widths are all 1.
        let corner = match (&self.weights, &model.spec().distance[..]) {
            (None, groups @ [_, ..]) => groups.iter().map(|(group, _)| (group.len() as f64).sqrt()).sum(),
            _ => (weights().filter(|&weight| weight > 0.0).count() as f64).sqrt(),
        };
        weights().map(|weight| self.tolerance / (corner * weight)).collect()
    }

    /// What a unit of component `i` adds to the error when it alone is off.
    pub(crate) fn weight(&self, model: &Model, i: usize) -> f64 {
        match (&self.weights, &model.spec().distance[..]) {
            (Some(weights), _) => weights[i],
            (None, []) => 1.0,
            (None, groups) => groups.iter().filter(|group| group.0.contains(&i)).map(|group| group.1).sum(),
        }
    }
}
