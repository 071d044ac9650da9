//! The trajectory maps R and U, written out.

use pas_dyn::vector::add_scaled;

use crate::{ActionSet, Polytope};

/// The matrices of xₖ = x*ₖ + Rₖ γ and uₖ = u*ₖ + Uₖ γ (the paper's eq. 1), each row-major.
#[derive(Clone, Debug, PartialEq)]
pub struct Maps {
    state_block: usize,
    action_block: usize,
    states: Vec<f64>,
    actions: Vec<f64>,
}

impl Maps {
    pub(crate) fn new(set: &ActionSet) -> Self {
        let (linear, size) = (&set.linear, set.dimension());
        let (nx, nu) = (linear.states, linear.actions);
        let (state_block, action_block) = (nx * size, nu * size);
        let mut states = vec![0.0; (linear.steps + 1) * state_block];
        let mut actions = vec![0.0; linear.steps * action_block];
        (0..nx).for_each(|i| states[i * size + i] = 1.0);
        for (step, action_map) in actions.chunks_exact_mut(action_block).enumerate() {
            let (state_map, next) = states[step * state_block..].split_at_mut(state_block);
            for (j, row) in action_map.chunks_exact_mut(size).enumerate() {
                for &(function, value) in set.basis.at(step) {
                    row[nx + function * nu + j] += value;
                }
                if let Some(gain) = linear.gain(step, nx, nu) {
                    combine(row, &gain[j * nx..][..nx], state_map);
                }
            }
            for (row, slopes) in
                next.chunks_exact_mut(size).zip(linear.jacobian(step, nx, nu).chunks_exact(nx + nu))
            {
                combine(row, &slopes[..nx], state_map);
                combine(row, &slopes[nx..], action_map);
            }
        }
        Self { state_block, action_block, states, actions }
    }

    /// Rₖ. Panics past the last step, like a slice.
    pub fn state(&self, step: usize) -> &[f64] {
        &self.states[step * self.state_block..][..self.state_block]
    }

    /// Uₖ. Panics at or past the last step, like a slice.
    pub fn action(&self, step: usize) -> &[f64] {
        &self.actions[step * self.action_block..][..self.action_block]
    }

    /// Every R and every U, in order.
    pub fn as_flat(&self) -> (&[f64], &[f64]) {
        (&self.states, &self.actions)
    }

    /// The set's rows in terms of γ, with its cuts last.
    pub(crate) fn polytope(&self, set: &ActionSet) -> Polytope {
        let size = set.dimension();
        let (mut polytope, mut normal) = (Polytope::new(size), vec![0.0; size]);
        for (rows, room) in [(&self.states, &set.rows.state_room), (&self.actions, &set.rows.action_room)] {
            for (row, &[below, above]) in rows.chunks_exact(size).zip(room) {
                polytope.push(row, above);
                normal.iter_mut().zip(row).for_each(|(out, entry)| *out = -entry);
                polytope.push(&normal, below);
            }
        }
        for (step, slopes, offset) in set.rows.halfspaces.iter().chain(set.rows.mixed.iter()) {
            normal.fill(0.0);
            let (by_state, by_action) = slopes.split_at(set.linear.states);
            combine(&mut normal, by_state, self.state(step));
            if !by_action.is_empty() {
                combine(&mut normal, by_action, self.action(step));
            }
            polytope.push(&normal, offset);
        }
        set.cuts.rows().for_each(|(normal, offset)| polytope.push(normal, offset));
        polytope
    }
}

/// Adds to `row` the combination of `matrix`'s rows with the given `factors`.
fn combine(row: &mut [f64], factors: &[f64], matrix: &[f64]) {
    for (&factor, source) in factors.iter().zip(matrix.chunks_exact(row.len())) {
        if factor != 0.0 {
            add_scaled(row, factor, source);
        }
    }
}
