//! Levenberg–Marquardt on a motion's defects and penalties.

use pas_dyn::simd::F64s;
use pas_dyn::vector::dot;
use pas_dyn::{Model, Trajectory};

use super::chores::Chores;
use super::iterate::Iterate;
use super::level::Level;
use super::matrix::at_mut;
use super::riccati::Policy;
use super::shooting::{self, Shot};
use crate::options::{Budget, Objective};
use crate::problem::Problem;
use crate::repair::Guess;

/// The current point, and the buffers to improve it with.
#[derive(Default)]
pub(super) struct Descent {
    pub point: Iterate,
    /// The damping λ.
    pub damping: f64,
    /// Extra damping on positions, which fades with each step. The first steps know nothing of the
    /// obstacles that a route only passes by, and would pull it straight through them.
    pub anchor: f64,
    trial: Iterate,
    /// The latest violations.
    recent: [f64; 3],
    policy: Policy,
    chores: Chores,
    weights: Vec<F64s>,
}

impl Descent {
    /// Starts from `guess`, cut into the level's equal stages.
    pub fn load(&mut self, problem: &Problem, level: &Level, guess: &Guess, budget: &Budget) {
        let stages = level.stages;
        let step = guess.duration() / (stages * level.hold) as f64;
        let point = &mut self.point;
        point.states.clear();
        point.inputs.clear();
        point.states.extend(problem.start());
        guess.resample(stages, |action, state| {
            let inputs = action.iter().chain([&step]).zip(&level.limits);
            point.inputs.extend(inputs.map(|(input, limits)| input.clamp(limits[0], limits[1])));
            point.states.extend(state);
        });
        point.resize(level.shape, stages);
        (self.recent, self.anchor) = ([0.0; 3], 0.0);

        self.trial.resize(level.shape, stages);
        self.evaluate(problem, level, None, budget);
        self.accept();
    }

    /// The sum of the stages' step lengths.
    pub fn duration(&self) -> f64 {
        self.steps().sum()
    }

    pub fn longest_step(&self) -> f64 {
        self.steps().fold(0.0, f64::max)
    }

    fn steps(&self) -> impl Iterator<Item = f64> {
        self.point.inputs.chunks_exact(self.point.shape.nv).map(|inputs| inputs[inputs.len() - 1])
    }

    /// Sets the objective and its weight.
    pub fn press(&mut self, level: &mut Level, objective: Objective, weight: f64) {
        level.pressure = (objective, weight);
        add_objective(level, &mut self.point);
    }

    /// The current point as a guess for another level.
    pub fn unload(&self, model: &Model, level: &Level) -> Guess {
        let mut guess = Guess::new(model, self.point.state(0));
        for k in 0..level.stages {
            let (action, step) = self.point.input(k).split_at(model.actions());
            guess.push(action, step[0] * level.hold as f64, self.point.state(k + 1));
        }
        guess
    }

    /// Finds the step from the current point.
    pub fn aim(&mut self, problem: &Problem, level: &Level) {
        self.weights.clear();
        self.weights.extend(level.damping.iter().map(|row| F64s(row.0.map(|weight| weight * self.damping))));
        for column in 0..level.positions {
            *at_mut(&mut self.weights, column) += self.anchor;
        }
        // Held positions and free actions would make the actions chatter after the route's every kink.
        for column in level.shape.nx..level.shape.nx + level.shape.nv - 1 {
            *at_mut(&mut self.weights, column) += 0.3 * self.anchor;
        }
        self.anchor *= 0.2;
        if let (Objective::Effort, weight) = level.pressure {
            for column in level.shape.nx..level.shape.nx + level.shape.nv - 1 {
                *at_mut(&mut self.weights, column) += 2.0 * weight * level.unit[column].powi(2);
            }
        }
        self.policy.begin(level.shape, level.stages, &self.weights);
        self.chores.linearize_backwards(problem, level, &self.point, |stages, jacobians| {
            self.policy.solve(&self.point, (stages, jacobians), &self.weights, &level.limits);
        });
    }

    /// Takes as much of the step as helps, and adapts the damping to that.
    pub fn advance(&mut self, problem: &Problem, level: &Level, budget: &Budget) {
        self.recent.rotate_right(1);
        self.recent[0] = self.point.violation;
        for share in [1.0, 0.4] {
            // A whole step along a curved valley often climbs its side, and the next one comes down.
            let climb = if share == 1.0 { self.recent.into_iter().fold(0.0, f64::max) } else { 0.0 };
            self.evaluate(problem, level, Some((share, climb)), budget);
            let better = self.trial.merit() < self.point.merit();
            // Once through a wall, a motion has no way back.
            let tunnels = self.trial.terms.intrusion >= 1.0 && self.point.terms.intrusion < 0.5;
            if (better || self.trial.violation < climb) && !tunnels {
                let change = if share < 1.0 {
                    2.0
                } else if better {
                    0.3
                } else {
                    1.5
                };
                self.accept();
                self.damping = (self.damping * change).max(1e-9);
                return;
            }
        }
        self.damping *= 10.0;
    }

    /// What the step does under the true dynamics. The level's time must be fixed.
    pub fn roll_out(&self, problem: &Problem, level: &Level) -> Option<Trajectory> {
        shooting::roll_out(problem, level, &self.point, &self.policy)
    }

    /// Fills the trial with the point that `share` of the step leads to, or with the current one. If the
    /// budget runs out meanwhile, its violation is infinite.
    fn evaluate(&mut self, problem: &Problem, level: &Level, step: Option<(f64, f64)>, budget: &Budget) {
        let Self { point, trial, policy, chores, .. } = self;
        trial.states.copy_from_slice(&point.states);
        trial.inputs.copy_from_slice(&point.inputs);
        let mut shot = Shot::new(problem.model(), level, point, step.map(|(share, _)| (&*policy, share)));
        chores.shoot(level, &mut shot, trial);
        add_objective(level, trial);
        trial.violation = dot(&trial.defects, &trial.defects) / 2.0;
        let hopeless =
            step.is_some_and(|(_, climb)| trial.merit() >= point.merit() && trial.violation >= climb);
        let whole = !hopeless && chores.penalise(problem, level, trial, budget);
        trial.violation += if whole { trial.terms.sum() } else { f64::INFINITY };
    }

    fn accept(&mut self) {
        std::mem::swap(&mut self.point, &mut self.trial);
        self.chores.accept();
    }
}

/// Sets the point's cost: the weighted sum of each stage's stretch, times ‖u‖² for effort.
fn add_objective(level: &Level, point: &mut Iterate) {
    let ((objective, weight), shape) = (level.pressure, level.shape);
    point.cost = 0.0;
    point.input_slopes.fill(F64s::default());
    if weight == 0.0 {
        return;
    }
    let time = shape.nx + shape.nv - 1;
    for (inputs, slopes) in
        point.inputs.chunks_exact(shape.nv).zip(point.input_slopes.chunks_exact_mut(shape.cz()))
    {
        let (action, stretch) = (&inputs[..shape.nv - 1], inputs[shape.nv - 1] * level.per_unit[time]);
        let rate = objective.rate(action);
        if objective == Objective::Effort {
            for (j, u) in action.iter().enumerate() {
                *at_mut(slopes, shape.nx + j) = 2.0 * weight * stretch * u * level.unit[shape.nx + j];
            }
        }
        *at_mut(slopes, time) = weight * rate;
        point.cost += weight * rate * stretch;
    }
}
