//! The still obstacles as a vehicle meets them. Places are measured from the start's position.

use pas_dyn::Body;
use pas_param::geom::{Contact, Motion, Place, Shape, World};
use pas_param::scene::{place_of, shapes};

use super::drivetrain::Drivetrain;
use super::limits::{ROWS, Vehicle};
use super::plane::{Frame, Vec2};
use super::route::Arc;
use super::tuning::Tuning;
use crate::problem::Problem;

/// The margin grows by this much for each unit of distance from an end that lacks it.
const MARGIN_SLOPE: f64 = 0.02;

/// A body's centre and axis in the last axle's frame.
type Mount = [Vec2; 2];

pub(super) struct Space<'a> {
    vehicle: &'a Vehicle,
    world: World,
    pub origin: Vec2,
    /// The bounds on the robot's position.
    bounds: [Vec2; 2],
    /// Each body's shape, and its mount for each of the vehicle's rows, or for all of them.
    bodies: Vec<(Shape, Vec<Mount>)>,
    /// Where the robot's position is in the last axle's frame, likewise.
    positions: Vec<Mount>,
    pub half_width: f64,
    /// A disc that holds every body: how far ahead of the axle its centre is, and its radius.
    middle: f64,
    pub radius: f64,
    /// The furthest that any body reaches from the axle.
    pub swing: f64,
    /// The room to keep where there is room, and everywhere.
    pub comfort: f64,
    pub margin: f64,
    /// How much further than is sure to be free the next pose to test along an arc lies.
    pose_spacing: f64,
    /// The ends that have less room than the margin, and the margin there.
    cramped: Vec<(Vec2, f64)>,
}

impl<'a> Space<'a> {
    pub fn new(problem: &Problem, vehicle: &'a Vehicle, tuning: &Tuning) -> Self {
        let (model, (low, high), start) = (problem.model(), problem.bounds(), problem.start());
        let origin = Vec2::new(start[0], start[1]);
        let mut bodies: Vec<_> = shapes(model).into_iter().map(|shape| (shape, Vec::new())).collect();
        let (mut x, mut positions, mut discs) = (Drivetrain::rest(model).x, Vec::new(), Vec::new());
        let mut sides = [0_f64; 2];
        for row in if vehicle.tows() { 0..ROWS } else { ROWS / 2..ROWS / 2 + 1 } {
            vehicle.place(&Frame::new(Vec2::default(), 0.0), vehicle.row(row).angle, &mut x);
            positions.push([Vec2::new(x[0], x[1]); 2]);
            for (number, (_, mounts)) in bodies.iter_mut().enumerate() {
                let place = place_of(model, &x, number);
                let mount = [place.center, place.axis].map(|v| Vec2::new(v[0], v[1]));
                mounts.push(mount);
                for (at, radius) in corners(model.spec().bodies[number], mount) {
                    discs.push((at, radius));
                    if row == ROWS / 2 {
                        sides = [sides[0].max(radius - at.y), sides[1].max(radius + at.y)];
                    }
                }
            }
        }
        let furthest =
            |measure: &dyn Fn(Vec2) -> f64| discs.iter().map(|d| measure(d.0) + d.1).fold(0.0, f64::max);
        let middle = (furthest(&|at| at.x) - furthest(&|at| -at.x)) / 2.0;
        let half_width = (sides[0] + sides[1]) / 2.0;
        let comfort =
            (tuning.comfort_of_width * half_width).max(tuning.comfort_of_step * vehicle.speed() * model.dt());
        let mut space = Self {
            vehicle,
            world: problem.scene().world().still(),
            origin,
            bounds: [low, high].map(|bound| Vec2::new(bound[0], bound[1]) - origin),
            bodies,
            positions,
            half_width,
            middle,
            radius: furthest(&|at| (at - Vec2::new(middle, 0.0)).norm()),
            swing: furthest(&Vec2::norm),
            comfort: comfort.max(problem.scene().preferred_margin() - problem.scene().margin()),
            margin: tuning.margin * comfort,
            pose_spacing: tuning.pose_spacing * half_width.min(vehicle.base / 4.0),
            cramped: Vec::new(),
        };
        for x in [start, problem.target()] {
            let (frame, angle) = (space.frame_of(x), vehicle.steering_in(x).unwrap_or(0.0));
            let room = space.gap(&frame, angle, 2.0 * space.margin);
            if room < 2.0 * space.margin {
                space.cramped.push((frame.at, room.max(0.0) / 2.0 - 1e-9));
            }
        }
        space
    }

    /// The last axle in state `x`.
    pub fn frame_of(&self, x: &[f64]) -> Frame {
        let axle = self.vehicle.axle(x);
        Frame { at: Vec2::new(x[0], x[1]) - self.origin + axle.at, ..axle }
    }

    /// A size to measure moves by, which a robot with no width has too.
    pub fn size(&self) -> f64 {
        self.half_width.max(self.vehicle.base / 10.0)
    }

    pub fn extent(&self) -> f64 {
        (self.bounds[1] - self.bounds[0]).norm()
    }

    /// The room to keep with the axle at `at`.
    #[inline]
    pub fn margin_at(&self, at: Vec2) -> f64 {
        self.cramped
            .iter()
            .fold(self.margin, |least, end| least.min(end.1 + MARGIN_SLOPE * (at - end.0).norm()))
    }

    /// How far a point is within the bounds.
    #[inline]
    pub fn within_bounds(&self, at: Vec2) -> f64 {
        let [low, high] = [at - self.bounds[0], self.bounds[1] - at];
        low.x.min(low.y).min(high.x.min(high.y))
    }

    /// A point's distance from the obstacles, up to `reach`.
    #[inline]
    pub fn distance(&self, at: Vec2, reach: f64) -> f64 {
        self.world.distance([self.origin.x + at.x, self.origin.y + at.y, 0.0], 0.0, reach)
    }

    /// Whether a disc can move straight between two points.
    pub fn in_sight(&self, from: Vec2, to: Vec2, radius: f64) -> bool {
        let (length, direction) = ((to - from).norm(), (to - from).unit());
        let (least, mut along) = (0.4 * self.size(), 0.0);
        while along < length {
            let distance = self.distance(from + direction * along, length - along + radius);
            if distance < radius {
                return false;
            }
            // No obstacle can lie within the cylinder's part that is inside this free disc.
            along += (distance * distance - radius * radius).sqrt().max(least);
        }
        true
    }

    /// How far the vehicle at `frame` is at least from every obstacle, whichever way it steers.
    #[inline]
    pub fn rough_gap(&self, frame: &Frame, reach: f64) -> f64 {
        self.distance(self.centre(frame), reach + self.radius) - self.radius
    }

    /// The centre of the disc that holds every body.
    #[inline]
    pub fn centre(&self, frame: &Frame) -> Vec2 {
        frame.at + frame.ahead * self.middle
    }

    /// The vehicle's distance from the obstacles and its position's from the bounds, up to `reach`.
    #[inline]
    pub fn gap(&self, frame: &Frame, angle: f64, reach: f64) -> f64 {
        let inside = self.within_bounds(self.position(frame, angle)).min(reach);
        self.bodies.iter().fold(inside, |gap, (shape, mounts)| {
            if gap < 0.0 {
                gap
            } else {
                self.world.clearance(shape, &self.body(mounts, frame, angle), 0.0, gap)
            }
        })
    }

    /// Whether the vehicle at `frame` keeps the margin.
    pub fn fits(&self, frame: &Frame, angle: f64) -> bool {
        let margin = self.margin_at(frame.at);
        self.gap(frame, angle, margin.max(0.0) + 0.01 * self.margin) >= margin
    }

    /// The share of `arc` that can be driven from `from` while keeping the margin. Each step goes as far as the
    /// room found before it (conservative advancement), and the spacing of poses.
    pub fn free_share(&self, from: &Frame, arc: &Arc) -> f64 {
        let (free, blocked) = self.advance(from, arc, 0.0, self.pose_spacing);
        if blocked && self.pose_spacing > 0.0 {
            self.advance(from, arc, free, self.pose_spacing / 5.0).0
        } else {
            free
        }
    }

    /// How far along `arc` the vehicle gets from the share `free`, and whether it is blocked there.
    fn advance(&self, from: &Frame, arc: &Arc, mut free: f64, spacing: f64) -> (f64, bool) {
        let angle = arc.steer.angle;
        let sweep = (arc.length().abs() + arc.turn().abs() * self.half_width).hypot(arc.turn() * self.swing);
        let (mut share, mut near) = (free, sweep * (1.0 - free) < self.radius);
        loop {
            let (frame, left) = (arc.scaled(share).end(from), (1.0 - share) * sweep + self.margin);
            let mut gap = 0.0;
            if !near {
                gap = self.rough_gap(&frame, left).min(self.within_bounds(self.position(&frame, angle)));
            }
            if gap < left.min(0.5 * self.radius).max(self.margin) {
                let reach = left.min(0.7 * self.radius).max(self.margin);
                gap = self.gap(&frame, angle, reach);
                near = gap < reach;
            }
            // The first pose was reached by an earlier arc, and rounding must not trap the vehicle there.
            if gap < self.margin_at(frame.at) * if share == 0.0 { 0.9 } else { 1.0 } {
                return (free, true);
            }
            if share == 1.0 || gap >= left {
                return (1.0, false);
            }
            (free, share) = (share, (share + (gap + spacing).max(self.margin) / sweep).min(1.0));
        }
    }

    /// Whether all of `arcs` can be driven from `from`. A few poses go first, since most blocked ways fail there.
    pub fn is_free(&self, from: &Frame, arcs: &[Arc]) -> bool {
        let all = |test: &dyn Fn(&Frame, &Arc) -> bool| {
            let mut frame = *from;
            arcs.iter().filter(|arc| arc.travel != 0.0).all(|arc| {
                let start = frame;
                frame = arc.end(&start);
                test(&start, arc)
            })
        };
        all(&|start, arc| self.fits(&arc.end(start), arc.steer.angle))
            && all(&|start, arc| self.fits(&arc.scaled(0.5).end(start), arc.steer.angle))
            && all(&|start, arc| !self.advance(start, arc, 0.0, self.pose_spacing).1)
    }

    /// Visits the obstacles within `reach` of the straight motion between two frames. A contact's torque is
    /// about the axle.
    pub fn contacts(&self, [from, to]: [&Frame; 2], angle: f64, reach: f64, mut visit: impl FnMut(Contact)) {
        for (shape, mounts) in &self.bodies {
            let motion = Motion::new(self.body(mounts, from, angle), self.body(mounts, to, angle), [0.0; 2]);
            let centre = self.mount(mounts, angle)[0];
            self.world.contacts(shape, &motion, reach, |mut contact| {
                let lever = centre.turned(from.ahead.lerp(to.ahead, contact.along));
                contact.torque += lever.cross(Vec2::new(contact.normal[0], contact.normal[1]));
                visit(contact);
            });
        }
    }

    /// How far the robot's position is within the nearest bound, and that bound's inward normal.
    pub fn nearest_bound(&self, at: Vec2) -> (f64, Vec2) {
        let [low, high] = [at - self.bounds[0], self.bounds[1] - at];
        let (x, y) = (Vec2::new(1.0, 0.0), Vec2::new(0.0, 1.0));
        [(low.y, y), (high.x, -x), (high.y, -y)]
            .into_iter()
            .fold((low.x, x), |a, b| if b.0 < a.0 { b } else { a })
    }

    /// The robot's position when its last axle is at `frame`.
    #[inline]
    pub fn position(&self, frame: &Frame, angle: f64) -> Vec2 {
        frame.point(self.mount(&self.positions, angle)[0])
    }

    #[inline]
    fn mount(&self, mounts: &[Mount], angle: f64) -> Mount {
        if let [only] = mounts {
            return *only;
        }
        let (row, share) = self.vehicle.between_rows(angle);
        [0, 1].map(|i| mounts[row][i].lerp(mounts[row + 1][i], share))
    }

    #[inline]
    fn body(&self, mounts: &[Mount], frame: &Frame, angle: f64) -> Place {
        let [centre, axis] = self.mount(mounts, angle);
        self.placed(frame.point(centre), axis.turned(frame.ahead))
    }

    #[inline]
    fn placed(&self, at: Vec2, axis: Vec2) -> Place {
        Place::planar(self.origin.x + at.x, self.origin.y + at.y, axis.x, axis.y)
    }
}

/// Discs whose hull is the body.
fn corners(body: Body, [centre, axis]: Mount) -> Vec<(Vec2, f64)> {
    let local = |x, y| (centre + Vec2::new(x, y).turned(axis), 0.0);
    match body {
        Body::Polygon { corners } => corners.iter().map(|corner| local(corner[0], corner[1])).collect(),
        Body::Rectangle { length, width } => [[0.5, 0.5], [-0.5, 0.5], [-0.5, -0.5], [0.5, -0.5]]
            .map(|[x, y]| local(x * length, y * width))
            .into(),
        Body::Capsule { radius } => vec![(centre + axis, radius), (centre - axis, radius)],
        _ => vec![(centre, body.outer_radius())],
    }
}
