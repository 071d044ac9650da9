//! Where a robot is in its workspace, whether or not its state says so.

use pas_dyn::vector::dot;
use pas_dyn::{Kind, MAX_COMPONENTS, Model};

use super::Problem;

/// A carrier must move its body at least this share as far as the strongest does, in a direction of its own.
const INDEPENDENT: f64 = 0.02;
/// The Gauss–Newton iterations that bring a body to a point.
const ITERATIONS: usize = 3;

/// The point that stands for a robot on a route, and the state components that carry it there.
#[derive(Clone, Debug)]
pub(crate) struct Locator {
    model: Model,
    /// The body whose centre is the point, or `None` if the state's positions are.
    body: Option<usize>,
    /// One for each axis that the point can move along.
    pub carriers: Vec<usize>,
}

impl Locator {
    /// The positions if they span the workspace. Otherwise the thickest body that can move every way without
    /// turning an angle. `ranges` say how far each component can go.
    pub fn of(problem: &Problem, ranges: &[f64]) -> Self {
        let (model, dims) = (problem.model(), problem.scene().dims());
        let (bodies, positions) = (&model.spec().bodies, model.spec().positions());
        let movable = (0..bodies.len())
            .filter(|_| positions < dims && dims > 1)
            .filter_map(|body| Some((body, carriers(problem, body, ranges)?)));
        match movable.max_by(|a, b| bodies[a.0].inner_radius().total_cmp(&bodies[b.0].inner_radius())) {
            Some((body, carriers)) => Self { model: model.clone(), body: Some(body), carriers },
            None => Self { model: model.clone(), body: None, carriers: (0..positions).collect() },
        }
    }

    /// The body that a route must have room for.
    pub fn body(&self) -> usize {
        self.body.unwrap_or(0)
    }

    /// The point, in state `x`.
    #[inline]
    pub fn locate(&self, x: &[f64]) -> [f64; 3] {
        match self.body {
            Some(body) => self.model.pose(x, body).position,
            None => [0, 1, 2].map(|axis| if axis < self.carriers.len() { x[axis] } else { 0.0 }),
        }
    }

    /// How far a unit of each carrier moves the point in state `x`.
    pub fn gearing(&self, x: &[f64]) -> impl Iterator<Item = (usize, f64)> {
        let columns = self.body.map(|body| columns(&self.model, x, body).1);
        self.carriers
            .iter()
            .map(move |&i| (i, columns.map_or(1.0, |columns| dot(&columns[i], &columns[i]).sqrt())))
    }

    /// Changes the carriers of `x`, so that it is at `point` or near it.
    #[inline]
    pub fn carry(&self, x: &mut [f64], point: [f64; 3]) {
        let Some(body) = self.body else {
            return x.iter_mut().zip(&point[..self.carriers.len()]).for_each(|(x, point)| *x = *point);
        };
        for _ in 0..ITERATIONS {
            let (at, columns) = columns(&self.model, x, body);
            let mut miss = [0, 1, 2].map(|axis| point[axis] - at[axis]);
            // One Gauss–Seidel sweep, since the carriers' directions are nearly square to one another.
            for &i in &self.carriers {
                let (bounds, column) = (&self.model.spec().states[i], columns[i]);
                let moved = (x[i] + dot(&miss, &column) / dot(&column, &column).max(f64::MIN_POSITIVE))
                    .clamp(bounds.min, bounds.max);
                (0..3).for_each(|axis| miss[axis] -= (moved - x[i]) * column[axis]);
                x[i] = moved;
            }
        }
    }
}

/// A body's centre, and how each state component moves it.
fn columns(model: &Model, x: &[f64], body: usize) -> ([f64; 3], [[f64; 3]; MAX_COMPONENTS]) {
    let (nx, mut jacobian, mut columns) =
        (model.states(), [0.0; 4 * MAX_COMPONENTS], [[0.0; 3]; MAX_COMPONENTS]);
    let pose = model.pose_jacobian(x, body, &mut jacobian);
    (0..nx).for_each(|i| columns[i] = [0, 1, 2].map(|axis| jacobian[axis * nx + i]));
    (pose.position, columns)
}

/// For each axis in turn, the component that moves `body` furthest in a new direction: pivoted Gram–Schmidt.
fn carriers(problem: &Problem, body: usize, ranges: &[f64]) -> Option<Vec<usize>> {
    let (model, extent) = (problem.model(), problem.scene().extent());
    let mut moves: Vec<_> =
        (columns(model, problem.start(), body).1.into_iter().zip(&model.spec().states).zip(ranges))
            .map(|((column, coordinate), range)| {
                let length = dot(&column, &column).sqrt();
                let can_carry = matches!(coordinate.kind, Kind::Position | Kind::Plain) && length > 0.0;
                column.map(|entry| if can_carry { entry * range.min(extent / length) } else { 0.0 })
            })
            .collect();
    let (mut carriers, mut strongest) = (Vec::new(), 0.0_f64);
    for _ in 0..problem.scene().dims() {
        let (i, pivot) =
            moves.iter().copied().enumerate().max_by(|a, b| dot(&a.1, &a.1).total_cmp(&dot(&b.1, &b.1)))?;
        let square = dot(&pivot, &pivot);
        strongest = strongest.max(square);
        (square > INDEPENDENT.powi(2) * strongest).then(|| carriers.push(i))?;
        for other in &mut moves {
            let shared = dot(other, &pivot) / square;
            (0..3).for_each(|axis| other[axis] -= shared * pivot[axis]);
        }
    }
    Some(carriers)
}
