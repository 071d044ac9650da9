//! Obstacles as rows: for each step and obstacle, one separating plane that holds at both ends of the step.
//!
//! For a point obstacle this is the paper's eq. 9, with the normal taken to the step's nearest point.

use std::array::from_fn;

use pas_dyn::vector::dot;
use pas_dyn::{MAX_COMPONENTS, Model, Trajectory};

use pas_opt::Rows;

use super::ON_THE_LIMIT;
use crate::scene::{Halfspace, Piece, Placed, Scene};

/// With no reach given, a step looks at about this many pieces at most.
const CROWD: usize = 256;

/// Writes the rows that keep a nominal's neighbours clear of a scene.
pub(crate) struct Clearance<'a> {
    pub rows: &'a mut dyn Rows,
    /// The planes are chosen for the nominal moved by this much.
    pub shift: [f64; 3],
}

/// A body at one state of the nominal.
struct Stop {
    step: usize,
    placed: Placed,
    /// The derivatives of x, y, z and the heading by the state.
    jacobian: Vec<f64>,
}

impl Stop {
    fn visit(&mut self, model: &Model, nominal: &Trajectory, body: usize, step: usize) {
        let pose = model.pose_jacobian(nominal.state(step), body, &mut self.jacobian);
        (self.step, self.placed) = (step, Placed::new(model.spec().bodies[body], pose));
    }

    #[inline]
    fn slopes(&self, row: usize) -> &[f64] {
        let size = self.jacobian.len() / 4;
        &self.jacobian[row * size..][..size]
    }

    /// Whether any of the body's corners moves with a heading that can change.
    fn turns(&self) -> bool {
        self.placed.half != [0.0; 2] && self.slopes(3).iter().any(|&slope| slope != 0.0)
    }
}

impl Clearance<'_> {
    pub fn keep(&mut self, model: &Model, scene: &Scene, nominal: &Trajectory, reach: Option<f64>) {
        if scene.pieces().is_empty() && reach.is_none() {
            return;
        }
        let reach = reach.unwrap_or_else(|| uncrowded_reach(scene));
        let stop = || Stop { step: 0, placed: Placed::default(), jacobian: vec![0.0; 4 * model.states()] };
        let (mut from, mut to, mut pieces) =
            (stop(), stop(), Vec::with_capacity(scene.pieces().len().min(CROWD)));

        for (body, shape) in model.spec().bodies.iter().enumerate() {
            to.visit(model, nominal, body, 0);
            self.confine(&to, scene.dims(), reach);
            for step in 0..nominal.len().max(1) {
                std::mem::swap(&mut from, &mut to);
                to.visit(model, nominal, body, (step + 1).min(nominal.len()));
                self.confine(&to, scene.dims(), reach);
                let middle = from_fn(|i| (from.placed.center[i] + to.placed.center[i]) / 2.0 + self.shift[i]);
                let mut gather = |piece: &Piece| pieces.push((distance(middle, piece), *piece));
                if reach.is_finite() {
                    scene.near(
                        &from.placed,
                        &to.placed,
                        reach + shape.outer_radius() - shape.inner_radius(),
                        gather,
                    );
                } else {
                    scene.pieces().iter().for_each(&mut gather);
                }
                self.separate([&from, &to], bulge([&from, &to], nominal), &mut pieces);
            }
        }
    }

    /// Takes the pieces nearest first, and drops each that a plane already hides.
    fn separate(&mut self, stops: [&Stop; 2], bulge: f64, pieces: &mut Vec<(f64, Piece)>) {
        let [from, to] = stops
            .map(|stop| Placed { center: from_fn(|i| stop.placed.center[i] + self.shift[i]), ..stop.placed });
        while let Some(nearest) = nearest(pieces) {
            let piece = pieces.swap_remove(nearest).1;
            let plane = from.separate(&to, &piece);
            // A curved sweep can be clear where no one plane shows it. The nominal then stays in the set.
            let grazes = bulge > 0.0 && plane.gap < bulge && self.shift == [0.0; 3];
            let forgiven = grazes && from.swept_contact(&to, &piece, 0.0).gap >= -ON_THE_LIMIT - bulge;
            for stop in stops {
                self.hold(stop, &plane, bulge, if forgiven { 0.0 } else { f64::NEG_INFINITY });
            }
            let hidden = plane.offset - from.radius;
            pieces
                .retain(|(_, other)| dot(&plane.normal, &other.center) + other.extent(plane.normal) > hidden);
        }
    }

    /// Keeps the body's leading corners `bulge` beyond the plane. A row's offset is at least `least`.
    #[inline]
    fn hold(&mut self, stop: &Stop, plane: &Halfspace, bulge: f64, least: f64) {
        let ([nx, ny, nz], [x, y, z, heading]) = (plane.normal, from_fn(|row| stop.slopes(row)));
        let room = dot(&plane.normal, &stop.placed.center) - plane.offset - bulge;
        let mut row = |corner: [f64; 3]| {
            let torque = corner[0] * ny - corner[1] * nx;
            let entry = |i: usize| -(nx * x[i] + ny * y[i] + nz * z[i] + torque * heading[i]);
            self.push(stop, entry, (room + dot(&plane.normal, &corner)).max(least));
        };
        if stop.placed.half == [0.0; 2] {
            return row([0.0; 3]);
        }
        let mut corners = stop.placed.corners();
        corners.sort_by(|a, b| dot(&plane.normal, a).total_cmp(&dot(&plane.normal, b)));
        corners[..if stop.turns() { 2 } else { 1 }].iter().copied().for_each(row);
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
fn bulge([from, to]: [&Stop; 2], nominal: &Trajectory) -> f64 {
    if !from.turns() && from.jacobian == to.jacobian {
        return 0.0;
    }
    let change = || nominal.state(to.step).iter().zip(nominal.state(from.step)).map(|(to, from)| to - from);
    let rate = |stop: &Stop, row| {
        stop.slopes(row).iter().zip(change()).map(|(slope, change)| slope * change).sum::<f64>()
    };
    let centre: f64 = (0..3).map(|axis| (rate(to, axis) - rate(from, axis)).abs()).sum();
    let [length, width] = from.placed.half;
    ((centre + (length * length + width * width).sqrt() * rate(from, 3).powi(2)) / 4.0).max(f64::MIN_POSITIVE)
}

/// The reach within which evenly spread pieces would make a [`CROWD`].
fn uncrowded_reach(scene: &Scene) -> f64 {
    let extent = scene.min().iter().zip(scene.max()).map(|(min, max)| max - min).fold(0.0, f64::max);
    let share = CROWD as f64 / scene.pieces().len() as f64;
    if share >= 1.0 || extent == 0.0 {
        f64::INFINITY
    } else {
        extent / 2.0 * share.powf(1.0 / scene.dims() as f64)
    }
}

#[inline(always)]
fn distance(point: [f64; 3], piece: &Piece) -> f64 {
    let outside: [f64; 3] = from_fn(|i| ((point[i] - piece.center[i]).abs() - piece.half[i]).max(0.0));
    dot(&outside, &outside).sqrt() - piece.radius
}

#[inline]
fn nearest(pieces: &[(f64, Piece)]) -> Option<usize> {
    let mut best = (0, pieces.first()?.0);
    for (index, &(distance, _)) in pieces.iter().enumerate() {
        best = if distance < best.1 { (index, distance) } else { best };
    }
    Some(best.0)
}
