//! Levenberg–Marquardt on a motion's defects and penalties.

use pas_dyn::simd::F64s;
use pas_dyn::simd::fearless_simd::Simd;
use pas_dyn::{MAX_COMPONENTS, Model, Trajectory, vectorized};

use super::iterate::{Iterate, at, at_mut};
use super::level::Level;
use super::penalties::Penalties;
use super::riccati::Policy;
use crate::budget::Budget;
use crate::guess::Guess;
use crate::{Objective, Problem};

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
    penalties: Penalties,
    weights: Vec<F64s>,
}

impl Descent {
    /// Starts from `guess`, cut into equal `stages`.
    pub fn load(&mut self, problem: &Problem, level: &Level, guess: &Guess, stages: usize, budget: &Budget) {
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
        std::mem::swap(&mut self.point, &mut self.trial);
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
        for k in 0..self.point.stages() {
            let (action, step) = self.point.input(k).split_at(model.actions());
            guess.push(action, step[0] * level.hold as f64, self.point.state(k + 1));
        }
        guess
    }

    /// Finds the step from the current point.
    pub fn aim(&mut self, level: &Level) {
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
        self.policy.solve(&self.point, &self.weights, &level.limits);
    }

    /// Takes as much of the step as helps, and adapts the damping to that.
    pub fn advance(&mut self, problem: &Problem, level: &Level, budget: &Budget) {
        self.recent.rotate_right(1);
        self.recent[0] = self.point.violation;
        for share in [1.0, 0.4] {
            self.evaluate(problem, level, Some(share), budget);
            let better = self.trial.merit() < self.point.merit();
            // A whole step along a curved valley often climbs its side, and the next one comes down.
            let bold = share == 1.0 && self.recent.iter().any(|&recent| self.trial.violation < recent);
            // Once through a wall, a motion has no way back.
            let tunnels = self.trial.intrusion >= 1.0 && self.point.intrusion < 0.5;
            if (better || bold) && !tunnels {
                std::mem::swap(&mut self.point, &mut self.trial);
                let change = if share < 1.0 {
                    2.0
                } else if better {
                    0.3
                } else {
                    1.5
                };
                self.damping = (self.damping * change).max(1e-9);
                return;
            }
        }
        self.damping *= 10.0;
    }

    /// What the step's policy does under the true dynamics. The level's time must be fixed.
    pub fn roll_out(&self, problem: &Problem, level: &Level) -> Option<Trajectory> {
        let (model, shape, steps) = (problem.model(), level.shape, self.point.stages() * level.hold);
        let (mut states, mut actions) =
            (vec![0.0; (steps + 1) * shape.nx], Vec::with_capacity(steps * model.actions()));
        let (mut shift, mut inputs) =
            ([F64s::default(); MAX_COMPONENTS / F64s::LANES], [0.0; MAX_COMPONENTS + 1]);
        let (shift, inputs) = (&mut shift[..shape.cx()], &mut inputs[..shape.nv]);
        states[..shape.nx].copy_from_slice(problem.start());
        for step in 0..steps {
            let ((x, next), k) = (states[step * shape.nx..].split_at_mut(shape.nx), step / level.hold);
            if step % level.hold == 0 {
                for i in 0..shape.nx {
                    *at_mut(shift, i) = (x[i] - self.point.state(k)[i]) * level.per_unit[i];
                }
                vectorized!(simd => steer(simd, &self.policy, level, (&self.point, k), (shift, 1.0), inputs));
            }
            model.step(x, inputs, next);
            actions.extend(&inputs[..shape.nv - 1]);
        }
        Trajectory::new(model, states, actions).ok()
    }

    /// Fills the trial with the point that `share` of the step leads to, or with the current one.
    fn evaluate(&mut self, problem: &Problem, level: &Level, share: Option<f64>, budget: &Budget) {
        vectorized!(simd => self.shoot(simd, problem.model(), level, share));
        self.penalties.add(problem, level, &mut self.trial, budget);
        add_objective(level, &mut self.trial);
    }

    /// Runs the policy through the true dynamics, so that a step's second-order error is shared between
    /// the defects and the states as the first-order one is.
    #[inline(always)]
    fn shoot<S: Simd>(&mut self, simd: S, model: &Model, level: &Level, share: Option<f64>) {
        let Self { point, trial, policy, .. } = self;
        let (shape, quaternion) = (level.shape, model.spec().quaternion());
        let (nx, nv, cz) = (shape.nx, shape.nv, shape.cz());
        let (unit, per_unit) = (&level.unit[..nx], &level.per_unit[..nx]);
        let (mut shift, mut reached, mut pushed) =
            ([F64s::default(); MAX_COMPONENTS / F64s::LANES], [0.0; MAX_COMPONENTS], [0.0; MAX_COMPONENTS]);
        let (shift, reached, pushed) = (&mut shift[..shape.cx()], &mut reached[..nx], &mut pushed[..nx]);
        trial.states.copy_from_slice(&point.states);
        trial.inputs.copy_from_slice(&point.inputs);
        trial.violation = 0.0;
        for k in 0..point.stages() {
            let (x, next) = trial.states[k * nx..][..2 * nx].split_at_mut(nx);
            let (inputs, jacobian) =
                (&mut trial.inputs[k * nv..][..nv], &mut trial.jacobians[k * nx * cz..][..nx * cz]);
            if let Some(share) = share {
                steer(simd, policy, level, (point, k), (shift, share), inputs);
            }
            model.linearize(x, inputs, inputs[nv - 1], level.hold, reached, jacobian);
            if let Some(share) = share {
                let defect = &point.defects[k * nx..][..nx];
                for i in 0..nx {
                    pushed[i] = (reached[i] - next[i]) * per_unit[i] - (1.0 - share) * defect[i];
                }
                policy.blend(simd, shape, k, pushed, share, shift);
                for i in 0..nx {
                    next[i] += at(shift, i) * unit[i];
                }
            }
            if let Some(first) = quaternion {
                let length = next[first..first + 4].iter().map(|q| q * q).sum::<f64>().sqrt().recip();
                next[first..first + 4].iter_mut().for_each(|q| *q *= length);
            }
            let defect = &mut trial.defects[k * nx..][..nx];
            for (i, row) in jacobian.chunks_exact_mut(cz).enumerate() {
                defect[i] = (reached[i] - next[i]) * per_unit[i];
                trial.violation += defect[i] * defect[i] / 2.0;
                for (chunk, columns) in row.iter_mut().zip(&level.columns) {
                    chunk.store(chunk.load(simd) * columns.load(simd) * per_unit[i]);
                }
            }
        }
    }
}

/// The inputs that the policy gives stage `k` of `point`, for a shift of its state and a share of the step.
#[inline(always)]
fn steer<S: Simd>(
    simd: S,
    policy: &Policy,
    level: &Level,
    (point, k): (&Iterate, usize),
    (shift, share): (&[F64s], f64),
    inputs: &mut [f64],
) {
    for (j, (input, before)) in inputs.iter_mut().zip(point.input(k)).enumerate() {
        let step = policy.input(simd, level.shape, (k, j), shift, share) * level.unit[level.shape.nx + j];
        *input = (before + step).max(level.limits[j][0]).min(level.limits[j][1]);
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
