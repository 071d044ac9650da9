//! Collision tests for sixteen rollouts at once.

use std::ops::ControlFlow::{Break, Continue};

use pas_math::simd::F32s;
use pas_math::simd::fearless_simd::{Simd, f32x16, mask32x16, prelude::*};
use pas_math::vectorized;

use super::World;
use super::visit::View;
use crate::shape::vector::plus;
use crate::shape::{Bounds, Core, Form, Part, Place, Shape};
use crate::store::ones;
use crate::sweep::Sweep;

/// The stages that share one query of the index.
const STRIDE: usize = 4;

/// One body in sixteen rollouts.
#[derive(Clone, Copy, Debug)]
pub struct Lanes<'a> {
    /// At each stage: x, y, z, and a polygon's heading as its cosine and sine.
    pub poses: &'a [[F32s; 5]],
    /// At each stage, a capsule's half axis. If it is empty, a capsule is taken for a ball.
    pub half_axes: &'a [[F32s; 3]],
    /// What the positions are measured from, to keep `f32` precise.
    pub origin: [f64; 3],
    /// The time of the first stage, and that between stages. With none, all that moves is left out.
    pub clock: Option<[f64; 2]>,
}

impl Lanes<'_> {
    #[inline]
    fn sweep<'a>(&self, shape: &'a Shape, lane: usize, stage: usize) -> Sweep<'a> {
        let place = |stage: usize| {
            let [x, y, z, cos, sin] = std::array::from_fn(|i| f64::from(self.poses[stage][i].0[lane]));
            let axis = match (shape.form, self.half_axes.get(stage)) {
                (Form::Polygon, _) => [cos, sin, 0.0],
                (Form::Capsule, Some(axis)) => std::array::from_fn(|i| f64::from(axis[i].0[lane])),
                _ => [0.0; 3],
            };
            Place { center: plus([x, y, z], self.origin), axis }
        };
        Sweep { shape, from: place(stage), to: place(stage + 1) }
    }
}

/// Whether the body comes within `clearance` of the part. A negative clearance lets it in, but not through.
#[inline]
fn hits(sweep: &Sweep, part: &Part, clearance: f64) -> bool {
    sweep.nearest(part, allowed(sweep.shape, part, clearance)).is_some()
}

#[inline(always)]
fn allowed(shape: &Shape, part: &Part, clearance: f64) -> f64 {
    if part.solid + part.radius + shape.half_width() < -2.0 * clearance { -clearance } else { clearance }
}

impl World {
    /// Clears bit `l` of `alive[k]` if lane `l` comes within `clearance` of an obstacle by stage `k`.
    ///
    /// This is a filter for a search, and [`prove`](Self::prove) has the last word. Balls and rectangles meet
    /// balls and unturned boxes in vectors, where a rectangle is tested at its poses and its centre between
    /// them. All else goes lane by lane.
    pub fn cull_lanes(&self, shape: &Shape, lanes: &Lanes, clearance: f64, alive: &mut [u16]) {
        let (poses, origin, spatial) = (lanes.poses, lanes.origin, self.dims == 3);
        let half = shape.half_extents().map(|half| half.map(|half| half as f32));
        let last = poses.len().min(alive.len()).saturating_sub(1);
        let longest = |axis: &[F32s; 3]| {
            (0..16).map(|lane| axis.iter().map(|row| row.0[lane].powi(2)).sum()).fold(0.0, f32::max)
        };
        vectorized!(simd => for first in (0..last).step_by(STRIDE) {
            let end = (first + STRIDE).min(last);
            if alive[first] == 0 {
                alive[first..].fill(0);
                break;
            }
            let boxes = Boxes::around(simd, &poses[first..=end], alive[first]);
            let arm = lanes.half_axes.iter().take(end + 1).skip(first).map(longest).fold(0.0, f32::max).sqrt();
            let spare = shape.outer_radius() + f64::from(arm) + clearance.abs();
            let region = boxes.union(origin, self.dims).grown(spare);
            for (layer, _) in &self.layers {
                _ = layer.still.near(region, #[inline(always)] |part| {
                    let (center, extents, radius) = part.rounded_box();
                    let center = [0, 1, 2].map(|i| (center[i] - origin[i]) as f32);
                    let near = Near { simd, center, half: [0, 1, 2].map(|i| extents[i] as f32), spatial };
                    // Lanes drift apart, and most parts in the box around them all are near none of them.
                    let close = near.boxes(&boxes, (radius + spare) as f32).to_bitmask() as u16;
                    match (half, &part.core) {
                        _ if close == 0 => {}
                        (Some(half), Core::Point | Core::Aligned) => {
                            let reach = radius + allowed(shape, part, clearance);
                            for k in first..end {
                                let mut hit = near.segment(&poses[k], &poses[k + 1], (reach + shape.inner_radius()) as f32);
                                if half != [0.0; 2] {
                                    hit |= near.rectangle(&poses[k + 1], half, (reach + shape.radius) as f32);
                                }
                                alive[k + 1] &= !(hit.to_bitmask() as u16);
                            }
                        }
                        _ => each_lane(close, &mut alive[first..=end], &|lane, k| {
                            hits(&lanes.sweep(shape, lane, first + k), part, clearance)
                        }),
                    }
                    Continue(())
                });
            }
            if self.map.is_some() || (self.moves && lanes.clock.is_some()) {
                each_lane(u16::MAX, &mut alive[first..=end], &|lane, k| self.hits_others(shape, lanes, (lane, first + k), clearance));
            }
            for k in first..end {
                alive[k + 1] &= alive[k];
            }
        });
    }

    /// Whether one stage of one lane hits the map, or anything that moves.
    fn hits_others(
        &self,
        shape: &Shape,
        lanes: &Lanes,
        (lane, stage): (usize, usize),
        clearance: f64,
    ) -> bool {
        let (sweep, reach) = (lanes.sweep(shape, lane, stage), clearance.abs());
        let mut test = |local: &Sweep, part: &Part, _: &View| {
            if hits(local, part, clearance) { Break(()) } else { Continue(()) }
        };
        self.map.as_ref().is_some_and(|map| self.visit_map(map, &sweep, reach, &mut test).is_break())
            || lanes.clock.filter(|_| self.moves).is_some_and(|[start, dt]| {
                let times = [stage, stage + 1].map(|k| start + k as f64 * dt);
                self.visit_moving(&sweep, times, reach, &mut test).is_break()
            })
    }
}

/// Ends each of the lanes `among` at the first stage that `hits` it.
#[inline(never)]
fn each_lane(among: u16, alive: &mut [u16], hits: &dyn Fn(usize, usize) -> bool) {
    for k in 0..alive.len() - 1 {
        alive[k + 1] &= alive[k];
        for lane in ones((alive[k + 1] & among).into()).filter(|&lane| hits(lane, k)) {
            alive[k + 1] &= !(1 << lane);
        }
    }
}

/// The box around each lane's centres. That of a dead lane is empty.
struct Boxes<S: Simd> {
    low: [f32x16<S>; 3],
    high: [f32x16<S>; 3],
}

impl<S: Simd> Boxes<S> {
    #[inline(always)]
    fn around(simd: S, poses: &[[F32s; 5]], alive: u16) -> Self {
        let alive = mask32x16::from_bitmask(simd, alive.into());
        let mut boxes =
            Self { low: [f32x16::splat(simd, f32::MAX); 3], high: [f32x16::splat(simd, f32::MIN); 3] };
        for axis in 0..3 {
            let (mut low, mut high) = (poses[0][axis].load(simd), poses[0][axis].load(simd));
            for pose in &poses[1..] {
                (low, high) = (low.min(pose[axis].load(simd)), high.max(pose[axis].load(simd)));
            }
            boxes.low[axis] = alive.select(low, boxes.low[axis]);
            boxes.high[axis] = alive.select(high, boxes.high[axis]);
        }
        boxes
    }

    #[inline(always)]
    fn union(&self, origin: [f64; 3], dims: usize) -> Bounds {
        let mut bounds = Bounds::around(origin, [0.0; 3]);
        for axis in 0..dims {
            bounds.low[axis] += f64::from(self.low[axis].reduce_min());
            bounds.high[axis] += f64::from(self.high[axis].reduce_max());
        }
        bounds
    }
}

/// A part's box, measured from the lanes' origin.
struct Near<S: Simd> {
    simd: S,
    center: [f32; 3],
    half: [f32; 3],
    spatial: bool,
}

impl<S: Simd> Near<S> {
    #[inline(always)]
    fn offset(&self, pose: &[F32s; 5], axis: usize) -> f32x16<S> {
        pose[axis].load(self.simd) - self.center[axis]
    }

    /// Whether two boxes with these gaps along perpendicular axes are within `reach`.
    #[inline(always)]
    fn within<const N: usize>(&self, gaps: [f32x16<S>; N], reach: f32) -> mask32x16<S> {
        let (mut widest, mut square) = (gaps[0], f32x16::splat(self.simd, 0.0));
        for gap in gaps {
            (widest, square) = (widest.max(gap), gap.max(0.0).mul_add(gap, square));
        }
        widest.simd_lt(reach) & square.simd_le(reach * reach)
    }

    /// The lanes whose box is within `reach` of this one.
    #[inline(always)]
    fn boxes(&self, boxes: &Boxes<S>, reach: f32) -> mask32x16<S> {
        let mut square = f32x16::splat(self.simd, 0.0);
        for i in 0..if self.spatial { 3 } else { 2 } {
            let gap = ((boxes.low[i] - self.center[i]).max(-boxes.high[i] + self.center[i]) - self.half[i])
                .max(0.0);
            square = gap.mul_add(gap, square);
        }
        square.simd_le(reach * reach)
    }

    /// Whether the segment between two centres may come within `reach` of the box. Exact for a point.
    #[inline(always)]
    fn segment(&self, from: &[F32s; 5], to: &[F32s; 5], reach: f32) -> mask32x16<S> {
        let a = [self.offset(from, 0), self.offset(from, 1), self.offset(from, 2)];
        let d = [self.offset(to, 0) - a[0], self.offset(to, 1) - a[1], self.offset(to, 2) - a[2]];
        if self.half == [0.0; 3] {
            let length = d[0].mul_add(d[0], d[1].mul_add(d[1], d[2].mul_add(d[2], 1e-30)));
            let along = (-a[0].mul_add(d[0], a[1].mul_add(d[1], a[2] * d[2])) / length).max(0.0).min(1.0);
            let p = [d[0].mul_add(along, a[0]), d[1].mul_add(along, a[1]), d[2].mul_add(along, a[2])];
            return p[0].mul_add(p[0], p[1].mul_add(p[1], p[2] * p[2])).simd_lt(reach * reach.abs());
        }
        let mut gaps = a;
        for i in 0..3 {
            gaps[i] = d[i].mul_add(0.5, a[i]).abs() - d[i].abs().mul_add(0.5, self.half[i]);
        }
        let mut hit =
            if self.spatial { self.within(gaps, reach) } else { self.within([gaps[0], gaps[1]], reach) };
        for &(i, j) in &[(0, 1), (1, 2), (2, 0)][..if self.spatial { 3 } else { 1 }] {
            let gap = (a[i] * d[j] - a[j] * d[i]).abs()
                - d[j].abs().mul_add(self.half[i], d[i].abs() * self.half[j]);
            hit &= (gap * gap.abs()).simd_le(d[i].mul_add(d[i], d[j] * d[j]) * (reach * reach.abs()));
        }
        hit
    }

    /// Whether a rectangle may be within `reach` of the box. Exact for a point, and for overlap.
    #[inline(always)]
    fn rectangle(&self, pose: &[F32s; 5], [length, width]: [f32; 2], reach: f32) -> mask32x16<S> {
        let (x, y, cos, sin) =
            (self.offset(pose, 0), self.offset(pose, 1), pose[3].load(self.simd), pose[4].load(self.simd));
        let (c, s, [half_x, half_y, _]) = (cos.abs(), sin.abs(), self.half);
        let across_part = [
            x.abs() - c.mul_add(length, s.mul_add(width, half_x)),
            y.abs() - s.mul_add(length, c.mul_add(width, half_y)),
        ];
        let across_body = [
            x.mul_add(cos, y * sin).abs() - c.mul_add(half_x, s.mul_add(half_y, length)),
            (y * cos - x * sin).abs() - s.mul_add(half_x, c.mul_add(half_y, width)),
        ];
        self.within(across_part, reach) & self.within(across_body, reach)
    }
}
