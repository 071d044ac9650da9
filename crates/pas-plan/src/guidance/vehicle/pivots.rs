//! A route with no search, for a vehicle that turns in place: the corridor itself, with its corners rounded.
//!
//! Only its turns in place have met the obstacles, so it is a route only once the smoother has cleared it.

use std::f64::consts::PI;

use pas_dyn::wrap_angle;

use super::plane::{Frame, Vec2};
use super::route::{Arc, Route};
use super::task::Task;

/// A trip of fewer wheelbases is a manoeuvre, which is better searched.
const SHORTEST_TRIP: f64 = 3.0;

/// The route along `way`, unless the vehicle cannot turn in place, or has no room to where it must.
pub(crate) fn along_corridor(task: &Task, way: &[Vec2]) -> Option<Route> {
    let (vehicle, space) = (task.vehicle, &task.space);
    let mut lines: Vec<_> =
        way.windows(2).map(|ends| ((ends[1] - ends[0]).angle(), (ends[1] - ends[0]).norm())).collect();
    let last = lines.len() - 1;
    lines[last].1 -= task.goal_radius.unwrap_or(0.0);
    let trip: f64 = lines.iter().map(|line| line.1).sum();
    if !vehicle.pivots() || task.is_moving() || lines[last].1 <= 0.0 || trip < SHORTEST_TRIP * vehicle.base {
        return None;
    }
    let gears = gears(task, &lines);
    let (mut arcs, mut frame) = (Vec::<Arc>::with_capacity(2 * lines.len() + 1), task.start.frame);
    let end =
        task.goal_radius.is_none().then_some((task.goal.frame.heading + PI * f64::from(gears[last]), 0.0));
    for (k, (direction, length)) in lines.iter().copied().chain(end).enumerate() {
        let gear = if gears[k.min(last)] { -1.0 } else { 1.0 };
        let turn = wrap_angle(direction + PI * f64::from(gear < 0.0) - frame.heading);
        let (mut radius, tangent) = (0.0, (turn / 2.0).tan().abs());
        if (1..=last).contains(&k) && gears[k] == gears[k - 1] {
            // The arc cuts the corner by no more than the corridor has to spare.
            let widest = (space.comfort + 0.2 * space.size()) / ((turn / 2.0).cos().recip() - 1.0);
            radius = vehicle.base.min(widest).min(0.5 * length.min(lines[k - 1].1) / tangent);
        }
        let steer = vehicle.steer(vehicle.base.atan2(radius).copysign(gear * turn));
        let bend = Arc { steer, travel: turn / steer.turn };
        if radius == 0.0 && space.free_share(&frame, &bend) < 1.0 {
            return None;
        }
        if let Some(before) = arcs.last_mut() {
            *before = Arc::straight(before.travel - gear * radius * tangent);
        }
        arcs.extend([bend, Arc::straight(gear * (length - radius * tangent))]);
        frame = Frame::new(way[(k + 1).min(last + 1)], frame.heading + turn);
    }
    let mut route = Route { start: task.start.frame, arcs };
    route.tidy(1e-4 * space.margin);
    Some(route)
}

/// Whether each line is best driven in reverse, by dynamic programming. A line has a direction and a length.
fn gears(task: &Task, lines: &[(f64, f64)]) -> Vec<bool> {
    let vehicle = task.vehicle;
    let turning = |from: f64, to: f64| wrap_angle(to - from).abs() * vehicle.base / vehicle.speed();
    // For each gear, the least cost so far and the heading, and for each line the gear before it.
    let (mut best, mut before) = ([(0.0, task.start.frame.heading); 2], Vec::with_capacity(lines.len()));
    for (k, &(direction, length)) in lines.iter().enumerate() {
        let options = [false, true].map(|reverse| {
            let heading = direction + PI * f64::from(reverse);
            let change =
                |from: usize| if k > 0 && from != usize::from(reverse) { task.gear_change } else { 0.0 };
            let [a, b] = [0, 1].map(|from| best[from].0 + turning(best[from].1, heading) + change(from));
            (a.min(b) + task.cost(&Arc::straight(if reverse { -length } else { length })), heading, b < a)
        });
        best = options.map(|option| (option.0, option.1));
        before.push(options.map(|option| option.2));
    }
    let [a, b] = best.map(|(cost, heading)| {
        cost + task.goal_radius.map_or(turning(heading, task.goal.frame.heading), |_| 0.0)
    });
    let mut reverse = b < a;
    let mut gears: Vec<_> = before
        .iter()
        .rev()
        .map(|before| {
            let earlier = before[usize::from(reverse)];
            std::mem::replace(&mut reverse, earlier)
        })
        .collect();
    gears.reverse();
    gears
}
