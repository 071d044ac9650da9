//! A composed set as the rows of a least-norm program, with no matrix.
//!
//! The solver's variables are y, where Γ = centre + T y. T is the coordinates' scales. So the
//! least-norm y is the point of the set nearest the centre.

use pas_dyn::MAX_COMPONENTS;
use pas_solve::dense::{add_scaled, dot};
use pas_solve::{LeastNorm, Rows};

use super::deviation::Deviation;
use super::error::optimal;
use super::{ComposedSet, QueryError, Segment};

/// Row numbers below this are the limits'. The set's own follow, so they are the same in every question.
const FIRST_SET_ROW: usize = 5 * MAX_COMPONENTS;

/// A demand on one component of the state at one step: `lower` ≤ its change from the centre's ≤ `upper`.
#[derive(Clone, Copy, Debug)]
struct Limit {
    lower: f64,
    upper: f64,
}

/// The memory of a [`Condensed`], kept between questions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Buffers {
    pub centre: Vec<f64>,
    scales: Vec<f64>,
    /// The last y that was rolled out, with its Γ and its deviation.
    at: Vec<f64>,
    coordinates: Vec<f64>,
    deviation: Deviation,
    /// Each limit's normal in y. The soft ones come first, and have their slack's factor in `softness`.
    normals: Vec<f64>,
    limits: Vec<Limit>,
    softness: Vec<f64>,
    gradient: Vec<f64>,
}

/// One question to a composed set: the nearest point to a centre, within limits on the states.
pub(crate) struct Condensed<'a> {
    set: &'a ComposedSet,
    /// Where the variables begin in Γ.
    first: usize,
    buffers: &'a mut Buffers,
}

impl<'a> Condensed<'a> {
    /// Begins a question about `buffers.centre`, which is rolled out. Unless the start is free, δx₀ is the centre's.
    pub fn new(set: &'a ComposedSet, free_start: bool, buffers: &'a mut Buffers) -> Self {
        let nx = set.model().states();
        let first = if free_start && !set.segments.is_empty() { 0 } else { nx };
        buffers.scales.clear();
        buffers
            .scales
            .extend(set.segments.first().map_or(&[][..], |segment| &segment.set.scales()[first..nx]));
        for Segment { set, .. } in set.segments.iter().map(|segment| &**segment) {
            buffers.scales.extend(&set.scales()[nx..]);
        }
        buffers.at.clear();
        buffers.at.resize(buffers.scales.len(), 0.0);
        buffers.coordinates.clone_from(&buffers.centre);
        buffers.deviation.roll_out(set, &buffers.coordinates);
        buffers.normals.clear();
        buffers.limits.clear();
        buffers.softness.clear();
        Self { set, first, buffers }
    }

    /// Γ at the centre or, after [`Self::solve`], at the answer.
    pub fn coordinates(&self) -> &[f64] {
        &self.buffers.coordinates
    }

    /// The state at `step` of [`Self::coordinates`].
    pub fn state(&self, step: usize) -> impl Iterator<Item = f64> {
        self.set.nominal_state(step).iter().zip(self.changes(step)).map(|(nominal, change)| nominal + change)
    }

    /// How far `target` is from the centre's state at `step`. Its angles take the turn nearest the nominal's.
    pub fn miss(&self, step: usize, target: &[f64]) -> [f64; MAX_COMPONENTS] {
        let mut miss = [0.0; MAX_COMPONENTS];
        self.set.model().difference(target, self.set.nominal_state(step), &mut miss);
        add_scaled(&mut miss[..target.len()], -1.0, self.changes(step));
        miss
    }

    /// Adds the cost ½ (`weight` · (change − `wanted`))² on a component's change from the centre's.
    /// Every such cost must come before the first [`Self::confine`].
    pub fn pull(&mut self, step: usize, component: usize, wanted: f64, weight: f64) {
        if weight.recip().is_normal() {
            self.limit(step, component, wanted, wanted);
            self.buffers.softness.push(weight.recip());
        }
    }

    /// Keeps each component i of the state at `step` within `radius(i)` of `target`, if that is finite.
    pub fn confine(&mut self, step: usize, target: &[f64], radius: impl Fn(usize) -> f64) {
        let miss = self.miss(step, target);
        for i in (0..target.len()).filter(|&i| radius(i).is_finite()) {
            self.limit(step, i, miss[i] - radius(i), miss[i] + radius(i));
        }
    }

    /// Keeps a component's change from the centre's between `lower` and `upper`.
    fn limit(&mut self, step: usize, component: usize, lower: f64, upper: f64) {
        self.slope(step, |i| f64::from(i == component));
        let Buffers { normals, gradient, limits, .. } = &mut *self.buffers;
        normals.extend_from_slice(&gradient[self.first..]);
        limits.push(Limit { lower, upper });
    }

    /// The gradient by y of Σ `direction(i)` · xᵢ at `step`.
    pub fn slope(&mut self, step: usize, direction: impl Fn(usize) -> f64) -> &[f64] {
        let (nx, index) = (self.set.model().states(), self.set.segment_at(step));
        let gradient = self.cleared_gradient();
        (0..nx).for_each(|i| gradient[i] = direction(i));
        match self.set.segments.get(index) {
            Some(segment) if step < segment.steps.end => {
                let (costate, eta) = self.buffers.gradient.split_at_mut(segment.knots.start);
                segment.set.implicit().pull_back(step - segment.steps.start, &mut costate[..nx], eta);
                self.finish_gradient(index)
            }
            Some(_) => self.finish_gradient(index + 1),
            None => self.finish_gradient(0),
        }
    }

    /// Moves the centre by `change`, which is in y. The limits stay where they are.
    pub fn move_centre(&mut self, change: &[f64]) {
        self.roll_out(change);
        let Buffers { centre, coordinates, at, normals, limits, .. } = &mut *self.buffers;
        centre.clone_from(coordinates);
        for (limit, normal) in limits.iter_mut().zip(normals.chunks_exact(at.len().max(1))) {
            let moved = dot(normal, at);
            *limit = Limit { lower: limit.lower - moved, upper: limit.upper - moved };
        }
        at.fill(0.0);
    }

    /// Finds the nearest point, starting from a guess at the rows that stop it.
    pub fn solve(&mut self, solver: &mut LeastNorm, guess: &[usize]) -> Result<(), QueryError> {
        let status = solver.solve_warm(self, guess);
        optimal(status)
    }

    /// The deviation at `step`.
    fn changes(&self, step: usize) -> &[f64] {
        self.buffers.deviation.state(self.set, step)
    }

    fn cleared_gradient(&mut self) -> &mut [f64] {
        self.buffers.gradient.clear();
        self.buffers.gradient.resize(self.set.dimension(), 0.0);
        &mut self.buffers.gradient
    }

    /// Carries a gradient whose first entries are by δx at the start of segment `index` back to y.
    fn finish_gradient(&mut self, index: usize) -> &[f64] {
        let (nx, gradient) = (self.set.model().states(), &mut self.buffers.gradient);
        let mut costate = [0.0; MAX_COMPONENTS];
        for segment in self.set.segments[..index].iter().rev() {
            costate[..nx].copy_from_slice(&gradient[..nx]);
            gradient[..nx].fill(0.0);
            let rows = segment.set.implicit().end_map().chunks_exact(segment.set.dimension());
            for (row, &factor) in rows.zip(&costate).filter(|&(_, &factor)| factor != 0.0) {
                add_scaled(&mut gradient[..nx], factor, row);
                add_scaled(&mut gradient[segment.knots.clone()], factor, &row[nx..]);
            }
        }
        let gradient = &mut gradient[self.first..];
        gradient.iter_mut().zip(&self.buffers.scales).for_each(|(entry, scale)| *entry *= scale);
        gradient
    }

    fn roll_out(&mut self, point: &[f64]) {
        let Buffers { centre, scales, at, coordinates, deviation, .. } = &mut *self.buffers;
        let point = &point[..at.len()];
        if point == at {
            return;
        }
        at.copy_from_slice(point);
        let variables = &mut coordinates[self.first..];
        variables.copy_from_slice(point);
        variables.iter_mut().zip(&*scales).for_each(|(entry, scale)| *entry *= scale);
        add_scaled(variables, 1.0, &centre[self.first..]);
        deviation.roll_out(self.set, coordinates);
    }

    fn limit_normal(&self, limit: usize) -> &[f64] {
        &self.buffers.normals[limit * self.buffers.at.len()..][..self.buffers.at.len()]
    }

    /// The hard limit that `point` breaks most. These need no rollout, so they go first.
    fn broken_limit(&self, point: &[f64], tolerance: f64) -> Option<usize> {
        let (soft, mut worst) = (self.equalities(), (None, tolerance));
        for (index, limit) in self.buffers.limits.iter().enumerate().skip(soft) {
            let value = dot(self.limit_normal(index), point);
            for (side, by) in [limit.lower - value, value - limit.upper].into_iter().enumerate() {
                if by > worst.1 {
                    worst = (Some(MAX_COMPONENTS + 2 * (index - soft) + side), by);
                }
            }
        }
        worst.0
    }

    /// Writes one of the set's own rows, from its slack at the last rollout.
    fn set_row(&mut self, row: usize, normal: &mut [f64]) -> Option<f64> {
        let index = self.set.segments.partition_point(|segment| segment.rows.end <= row);
        let segment = self.set.segments.get(index)?;
        self.cleared_gradient();
        let Buffers { gradient, deviation, coordinates, .. } = &mut *self.buffers;
        let (states, actions) = deviation.of(self.set, index);
        let (costate, eta) = gradient[..segment.knots.end].split_at_mut(segment.knots.start);
        let at = (&coordinates[segment.knots.clone()], states, actions);
        let slack =
            segment.set.implicit().row(row - segment.rows.start, at, &mut costate[..segment.gap.len()], eta);
        slack.is_finite().then(|| {
            add_scaled(normal, 1.0, self.finish_gradient(index));
            slack + dot(&self.buffers.at, normal)
        })
    }
}

impl Rows for Condensed<'_> {
    fn variables(&self) -> usize {
        self.buffers.at.len() + self.equalities()
    }

    fn equalities(&self) -> usize {
        self.buffers.softness.len()
    }

    fn violated(&mut self, point: &[f64], tolerance: f64) -> Option<usize> {
        if let Some(limit) = self.broken_limit(point, tolerance) {
            return Some(limit);
        }
        self.roll_out(point);
        let mut worst = (None, tolerance);
        for (index, segment) in self.set.segments.iter().enumerate() {
            let (states, actions) = self.buffers.deviation.of(self.set, index);
            let eta = &self.buffers.coordinates[segment.knots.clone()];
            if let Some((row, by)) = segment.set.implicit().worst_row(eta, states, actions, worst.1) {
                worst = (Some(FIRST_SET_ROW + segment.rows.start + row), by);
            }
        }
        worst.0
    }

    /// A guess may name a row that this question lacks. It becomes 0 ≤ 1, which the solver skips.
    fn row(&mut self, id: usize, normal: &mut [f64]) -> f64 {
        if id >= FIRST_SET_ROW {
            return self.set_row(id - FIRST_SET_ROW, normal).unwrap_or(1.0);
        }
        if let Some(&softness) = self.buffers.softness.get(id) {
            add_scaled(normal, 1.0, self.limit_normal(id));
            normal[self.buffers.at.len() + id] = -softness;
            return self.buffers.limits[id].upper;
        }
        let index = id.checked_sub(MAX_COMPONENTS).map(|side| self.equalities() + side / 2);
        let Some(index) = index.filter(|&index| index < self.buffers.limits.len()) else { return 1.0 };
        let Limit { lower, upper } = self.buffers.limits[index];
        let (sign, offset) = if id % 2 == 1 { (1.0, upper) } else { (-1.0, -lower) };
        add_scaled(normal, sign, self.limit_normal(index));
        offset
    }
}
