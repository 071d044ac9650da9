//! What a wheeled robot can do: how tightly it turns, and how fast it drives each curve in each gear.

use std::f64::consts::FRAC_PI_2;

use pas_dyn::Model;

use super::drivetrain::{Drivetrain, Sample, Setpoints, Slot};
use super::plane::{Frame, Vec2};
use super::route::Steer;
use super::towing::Towing;
use crate::problem::Scales;

/// The steering angles, from lock to lock, at which constraints and trailers are probed.
pub(super) const ROWS: usize = 13;
/// The share of the steering lock that routes use, which leaves the rest for feedback.
const LOCK_SHARE: f64 = 0.985;
/// The same with trailers, whose angles overshoot as they swing.
const TOWING_LOCK_SHARE: f64 = 0.9;
/// The share that is used of a speed that a constraint limits, since the limit is interpolated.
const CONSTRAINED_SHARE: f64 = 0.98;

/// A robot that moves along its heading.
#[derive(Clone, Debug)]
pub(crate) struct Vehicle {
    pub model: Model,
    pub drivetrain: Drivetrain,
    /// The wheelbase of the tricycle that describes its [routes](super::route): the tightest radius of a robot
    /// that steers, else the tightest at full speed, and with trailers about their length.
    pub base: f64,
    /// The steering angles of the tightest turns to the right and to the left.
    pub lock: [f64; 2],
    /// The top speeds straight ahead and straight back. Zero for a gear that it lacks.
    pub top: [f64; 2],
    /// How fast it gains and loses speed on a straight, whichever is less. Infinite if speed is an action.
    pub acceleration: f64,
    pub(super) towing: Option<Towing>,
    /// For each row, the settled state about the last axle. Empty without trailers.
    shapes: Vec<Vec<f64>>,
    /// For each row and gear, one over the square of the top speed. Empty if no constraint limits it.
    constrained: Vec<[f64; 2]>,
}

impl Vehicle {
    pub fn of(model: &Model, scales: &Scales) -> Option<Self> {
        let drivetrain = Drivetrain::of(model, scales)?;
        let towed = Towing::candidates(model, &drivetrain);
        let towing = if towed.is_empty() { None } else { Some(Towing::of(model, &drivetrain, &towed)?) };
        let straight = drivetrain.setpoints(1.0, 0.0);
        let fastest = |setpoints| drivetrain.speeds(&setpoints).into_iter().fold(0.0, |a, b| b.abs().max(a));
        let [back, ahead] = drivetrain.speeds(&straight);
        let curvatures = drivetrain.curvatures();
        let base = match (&towing, curvatures) {
            (Some(towing), _) => towing.length,
            (None, Some([right, left])) => left.max(-right).recip(),
            (None, None) => fastest(straight) / fastest(drivetrain.setpoints(0.0, 1.0)),
        };
        let lock = curvatures.map_or([-FRAC_PI_2, FRAC_PI_2], |limits| {
            limits.map(|k| {
                if towing.is_some() { (k * base).clamp(-0.94, 0.94).asin() } else { (k * base).atan() }
            })
        });
        let channels = drivetrain.channels.iter().zip(straight.scaled);
        let acceleration = channels
            .map(|(c, scaled)| c.rates[0].min(c.rates[1]) / scaled.abs())
            .fold(f64::INFINITY, f64::min);
        let (top, shapes, constrained) = ([ahead.max(0.0), (-back).max(0.0)], Vec::new(), Vec::new());
        let mut vehicle = Self {
            model: model.clone(),
            drivetrain,
            base,
            lock,
            top,
            acceleration,
            towing,
            shapes,
            constrained,
        };
        (base.is_normal() && vehicle.speed().is_normal() && acceleration > 0.0).then_some(())?;
        vehicle.lock = lock.map(|limit| vehicle.usable_lock(limit));
        (vehicle.lock[0] < -0.01 && vehicle.lock[1] > 0.01).then_some(())?;
        if let Some(towing) = &vehicle.towing {
            let shape = |row| towing.shape(model, &vehicle.drivetrain, &vehicle.row(row));
            vehicle.shapes = (0..ROWS).map(shape).collect::<Option<_>>()?;
        }
        vehicle.constrained = vehicle.constrained_speeds();
        vehicle.top = [false, true].map(|reverse| vehicle.top_speed(&Steer::STRAIGHT, reverse));
        vehicle.speed().is_normal().then_some(vehicle)
    }

    /// The top speed in the faster gear.
    pub fn speed(&self) -> f64 {
        self.top[0].max(self.top[1])
    }

    /// Whether it can turn in place.
    pub fn pivots(&self) -> bool {
        self.lock == [-FRAC_PI_2, FRAC_PI_2]
    }

    pub fn tows(&self) -> bool {
        self.towing.is_some()
    }

    /// Whether it keeps its curvature when it stops, as a state: a steered wheel's angle, or a hitch's.
    pub fn steers_at_rest(&self) -> bool {
        let steered = self.drivetrain.curvatures().is_some();
        self.tows() || steered && matches!(self.drivetrain.channels[1].slot, Slot::State(_))
    }

    /// Whether the channels and their actuators are all that there is to the robot's motion.
    pub fn is_simple(&self) -> bool {
        let states = self.drivetrain.channels.iter().filter(|channel| matches!(channel.slot, Slot::State(_)));
        !self.tows() && states.clone().all(|channel| channel.actuator.is_some())
    }

    #[inline]
    pub fn steer(&self, angle: f64) -> Steer {
        Steer::new(angle, self.base)
    }

    pub(super) fn row(&self, row: usize) -> Steer {
        self.steer(self.lock[0] + (self.lock[1] - self.lock[0]) * row as f64 / (ROWS - 1) as f64)
    }

    /// The row at or before a steering angle, and the share of the way to the next.
    #[inline]
    pub(super) fn between_rows(&self, angle: f64) -> (usize, f64) {
        let place = (angle - self.lock[0]) / (self.lock[1] - self.lock[0]) * (ROWS - 1) as f64;
        let row = (place as usize).min(ROWS - 2);
        (row, place - row as f64)
    }

    #[inline]
    pub fn setpoints(&self, steer: &Steer) -> Setpoints {
        self.drivetrain.setpoints(self.advance(steer), steer.turn)
    }

    /// The way of the robot's position for each unit that the front wheel rolls.
    #[inline]
    pub fn advance(&self, steer: &Steer) -> f64 {
        self.towing.as_ref().map_or(steer.advance, |towing| towing.advance(steer))
    }

    /// How fast the front wheel may roll at this angle.
    #[inline]
    pub fn top_speed(&self, steer: &Steer, reverse: bool) -> f64 {
        self.top_speed_with(&self.setpoints(steer), steer.angle, reverse)
    }

    #[inline]
    pub(super) fn top_speed_with(&self, setpoints: &Setpoints, angle: f64, reverse: bool) -> f64 {
        let [back, ahead] = self.drivetrain.speeds(setpoints);
        let bounded = if reverse { -back } else { ahead }.max(0.0);
        if self.constrained.is_empty() {
            return bounded;
        }
        let (row, share) = self.between_rows(angle);
        let [a, b] = [row, row + 1].map(|row| self.constrained[row][usize::from(reverse)]);
        bounded.min((a + share * (b - a)).sqrt().recip())
    }

    /// The seconds that it takes to steer through a radian from this angle, while the wheel rolls at `speed`.
    pub fn steering_time(&self, steer: &Steer, speed: f64) -> f64 {
        const NUDGE: f64 = 0.05;
        let nudged = self.steer(steer.angle - NUDGE.copysign(steer.angle));
        let [here, there] = [steer, &nudged].map(|steer| self.setpoints(steer).at(speed));
        let times = self.drivetrain.channels.iter().enumerate();
        let time =
            times.map(|(j, c)| (here[j] - there[j]).abs() / c.rates[0].min(c.rates[1])).fold(0.0, f64::max);
        // A hitch swings only as the tractor turns, which it must do much faster than the trailer.
        let tightest = self.drivetrain.curvatures().map_or(f64::INFINITY, |limits| limits[1]);
        let swing = if self.tows() { 2.0 / (tightest * speed.max(1e-9)) } else { 0.0 };
        time / NUDGE + swing
    }

    /// The last axle in state `x`, measured from the robot's position.
    pub fn axle(&self, x: &[f64]) -> Frame {
        match &self.towing {
            Some(towing) => towing.axle(&self.model, x),
            None => Frame::new(Vec2::default(), x[self.drivetrain.heading]),
        }
    }

    /// The steering angle that state `x` holds even at rest, if it holds one.
    pub fn steering_in(&self, x: &[f64]) -> Option<f64> {
        if let Some(towing) = &self.towing {
            let hitch = pas_dyn::wrap_angle(x[self.drivetrain.heading] - towing.axle(&self.model, x).heading);
            let share = hitch / self.shapes[ROWS - 1][self.drivetrain.heading];
            return Some((share * self.lock[1]).clamp(self.lock[0], self.lock[1]));
        }
        self.drivetrain.steered_in(x).map(|curvature| (curvature * self.base).atan())
    }

    /// Sets the position and the angles of state `x`, for the last axle at `frame` and this steering angle.
    pub fn place(&self, frame: &Frame, angle: f64, x: &mut [f64]) {
        let heading = self.drivetrain.heading;
        (Vec2 { x: x[0], y: x[1] }, x[heading]) = (frame.at, frame.heading);
        if let Some(towing) = &self.towing {
            let (row, share) = self.between_rows(angle);
            let shape =
                |i: usize| self.shapes[row][i] + share * (self.shapes[row + 1][i] - self.shapes[row][i]);
            Vec2 { x: x[0], y: x[1] } = frame.point(Vec2::new(shape(0), shape(1)));
            towing.angles().chain([heading]).for_each(|i| x[i] = frame.heading + shape(i));
        }
    }

    fn keeps_constraints(&self, sample: &mut Sample, values: [f64; 2], excesses: &mut [f64]) -> bool {
        self.drivetrain.write(values, sample);
        self.model.constraint_values(&sample.x, &sample.u, excesses);
        excesses.iter().all(|&excess| excess <= 0.0)
    }

    /// The angle up to `limit` at which the robot can drive steadily, however slowly.
    fn usable_lock(&self, limit: f64) -> f64 {
        let (mut sample, mut excesses) =
            (Drivetrain::rest(&self.model), vec![0.0; self.model.constraints().len()]);
        let mut drivable = |angle: f64| {
            let (steer, sign) = (self.steer(angle), if self.top[0] > 0.0 { 1.0 } else { -1.0 });
            let setpoints = self.setpoints(&steer);
            let [low, high] = self.drivetrain.speeds(&setpoints);
            if let Some(towing) = &self.towing {
                let Some(shape) = towing.shape(&self.model, &self.drivetrain, &steer) else { return false };
                sample.x = shape;
            }
            let slow = (0.1 * sign * self.speed()).min(high).max(low);
            let stalls = self.drivetrain.channels.iter().zip(setpoints.scaled).any(|(channel, scaled)| {
                scaled != 0.0 && scaled.abs() <= 1e-12 && (channel.range[0] > 0.0 || channel.range[1] < 0.0)
            });
            low <= high
                && !stalls
                && slow * sign > 0.0
                && self.keeps_constraints(&mut sample, setpoints.at(slow), &mut excesses)
        };
        match last_true(limit, &mut drivable) {
            lock if self.tows() => TOWING_LOCK_SHARE * lock,
            lock if lock.abs() == FRAC_PI_2 => lock,
            lock => LOCK_SHARE * lock,
        }
    }

    fn constrained_speeds(&self) -> Vec<[f64; 2]> {
        let (mut sample, mut excesses) =
            (Drivetrain::rest(&self.model), vec![0.0; self.model.constraints().len()]);
        let mut binds = false;
        let rows = (0..if excesses.is_empty() { 0 } else { ROWS }).map(|row| {
            let steer = self.row(row);
            let setpoints = self.setpoints(&steer);
            self.place(&Frame::new(Vec2::default(), 0.0), steer.angle, &mut sample.x);
            let [low, high] = self.drivetrain.speeds(&setpoints);
            [high.max(0.0), low.min(0.0)].map(|bounded| {
                let speed = last_true(bounded, |s| {
                    self.keeps_constraints(&mut sample, setpoints.at(s), &mut excesses)
                });
                binds |= speed != bounded;
                (if speed == bounded { speed } else { CONSTRAINED_SHARE * speed }).powi(-2).min(1e30)
            })
        });
        let rows = rows.collect();
        if binds { rows } else { Vec::new() }
    }
}

/// How far from zero towards `limit` a condition holds, by bisection.
fn last_true(limit: f64, mut holds: impl FnMut(f64) -> bool) -> f64 {
    if holds(limit) {
        return limit;
    }
    (1..=8).fold(0.0, |good, halvings| {
        let trial = good + limit / f64::from(1 << halvings);
        if holds(trial) { trial } else { good }
    })
}
