//! One rollout of the linear model through a chain of segments.

use pas_dyn::Trajectory;

use super::ComposedSet;

/// δx and δu along a chain. Each segment has its own first state, so the joints appear twice.
#[derive(Clone, Debug, Default)]
pub(super) struct Deviation {
    states: Vec<f64>,
    actions: Vec<f64>,
}

impl Deviation {
    /// Rolls Γ out.
    pub fn roll_out(&mut self, set: &ComposedSet, coordinates: &[f64]) {
        let (nx, nu) = (set.model().states(), set.model().actions());
        self.states.resize((set.steps() + set.segments.len().max(1)) * nx, 0.0);
        self.actions.resize(set.steps() * nu, 0.0);
        self.states[..nx].copy_from_slice(&coordinates[..nx]);
        for (index, segment) in set.segments.iter().enumerate() {
            let (before, states) = self.states.split_at_mut((segment.steps.start + index) * nx);
            if let Some(end) = before.rchunks_exact(nx).next() {
                (0..nx).for_each(|i| states[i] = end[i] + segment.gap[i]);
            }
            let (eta, actions) =
                (&coordinates[segment.knots.clone()], &mut self.actions[segment.steps.start * nu..]);
            segment.set.implicit().roll_out(eta, states, actions);
        }
    }

    /// The nominals with this deviation added.
    pub fn motion(&self, set: &ComposedSet) -> Trajectory {
        let (nx, nu) = (set.model().states(), set.model().actions());
        let (mut states, mut actions) =
            (Vec::with_capacity((set.steps() + 1) * nx), Vec::with_capacity(set.steps() * nu));
        let sum = |(nominal, change): (&f64, &f64)| nominal + change;
        states.extend(set.nominal_state(0).iter().zip(&self.states).map(sum));
        for (index, segment) in set.segments.iter().enumerate() {
            let (nominal, change) = (segment.set.nominal().as_flat(), self.of(set, index));
            states.extend(nominal.0[nx..].iter().zip(&change.0[nx..]).map(sum));
            actions.extend(nominal.1.iter().zip(change.1).map(sum));
        }
        Trajectory::new(set.model(), states, actions).expect("the sizes are the nominals'")
    }

    /// δx at `step`.
    pub fn state(&self, set: &ComposedSet, step: usize) -> &[f64] {
        let size = set.model().states();
        &self.states[(step + set.segment_at(step)) * size..][..size]
    }

    /// The states and actions of one segment.
    pub fn of(&self, set: &ComposedSet, index: usize) -> (&[f64], &[f64]) {
        let (nx, nu, steps) = (set.model().states(), set.model().actions(), &set.segments[index].steps);
        let states = &self.states[(steps.start + index) * nx..(steps.end + index + 1) * nx];
        (states, &self.actions[steps.start * nu..steps.end * nu])
    }
}
