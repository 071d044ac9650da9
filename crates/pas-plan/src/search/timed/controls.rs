//! How a robot slows down and what it can be told to do, found by probing its dynamics.

use pas_dyn::{Kind, MAX_COMPONENTS};

use crate::problem::{Problem, Scales};
use crate::search::steer::trim;

/// With more channels than this, their combinations are too many to try.
const MOST_CHANNELS: usize = 3;
/// The share of a state's range that a setpoint may use.
const SETPOINT: f64 = 0.99;
/// An action drives a state if it can change it at this share of its full rate.
const DRIVES: f64 = 0.2;
/// Where probes lie, as a share of a range or in radians. Any value off the axes would do.
const PROBE: f64 = 0.37;

/// One thing that a move sets.
#[derive(Clone, Copy)]
enum Channel {
    /// An action that drives no state but the pose, such as a speed.
    Action(usize),
    /// A state that actions drive, such as a speed that has an acceleration.
    State(usize),
}

pub(super) struct Controls {
    /// The action that keeps the robot at rest, or comes nearest to that.
    pub rest: Vec<f64>,
    /// The components of the state and of the action that vanish as a motion is slowed down. A steering angle does not.
    pub rates: Vec<usize>,
    pub paced_actions: Vec<usize>,
    /// Empty unless the robot can stop in any pose.
    channels: Vec<Channel>,
    /// What each action adds to each state in a step, as `[state][action]`.
    effects: Vec<f64>,
}

impl Controls {
    pub fn of(problem: &Problem, scales: &Scales) -> Self {
        let (model, spec) = (problem.model(), problem.model().spec());
        let (nx, nu) = (model.states(), model.actions());
        let plain: Vec<_> =
            (0..nx).filter(|&i| spec.states[i].kind == Kind::Plain && !scales.travels[i]).collect();
        let mut x = problem.start().to_vec();
        for (i, (x, state)) in x.iter_mut().zip(&spec.states).enumerate() {
            let moved = if state.kind == Kind::Angle { *x + PROBE } else { *x };
            *x = if plain.contains(&i) { 0.0 } else { moved }.clamp(state.min, state.max);
        }
        let is_still = |x: &[f64], u: &[f64]| {
            let mut next = [0.0; MAX_COMPONENTS];
            model.step(x, u, &mut next);
            (0..nx).all(|i| (next[i] - x[i]).abs() <= 1e-4 * scales.rate[i] * spec.dt)
        };
        let idle: Vec<_> = spec.actions.iter().map(|action| 0.0_f64.clamp(action.min, action.max)).collect();
        let rest = if is_still(&x, &idle) { idle } else { trim(problem, scales) };
        let (mut rates, mut paced_actions) = (plain.clone(), (0..nu).collect::<Vec<_>>());
        let (mut channels, mut effects) = (Vec::new(), vec![0.0; nx * nu]);
        if is_still(&x, &rest) && spec.quaternion().is_none() {
            let with = |values: &[f64], i: usize, value: f64| {
                let mut values = values.to_vec();
                values[i] = value;
                values
            };
            rates.retain(|&i| !is_still(&with(&x, i, PROBE * scales.span[i]), &rest));
            let pushed = |j: usize| rest[j] + PROBE * (spec.actions[j].max - spec.actions[j].min);
            paced_actions.retain(|&j| !is_still(&x, &with(&rest, j, pushed(j))));
            model.jacobians(&x, &rest, &mut vec![0.0; nx * nx], &mut effects);
            let drives = |j: usize, i: usize| {
                let half = (spec.actions[j].max - spec.actions[j].min) / 2.0;
                effects[i * nu + j].abs() * half > DRIVES * scales.rate[i] * spec.dt
            };
            let states = plain.iter().filter(|&&i| (0..nu).any(|j| drives(j, i))).map(|&i| Channel::State(i));
            let actions = (0..nu).filter(|&j| !plain.iter().any(|&i| drives(j, i))).map(Channel::Action);
            channels = states.chain(actions).collect();
        }
        if channels.len() > MOST_CHANNELS {
            channels.clear();
        }
        Self { rest, rates, paced_actions, channels, effects }
    }

    /// Whether the robot has moves of its own, which can leave a reference.
    pub fn can_steer(&self) -> bool {
        !self.channels.is_empty()
    }

    /// Every combination of the channels' least, resting and greatest values, and with `halves` those between.
    /// The first is to rest.
    pub fn setpoints(&self, problem: &Problem, scales: &Scales, halves: bool) -> Vec<[f64; MOST_CHANNELS]> {
        let spec = problem.model().spec();
        let mut all = vec![[0.0; MOST_CHANNELS]; usize::from(!self.channels.is_empty())];
        for (c, channel) in self.channels.iter().enumerate() {
            let [low, rest, high] = match *channel {
                Channel::Action(j) => [spec.actions[j].min, self.rest[j], spec.actions[j].max],
                Channel::State(i) => [-scales.span[i], 0.0, scales.span[i]].map(|value| {
                    let (min, max) = (spec.states[i].min, spec.states[i].max);
                    let bound = if value < 0.0 { min } else { max };
                    (SETPOINT * if value != 0.0 && bound.is_finite() { bound } else { value }).clamp(min, max)
                }),
            };
            let levels = [rest, high, low, (rest + high) / 2.0, (rest + low) / 2.0];
            let count = if halves && self.channels.len() < MOST_CHANNELS { 5 } else { 3 };
            let set = |level: f64, mut setpoint: [f64; MOST_CHANNELS]| {
                setpoint[c] = level;
                setpoint
            };
            all = levels[..count]
                .iter()
                .flat_map(|&level| all.iter().map(move |&one| set(level, one)))
                .collect();
        }
        all
    }

    /// The action that, held for `steps` from `x`, comes nearest to the setpoint: projected Gauss–Seidel.
    pub fn action(
        &self,
        problem: &Problem,
        scales: &Scales,
        (x, setpoint): (&[f64], &[f64]),
        steps: usize,
        u: &mut [f64],
    ) {
        let (limits, nu) = (&problem.model().spec().actions, self.rest.len());
        u[..nu].copy_from_slice(&self.rest);
        let (mut missing, mut states, mut count) = ([0.0; MOST_CHANNELS], [0; MOST_CHANNELS], 0);
        for (channel, &value) in self.channels.iter().zip(setpoint) {
            match *channel {
                Channel::Action(j) => u[j] = value,
                Channel::State(i) => {
                    (missing[count], states[count]) = ((value - x[i]) / (steps as f64 * scales.rate[i]), i);
                    count += 1;
                }
            }
        }
        let is_set = |j: usize| {
            self.channels.iter().any(|channel| matches!(channel, Channel::Action(set) if *set == j))
        };
        for j in (0..2 * nu).map(|j| j % nu).filter(|&j| count > 0 && !is_set(j)) {
            let effect = |c: usize| self.effects[states[c] * nu + j] / scales.rate[states[c]];
            let (pull, square) = (0..count)
                .fold((0.0, 0.0), |sum, c| (sum.0 + effect(c) * missing[c], sum.1 + effect(c).powi(2)));
            let moved = (u[j] + pull / square).clamp(limits[j].min, limits[j].max);
            (0..count).for_each(|c| missing[c] -= effect(c) * (moved - u[j]));
            u[j] = moved;
        }
    }
}
