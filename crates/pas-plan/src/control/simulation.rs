//! A controller in closed loop with its own model, a noisy sensor and kicks.

use std::time::{Duration, Instant};

use pas_dyn::{Kind, Trajectory};
use pas_param::{Obstacle, Scene};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::{ControlOptions, Controller, Situation, Status};
use crate::options::{Cancel, Rng};
use crate::problem::{InputError, Problem, TOLERANCE};

/// What a simulation does to the robot. Sizes are in spans: how far a component ranges either way in a manoeuvre.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Simulation {
    /// The most ticks.
    pub ticks: usize,
    /// The standard deviation of each measured component.
    pub noise: f64,
    /// The mean number of kicks in a second.
    pub kicks: f64,
    /// The standard deviation of a kick to each rate.
    pub kick_size: f64,
    /// Obstacles that the controller is told of only tick by tick.
    pub sighted: Vec<Obstacle>,
    /// Whether each tick waits for its time, as a search on another thread needs.
    pub real_time: bool,
    /// Ends the run early.
    pub cancel: Cancel,
}

/// What happened in a [`Simulation`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The true states, and the actions applied.
    pub motion: Trajectory,
    /// How long each tick took, and what it said.
    pub ticks: Vec<(Duration, Status)>,
    /// Whether the true state got within the goal's tolerance, which ends the run.
    pub arrived: bool,
    /// The steps in which a body touched an obstacle itself, and not just its margin.
    pub contacts: usize,
    /// The searches for a route.
    pub searches: u64,
}

impl Simulation {
    /// Runs a controller from the start of `problem`. The options' seed also chooses the disturbances.
    ///
    /// # Errors
    /// If an obstacle cannot be used, or the disturbances carry the state past what a controller takes.
    pub fn run(&self, problem: &Problem, options: &ControlOptions) -> Result<Run, InputError> {
        let (mut controller, mut rng) =
            (Controller::new(problem, options), Rng::seed_from_u64(!options.seed));
        let (model, scales, dt) = (problem.model(), controller.plant.scales.clone(), problem.model().dt());
        let sighted = (controller.plant.empty.with_obstacles(self.sighted.clone()))
            .map_err(|error| InputError { key: error.key, value: error.value, fix: error.fix })?;
        // A kick changes the rates. A robot that has none is moved bodily.
        let is_rate = |i: &usize| model.spec().states[*i].kind == Kind::Plain && !scales.travels[*i];
        let all: Vec<_> = (0..model.states()).collect();
        let kicked =
            Some(all.iter().copied().filter(is_rate).collect::<Vec<_>>()).filter(|rates| !rates.is_empty());
        let disturb = |x: &mut [f64], components: &[usize], size: f64, rng: &mut Rng| {
            components
                .iter()
                .for_each(|&i| x[i] += size * scales.span[i] * rng.sample::<f64, _>(StandardNormal));
            if let Some(first) = model.spec().quaternion().filter(|_| size > 0.0) {
                let length = x[first..first + 4].iter().map(|q| q * q).sum::<f64>().sqrt();
                x[first..first + 4].iter_mut().for_each(|q| *q /= length);
            }
        };
        let arrived = |x: &[f64]| problem.goal_error(x) <= problem.goal().tolerance;
        let (mut state, mut states, mut actions) =
            (problem.start().to_vec(), problem.start().to_vec(), Vec::new());
        let (mut ticks, began) = (Vec::new(), Instant::now());
        while ticks.len() < self.ticks && !arrived(&state) && !self.cancel.is_cancelled() {
            let (time, mut measured) = (ticks.len() as f64 * dt, state.clone());
            if self.real_time {
                std::thread::sleep(
                    Duration::try_from_secs_f64(time).unwrap_or_default().saturating_sub(began.elapsed()),
                );
            }
            disturb(&mut measured, &all, self.noise, &mut rng);
            let situation = Situation::default().with_obstacles(sighted.later(time).obstacles().to_vec());
            let asked = Instant::now();
            let command = controller.step(&measured, situation)?;
            ticks.push((asked.elapsed(), command.status));
            model.step(&state.clone(), &command.action, &mut state);
            if rng.random::<f64>() < self.kicks * dt {
                disturb(&mut state, kicked.as_ref().unwrap_or(&all), self.kick_size, &mut rng);
            }
            states.extend(&state);
            actions.extend(command.action);
        }
        let motion = Trajectory::new(model, states, actions).expect("each tick adds a state and an action");
        let touches = |scene: &Scene, k: usize| {
            let step = controller.plant.part(&motion, k, k + 1);
            scene.later(k as f64 * dt).first_collision(model, &step, scene.margin() + TOLERANCE).is_some()
        };
        let contacts =
            (0..motion.len()).filter(|&k| touches(problem.scene(), k) || touches(&sighted, k)).count();
        Ok(Run {
            motion,
            ticks,
            arrived: arrived(&state),
            contacts,
            searches: controller.pilot.navigator.searches,
        })
    }
}
