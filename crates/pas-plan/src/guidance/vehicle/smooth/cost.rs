//! What the smoother minimises, in seconds: driving, steering, nearness to obstacles and missing the goal.

use super::super::plane::{Frame, Vec2};
use super::super::route::Arc;
use super::super::task::Task;
use super::settings::SMOOTHING;
use super::stages::Steering;

/// An obstacle near a stage: the penalty's slope and curvature by the gap, and how the gap depends on the pose.
#[derive(Clone, Copy)]
pub(super) struct Touch {
    pub stage: usize,
    pub along: f64,
    pub normal: Vec2,
    pub torque: f64,
    pub slope: f64,
    pub curvature: f64,
}

/// The obstacles near a whole route.
#[derive(Default)]
pub(super) struct Touches {
    pub list: Vec<Touch>,
    pub cost: f64,
    /// The most by which any gap is short of half its margin.
    pub depth: f64,
}

/// A point at which the room for a stage was measured, and that room.
pub(super) type Bubble = Option<(Vec2, f64)>;

impl Touches {
    pub fn clear(&mut self) {
        self.list.clear();
        (self.cost, self.depth) = (0.0, 0.0);
    }

    /// Adds what is near stage number `stage`. Its bubble saves asking again while it stays far from everything.
    pub fn add(
        &mut self,
        (task, firmness): (&Task, f64),
        (stage, arc): (usize, &Arc),
        ends: [&Frame; 2],
        bubble: &mut Bubble,
    ) {
        let (space, speed) = (&task.space, task.vehicle.speed());
        let (soft, stiff) = (
            SMOOTHING.comfort_stiffness / (speed * space.comfort),
            firmness * SMOOTHING.margin_stiffness / (speed * space.margin),
        );
        let mut touch = |gap: f64, comfort: f64, along: f64, normal: Vec2, torque: f64| {
            let margin = space.margin_at(ends[0].at.lerp(ends[1].at, along));
            let (near, short) = ((comfort - gap).max(0.0), (margin - gap).max(0.0));
            if near + short > 0.0 {
                // The push levels off, so that a deep contact does not hide all that a step gains.
                let push = stiff * short.min(space.margin);
                let curvature = soft + if short > 0.0 { push / short } else { 0.0 };
                self.list.push(Touch { stage, along, normal, torque, slope: -soft * near - push, curvature });
                self.cost += soft * near * near / 2.0 + push * (short - short.min(space.margin) / 2.0);
                self.depth = self.depth.max(margin / 2.0 - gap);
            }
        };
        // The arc leaves its chord by up to a quarter of this.
        let bulge = -(ends[0].ahead + ends[1].ahead).left() * (arc.length() * arc.turn() / 4.0);
        let position = space.position(ends[1], arc.steer.angle);
        let (inside, normal) = space.nearest_bound(position);
        touch(
            inside - bulge.norm() / 4.0,
            3.0 * space.margin,
            1.0,
            normal,
            (position - ends[1].at).cross(normal),
        );

        let reach = space.comfort + bulge.norm() / 4.0;
        let [first, last] = ends.map(|frame| space.centre(frame));
        let (centre, needed) = (first.lerp(last, 0.5), reach + (last - first).norm() / 2.0);
        let moved = bubble.map_or(f64::INFINITY, |(at, _)| (centre - at).norm());
        let mut room = bubble.map_or(0.0, |(_, room)| room);
        if (room - needed).abs() <= moved {
            room = space.distance(centre, 2.0 * (needed + space.radius)) - space.radius;
            *bubble = Some((centre, room));
        }
        if room < needed {
            space.contacts(ends, arc.steer.angle, reach, |contact| {
                let (normal, along) = (Vec2::new(contact.normal[0], contact.normal[1]), contact.along);
                touch(
                    contact.gap + along * (1.0 - along) * normal.dot(bulge),
                    space.comfort,
                    along,
                    normal,
                    contact.torque,
                );
            });
        }
    }
}

/// What it costs to steer through an angle between two stages, with its slopes by the angle and by each stage's
/// travel, and its curvature by the angle. `stretch` is the change of angle that is as good as a unit more travel.
#[derive(Default)]
pub(super) struct Swerve {
    pub cost: f64,
    pub by_angle: f64,
    pub by_travel: [f64; 2],
    pub curvature: f64,
    pub stretch: [f64; 2],
}

/// Steering costs a little at any rate, much more near the full rate, and beyond that the time lost in slowing
/// down for it.
#[inline]
pub(super) fn steering(task: &Task, steering: &Steering, angle: f64, [a, b]: [f64; 2]) -> Swerve {
    if steering.per_radian == 0.0 {
        return Swerve::default();
    }
    // The ramp is as long as the harmonic mean of the two stages.
    let shares = if steering.per_travel > 0.0 { [b / (a + b), a / (a + b)] } else { [0.0; 2] };
    let time = steering.at_stop + steering.per_travel * 2.0 * shares[0] * a.abs();
    let rate = (angle * steering.per_radian / time).abs();
    let (gentle, steep, brisk) = (2.0 * task.tuning.steering, SMOOTHING.steepness, SMOOTHING.brisk);
    let knee = rate.min((steering.dearest + steep * brisk) / (gentle + steep));
    let over = (knee - brisk).max(0.0);
    let slope = gentle * knee + steep * over;
    let cost = (gentle * knee * knee + steep * over * over) / 2.0 + slope * (rate - knee);
    let bend = if rate > knee {
        slope / rate
    } else if over > 0.0 {
        gentle + steep
    } else {
        gentle
    };
    let growth = |k: usize| if shares[k] > 0.0 { shares[k] / [a, b][k] } else { 0.0 };
    let (growth, by_time) = ([growth(0), growth(1)], time * (cost - rate * slope));
    Swerve {
        cost: time * cost,
        by_angle: (slope * steering.per_radian).copysign(angle),
        by_travel: [by_time * growth[0], by_time * growth[1]],
        curvature: bend * steering.per_radian.powi(2) / time,
        stretch: [-angle * growth[0], -angle * growth[1]],
    }
}

/// How the route's end misses the goal.
pub(super) struct Miss {
    pub cost: f64,
    pub gradient: [f64; 3],
    pub hessian: [[f64; 3]; 3],
    /// The greater of its errors, as a share of what is allowed.
    pub error: f64,
}

/// `heading` is the goal's, with as many whole turns as the route makes.
pub(super) fn miss(task: &Task, end: &Frame, heading: f64, firmness: f64) -> Miss {
    let (speed, size) = (task.vehicle.speed(), task.space.size());
    let tolerances =
        [task.tolerances[0].min(0.3 * size), task.tolerances[1].min(0.3 * size / task.vehicle.base)];
    let stiffness = firmness * SMOOTHING.goal_stiffness;
    let weights =
        [stiffness / (speed * tolerances[0]), stiffness * task.vehicle.base / (speed * tolerances[1])];
    let (offset, radius) = (end.at - task.goal.frame.at, task.goal_radius.unwrap_or(0.0));
    let errors =
        [offset.norm() - radius, if task.goal_radius.is_some() { 0.0 } else { end.heading - heading }];
    let (mut cost, mut error) = (0.0, 0_f64);
    for i in 0..2 {
        // A far miss counts only in proportion, or it would hide all that a long step gains.
        let knee = errors[i].abs().min(SMOOTHING.goal_share * tolerances[i]);
        cost += weights[i] * knee * (errors[i].abs() - knee / 2.0);
        error = error.max(errors[i].abs() / (SMOOTHING.goal_share * tolerances[i]));
    }
    let (out, along_edge) = (offset.unit(), if radius > 0.0 { 1.0 / (speed * radius) } else { weights[0] });
    let (pull, radial) = (out * (weights[0] * errors[0]), weights[0] - along_edge);
    let hessian = [
        [along_edge + radial * out.x * out.x, radial * out.x * out.y, 0.0],
        [radial * out.x * out.y, along_edge + radial * out.y * out.y, 0.0],
        [0.0, 0.0, if task.goal_radius.is_some() { 0.0 } else { weights[1] }],
    ];
    Miss { cost, gradient: [pull.x, pull.y, weights[1] * errors[1]], hessian, error }
}
