//! A composed set written out: A Γ ≤ b, and the maps from Γ to a motion.

use pas_param::{ActionSet, Polytope};
use pas_solve::dense::{add_scaled, dot};
use serde::Serialize;

use super::error::fits_memory;
use super::{ComposedSet, QueryError};

/// A set in a form that needs none of this crate. Every matrix is a list of rows of length `dimension`.
///
/// The set is A Γ ≤ b. State k of Γ's motion is `states[k] + state_maps[k] Γ`, and action k is
/// `actions[k] + action_maps[k] Γ`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Export {
    /// The version of this layout, 1.
    pub format: u32,
    /// The length of Γ.
    pub dimension: usize,
    /// A.
    pub a: Vec<Vec<f64>>,
    /// b.
    pub b: Vec<f64>,
    /// The states at Γ = 0.
    pub states: Vec<Vec<f64>>,
    /// The actions at Γ = 0.
    pub actions: Vec<Vec<f64>>,
    /// R for each state.
    pub state_maps: Vec<Vec<Vec<f64>>>,
    /// U for each action.
    pub action_maps: Vec<Vec<Vec<f64>>>,
}

/// One segment's γ as an affine function of Γ.
pub(super) struct Lift<'a> {
    pub set: &'a ActionSet,
    /// The segment's δx₀ is `start` Γ + `offset`.
    start: &'a [f64],
    offset: &'a [f64],
    first_knot: usize,
}

impl Lift<'_> {
    /// Rewrites `form` · γ as `out` · Γ plus the constant that is returned.
    pub fn form(&self, form: &[f64], out: &mut [f64]) -> f64 {
        let (by_start, by_eta) = form.split_at(self.offset.len());
        out.fill(0.0);
        for (&factor, row) in by_start.iter().zip(self.start.chunks_exact(out.len())) {
            if factor != 0.0 {
                add_scaled(&mut out[..self.first_knot], factor, row);
            }
        }
        out[self.first_knot..][..by_eta.len()].copy_from_slice(by_eta);
        dot(by_start, self.offset)
    }

    /// Rewrites each row of a map.
    pub fn map(&self, map: &[f64]) -> Vec<Vec<f64>> {
        let lifted = |form| {
            let mut row = vec![0.0; self.start.len() / self.offset.len()];
            self.form(form, &mut row);
            row
        };
        map.chunks_exact(self.set.dimension()).map(lifted).collect()
    }
}

impl ComposedSet {
    /// [`export`](Self::export), within a limit on memory.
    ///
    /// # Errors
    /// [`QueryError::TooLarge`] if the matrices would take over 2 GiB.
    pub fn try_export(&self) -> Result<Export, QueryError> {
        self.fits_written_out(0).map(|()| self.export())
    }

    /// Refuses a set whose rows and maps, with `motions` of its motions, are too large to write out.
    pub(crate) fn fits_written_out(&self, motions: usize) -> Result<(), QueryError> {
        let rows: usize = self.segments.iter().map(|segment| segment.set.implicit().rows()).sum();
        let motion = self.steps() * (self.model().states() + self.model().actions());
        fits_memory(rows + motion, self.dimension())?;
        fits_memory(motions, motion + self.dimension())
    }

    /// The set and its maps, written out, however large. The last rows of A come in pairs that fix δx₀ to the start.
    pub fn export(&self) -> Export {
        let (mut export, mut origin) = (self.export_with_free_start(), Vec::new());
        self.write_origin(&mut origin);
        for i in 0..self.model().states() {
            for sign in [1.0, -1.0] {
                export.a.push((0..origin.len()).map(|j| if i == j { sign } else { 0.0 }).collect());
                export.b.push(sign * origin[i]);
            }
        }
        export
    }

    pub(crate) fn export_with_free_start(&self) -> Export {
        let (dimension, polytope) = (self.dimension(), self.polytope());
        let identity = |i| (0..dimension).map(|j| f64::from(i == j)).collect();
        let (mut state_maps, mut action_maps) =
            (vec![(0..self.model().states()).map(identity).collect()], Vec::new());
        self.for_each_lift(|lift| {
            for step in 0..lift.set.steps() {
                action_maps.push(lift.map(lift.set.maps().action(step)));
                state_maps.push(lift.map(lift.set.maps().state(step + 1)));
            }
        });
        let base = self.motion(&vec![0.0; dimension]);
        Export {
            format: 1,
            dimension,
            a: polytope.rows().map(|(normal, _)| normal.to_vec()).collect(),
            b: polytope.offsets,
            states: base.states().map(<[f64]>::to_vec).collect(),
            actions: base.actions().map(<[f64]>::to_vec).collect(),
            state_maps,
            action_maps,
        }
    }

    /// Every segment's rows in terms of Γ. The start is left free.
    pub(super) fn polytope(&self) -> Polytope {
        let (mut polytope, mut row) = (Polytope::new(self.dimension()), vec![0.0; self.dimension()]);
        self.for_each_lift(|lift| {
            for (normal, offset) in lift.set.polytope().rows() {
                let constant = lift.form(normal, &mut row);
                polytope.push(&row, offset - constant);
            }
        });
        polytope
    }

    /// Visits the segments in order, and returns the map from Γ to the last state's deviation.
    pub(super) fn for_each_lift(&self, mut visit: impl FnMut(&Lift)) -> Vec<f64> {
        let (nx, dimension) = (self.model().states(), self.dimension());
        let (mut start, mut offset) = (vec![0.0; nx * dimension], vec![0.0; nx]);
        (0..nx).for_each(|i| start[i * dimension + i] = 1.0);
        for (index, segment) in self.segments.iter().enumerate() {
            if index > 0 {
                add_scaled(&mut offset, 1.0, &segment.gap);
            }
            let lift =
                Lift { set: &segment.set, start: &start, offset: &offset, first_knot: segment.knots.start };
            visit(&lift);
            let (mut end, forms) = (vec![0.0; nx * dimension], lift.set.implicit().end_map());
            let rows = forms.chunks_exact(lift.set.dimension()).zip(end.chunks_exact_mut(dimension));
            offset = rows.map(|(form, row)| lift.form(form, row)).collect();
            start = end;
        }
        start
    }
}
