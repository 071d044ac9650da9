//! The quickest speeds along a route, by a pass back and a pass forward (Bobrow, Dubowsky and Gibson, 1985).
//!
//! The steering ramps evenly across each joint between arcs, and every channel keeps its range and its rates.
//! Each leg lasts a whole number of steps, so that the vehicle is at rest on a step when it changes gear.

use super::drivetrain::Setpoints;
use super::limits::Vehicle;
use super::plane::Frame;
use super::route::{Arc, Route, Steer};
use super::smooth::CREEP;
use super::task::Task;
use super::tuning::USABLE;
use crate::problem::Problem;

/// The steps between knots at full speed.
const KNOT_STEPS: f64 = 3.0;

/// Where a vehicle should be at one step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Waypoint {
    pub frame: Frame,
    /// The axle's signed way from the start.
    pub length: f64,
    /// The front wheel's signed speed, and its angle.
    pub speed: f64,
    pub steering: f64,
}

/// A place on a leg. Between two, the speed and the steering change evenly in time.
#[derive(Clone, Copy)]
struct Knot {
    travel: f64,
    steering: f64,
    setpoints: Setpoints,
    /// The square of the speed.
    square: f64,
    time: f64,
}

impl Knot {
    fn speed(&self) -> f64 {
        self.square.sqrt()
    }
}

/// A waypoint for each step. The ramps of the steering may take the body `leeway` off the route. Fails if the
/// start is too fast for the route, or the goal, or if it takes too many steps.
pub(crate) fn timed(task: &Task, route: &Route, leeway: f64) -> Option<Vec<Waypoint>> {
    let (vehicle, dt) = (task.vehicle, task.vehicle.model.dt());
    let arcs: Vec<_> = route.legs().collect();
    let mut legs = Vec::with_capacity(arcs.len());
    for (number, leg) in arcs.iter().enumerate() {
        let stop = vehicle.acceleration.is_finite().then_some(0.0);
        let ends = [(number == 0, task.start.speed), (number + 1 == arcs.len(), task.goal.speed)];
        let ends = ends.map(
            |(outer, speed)| if outer { speed.map(|speed| speed * leg[0].travel.signum()) } else { stop },
        );
        let mut knots = knots(task, leg, leeway);
        limit_speeds(vehicle, &mut knots, leg[0].travel.signum(), ends)?;
        legs.push(knots);
    }
    if vehicle.steers_at_rest() && !vehicle.tows() {
        steer_at_stops(task, &mut legs);
    }
    let duration: f64 = legs.iter().map(|knots| knots[knots.len() - 1].time).sum();
    if duration.is_nan() || duration > Problem::MAX_STEPS as f64 * dt {
        return None;
    }
    let mut waypoints = Vec::with_capacity((duration / dt) as usize + legs.len() + 1);
    let (speed, steering) =
        (task.start.speed.unwrap_or(0.0), task.start.steering.unwrap_or(legs[0][0].steering));
    waypoints.push(Waypoint { frame: route.start, length: 0.0, speed, steering });
    arcs.iter().zip(&legs).for_each(|(leg, knots)| sample(leg, knots, dt, &mut waypoints));
    Some(waypoints)
}

/// The knots of a leg, each at the top speed for its steering angle.
fn knots(task: &Task, leg: &[Arc], leeway: f64) -> Vec<Knot> {
    let (vehicle, reverse) = (task.vehicle, leg[0].reverses());
    let spacing = KNOT_STEPS * vehicle.model.dt() * vehicle.top[usize::from(reverse)];
    let jumps =
        !vehicle.tows() && vehicle.drivetrain.channels.iter().all(|channel| channel.rates[0].is_infinite());
    let knot = |travel: f64, steer: &Steer| {
        let setpoints = vehicle.setpoints(steer);
        // A turn leaves some speed in hand for feedback.
        let reserve = 1.0 - (1.0 - USABLE.turning_speed) * (steer.turn * vehicle.base).powi(2);
        let top = reserve * vehicle.top_speed_with(&setpoints, steer.angle, reverse);
        Knot { travel, steering: steer.angle, setpoints, square: top * top, time: 0.0 }
    };
    // A ramp over ±w turns the heading off by w/4 of the change in curvature.
    let longest =
        |change: f64| if jumps { 0.0 } else { 4.0 * leeway / (change.abs() * task.space.swing).max(1e-300) };
    let creep = (vehicle.acceleration * CREEP * CREEP / 2.0)
        .min(longest(2.0 / vehicle.base))
        .min(spacing / KNOT_STEPS);
    let ramp = |k: usize| match (k.checked_sub(1), leg.get(k)) {
        (Some(before), Some(arc)) => {
            let shorter = leg[before].travel.abs().min(arc.travel.abs());
            longest((arc.steer.angle - leg[before].steer.angle) / vehicle.base).min(shorter / 2.0)
        }
        _ => creep.min(leg[k.min(leg.len() - 1)].travel.abs() / 2.0),
    };
    let (mut knots, mut travel) = (Vec::with_capacity(3 * leg.len() + 8), 0.0);
    knots.push(knot(0.0, &leg[0].steer));
    for (k, arc) in leg.iter().enumerate() {
        let (first, last) = (knot(travel + ramp(k), &arc.steer), travel + arc.travel.abs() - ramp(k + 1));
        let before = knots[knots.len() - 1];
        let (span, steered) = (first.travel - before.travel, first.steering - before.steering);
        let pieces =
            if span > 0.0 { (span / spacing).max(steered.abs() / 0.3).ceil().min(64.0) } else { 1.0 };
        for piece in 1..pieces as usize {
            let share = piece as f64 / pieces;
            knots.push(knot(before.travel + share * span, &vehicle.steer(before.steering + share * steered)));
        }
        knots.push(first);
        let span = last - first.travel;
        if span > 1e-6 * arc.travel.abs() {
            let pieces = if jumps {
                1.0
            } else {
                (span / spacing).ceil().clamp(if leeway.is_finite() { 4.0 } else { 1.0 }, 1e4)
            };
            knots.extend(
                (1..=pieces as usize)
                    .map(|piece| Knot { travel: first.travel + span * piece as f64 / pieces, ..first }),
            );
        }
        travel += arc.travel.abs();
    }
    knots.push(Knot { travel, ..knots[knots.len() - 1] });
    knots
}

/// Lowers the knots' speeds until each channel keeps its rates and the ends have theirs, and sets the times.
fn limit_speeds(vehicle: &Vehicle, knots: &mut [Knot], gear: f64, ends: [Option<f64>; 2]) -> Option<()> {
    let last = knots.len() - 1;
    let channels =
        || vehicle.drivetrain.channels.iter().enumerate().filter(|(_, channel)| channel.rates[0].is_finite());
    // Steering at a steady speed s moves a channel at (fixed · s + scaled · s²) / span.
    let cap = |pair: &[Knot]| {
        let ([a, b], span) = ([pair[0].setpoints, pair[1].setpoints], pair[1].travel - pair[0].travel);
        channels().filter(|_| pair[0].steering != pair[1].steering).fold(
            f64::INFINITY,
            |cap, (j, channel)| {
                let allowed = USABLE.steering_rate * channel.rates[0].min(channel.rates[1]) * span;
                cap.min(allowed / (b.scaled[j] - a.scaled[j]).abs())
                    .min((allowed / (b.fixed[j] - a.fixed[j])).powi(2))
            },
        )
    };
    let mut caps = vec![f64::INFINITY; last + 1];
    for (k, pair) in knots.windows(2).enumerate() {
        caps[k + 1] = cap(pair);
        caps[k] = caps[k].min(caps[k + 1]);
    }
    // Speeding up for a knot or two between slow ones gains little, and makes the actions chatter.
    let least = |k: usize| caps[k.saturating_sub(1)].min(caps[k]).min(caps[last.min(k + 1)]);
    for (k, knot) in knots.iter_mut().enumerate() {
        let opened = least(k.saturating_sub(1)).max(least(k)).max(least(last.min(k + 1)));
        knot.square = knot.square.min(opened.max(0.5 * caps[k].min(knot.square)));
    }
    // The greatest square at `to` from that at `from`, with time running the way of `sense`.
    let reachable = |from: &Knot, to: &Knot, sense: f64| {
        let span = (to.travel - from.travel).abs();
        channels().fold(to.square, |most, (j, channel)| {
            let [a, b] = [from, to].map(|knot| gear * knot.setpoints.scaled[j]);
            let (own, other) = (b * 0.75 - a * 0.25, b * 0.25 - a * 0.75);
            let rate = USABLE.acceleration * channel.rates[usize::from(own * sense > 0.0)];
            let bound = (rate * span - other * own.signum() * from.square) / own.abs();
            if own.abs() > 1e-9 { most.min(bound.max(from.square)) } else { most }
        })
    };
    for (k, speed) in [0, last].into_iter().zip(ends) {
        knots[k].square = speed.map_or(knots[k].square, |speed| speed * speed);
    }
    for k in (0..last).rev() {
        knots[k].square = reachable(&knots[k + 1], &knots[k], -1.0);
    }
    for k in 0..last {
        knots[k + 1].square = reachable(&knots[k], &knots[k + 1], 1.0);
        let span = knots[k + 1].travel - knots[k].travel;
        knots[k + 1].time = knots[k].time
            + if span > 0.0 { 2.0 * span / (knots[k].speed() + knots[k + 1].speed()) } else { 0.0 };
    }
    let slack = vehicle.acceleration * vehicle.model.dt();
    let meets = |(k, speed): (usize, Option<f64>)| {
        speed.is_none_or(|speed| (knots[k].speed() - speed).abs() <= slack)
    };
    [0, last].into_iter().zip(ends).all(meets).then_some(())
}

/// Steers across each stop: while creeping up to it and away from it, and at rest for as long as that leaves.
fn steer_at_stops(task: &Task, legs: &mut [Vec<Knot>]) {
    let vehicle = task.vehicle;
    let rates = vehicle.drivetrain.channels[1].rates;
    let at_rest = |knot: &Knot, steering: f64, time: f64| Knot { steering, square: 0.0, time, ..*knot };
    for stop in 0..=legs.len() {
        // Each side's steering angle, and how long it creeps.
        let before = stop.checked_sub(1).map(|leg| &legs[leg][legs[leg].len() - 2..]);
        let before = before.map(|pair| (pair[0].steering, pair[1].time - pair[0].time));
        let after = legs.get(stop).map(|knots| (knots[1].steering, knots[1].time));
        let sides = [
            before.or(task.start.steering.map(|angle| (angle, 0.0))),
            after.or(task.goal.steering.map(|angle| (angle, 0.0))),
        ];
        let [Some((from, arriving)), Some((to, leaving))] = sides else { continue };
        let [a, b] = [from, to].map(|angle| vehicle.setpoints(&vehicle.steer(angle)).fixed[1]);
        let needed = (b - a).abs() / (USABLE.steering_rate_at_rest * rates[usize::from(b > a)]);
        let (wait, total) = ((needed - arriving - leaving).max(0.0), needed.max(arriving + leaving));
        let angle = |time: f64| from + (to - from) * time / total;
        if let Some(knots) = stop.checked_sub(1).map(|leg| &mut legs[leg]) {
            let last = knots.len() - 1;
            knots[last].steering = angle(arriving);
            if after.is_none() && wait > 0.0 {
                knots.extend([
                    at_rest(&knots[last], angle(arriving), knots[last].time),
                    at_rest(&knots[last], to, knots[last].time + wait),
                ]);
            }
        }
        if let Some(knots) = legs.get_mut(stop) {
            knots[0].steering = angle(arriving + wait);
            if wait > 0.0 && (stop > 0 || task.start.speed.is_none_or(|speed| speed == 0.0)) {
                knots.iter_mut().for_each(|knot| knot.time += wait);
                let waiting =
                    [at_rest(&knots[0], angle(arriving), 0.0), at_rest(&knots[0], knots[0].steering, wait)];
                knots.splice(0..0, waiting);
            }
        }
    }
}

/// Adds a leg's waypoints, slowed to a whole number of steps.
fn sample(leg: &[Arc], knots: &[Knot], dt: f64, waypoints: &mut Vec<Waypoint>) {
    let (duration, gear) = (knots[knots.len() - 1].time, leg[0].travel.signum());
    let steps = (duration / dt - 1e-6).ceil().max(1.0);
    let Waypoint { mut frame, mut length, .. } = waypoints[waypoints.len() - 1];
    let (mut k, mut arc, mut passed, slowing) = (0, 0, 0.0, gear * duration / (steps * dt));
    for step in 1..=steps as usize {
        let time = duration * step as f64 / steps;
        while k + 2 < knots.len() && knots[k + 1].time < time {
            k += 1;
        }
        let (a, b) = (&knots[k], &knots[k + 1]);
        let share = if b.time > a.time { ((time - a.time) / (b.time - a.time)).min(1.0) } else { 1.0 };
        let speed = a.speed() + share * (b.speed() - a.speed());
        let travel = a.travel + (time - a.time) * (a.speed() + speed) / 2.0;
        while arc + 1 < leg.len() && passed + leg[arc].travel.abs() < travel {
            (frame, length) = (leg[arc].end(&frame), length + leg[arc].length());
            (passed, arc) = (passed + leg[arc].travel.abs(), arc + 1);
        }
        let part = Arc { travel: gear * (travel - passed), ..leg[arc] };
        let steering = a.steering + share * (b.steering - a.steering);
        waypoints.push(Waypoint {
            frame: part.end(&frame),
            length: length + part.length(),
            speed: speed * slowing,
            steering,
        });
    }
}
