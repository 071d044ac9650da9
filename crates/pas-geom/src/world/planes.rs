//! Separating planes: for one step of a body, a few halfspaces that together keep it clear of all nearby.

use std::ops::ControlFlow::Continue;

use super::World;
use super::visit::View;
use crate::shape::vector::{Vector, blend, dot, max, min, minus, turned, unturned};
use crate::shape::{Motion, Part, Shape};
use crate::sweep::Sweep;

/// A body stays clear of an obstacle during a motion if, at each end, its corners stay on the free side of a plane.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plane {
    /// A unit vector away from the obstacle.
    pub normal: Vector,
    /// How far the body's centre is beyond the plane at each end, less its rounding and the margin.
    pub rooms: [f64; 2],
    /// Whether the motion is clear of the obstacle, though it curves too near for one plane to show that.
    pub grazes: bool,
}

/// Finds planes in a world, and keeps its scratch space between steps.
#[derive(Debug)]
pub struct Planes<'a> {
    world: &'a World,
    near: Vec<(f64, &'a Part)>,
    cells: Vec<Part>,
}

/// How far inside the margin a motion may be and still count as clear.
const ROUNDING: f64 = 1e-6;

impl<'a> Planes<'a> {
    /// For `world`.
    pub fn new(world: &'a World) -> Self {
        Self { world, near: Vec::new(), cells: Vec::new() }
    }

    /// Visits planes that keep the body clear while it turns at will, and its centre stays within `reach` of
    /// `motion` along each axis. `bulge` is how far the caller will keep the body beyond them.
    ///
    /// `reach` must be finite if there is a map.
    pub fn find(
        &mut self,
        shape: &Shape,
        motion: &Motion,
        (reach, bulge): (f64, f64),
        mut visit: impl FnMut(Plane),
    ) {
        let (world, sweep) = (self.world, Sweep { shape, from: motion.from, to: motion.to });
        let region = sweep.turning_bounds().grown(reach);
        let middle = blend(motion.from.center, motion.to.center, 0.5);
        for (layer, _) in &world.layers {
            _ = layer.still.near(region, |part| {
                if reach == f64::INFINITY || part.bounds().overlaps(&region) {
                    self.near.push((distance(middle, part), part));
                }
                Continue(())
            });
        }
        nearest_first(&sweep, &mut self.near, bulge, &mut visit);
        if let Some(map) = &world.map {
            self.cells.clear();
            world.map_parts(map, region.grown(world.margin), |part| self.cells.push(part));
            let mut near = self.cells.iter().map(|part| (part.gap_of(middle, f64::INFINITY), part)).collect();
            nearest_first(&sweep, &mut near, bulge, &mut visit);
        }
        if world.moves {
            // The reach is along the world's axes, and a moving frame may be turned from those.
            let reach =
                std::f64::consts::SQRT_2 * reach + max(shape.arm_at(&motion.from), shape.arm_at(&motion.to));
            _ = world.visit_moving(
                &sweep,
                motion.times,
                reach,
                &mut |local: &Sweep, part: &Part, view: &View| {
                    let normal = turned(local.separate(part).0, view.turn(0.5));
                    let (rooms, gap) = moving_rooms(&sweep, normal, local, part, view);
                    visit(Plane { normal, rooms, grazes: grazes(local, part, gap, bulge + view.stray) });
                    Continue(())
                },
            );
        }
    }
}

#[inline(always)]
fn grazes(sweep: &Sweep, part: &Part, gap: f64, bulge: f64) -> bool {
    bulge > 0.0 && gap < bulge && sweep.nearest(part, -ROUNDING - bulge).is_none()
}

#[inline(always)]
fn room(sweep: &Sweep, end: usize, part: &Part, normal: Vector) -> f64 {
    let center = if end == 0 { sweep.from.center } else { sweep.to.center };
    dot(normal, minus(center, part.center)) - part.extent(normal) - sweep.shape.radius
}

/// Takes the parts nearest first, and drops each that a plane already hides.
#[inline(always)]
fn nearest_first(sweep: &Sweep, near: &mut Vec<(f64, &Part)>, bulge: f64, visit: &mut impl FnMut(Plane)) {
    while let Some(&(first, _)) = near.first() {
        let mut nearest = (0, first);
        for (index, &(distance, _)) in near.iter().enumerate() {
            nearest = if distance < nearest.1 { (index, distance) } else { nearest };
        }
        let part = near.swap_remove(nearest.0).1;
        let (normal, gap) = sweep.separate(part);
        let rooms = [room(sweep, 0, part, normal), room(sweep, 1, part, normal)];
        visit(Plane { normal, rooms, grazes: grazes(sweep, part, gap, bulge) });
        // Faces in line with the plane tie here. Saved sets hold the rows that this very rounding keeps.
        let hidden = dot(normal, part.center) + part.extent(normal) + sweep.shape.radius - sweep.shape.radius;
        near.retain(|(_, other)| dot(normal, other.center) + other.extent(normal) > hidden);
    }
}

/// The rooms at the ends of the whole `sweep`, and the least gap, for a plane that moves with `part`.
fn moving_rooms(sweep: &Sweep, normal: Vector, local: &Sweep, part: &Part, view: &View) -> ([f64; 2], f64) {
    let rooms = [0, 1].map(|end| room(local, end, part, unturned(normal, view.turns[end])) - view.stray);
    let behind = [sweep.from, sweep.to].map(|place| sweep.shape.behind(&place, normal) - sweep.shape.radius);
    let gap_at = |end: usize| rooms[end] - behind[0] - view.along[end] * (behind[1] - behind[0]);
    let gap = min(gap_at(0), gap_at(1));
    // Where the part changes course during the step, both ends may give up only the least gap of this stretch.
    (if view.along == [0.0, 1.0] { rooms } else { behind.map(|behind| gap + behind) }, gap)
}

#[inline(always)]
fn distance(point: Vector, part: &Part) -> f64 {
    max(part.gap_of(point, f64::INFINITY), -part.radius)
}

impl World {
    /// How far the motion must be shifted along the unit vector `side` to pass all the parts that it hits on that
    /// side. Zero if it hits none.
    pub fn shift_to_pass(&self, shape: &Shape, motion: &Motion, side: Vector) -> f64 {
        let (sweep, mut most) = (Sweep { shape, from: motion.from, to: motion.to }, 0.0);
        _ = self.visit(&sweep, motion.times, 0.0, |local: &Sweep, part: &Part, view: &View| {
            if local.nearest(part, 0.0).is_some() {
                most = max(most, -moving_rooms(&sweep, side, local, part, view).1);
            }
            Continue(())
        });
        most
    }
}
