//! From waypoints to the robot's own states and actions.

use pas_dyn::Trajectory;

use crate::guidance::vehicle::{Drivetrain, Sample, Slot, Task, Vec2, Vehicle, Waypoint};
use crate::problem::Problem;
use crate::repair::Guess;

/// The steps in which feedback removes most of an error, through an action and through a state.
const RESPONSE: [f64; 2] = [2.0, 6.0];
/// A sideways error settles over at least the way driven in this share of the time to steer a radian, and over at
/// least this share of the wheelbase.
const SETTLING_TIME: f64 = 0.8;
const SETTLING_WAY: f64 = 0.3;

/// Drives along waypoints under feedback on the pose (Kanayama, Kimura, Miyazaki and Noguchi, 1990).
pub(super) struct Follower<'a> {
    vehicle: &'a Vehicle,
    origin: Vec2,
    waypoints: &'a [Waypoint],
    /// The speed and the rate of turn at each waypoint.
    twists: Vec<[f64; 2]>,
    /// Whether the speed is a state, and whether the turn is.
    states: [bool; 2],
    /// Euler's step moves along the old heading, which must therefore lead the route's by half a step. It also
    /// moves at the old speed, so where that is a state, everything else lags by as much instead.
    lead: f64,
    lag: f64,
    /// The seconds that it takes to steer a radian. Quicker feedback would saturate.
    steering_time: f64,
}

impl<'a> Follower<'a> {
    pub fn new(task: &Task<'a>, waypoints: &'a [Waypoint]) -> Self {
        let (vehicle, drivetrain) = (task.vehicle, &task.vehicle.drivetrain);
        let states = drivetrain.channels.map(|channel| matches!(channel.slot, Slot::State(_)));
        let (mut sample, steer) = (Drivetrain::rest(&vehicle.model), vehicle.steer(vehicle.lock[1] / 2.0));
        drivetrain.write(vehicle.setpoints(&steer).at(vehicle.speed()), &mut sample);
        let mut next = sample.x.clone();
        vehicle.model.step(&sample.x, &sample.u, &mut next);
        let lead = if next[1] == sample.x[1] { 0.5 } else { 0.0 };
        Self {
            vehicle,
            origin: task.origin(),
            waypoints,
            twists: waypoints
                .iter()
                .map(|waypoint| {
                    let steer = vehicle.steer(waypoint.steering);
                    [waypoint.speed * steer.advance, waypoint.speed * steer.turn]
                })
                .collect(),
            states,
            steering_time: vehicle.steering_time(&steer, vehicle.speed()),
            lead,
            lag: if states[0] { lead } else { 0.0 },
        }
    }

    /// The true motion from the problem's start.
    pub fn roll_out(&self, problem: &Problem) -> Option<Trajectory> {
        let (model, steps) = (problem.model(), self.waypoints.len() - 1);
        let mut sample = Sample { x: problem.start().into(), ..Drivetrain::rest(model) };
        let mut states = vec![0.0; (steps + 1) * model.states()];
        let mut actions = Vec::with_capacity(steps * model.actions());
        states[..model.states()].copy_from_slice(&sample.x);
        for (k, next) in states.chunks_exact_mut(model.states()).skip(1).enumerate() {
            let setpoints = self.command(k, &sample.x);
            act(self.vehicle, setpoints, &mut sample);
            model.step(&sample.x, &sample.u, next);
            actions.extend(&sample.u);
            sample.x.copy_from_slice(next);
        }
        Trajectory::new(model, states, actions).ok()
    }

    /// A quantity of the waypoints at a time in steps.
    #[inline]
    fn at(&self, time: f64, quantity: impl Fn(&Waypoint) -> f64) -> f64 {
        let time = time.clamp(0.0, (self.waypoints.len() - 1) as f64);
        let k = (time as usize).min(self.waypoints.len() - 2);
        let (a, b) = (quantity(&self.waypoints[k]), quantity(&self.waypoints[k + 1]));
        a + (time - k as f64) * (b - a)
    }

    /// The speed (0) or the rate of turn (1) at step `k`, averaged with its neighbours to take out their ripple.
    /// At a stop and at the end it is as it stands.
    fn eased(&self, k: usize, which: usize) -> f64 {
        let at = |k: usize| self.twists[k.min(self.twists.len() - 1)][which];
        let plain = k + 1 >= self.twists.len()
            || self.waypoints[k - 1..=k + 1].iter().any(|waypoint| waypoint.speed == 0.0);
        if plain { at(k) } else { (at(k - 1) + 2.0 * at(k) + at(k + 1)) / 4.0 }
    }

    /// What the channels should be in step `k` if they are actions, and after it if they are states.
    fn command(&self, k: usize, x: &[f64]) -> [f64; 2] {
        let (vehicle, dt, now) = (self.vehicle, self.vehicle.model.dt(), k as f64 - self.lag);
        let heading = |time: f64| self.at(time + self.lead, |waypoint| waypoint.frame.heading);
        let length = |time: f64| self.at(time, |waypoint| waypoint.length);
        let speed = match self.states[0] {
            true => self.eased(k + 1, 0),
            false => (length(now + 1.0) - length(now)) / dt,
        };
        let turn = match self.states[1] {
            true if self.lead == 0.0 => self.eased(k + 1, 1),
            true => (self.eased(k + 1, 1) + self.eased(k + 2, 1)) / 2.0,
            false => (heading(now + 1.0) - heading(now)) / dt,
        };
        let wanted = Vec2::new(
            self.at(now, |waypoint| waypoint.frame.at.x),
            self.at(now, |waypoint| waypoint.frame.at.y),
        );
        let off = (Vec2::new(x[0], x[1]) - self.origin - wanted).seen_along(self.waypoints[k].frame.ahead);
        let askew = x[vehicle.drivetrain.heading] - heading(now);
        let response = self.states.map(|state| RESPONSE[usize::from(state)] * dt);
        // Feedback never changes the gear.
        let corrected = speed - off.x / response[0];
        let corrected = if corrected * speed > 0.0 { corrected } else { 0.0 };
        let settling = ((1.5 * response[1]).max(SETTLING_TIME * self.steering_time) * speed.abs())
            .max(SETTLING_WAY * vehicle.base);
        let bend = -off.y / (settling * settling) - 2.0 * speed.signum() * askew / settling;
        match vehicle.drivetrain.curvatures() {
            None => {
                let turn = turn + speed * bend - 0.3 * askew / response[1];
                vehicle.drivetrain.setpoints(corrected, turn).at(1.0)
            }
            Some([right, left]) => {
                let curvature = match self.states[1] || speed == 0.0 {
                    true => vehicle
                        .steer(self.at(now + 1.0 + 2.0 * self.lead, |waypoint| waypoint.steering))
                        .radius()
                        .recip(),
                    false => turn / speed,
                };
                let bend = bend * (10.0 * speed.abs() / vehicle.speed()).min(1.0);
                vehicle.drivetrain.setpoints(1.0, (curvature + bend).clamp(right, left)).at(corrected)
            }
        }
    }
}

/// Sets the actions that bring the channels nearest to `values` from the sample's state.
fn act(vehicle: &Vehicle, values: [f64; 2], sample: &mut Sample) {
    for (channel, value) in vehicle.drivetrain.channels.iter().zip(values) {
        let value = value.clamp(channel.range[0], channel.range[1]);
        match (channel.slot, channel.actuator) {
            (Slot::Action(j), _) => sample.u[j] = value,
            (Slot::State(i), Some(by)) => {
                let limits = &vehicle.model.spec().actions[by.action];
                sample.u[by.action] =
                    ((value - by.keep * sample.x[i] - by.bias) / by.gain).clamp(limits.min, limits.max);
            }
            _ => {}
        }
    }
}

/// The waypoints as a rough motion, for a robot that feedback on the pose alone cannot drive.
pub(super) fn sketch(problem: &Problem, task: &Task, waypoints: &[Waypoint]) -> Guess {
    let (model, vehicle, drivetrain) = (problem.model(), task.vehicle, &task.vehicle.drivetrain);
    let mut guess = Guess::new(model, problem.start());
    let mut sample = Sample { x: problem.start().into(), ..Drivetrain::rest(model) };
    let mut next = Drivetrain::rest(model);
    for waypoint in &waypoints[1..] {
        vehicle.place(&waypoint.frame, waypoint.steering, &mut next.x);
        Vec2 { x: next.x[0], y: next.x[1] } = task.origin() + Vec2::new(next.x[0], next.x[1]);
        let turn =
            pas_dyn::wrap_angle(next.x[drivetrain.heading] - sample.x[drivetrain.heading]) / model.dt();
        let steer = vehicle.steer(waypoint.steering);
        let mut values = vehicle.setpoints(&steer).at(waypoint.speed);
        if vehicle.tows() && waypoint.speed != 0.0 {
            let speed = vehicle.advance(&steer) * waypoint.speed;
            values = match drivetrain.curvatures() {
                Some([right, left]) => drivetrain.setpoints(1.0, (turn / speed).clamp(right, left)).at(speed),
                None => drivetrain.setpoints(speed, turn).at(1.0),
            };
        }
        drivetrain.write(values, &mut next);
        act(vehicle, values, &mut sample);
        guess.push(&sample.u, model.dt(), &next.x);
        sample.x.copy_from_slice(&next.x);
    }
    guess
}
