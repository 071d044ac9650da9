//! LPs and convex QPs as a short sequence of projections.
//!
//! The proximal step x⁺ = argmin cost(x) + ½ρ‖x − xₖ‖² is a least-norm problem in z = Lᵀx, where
//! LLᵀ = H + ρI. It leaves a dual residual of exactly ρ(x⁺ − xₖ), and each step starts from the active
//! rows of the one before. An LP ends in a finite number of steps, usually two. Where it has many
//! optima the answer is one near the origin, which need not be a vertex.

use crate::dense::{add_scaled, dot, norm};
use crate::metric::Metric;
use crate::{LeastNorm, Limits, Program, Rows, Solution, Status};

/// The dual residual that counts as zero, relative to the cost's gradient.
const DUAL_TOLERANCE: f64 = 1e-9;
/// A QP's ρ, relative to the Hessian's largest entry.
const SHIFT: f64 = 1e-7;
/// The length of an LP's first step, and the factor by which steps grow up to the longest.
const FIRST_STEP: f64 = 1e3;
const STEP_GROWTH: f64 = 30.0;
const LONGEST_STEP: f64 = 1e12;
const MOST_STEPS: usize = 200;
/// How many violated rows one pass over all rows sets aside, to be tried before the next pass.
const SHORTLIST: usize = 48;

pub(crate) fn solve(program: &Program, limits: Limits) -> Solution {
    take_steps(program, limits).unwrap_or_else(Solution::from)
}

fn take_steps(program: &Program, limits: Limits) -> Result<Solution, Status> {
    let slope = program.slope();
    let steepness = norm(&slope);
    let (metric, mut weight) = if program.is_linear() {
        (None, if steepness > 0.0 { steepness / FIRST_STEP } else { 1.0 })
    } else {
        let hessian = Metric::hessian(program);
        let shift = SHIFT * hessian.largest_diagonal();
        (Some(hessian.factorise(shift).ok_or(Status::Numerical)?), shift)
    };
    let mut rows = WrittenRows::new(program, metric.as_ref());
    let mut solver = LeastNorm::new();
    solver.set_limits(limits);
    solver.start(&mut rows, &[])?;
    let mut point = vec![0.0; program.variables()];
    for _ in 0..MOST_STEPS {
        // An LP keeps L = I and scales its cost by 1/ρ, so that ρ can change under the same factors.
        let scale = if metric.is_some() { 1.0 } else { weight };
        let mut centre: Vec<f64> = point.iter().zip(&slope).map(|(x, c)| (weight * x - c) / scale).collect();
        metric.iter().for_each(|metric| metric.solve(&mut centre));
        solver.project(&mut rows, Some(&centre))?;

        let mut step = solver.point().to_vec();
        metric.iter().for_each(|metric| metric.solve_transposed(&mut step));
        let next = step.clone();
        add_scaled(&mut step, -1.0, &point);
        point = next;
        let gradient =
            if metric.is_some() { steepness.max(weight / SHIFT * norm(&point)) } else { steepness };
        let tolerance = if metric.is_some() { 1e-3 * DUAL_TOLERANCE } else { DUAL_TOLERANCE };
        if weight * norm(&step) <= tolerance * gradient || (steepness == 0.0 && metric.is_none()) {
            return Ok(Solution::optimal(point, rows.multipliers(&solver, scale)));
        }
        if is_endless_descent(program, &slope, &step) {
            return Err(Status::Unbounded);
        }
        if metric.is_none() {
            weight = (weight / STEP_GROWTH).max(steepness / LONGEST_STEP);
        }
    }
    Err(Status::IterationLimit)
}

/// Whether the cost falls along `direction` with no square and no row ever to stop it.
fn is_endless_descent(program: &Program, slope: &[f64], direction: &[f64]) -> bool {
    let length = norm(direction);
    let noise = |coefficients| 1e-11 * length * norm(coefficients);
    dot(slope, direction) < -1e-7 * length * norm(slope)
        && program.squares.iter().all(|form| form.at(direction).abs() <= 1e3 * noise(form.coefficients))
        && program.rows.iter().zip(&program.bounds).all(|(form, [lower, upper])| {
            let (rate, noise) = (form.at(direction), noise(form.coefficients));
            (rate <= noise || upper.is_infinite()) && (rate >= -noise || lower.is_infinite())
        })
}

/// A program's rows in terms of z. After the equalities, each row has two ids: its upper and lower side.
struct WrittenRows<'a> {
    program: &'a Program,
    metric: Option<&'a Metric>,
    equalities: Vec<usize>,
    /// Each inequality's row, and the inverse of its length.
    inequalities: Vec<(usize, f64)>,
    /// Inequalities that were violated when last seen, with their distance.
    shortlist: Vec<(usize, f64)>,
    point: Vec<f64>,
}

impl<'a> WrittenRows<'a> {
    fn new(program: &'a Program, metric: Option<&'a Metric>) -> Self {
        let (mut equalities, mut inequalities) = (Vec::new(), Vec::with_capacity(program.rows()));
        for (row, (form, [lower, upper])) in program.rows.iter().zip(&program.bounds).enumerate() {
            if lower == upper {
                equalities.push(row);
            } else {
                inequalities.push((row, norm(form.coefficients).recip()));
            }
        }
        Self { program, metric, equalities, inequalities, shortlist: Vec::new(), point: Vec::new() }
    }

    /// The row that an id stands for, and its sign: −1 for a lower side.
    fn decode(&self, id: usize) -> (usize, f64) {
        match id.checked_sub(self.equalities.len()) {
            None => (self.equalities[id], 1.0),
            Some(side) => (self.inequalities[side / 2].0, if side % 2 == 0 { 1.0 } else { -1.0 }),
        }
    }

    /// The side of an inequality that is broken, and the point's distance from it.
    #[inline]
    fn broken_side(&self, inequality: usize, tolerance: f64) -> Option<(usize, f64)> {
        let (row, inverse_length) = self.inequalities[inequality];
        let (value, [lower, upper]) = (self.program.rows.get(row).at(&self.point), self.program.bounds[row]);
        let excess = (value - upper).max(lower - value);
        (excess > tolerance + 1e-14 * value.abs())
            .then(|| (2 * inequality + usize::from(value < lower), excess * inverse_length))
    }

    fn multipliers(&self, solver: &LeastNorm, scale: f64) -> Vec<f64> {
        let mut multipliers = vec![0.0; self.program.rows()];
        for (&id, multiplier) in solver.active().iter().zip(solver.multipliers()) {
            let (row, sign) = self.decode(id);
            multipliers[row] += sign * scale * multiplier;
        }
        multipliers
    }
}

impl Rows for WrittenRows<'_> {
    fn variables(&self) -> usize {
        self.program.variables()
    }

    fn equalities(&self) -> usize {
        self.equalities.len()
    }

    fn violated(&mut self, point: &[f64], tolerance: f64) -> Option<usize> {
        self.point.clear();
        self.point.extend_from_slice(point);
        self.metric.iter().for_each(|metric| metric.solve_transposed(&mut self.point));
        let mut shortlist = std::mem::take(&mut self.shortlist);
        shortlist
            .retain_mut(|entry| self.broken_side(entry.0 / 2, tolerance).map(|now| *entry = now).is_some());
        if shortlist.is_empty() {
            shortlist
                .extend((0..self.inequalities.len()).filter_map(|index| self.broken_side(index, tolerance)));
            if shortlist.len() > SHORTLIST {
                shortlist.select_nth_unstable_by(SHORTLIST, |a, b| b.1.total_cmp(&a.1));
                shortlist.truncate(SHORTLIST);
            }
        }
        self.shortlist = shortlist;
        self.shortlist.iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(side, _)| self.equalities.len() + side)
    }

    fn row(&mut self, id: usize, normal: &mut [f64]) -> f64 {
        let (row, sign) = self.decode(id);
        let form = self.program.rows.get(row);
        add_scaled(&mut normal[form.first..], sign, form.coefficients);
        self.metric.iter().for_each(|metric| metric.solve(normal));
        sign * self.program.bounds[row][usize::from(sign > 0.0)]
    }
}
