//! An affine change of coordinates in which a thin polytope is round.
//!
//! The frame is that of an approximate largest inscribed ellipsoid: Newton steps on a weighted
//! logarithmic barrier, with each row's weight following its leverage so that a thousand nearly
//! equal rows count as one. Every iteration works in the last one's coordinates, so the
//! polytope's condition number is never squared.

use pas_dyn::vector::{add_scaled, dot};
use pas_dyn::vectorized;
use pas_param::Polytope;

use crate::Deadline;

/// Rows are padded with zeros to a multiple of this, so that loops over them have no tail.
const PADDING: usize = 64;
/// A row through the origin is moved out by this share of its norm. A polytope with no interior
/// thereby becomes a slab, which is rounded like any other thin shape.
const THICKNESS: f64 = 1e-12;
/// Where a direction that no row bounds is cut off.
const FAR: f64 = 1e6;
/// In a round frame the nearest rows are about 1 from the centre. A new row may come this near.
const LEAST_DISTANCE: f64 = 0.5;
const BOUNDARY_ITERATIONS: usize = 8;
const MOST_ITERATIONS: usize = 200;
/// Reweighting goes on for this many iterations after the centre has settled.
const SETTLED_ITERATIONS: usize = 3;

/// The polytope as {z : C z ≤ 1}, where γ = centre + axes · z.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    pub centre: Vec<f64>,
    /// One axis after another. Axis j is zero past its entry j.
    axes: Vec<f64>,
    /// C, one column after another.
    columns: Vec<f64>,
    /// The height of C, padding included.
    pub rows: usize,
    /// Its height without the padding.
    used: usize,
}

impl Frame {
    /// A frame whose deadline passed is of no use.
    pub fn round(polytope: &Polytope, deadline: &Deadline) -> Self {
        let mut frame = Self::at_origin(polytope);
        let floor = 0.1 * frame.dimension() as f64 / frame.rows as f64;
        let mut weights = vec![1.0; frame.rows];
        let mut scratch = vec![0.0; frame.rows];
        vectorized!(_simd => {
            frame.leave_boundary(polytope, &weights, &mut scratch, deadline);
            let mut settled = 0;
            for _ in (0..MOST_ITERATIONS).take_while(|_| !deadline.has_passed()) {
                frame.orthonormalise(&weights, &mut scratch);
                if settled == SETTLED_ITERATIONS {
                    break;
                }
                frame.reweigh(&mut weights, floor, &mut scratch);
                let (_, change) = frame.advance(&weights, &weights, &mut scratch);
                settled = if change < 0.5 { settled + 1 } else { 0 };
            }
        });
        frame
    }

    /// The same frame with more rows, or `None` if one of them cuts too deep for it to stay round.
    pub fn with_rows<'a>(&self, added: impl Iterator<Item = (&'a [f64], f64)>) -> Option<Self> {
        let mut entries = Vec::new();
        for (normal, offset) in added {
            let slack = offset - dot(normal, &self.centre);
            let row: Vec<f64> = (0..self.dimension()).map(|j| dot(normal, self.axis(j))).collect();
            if slack <= LEAST_DISTANCE * dot(&row, &row).sqrt() {
                return None;
            }
            entries.extend(row.iter().map(|entry| entry / slack));
        }
        let used = self.used + entries.len() / self.dimension();
        let (rows, mut columns) = (used.next_multiple_of(PADDING), Vec::new());
        for j in 0..self.dimension() {
            columns.extend_from_slice(&self.column(j)[..self.used]);
            columns.extend(entries.iter().skip(j).step_by(self.dimension()));
            columns.resize((j + 1) * rows, 0.0);
        }
        Some(Self { centre: self.centre.clone(), axes: self.axes.clone(), columns, rows, used })
    }

    fn at_origin(polytope: &Polytope) -> Self {
        let dimension = polytope.dimension;
        let used = polytope.offsets.len() + 2 * dimension;
        let rows = used.next_multiple_of(PADDING);
        let mut columns = vec![0.0; dimension * rows];
        for (i, (normal, offset)) in polytope.rows().enumerate() {
            let slack = offset.max(least_slack(normal));
            for j in 0..dimension {
                columns[j * rows + i] = normal[j] / slack;
            }
        }
        let mut axes = vec![0.0; dimension * dimension];
        for j in 0..dimension {
            axes[j * dimension + j] = 1.0;
            columns[j * rows + polytope.offsets.len() + 2 * j] = 1.0 / FAR;
            columns[j * rows + polytope.offsets.len() + 2 * j + 1] = -1.0 / FAR;
        }
        Self { centre: vec![0.0; dimension], axes, columns, rows, used }
    }

    pub fn dimension(&self) -> usize {
        self.centre.len()
    }

    pub fn column(&self, j: usize) -> &[f64] {
        &self.columns[j * self.rows..][..self.rows]
    }

    pub fn axis(&self, j: usize) -> &[f64] {
        &self.axes[j * self.dimension()..][..self.dimension()]
    }

    /// The coordinates of a displacement: the z with axes · z = `displacement`.
    pub fn coordinates(&self, displacement: &[f64]) -> Vec<f64> {
        let mut z = displacement.to_vec();
        for j in (0..z.len()).rev() {
            z[j] /= self.axis(j)[j];
            let along = z[j];
            add_scaled(&mut z[..j], -along, &self.axis(j)[..j]);
        }
        z
    }

    /// Gram–Schmidt on the columns of C under the weights, so that the barrier's Hessian is I.
    #[inline(always)]
    fn orthonormalise(&mut self, weights: &[f64], weighted: &mut [f64]) {
        pas_math::dense::orthonormalise(&mut self.columns, weights, &mut self.axes, weighted);
    }

    /// Moves each weight half way, in ratio, to its row's leverage. The whole way would oscillate.
    #[inline(always)]
    fn reweigh(&self, weights: &mut [f64], floor: f64, norms: &mut [f64]) {
        norms.fill(0.0);
        for column in self.columns.chunks_exact(self.rows) {
            for (norm, entry) in norms.iter_mut().zip(column) {
                *norm += entry * entry;
            }
        }
        for (weight, norm) in weights.iter_mut().zip(&*norms) {
            *weight = (*weight * (*weight * norm + floor)).sqrt();
        }
    }

    /// Steps away from the rows that the origin lies on. With only those pushing, one long step
    /// does what Newton's method would do by doubling their slacks forty times.
    #[inline(always)]
    fn leave_boundary(
        &mut self,
        polytope: &Polytope,
        weights: &[f64],
        scratch: &mut [f64],
        deadline: &Deadline,
    ) {
        let pushes: Vec<f64> =
            polytope.rows().map(|(normal, offset)| f64::from(offset <= least_slack(normal))).collect();
        let mut growth = 1.0;
        for _ in 0..if pushes.contains(&1.0) { BOUNDARY_ITERATIONS } else { 0 } {
            self.orthonormalise(weights, scratch);
            growth *= 1.0 + self.advance(&pushes, weights, scratch).0;
            if growth * THICKNESS > 1e-3 || deadline.has_passed() {
                break;
            }
        }
    }

    /// A Newton step away from the rows in `pushes`, as far as the barrier falls. Returns its length
    /// and the largest share by which a whole step would change a slack, which is about 1 or more
    /// while some row is still far too near.
    #[inline(always)]
    fn advance(&mut self, pushes: &[f64], weights: &[f64], rates: &mut [f64]) -> (f64, f64) {
        let dimension = self.dimension();
        let mut direction = vec![0.0; dimension];
        rates.fill(0.0);
        for j in 0..dimension {
            let along = -dot(self.column(j), pushes);
            add_scaled(rates, along, self.column(j));
            add_scaled(&mut direction, along, self.axis(j));
        }
        let length = step_length(weights, rates);
        add_scaled(&mut self.centre, length, &direction);
        let change = largest(rates);
        rates.iter_mut().for_each(|rate| *rate = 1.0 / (1.0 - length * *rate));
        for column in self.columns.chunks_exact_mut(self.rows) {
            column.iter_mut().zip(&*rates).for_each(|(entry, scale)| *entry *= scale);
        }
        (length, change)
    }
}

fn least_slack(normal: &[f64]) -> f64 {
    (THICKNESS * largest(normal)).max(f64::MIN_POSITIVE)
}

/// The largest magnitude. Floats that are not negative order as their bits do, which vectorises.
#[inline(always)]
fn largest(values: &[f64]) -> f64 {
    f64::from_bits(values.iter().fold(0, |most, value| most.max(value.abs().to_bits())))
}

/// Nearly the t that minimises −Σ wᵢ ln(1 − t rᵢ), and well short of the nearest row.
#[inline(always)]
fn step_length(weights: &[f64], rates: &[f64]) -> f64 {
    let fastest = rates.iter().fold(0.0, |most, &rate| if rate > most { rate } else { most });
    let mut slopes = rates.to_vec();
    let mut length = (0.5 / fastest).min(1.0 / THICKNESS);
    while length > 1e-3 {
        slopes.iter_mut().zip(rates).for_each(|(slope, rate)| *slope = rate / (1.0 - length * rate));
        if dot(weights, &slopes) < 0.0 {
            break;
        }
        length *= if length > 4.0 { 0.25 } else { 0.7 };
    }
    length
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Sampler;

    #[test]
    fn a_frame_takes_a_shallow_cut_exactly_and_refuses_a_deep_one() {
        let mut rectangle = Polytope::new(2);
        for (normal, offset) in
            [([1.0, 0.0], 1.0), ([-1.0, 0.0], 0.0), ([0.0, 1.0], 100.0), ([0.0, -1.0], 0.0)]
        {
            rectangle.push(&normal, offset);
        }
        let (frame, diagonal) = (Frame::round(&rectangle, &Deadline::default()), &[1.0, 0.01][..]);
        assert!(frame.with_rows([(diagonal, 0.9)].into_iter()).is_none());
        let points =
            Sampler::within(frame.with_rows([(diagonal, 1.5)].into_iter()).unwrap(), 0, Deadline::default())
                .draw(10_000);
        assert!(points.chunks(2).all(|point| dot(point, diagonal) <= 1.5));
        // Half the rectangle's area, of the seven eighths that are left.
        let lower = points.chunks(2).filter(|point| dot(point, diagonal) <= 1.0).count();
        assert!((lower as f64 / 10_000.0 - 4.0 / 7.0).abs() < 0.02, "{lower}");
    }
}
