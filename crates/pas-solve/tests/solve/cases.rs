//! Random programs whose status is known by construction, and the optimality conditions.

use pas_solve::{Program, Solution};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub const INF: f64 = f64::INFINITY;

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// A dense copy of a program, so that the checks share no code with the solvers.
pub struct Case {
    pub rng: Xoshiro256PlusPlus,
    /// A point that satisfies every row, until the rows are made to contradict each other.
    pub inside: Vec<f64>,
    pub cost: Vec<f64>,
    pub squares: Vec<(Vec<f64>, f64)>,
    pub rows: Vec<(Vec<f64>, f64, f64)>,
}

impl Case {
    /// A bounded polyhedron with equalities, repeated and zero rows, many rows through one point, and
    /// opposed pairs that leave no interior.
    pub fn polytope(seed: u64) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let variables = rng.random_range(1..30);
        let mut case =
            Self { rng, inside: vec![0.0; variables], cost: vec![], squares: vec![], rows: vec![] };
        (case.inside, case.cost) = (case.vector(), case.vector());
        for variable in 0..variables {
            case.rows.push(((0..variables).map(|index| f64::from(index == variable)).collect(), -3.0, 3.0));
        }
        let tight_share = [0.0, 0.05, 0.6][seed as usize % 3];
        for _ in 0..case.rng.random_range(0..8 * variables) {
            let size = 10f64.powf(case.rng.random_range(-1.5..1.5));
            let normal: Vec<f64> = case.vector().iter().map(|value| value * size).collect();
            let value = dot(&normal, &case.inside);
            let slack = if case.rng.random_bool(tight_share) { 0.0 } else { case.rng.random::<f64>() * size };
            match case.rng.random_range(0..40) {
                0 => case.rows.extend([(normal.clone(), value, value), (normal, value, value)]),
                1 => case.rows.extend([(normal.clone(), -INF, value), (normal, value, INF)]),
                2 => case.rows.push((vec![0.0; variables], -slack, slack)),
                3..8 => case.rows.push(case.rows[case.rng.random_range(0..case.rows.len())].clone()),
                8..16 => case.rows.push((normal, value - slack, value + size)),
                _ => case.rows.push((normal, -INF, value + slack)),
            }
        }
        case
    }

    pub fn vector(&mut self) -> Vec<f64> {
        (0..self.inside.len()).map(|_| self.rng.random_range(-1.0..1.0)).collect()
    }

    /// Adds squares, often fewer than the variables, so that the Hessian is singular.
    pub fn with_squares(mut self) -> Self {
        for _ in 0..self.rng.random_range(1..=2 * self.inside.len()) {
            let mut form = self.vector();
            let skipped = self.rng.random_range(0..form.len());
            form[..skipped].fill(0.0);
            self.squares.push((form, self.rng.random_range(-4.0..4.0)));
        }
        self
    }

    /// Adds three rows whose sum reads 0 ≤ −0.01.
    pub fn with_contradiction(mut self) -> Self {
        let (a, b) = (self.vector(), self.vector());
        let sum: Vec<f64> = a.iter().zip(&b).map(|(a, b)| a + b).collect();
        let (at_a, at_b) = (dot(&a, &self.inside), dot(&b, &self.inside));
        self.rows.extend([(a, -INF, at_a), (b, -INF, at_b), (sum, at_a + at_b + 0.01, INF)]);
        self
    }

    pub fn program(&self) -> Program {
        let mut program = Program::new(self.inside.len());
        program.add_cost(0, &self.cost);
        self.squares.iter().for_each(|(form, target)| program.add_square(0, form, *target));
        self.rows.iter().for_each(|(normal, lower, upper)| program.add_row(0, normal, *lower, *upper));
        program
    }

    /// The largest residual of feasibility, complementarity and stationarity.
    pub fn residual(&self, solution: &Solution) -> f64 {
        let (mut gradient, mut worst) = (self.cost.clone(), 0f64);
        let mut pull =
            |form: &[f64], factor: f64| gradient.iter_mut().zip(form).for_each(|(g, a)| *g += factor * a);
        self.squares.iter().for_each(|(form, target)| pull(form, dot(form, &solution.point) - target));
        assert_eq!(solution.multipliers.len(), self.rows.len());
        for ((normal, lower, upper), &multiplier) in self.rows.iter().zip(&solution.multipliers) {
            let value = dot(normal, &solution.point);
            let slack = if multiplier > 0.0 { upper - value } else { value - lower };
            worst = worst.max(lower - value).max(value - upper).max(multiplier.abs().min(slack));
            pull(normal, multiplier);
        }
        gradient.iter().fold(worst, |worst, value| worst.max(value.abs()))
    }
}
