//! A set's rows without a matrix: one rollout finds a broken row, and one adjoint pass writes it.

use pas_dyn::MAX_COMPONENTS;
use pas_dyn::vector::dot;

use crate::ActionSet;
use crate::rows::Leeway;
use crate::sized;

/// The kernels of an [`ActionSet`], for the crates above. Like indexing, they panic on a short slice.
///
/// Rows are numbered: two for each state component of each step, two for each action component,
/// the halfspaces on the state, those on the action too, and then the cuts. Deviations are flat, as in a trajectory.
#[derive(Clone, Copy, Debug)]
pub struct Implicit<'a> {
    pub(crate) set: &'a ActionSet,
}

impl<'a> Implicit<'a> {
    /// How many row numbers there are, absent bounds included.
    pub fn rows(self) -> usize {
        self.first_rows()[3] + self.set.cuts.offsets.len()
    }

    /// [A B] at `step`, row-major and without the feedback.
    pub fn jacobian(self, step: usize) -> &'a [f64] {
        self.set.linear.jacobian(step, self.set.linear.states, self.set.linear.actions)
    }

    /// K at `step`, if the set has feedback.
    #[inline]
    pub fn gain(self, step: usize) -> Option<&'a [f64]> {
        self.set.linear.gain(step, self.set.linear.states, self.set.linear.actions)
    }

    /// The basis functions that are not zero at `step`, with their values.
    #[inline]
    pub fn basis(self, step: usize) -> &'a [(usize, f64)] {
        self.set.basis.at(step)
    }

    /// R at the last step, built on first use.
    pub fn end_map(self) -> &'a [f64] {
        self.set.end_map.get_or_init(|| {
            let (nx, size) = (self.set.linear.states, self.set.dimension());
            let mut map = vec![0.0; nx * size];
            for (i, row) in map.chunks_exact_mut(size).enumerate() {
                row[i] = 1.0;
                let (costate, eta) = row.split_at_mut(nx);
                self.pull_back(self.set.steps(), costate, eta);
            }
            map
        })
    }

    /// Fills δx and δu from the δx₀ that `states` starts with.
    pub fn roll_out(self, eta: &[f64], states: &mut [f64], actions: &mut [f64]) {
        self.set.linear.roll_out(&self.set.basis, eta, states, actions);
    }

    /// One number that changes when a bound or an obstacle's row does. The cuts are left out.
    pub fn digest(self) -> f64 {
        let bounds = self.set.rows.state_room.iter().chain(&self.set.rows.action_room).flatten().copied();
        let offsets = bounds.chain(
            self.set.rows.halfspaces.iter().chain(self.set.rows.mixed.iter()).map(|(_, _, offset)| offset),
        );
        offsets.filter(|offset| offset.is_finite()).map(|offset| offset.abs().ln_1p()).sum()
    }

    /// Turns `costate`, a gradient by δx at `step`, into the gradient by δx₀, and adds that by η to `eta`.
    pub fn pull_back(self, step: usize, costate: &mut [f64], eta: &mut [f64]) {
        self.set.linear.pull_back(&self.set.basis, step, costate, eta);
    }

    /// The row that the rolled-out deviation breaks most, and by how much, if that is more than `least`.
    pub fn worst_row(self, eta: &[f64], states: &[f64], actions: &[f64], least: f64) -> Option<(usize, f64)> {
        let (set, [first_action, first_halfspace, first_mixed, first_cut]) = (self.set, self.first_rows());
        let mut worst = Worst { row: usize::MAX, by: least };
        worst.among_bounds(0, states, &set.rows.state_room);
        worst.among_bounds(first_action, actions, &set.rows.action_room);
        sized!(set.linear.sizes(), |nx, _nu| {
            for (index, (step, normal, offset)) in set.rows.halfspaces.of_size(nx).enumerate() {
                worst.offer(first_halfspace + index, dot(normal, &states[step * nx..][..nx]) - offset);
            }
        });
        for (index, (step, normal, offset)) in set.rows.mixed.iter().enumerate() {
            worst.offer(first_mixed + index, self.mixed_value(step, normal, states, actions) - offset);
        }
        for (index, (normal, offset)) in set.cuts.rows().enumerate() {
            let (by_start, by_eta) = normal.split_at(set.linear.states);
            worst.offer(first_cut + index, dot(by_start, states) + dot(by_eta, eta) - offset);
        }
        (worst.row != usize::MAX).then_some((worst.row, worst.by))
    }

    /// Writes a row's normal into `start` and `eta`, which arrive zeroed, and returns its offset.
    /// `states` and `actions` are the deviation at some γ₀, and the offset is for γ − γ₀.
    pub fn row(self, row: usize, at: (&[f64], &[f64], &[f64]), start: &mut [f64], eta: &mut [f64]) -> f64 {
        let (set, [first_action, first_halfspace, first_mixed, first_cut]) = (self.set, self.first_rows());
        let ((at_eta, states, actions), nx, nu) = (at, set.linear.states, set.linear.actions);
        let (side, sign) = (row % 2, if row % 2 == 1 { 1.0 } else { -1.0 });
        let (step, offset) = if row < first_action {
            let index = row / 2;
            start[index % nx] = sign;
            (index / nx, set.rows.state_room[index][side] - sign * states[index])
        } else if row < first_halfspace {
            let (index, mut gradient) = ((row - first_action) / 2, [0.0; MAX_COMPONENTS]);
            gradient[index % nu] = sign;
            set.linear.pull_back_action((nx, nu), &set.basis, index / nu, &gradient[..nu], (start, eta));
            (
                if set.linear.has_feedback() { index / nu } else { 0 },
                set.rows.action_room[index][side] - sign * actions[index],
            )
        } else if row < first_mixed {
            let (step, normal, offset) = set.rows.halfspaces.get(row - first_halfspace);
            start.copy_from_slice(normal);
            (step, offset - dot(normal, &states[step * nx..]))
        } else if row < first_cut {
            let (step, normal, offset) = set.rows.mixed.get(row - first_mixed);
            start.copy_from_slice(&normal[..nx]);
            set.linear.pull_back_action((nx, nu), &set.basis, step, &normal[nx..], (start, eta));
            (step, offset - self.mixed_value(step, normal, states, actions))
        } else {
            let normal = &set.cuts.normals[(row - first_cut) * set.dimension()..][..set.dimension()];
            start.copy_from_slice(&normal[..nx]);
            eta.copy_from_slice(&normal[nx..]);
            (0, set.cuts.offsets[row - first_cut] - dot(start, states) - dot(eta, at_eta))
        };
        self.pull_back(step, start, eta);
        offset
    }

    /// `normal` · (δx, δu) at `step`.
    fn mixed_value(self, step: usize, normal: &[f64], states: &[f64], actions: &[f64]) -> f64 {
        let (by_state, by_action) = normal.split_at(self.set.linear.states);
        dot(by_state, &states[step * by_state.len()..]) + dot(by_action, &actions[step * by_action.len()..])
    }

    /// The numbers of the first action row, the first halfspace of each kind and the first cut.
    fn first_rows(self) -> [usize; 4] {
        let rows = &self.set.rows;
        let first_action = 2 * rows.state_room.len();
        let first_halfspace = first_action + 2 * rows.action_room.len();
        let first_mixed = first_halfspace + rows.halfspaces.len();
        [first_action, first_halfspace, first_mixed, first_mixed + rows.mixed.len()]
    }
}

struct Worst {
    row: usize,
    by: f64,
}

impl Worst {
    #[inline(always)]
    fn offer(&mut self, row: usize, by: f64) {
        if by > self.by {
            std::hint::cold_path();
            *self = Self { row, by };
        }
    }

    #[inline(always)]
    fn among_bounds(&mut self, first: usize, deviations: &[f64], room: &[Leeway]) {
        for (index, (deviation, [below, above])) in deviations.iter().zip(room).enumerate() {
            self.offer(first + 2 * index, -deviation - below);
            self.offer(first + 2 * index + 1, deviation - above);
        }
    }
}
