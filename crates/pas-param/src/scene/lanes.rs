//! Collision tests for sixteen rollouts at once.

use pas_dyn::simd::F32s;
use pas_dyn::simd::fearless_simd::{Simd, f32x16, mask32x16, prelude::*};
use pas_dyn::{Body, vectorized};

use super::{Bounds, Piece, Scene};

/// The stages that share one query of the index.
const STRIDE: usize = 4;

impl Scene {
    /// Clears bit `l` of `alive[k]` if lane `l` comes within `clearance` of an obstacle by pose `k`.
    ///
    /// `poses` are those of [`Model::pose_lanes`](pas_dyn::Model::pose_lanes), measured from `origin` to
    /// keep `f32` precise. A rectangle is tested at its poses and its centre between them, so this is a
    /// filter for a search; [`first_collision`](Self::first_collision) has the last word. A negative
    /// `clearance` lets lanes into an obstacle, unless that would let them through it.
    #[doc(hidden)]
    pub fn cull_lanes(
        &self,
        body: Body,
        poses: &[[F32s; 5]],
        origin: [f64; 3],
        clearance: f64,
        alive: &mut [u16],
    ) {
        let (half, spatial) = (body.half_extents().map(|half| half as f32), self.dims() == 3);
        let last = poses.len().min(alive.len()).saturating_sub(1);
        vectorized!(simd => for first in (0..last).step_by(STRIDE) {
            let end = (first + STRIDE).min(last);
            if alive[first] == 0 {
                alive[first..].fill(0);
                break;
            }
            let boxes = Boxes::around(simd, &poses[first..=end], alive[first]);
            let spare = body.outer_radius() + clearance.abs();
            self.overlapping(boxes.union(origin, self.dims()).grown(spare), #[inline(always)] |piece: &Piece| {
                let center = [0, 1, 2].map(|i| (piece.center[i] - origin[i]) as f32);
                let near = Near { simd, center, half: [0, 1, 2].map(|i| piece.half[i] as f32), spatial };
                // Lanes drift apart, and most pieces in the box around them all are near none of them.
                if !near.any_box(&boxes, (piece.radius + spare) as f32) {
                    return;
                }
                let is_thin = self.halfway(piece, body) < -2.0 * clearance;
                let reach = piece.radius + if is_thin { -clearance } else { clearance };
                for k in first..end {
                    let mut hit = near.segment(&poses[k], &poses[k + 1], (reach + body.inner_radius()) as f32);
                    if half != [0.0; 2] {
                        hit |= near.rectangle(&poses[k + 1], half, reach as f32);
                    }
                    alive[k + 1] &= !(hit.to_bitmask() as u16);
                }
            });
            for k in first..end {
                alive[k + 1] &= alive[k];
            }
        });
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

/// A piece's box, measured from the lanes' origin.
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

    /// Whether any lane's box is within `reach` of this one.
    #[inline(always)]
    fn any_box(&self, boxes: &Boxes<S>, reach: f32) -> bool {
        let mut square = f32x16::splat(self.simd, 0.0);
        for i in 0..if self.spatial { 3 } else { 2 } {
            let gap = ((boxes.low[i] - self.center[i]).max(-boxes.high[i] + self.center[i]) - self.half[i])
                .max(0.0);
            square = gap.mul_add(gap, square);
        }
        square.simd_le(reach * reach).any_true()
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
        let across_piece = [
            x.abs() - c.mul_add(length, s.mul_add(width, half_x)),
            y.abs() - s.mul_add(length, c.mul_add(width, half_y)),
        ];
        let across_body = [
            x.mul_add(cos, y * sin).abs() - c.mul_add(half_x, s.mul_add(half_y, length)),
            (y * cos - x * sin).abs() - s.mul_add(half_x, c.mul_add(half_y, width)),
        ];
        self.within(across_piece, reach) & self.within(across_body, reach)
    }
}
