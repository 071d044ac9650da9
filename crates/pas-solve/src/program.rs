//! A linear or convex quadratic program, written out.

use crate::SolveError;
use crate::dense::dot;

/// Linear forms, each over one run of consecutive variables, as a segment's rows are.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Forms {
    /// Each form's first variable, and where its coefficients lie.
    spans: Vec<(usize, std::ops::Range<usize>)>,
    coefficients: Vec<f64>,
}

/// One linear form.
#[derive(Clone, Copy)]
pub(crate) struct Form<'a> {
    pub first: usize,
    pub coefficients: &'a [f64],
}

impl Form<'_> {
    #[inline]
    pub fn at(self, point: &[f64]) -> f64 {
        dot(self.coefficients, point.get(self.first..).unwrap_or_default())
    }

    /// The variables with a coefficient that is not zero.
    pub fn terms(self) -> impl Iterator<Item = (usize, f64)> {
        (self.first..).zip(self.coefficients.iter().copied()).filter(|&(_, value)| value != 0.0)
    }
}

impl Forms {
    fn push(&mut self, first: usize, coefficients: &[f64]) {
        let end = coefficients.iter().rposition(|&value| value != 0.0).map_or(0, |last| last + 1);
        let skipped = coefficients[..end].iter().take_while(|&&value| value == 0.0).count();
        let start = self.coefficients.len();
        self.coefficients.extend_from_slice(&coefficients[skipped..end]);
        self.spans.push((first.saturating_add(skipped), start..self.coefficients.len()));
    }

    #[inline]
    pub fn get(&self, index: usize) -> Form<'_> {
        let (first, span) = &self.spans[index];
        Form { first: *first, coefficients: &self.coefficients[span.clone()] }
    }

    pub fn iter(&self) -> impl Iterator<Item = Form<'_>> {
        (0..self.spans.len()).map(|index| self.get(index))
    }

    fn check(&self, name: &str, variables: usize) -> Result<(), SolveError> {
        for (index, Form { first, coefficients }) in self.iter().enumerate() {
            let (part, length) = (|| format!("{name} {index}"), coefficients.len());
            if first.saturating_add(length) > variables {
                return Err(SolveError::OutOfRange { part: part(), first, length, variables });
            }
            // The inner product vectorises, and is finite only if every coefficient is.
            if !dot(coefficients, coefficients).is_finite()
                && let Some(&value) = coefficients.iter().find(|value| !value.is_finite())
            {
                return Err(SolveError::NotFinite { part: part(), value });
            }
        }
        Ok(())
    }
}

/// Minimise c·x + ½ Σ (g·x − h)² subject to lower ≤ a·x ≤ upper for each row.
///
/// The quadratic part is a sum of squares, so every program is convex. With no square it is an LP.
/// Each of c, g and a is given as the coefficients of the variables from `first` on, and is zero
/// elsewhere. The numbers are checked when the program is solved.
#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    variables: usize,
    costs: Forms,
    pub(crate) squares: Forms,
    targets: Vec<f64>,
    pub(crate) rows: Forms,
    pub(crate) bounds: Vec<[f64; 2]>,
}

impl Program {
    /// A program with no cost and no rows. Variables are free until a row bounds them.
    pub fn new(variables: usize) -> Self {
        let (costs, squares, rows) = Default::default();
        Self { variables, costs, squares, targets: Vec::new(), rows, bounds: Vec::new() }
    }

    /// The length of x.
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.bounds.len()
    }

    /// Whether the cost has no square.
    pub fn is_linear(&self) -> bool {
        self.squares.coefficients.is_empty()
    }

    /// Adds c·x to the cost.
    pub fn add_cost(&mut self, first: usize, coefficients: &[f64]) {
        self.costs.push(first, coefficients);
    }

    /// Adds ½ (g·x − `target`)² to the cost.
    pub fn add_square(&mut self, first: usize, coefficients: &[f64], target: f64) {
        self.squares.push(first, coefficients);
        self.targets.push(target);
    }

    /// Removes the cost and keeps the rows, to ask another question of the same set.
    pub fn clear_cost(&mut self) {
        (self.costs, self.squares, self.targets) = Default::default();
    }

    /// Adds `lower` ≤ a·x ≤ `upper`. An infinite bound is absent, and equal bounds make an equality.
    pub fn add_row(&mut self, first: usize, coefficients: &[f64], lower: f64, upper: f64) {
        self.rows.push(first, coefficients);
        self.bounds.push([lower, upper]);
    }

    /// The cost at `point`.
    pub fn cost(&self, point: &[f64]) -> f64 {
        let squares =
            self.squares.iter().zip(&self.targets).map(|(form, target)| (form.at(point) - target).powi(2));
        self.costs.iter().map(|form| form.at(point)).sum::<f64>() + 0.5 * squares.sum::<f64>()
    }

    /// The most by which `point` breaks a row, or 0.
    pub fn violation(&self, point: &[f64]) -> f64 {
        let excess = |(form, [lower, upper]): (Form, &[f64; 2])| {
            let value = form.at(point);
            if value.is_nan() { f64::INFINITY } else { (lower - value).max(value - upper) }
        };
        self.rows.iter().zip(&self.bounds).map(excess).fold(0.0, f64::max)
    }

    /// The cost's gradient at the origin.
    pub(crate) fn slope(&self) -> Vec<f64> {
        let mut slope = vec![0.0; self.variables];
        let squares = self.squares.iter().zip(&self.targets).map(|(form, target)| (form, -target));
        for (form, factor) in self.costs.iter().map(|form| (form, 1.0)).chain(squares) {
            form.terms().for_each(|(variable, value)| slope[variable] += factor * value);
        }
        slope
    }

    pub(crate) fn check(&self) -> Result<(), SolveError> {
        self.costs.check("cost term", self.variables)?;
        self.squares.check("square", self.variables)?;
        self.rows.check("row", self.variables)?;
        if let Some(index) = self.targets.iter().position(|target| !target.is_finite()) {
            let part = format!("the target of square {index}");
            return Err(SolveError::NotFinite { part, value: self.targets[index] });
        }
        for (index, &[lower, upper]) in self.bounds.iter().enumerate() {
            for (value, wrong_side) in [(lower, f64::INFINITY), (upper, f64::NEG_INFINITY)] {
                if value.is_nan() || value == wrong_side {
                    return Err(SolveError::NotFinite { part: format!("a bound of row {index}"), value });
                }
            }
        }
        Ok(())
    }
}
