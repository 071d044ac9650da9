//! Uniform points of a composed set.

use pas_param::{Polytope, below};
use pas_solve::dense::{add_scaled, dot};
use pas_trust::Sampler;

use super::{ComposedSet, QueryError, Workspace};

/// The most points in one call.
const MOST_SAMPLES: usize = 1_000_000;

impl ComposedSet {
    /// `count` values of Γ, drawn uniformly from the set by a Markov chain. The same seed gives the same points.
    ///
    /// # Errors
    /// If the set is empty, or `count` is over a million.
    pub fn sample(&self, count: usize, seed: u64) -> Result<Vec<Vec<f64>>, QueryError> {
        below("the number of samples", count, MOST_SAMPLES + 1)?;
        self.fits_written_out(0)?;
        super::error::fits_memory(count, self.dimension())?;
        let nx = self.model().states();
        // The chain runs over the knots, from some point of the set: Γ = 0 need not be one.
        let inside = self.closest(self.start(), &vec![0.0; nx], &mut Workspace::default())?.coordinates;
        let mut around = Polytope::new(self.dimension() - nx);
        if around.dimension == 0 {
            return Ok(vec![inside; count]);
        }
        for (normal, offset) in self.polytope().rows() {
            around.push(&normal[nx..], (offset - dot(normal, &inside)).max(0.0));
        }
        let point = |change: &[f64]| {
            let mut point = inside.clone();
            add_scaled(&mut point[nx..], 1.0, change);
            point
        };
        Ok(Sampler::new(&around, seed)?.draw(count).chunks_exact(around.dimension).map(point).collect())
    }
}
