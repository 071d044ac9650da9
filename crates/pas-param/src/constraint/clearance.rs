//! Obstacles as rows: for each step and obstacle, one separating plane that holds at both ends of the step.
//!
//! For a point obstacle this is the paper's eq. 9, with the normal taken to the step's nearest point.

use std::array::from_fn;

use pas_dyn::vector::dot;
use pas_dyn::{Corners, MAX_COMPONENTS, Model, Trajectory};
use pas_geom::{Motion, Place, Plane, Planes, Shape};
use pas_opt::Rows;

use crate::scene::{Scene, place, shape};

/// With no reach given, a step looks at about this many parts at most.
const CROWD: usize = 256;
/// On a map it looks this many cells far, or as far as the largest body is wide.
const MAP_REACH: f64 = 20.0;
/// A pose's numbers: x, y, z, the heading, and the half axis's x, y and z.
pub(super) const POSE: usize = 7;

/// Writes the rows that keep a nominal's neighbours clear of a scene.
pub(crate) struct Clearance<'a> {
    pub rows: &'a mut dyn Rows,
    /// The planes are chosen for the nominal moved by this much.
    pub shift: [f64; 3],
}

/// A body at one state of the nominal.
struct Stop {
    step: usize,
    place: Place,
    /// The derivatives of the pose's numbers by the state.
    jacobian: Vec<f64>,
}

impl Stop {
    fn visit(&mut self, model: &Model, nominal: &Trajectory, (body, shape): (usize, &Shape), step: usize) {
        let pose = if shape.is_capsule() {
            model.pose_jacobian_with_axis(nominal.state(step), body, &mut self.jacobian)
        } else {
            model.pose_jacobian(nominal.state(step), body, &mut self.jacobian[..4 * model.states()])
        };
        (self.step, self.place) = (step, place(model.spec().bodies[body], pose));
    }

    #[inline]
    fn slopes(&self, row: usize) -> &[f64] {
        let size = self.jacobian.len() / POSE;
        &self.jacobian[row * size..][..size]
    }

    /// Whether the body has corners that move with a heading that can change.
    fn turns(&self, shape: &Shape) -> bool {
        !shape.is_ball() && !shape.is_capsule() && self.slopes(3).iter().any(|&slope| slope != 0.0)
    }
}

impl Clearance<'_> {
    /// The nominal starts at the scene's time 0.
    pub fn keep(&mut self, model: &Model, scene: &Scene, nominal: &Trajectory, reach: Option<f64>) {
        let world = scene.world();
        if world.is_empty() && reach.is_none() {
            return;
        }
        let reach = match (reach, world.map()) {
            (Some(reach), map) if reach.is_finite() || map.is_none() => reach,
            _ => uncrowded_reach(scene, model),
        };
        let mut planes = Planes::new(world);
        for (body, shape) in model.spec().bodies.iter().map(|body| shape(*body)).enumerate() {
            let stop =
                || Stop { step: 0, place: Place::default(), jacobian: vec![0.0; POSE * model.states()] };
            let (mut from, mut to) = (stop(), stop());
            to.visit(model, nominal, (body, &shape), 0);
            self.confine(&to, scene.dims(), reach);
            for step in 0..nominal.len().max(1) {
                std::mem::swap(&mut from, &mut to);
                to.visit(model, nominal, (body, &shape), (step + 1).min(nominal.len()));
                self.confine(&to, scene.dims(), reach);
                let shifted = |stop: &Stop| Place {
                    center: from_fn(|i| stop.place.center[i] + self.shift[i]),
                    ..stop.place
                };
                let times = [from.step, to.step].map(|step| step as f64 * model.spec().dt);
                let (motion, bulge) =
                    (Motion::new(shifted(&from), shifted(&to), times), bulge(&shape, [&from, &to], nominal));
                planes.find(&shape, &motion, (reach, bulge), |plane| {
                    self.hold(&shape, &from, &plane, plane.rooms[0] - bulge);
                    self.hold(&shape, &to, &plane, plane.rooms[1] - bulge);
                });
            }
        }
    }

    /// Keeps the body's leading corners beyond the plane, which its shifted centre has `room` from.
    #[inline]
    fn hold(&mut self, shape: &Shape, stop: &Stop, plane: &Plane, room: f64) {
        let ([nx, ny, nz], [x, y, z, heading]) = (plane.normal, from_fn(|row| stop.slopes(row)));
        let room = room - dot(&plane.normal, &self.shift);
        // A curved sweep can be clear where no one plane shows it. The nominal then stays in the set.
        let least = if plane.grazes && self.shift == [0.0; 3] { 0.0 } else { f64::NEG_INFINITY };
        let by_centre = |i: usize| nx * x[i] + ny * y[i] + nz * z[i];
        if shape.is_ball() {
            return self.push(stop, |i| -by_centre(i), room.max(least));
        }
        if shape.is_capsule() {
            let by_axis = |i: usize| nx * stop.slopes(4)[i] + ny * stop.slopes(5)[i] + nz * stop.slopes(6)[i];
            for end in [1.0, -1.0] {
                let offset = room + end * dot(&plane.normal, &stop.place.axis);
                self.push(stop, |i| -(by_centre(i) + end * by_axis(i)), offset.max(least));
            }
            return;
        }
        let (mut corners, mut count) = ([(0.0, 0.0); Corners::MAX], 0);
        for corner in shape.corners(&stop.place) {
            corners[count] = (dot(&plane.normal, &corner), corner[0] * ny - corner[1] * nx);
            count += 1;
        }
        corners[..count].sort_by(|a, b| a.0.total_cmp(&b.0));
        for &(height, torque) in &corners[..if stop.turns(shape) { count.div_ceil(2) } else { 1 }] {
            self.push(stop, |i| -(by_centre(i) + torque * heading[i]), (room + height).max(least));
        }
    }

    /// Adds the row whose normal has `entry(i)` for state component i.
    #[inline]
    fn push(&mut self, stop: &Stop, entry: impl Fn(usize) -> f64, offset: f64) {
        let (nx, mut normal) = (stop.slopes(0).len(), [0.0; MAX_COMPONENTS]);
        (0..nx).for_each(|i| normal[i] = entry(i));
        self.rows.contact(stop.step, &normal[..nx], -offset, 1.0);
    }

    /// Keeps the body's centre within `reach` of its place. Along a state component that is just a bound.
    fn confine(&mut self, stop: &Stop, dims: usize, reach: f64) {
        for slopes in (0..dims).filter(|_| reach.is_finite()).map(|axis| stop.slopes(axis)) {
            let mut moving = slopes.iter().enumerate().filter(|(_, slope)| **slope != 0.0);
            match (moving.next(), moving.next()) {
                (None, _) => {}
                (Some((i, slope)), None) => self.rows.range(stop.step, i, [-reach / slope.abs(); 2]),
                _ => [1.0, -1.0].into_iter().for_each(|sign| self.push(stop, |i| sign * slopes[i], reach)),
            }
        }
    }
}

/// How far a point of the body can stray from the straight line between its ends during the nominal's
/// step. A path with second derivative c strays c / 8, and twice that allows for c changing.
fn bulge(shape: &Shape, [from, to]: [&Stop; 2], nominal: &Trajectory) -> f64 {
    if !from.turns(shape) && from.jacobian == to.jacobian {
        return 0.0;
    }
    let change = || nominal.state(to.step).iter().zip(nominal.state(from.step)).map(|(to, from)| to - from);
    let rate = |stop: &Stop, row| {
        stop.slopes(row).iter().zip(change()).map(|(slope, change)| slope * change).sum::<f64>()
    };
    let rows = (0..3).chain(if shape.is_capsule() { 4..POSE } else { 0..0 });
    let bend: f64 = rows.map(|row| (rate(to, row) - rate(from, row)).abs()).sum();
    ((bend + (shape.outer_radius() - shape.rounding()) * rate(from, 3).powi(2)) / 4.0).max(f64::MIN_POSITIVE)
}

/// The reach within which evenly spread parts would make a [`CROWD`], or less on a map.
fn uncrowded_reach(scene: &Scene, model: &Model) -> f64 {
    let (extent, share) = (scene.extent(), CROWD as f64 / scene.world().parts() as f64);
    let widest = || model.spec().bodies.iter().map(|body| 2.0 * body.outer_radius()).fold(0.0, f64::max);
    let on_map = scene.map().map_or(f64::INFINITY, |map| widest().max(MAP_REACH * map.resolution()));
    if share >= 1.0 || extent == 0.0 {
        on_map
    } else {
        on_map.min(extent / 2.0 * share.powf(1.0 / scene.dims() as f64))
    }
}
