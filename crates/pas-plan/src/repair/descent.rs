//! Levenberg–Marquardt on a motion's defects and penalties.

use pas_dyn::simd::F64s;
use pas_dyn::simd::fearless_simd::Simd;
use pas_dyn::{Model, vectorized};

use super::iterate::{Iterate, at_mut};
use super::level::Level;
use super::penalties::Penalties;
use super::riccati::Policy;
use crate::guess::Guess;
use crate::{Objective, Problem, knob};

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
    recent: [f64; 8],
    policy: Policy,
    penalties: Penalties,
    weights: Vec<F64s>,
}

impl Descent {
    /// Starts from `guess`, cut into `stages` whose steps last `step`.
    pub fn load(&mut self, problem: &Problem, level: &Level, guess: &Guess, stages: usize, step: f64) {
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
        (self.recent, self.anchor) = ([0.0; 8], 0.0);
        self.trial.resize(level.shape, stages);
        self.refresh(problem, level);
    }

    /// Evaluates the current point again, after a change to the level.
    pub fn refresh(&mut self, problem: &Problem, level: &Level) {
        self.evaluate(problem, level, None);
        std::mem::swap(&mut self.point, &mut self.trial);
    }

    /// The sum of the stages' step lengths.
    pub fn duration(&self) -> f64 {
        self.point.inputs.chunks_exact(self.point.shape.nv).map(|inputs| inputs[inputs.len() - 1]).sum()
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
        crate::WORK.with(|w| {
            w.set(
                w.get()
                    + self.point.stages() as f64 * (0.2 + 0.004 * (level.shape.nx * level.shape.nx) as f64),
            )
        });
        self.weights.clear();
        self.weights.extend(level.damping.iter().map(|row| F64s(row.0.map(|weight| weight * self.damping))));
        for column in 0..level.positions {
            *at_mut(&mut self.weights, column) += self.anchor;
        }
        self.anchor *= knob!("ANCHORF", 0.2);
        if let (Objective::Effort, weight) = level.pressure {
            for column in level.shape.nx..level.shape.nx + level.shape.nv - 1 {
                *at_mut(&mut self.weights, column) += 2.0 * weight * level.unit[column].powi(2);
            }
        }
        self.policy.solve(&self.point, &self.weights, &level.limits);
    }

    /// Takes as much of the step as helps, and adapts the damping to that.
    pub fn advance(&mut self, problem: &Problem, level: &Level) {
        self.recent.rotate_right(1);
        self.recent[0] = self.point.violation;
        for (share, change) in [(1.0, knob!("DEC", 0.3)), (knob!("A2", 0.4), knob!("INC", 2.0))] {
            self.evaluate(problem, level, Some(share));
            let worse = self.trial.merit() >= self.point.merit();
            let bold = share == 1.0
                && self.trial.violation
                    < knob!("BOLD", 1.0)
                        * self.recent.iter().take(knob!("MEM", 3.0) as usize).copied().fold(0.0, f64::max);
            if (!worse || bold)
                && self.trial.merit().is_finite()
                && (self.trial.intrusion < 1.0
                    || self.point.intrusion >= knob!("INTR", 0.5)
                    || knob!("GUARD", 1.0) == 0.0)
            {
                let change = if worse { knob!("BINC", 1.5) } else { change };
                std::mem::swap(&mut self.point, &mut self.trial);
                self.damping = (self.damping * change).max(1e-9);
                return;
            }
        }
        self.damping *= knob!("INC2", 10.0);
    }

    /// The actions that the step's policy takes under the true dynamics, and the goal error that they
    /// leave. The level's time must be fixed.
    pub fn roll_out(&self, problem: &Problem, level: &Level) -> (Vec<f64>, f64) {
        let (model, shape) = (problem.model(), level.shape);
        let mut actions = Vec::with_capacity(self.point.stages() * level.hold * model.actions());
        let (mut x, mut next) = (problem.start().to_vec(), problem.start().to_vec());
        let (mut shift, mut inputs) = (vec![F64s::default(); shape.cx()], vec![0.0; shape.nv]);
        for k in 0..self.point.stages() {
            for i in 0..shape.nx {
                *at_mut(&mut shift, i) = (x[i] - self.point.state(k)[i]) * level.per_unit[i];
            }
            vectorized!(simd => steer(simd, &self.policy, level, (&self.point, k), (&shift, 1.0), &mut inputs));
            for _ in 0..level.hold {
                model.step(&x, &inputs, &mut next);
                std::mem::swap(&mut x, &mut next);
                actions.extend(&inputs[..shape.nv - 1]);
            }
        }
        (actions, problem.goal_error(&x))
    }

    /// Fills the trial with the point that `share` of the step leads to, or with the current one.
    fn evaluate(&mut self, problem: &Problem, level: &Level, share: Option<f64>) {
        crate::WORK.with(|w| {
            w.set(w.get() + self.point.stages() as f64 * (0.15 + 0.01 * (level.shape.nx * level.hold) as f64))
        });
        vectorized!(simd => self.shoot(simd, problem.model(), level, share));
        self.penalties.add(problem, level, &mut self.trial);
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
        let (mut shift, mut reached, mut pushed) = ([F64s::default(); 8], [0.0; 64], [0.0; 64]);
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
                    next[i] += super::iterate::at(shift, i) * unit[i];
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
