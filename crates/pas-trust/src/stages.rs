//! What ζ needs of a set, packed step by step for the processor's and the GPU's kernels alike.

use pas_dyn::Model;
use pas_param::ActionSet;

/// A record for each step. Running the linear model costs less than multiplying by R and U.
pub(crate) struct Stages {
    pub model: Model,
    pub dimension: usize,
    /// The most basis functions that any step has. The others are padded with weight zero.
    pub terms: usize,
    pub has_feedback: bool,
    /// The fields of each [`Stage`], in order.
    pub records: Vec<f64>,
}

pub(crate) struct Stage<'a> {
    pub state: &'a [f64],
    pub action: &'a [f64],
    /// The nominal's next state, turned by whole turns to where the step arrives.
    pub target: &'a [f64],
    /// [A B].
    pub jacobian: &'a [f64],
    /// K, or zeros.
    pub gain: &'a [f64],
    /// For each term, where its coefficients start in γ, and its weight.
    pub basis: &'a [[f64; 2]],
}

impl Stages {
    pub fn new(set: &ActionSet) -> Self {
        let (model, nominal, kernels) = (set.model(), set.nominal(), set.implicit());
        let (nx, nu, steps) = (model.states(), model.actions(), set.steps());
        let terms = (0..steps).map(|k| kernels.basis(k).len()).max().unwrap_or(0);
        let mut records = Vec::with_capacity(steps * record_length(model, terms));
        let (mut arrival, mut miss, no_gain) = (vec![0.0; nx], vec![0.0; nx], vec![0.0; nx * nu]);
        for k in 0..steps {
            model.step(nominal.state(k), nominal.action(k), &mut arrival);
            model.difference(nominal.state(k + 1), &arrival, &mut miss);
            records.extend_from_slice(nominal.state(k));
            records.extend_from_slice(nominal.action(k));
            records.extend(arrival.iter().zip(&miss).map(|(arrival, miss)| arrival + miss));
            records.extend_from_slice(kernels.jacobian(k));
            records.extend_from_slice(kernels.gain(k).unwrap_or(&no_gain));
            for term in 0..terms {
                let entry =
                    kernels.basis(k).get(term).map(|&(function, weight)| (nx + function * nu, weight));
                let (first, weight) = entry.unwrap_or((nx, 0.0));
                records.extend([first as f64, weight]);
            }
        }
        let has_feedback = steps > 0 && kernels.gain(0).is_some();
        Self { model: model.clone(), dimension: set.dimension(), terms, has_feedback, records }
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = Stage<'_>> {
        let (nx, nu) = (self.model.states(), self.model.actions());
        self.records.chunks_exact(record_length(&self.model, self.terms)).map(move |record| {
            let (state, rest) = record.split_at(nx);
            let (action, rest) = rest.split_at(nu);
            let (target, rest) = rest.split_at(nx);
            let (jacobian, rest) = rest.split_at(nx * (nx + nu));
            let (gain, rest) = rest.split_at(nu * nx);
            Stage { state, action, target, jacobian, gain, basis: rest.as_chunks().0 }
        })
    }
}

fn record_length(model: &Model, terms: usize) -> usize {
    let (nx, nu) = (model.states(), model.actions());
    2 * nx + nu + nx * (nx + nu) + nu * nx + 2 * terms
}
