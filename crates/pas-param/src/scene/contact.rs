//! Signed distances and separating halfspaces between one body and one piece.

use std::array::from_fn;

use pas_dyn::{Body, Model, Pose};

use super::{Bounds, Piece};

type Vector = [f64; 3];

#[inline(always)]
fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
fn minus(a: Vector, b: Vector) -> Vector {
    from_fn(|i| a[i] - b[i])
}

#[inline(always)]
fn scaled(a: Vector, by: f64) -> Vector {
    from_fn(|i| a[i] * by)
}

#[inline(always)]
fn unit(a: Vector) -> Option<Vector> {
    let square = dot(a, a);
    (square > 1e-280).then(|| scaled(a, square.sqrt().recip()))
}

/// From the nearest point of a box at the origin to `point`. Zero inside the box.
#[inline(always)]
fn outside(point: Vector, half: Vector) -> Vector {
    from_fn(|i| {
        let excess = point[i].abs() - half[i];
        if excess > 0.0 { excess.copysign(point[i]) } else { 0.0 }
    })
}

/// A body at a pose: the points within `radius` of a rectangle, which for a ball has no size.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Placed {
    /// The centre.
    pub center: [f64; 3],
    /// The cosine and sine of the heading.
    pub axis: [f64; 2],
    /// Half the rectangle's length and width.
    pub half: [f64; 2],
    /// The rounding.
    pub radius: f64,
}

/// Where a body comes nearest to a piece, or is deepest in it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contact {
    /// The signed distance.
    pub gap: f64,
    /// The gap's derivative by the body's centre: a unit vector away from the piece.
    pub normal: [f64; 3],
    /// The gap's derivative by the body's heading.
    pub torque: f64,
    /// How far through the motion this happens, from 0 to 1.
    pub along: f64,
}

/// The free side of a plane: a body is clear of the piece if `normal · p ≥ offset` at each corner `p`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Halfspace {
    /// A unit vector away from the piece.
    pub normal: [f64; 3],
    /// It includes the scene's margin and the body's rounding.
    pub offset: f64,
    /// The least `normal · p − offset` over the corners at both ends of the motion. It can be slightly
    /// negative for a rectangle that turns clear of the piece, when no one plane shows that.
    pub gap: f64,
}

impl Placed {
    /// `body` at `pose`.
    #[inline]
    pub fn new(body: Body, pose: Pose) -> Self {
        let half = body.half_extents();
        let (sin, cos) = if half == [0.0; 2] { (0.0, 1.0) } else { pose.heading.sin_cos() };
        Self { center: pose.position, axis: [cos, sin], half, radius: body.rounding() }
    }

    /// Body number `body` of `model` in state `x`.
    #[inline]
    pub fn of(model: &Model, x: &[f64], body: usize) -> Self {
        Self::new(model.spec().bodies[body], model.pose(x, body))
    }

    /// From the centre to each corner. For a ball all four are zero.
    #[inline]
    pub fn corners(&self) -> [[f64; 3]; 4] {
        let [length, width] = self.half;
        let corner = |along, across| self.to_world([along, across, 0.0]);
        [corner(length, width), corner(-length, width), corner(-length, -width), corner(length, -width)]
    }

    #[inline(always)]
    pub(super) fn is_ball(&self) -> bool {
        self.half == [0.0; 2]
    }

    #[inline(always)]
    fn to_world(self, [x, y, z]: Vector) -> Vector {
        [self.axis[0] * x - self.axis[1] * y, self.axis[1] * x + self.axis[0] * y, z]
    }

    #[inline(always)]
    fn to_local(self, [x, y, z]: Vector) -> Vector {
        [self.axis[0] * x + self.axis[1] * y, self.axis[0] * y - self.axis[1] * x, z]
    }

    #[inline(always)]
    pub(super) fn bounds(&self) -> Bounds {
        let ([cos, sin], [length, width]) = ([self.axis[0].abs(), self.axis[1].abs()], self.half);
        Bounds::around(self.center, [cos * length + sin * width, sin * length + cos * width, 0.0])
            .grown(self.radius)
    }

    /// The gap between the body and the piece as seen along the unit vector `normal`.
    #[inline(always)]
    fn gap_along(&self, piece: &Piece, normal: Vector) -> f64 {
        let local = self.to_local(normal);
        let extent = local[0].abs() * self.half[0] + local[1].abs() * self.half[1] + self.radius;
        dot(normal, minus(self.center, piece.center)) - extent - piece.extent(normal)
    }

    /// The body's signed distance from `piece`.
    pub fn contact(&self, piece: &Piece) -> Contact {
        if self.is_ball() { self.ball_contact(self, piece) } else { self.rectangle_contact(piece) }
    }

    /// The nearest contact as the body moves straight to `to`. Exact for a ball. For a rectangle it is a
    /// close estimate, and any contact with a gap above `reach` may stand in for the nearest.
    pub fn swept_contact(&self, to: &Self, piece: &Piece, reach: f64) -> Contact {
        if self.is_ball() {
            return self.ball_contact(to, piece);
        }
        let (shift, turn) = (minus(to.center, self.center), self.to_local([to.axis[0], to.axis[1], 0.0])[1]);
        let slope = |contact: &Contact| dot(contact.normal, shift) + contact.torque * turn;
        let (mut before, mut after) =
            (self.rectangle_contact(piece), Contact { along: 1.0, ..to.rectangle_contact(piece) });
        // The gap is nearly convex in time, so the ends' tangents cross near its minimum and below it.
        for _ in 0..3 {
            let (falling, rising) = (slope(&before), slope(&after));
            let ahead = (after.gap - before.gap - rising * (after.along - before.along)) / (falling - rising);
            let inside = falling < 0.0 && rising > 0.0 && ahead > 0.0 && before.along + ahead < after.along;
            if !inside || before.gap + falling * ahead > reach {
                break;
            }
            let along = before.along + ahead;
            let middle = Contact { along, ..self.toward(to, along).rectangle_contact(piece) };
            *(if slope(&middle) < 0.0 { &mut before } else { &mut after }) = middle;
        }
        if before.gap <= after.gap { before } else { after }
    }

    /// One halfspace that keeps the body clear of `piece` both here and at `to`, and so between them.
    pub fn separate(&self, to: &Self, piece: &Piece) -> Halfspace {
        let halfspace = |normal| Halfspace {
            normal,
            offset: dot(normal, piece.center) + piece.extent(normal) + self.radius,
            gap: self.gap_along(piece, normal).min(to.gap_along(piece, normal)),
        };
        if self.is_ball() {
            return halfspace(self.ball_contact(to, piece).normal);
        }
        let shift = minus(to.center, self.center);
        let sideways =
            unit([-shift[1], shift[0], 0.0]).into_iter().flat_map(|side| [side, scaled(side, -1.0)]);
        let normals = [to, &self.toward(to, 0.5)].map(|body| body.rectangle_contact(piece).normal);
        let first = halfspace(self.rectangle_contact(piece).normal);
        normals
            .into_iter()
            .chain(sideways)
            .map(halfspace)
            .fold(first, |best, next| if next.gap > best.gap { next } else { best })
    }

    fn toward(&self, to: &Self, along: f64) -> Self {
        let blend = |a: f64, b: f64| a + along * (b - a);
        let axis = unit([blend(self.axis[0], to.axis[0]), blend(self.axis[1], to.axis[1]), 0.0]);
        let center = from_fn(|i| blend(self.center[i], to.center[i]));
        Self { center, axis: axis.map_or(self.axis, |axis| [axis[0], axis[1]]), ..*self }
    }

    /// The segment between two centres against the piece. If it enters the piece's box, the depth is the
    /// least shift that frees the whole segment, so that a step through a thin wall counts as deep.
    fn ball_contact(&self, to: &Self, piece: &Piece) -> Contact {
        let (from, shift) = (minus(self.center, piece.center), minus(to.center, self.center));
        let away = |along: f64| outside(from_fn(|i| from[i] + along * shift[i]), piece.half);
        let slope = |along: f64| dot(away(along), shift);
        // The squared distance's slope rises, and is linear between the crossings of the box's faces.
        let (mut low, mut high) = ((0.0, slope(0.0)), (1.0, slope(1.0)));
        let along = if low.1 >= 0.0 || high.1 <= 0.0 {
            f64::from(low.1 < 0.0)
        } else {
            for axis in (0..3).filter(|&axis| piece.half[axis] > 0.0) {
                for face in [-piece.half[axis], piece.half[axis]] {
                    let crossing = (face - from[axis]) / shift[axis];
                    if low.0 < crossing && crossing < high.0 {
                        let here = (crossing, slope(crossing));
                        *(if here.1 < 0.0 { &mut low } else { &mut high }) = here;
                    }
                }
            }
            low.0 + (high.0 - low.0) * low.1 / (low.1 - high.1)
        };
        let offset = away(along);
        let distance = dot(offset, offset).sqrt();
        if distance > 1e-9 * (dot(from, from) + dot(shift, shift)).sqrt() {
            let gap = distance - piece.radius - self.radius;
            return Contact { gap, normal: scaled(offset, distance.recip()), torque: 0.0, along };
        }

        let planar = from[2] == 0.0 && shift[2] == 0.0 && piece.half[2] == 0.0;
        let [x, y, z] = shift;
        let axes =
            [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [-y, x, 0.0], [0.0, 0.0, 1.0], [0.0, -z, y], [z, 0.0, -x]];
        let mut best = Contact { gap: f64::NEG_INFINITY, normal: axes[0], torque: 0.0, along };
        for axis in axes[..if planar { 3 } else { 6 }].iter().copied().filter_map(unit) {
            for normal in [axis, scaled(axis, -1.0)] {
                let ends = [self.gap_along(piece, normal), to.gap_along(piece, normal)];
                if ends[0].min(ends[1]) > best.gap {
                    let level = dot(normal, shift).powi(2) <= 1e-12 * dot(shift, shift);
                    let along = if level { along } else { f64::from(ends[1] < ends[0]) };
                    best = Contact { gap: ends[0].min(ends[1]), normal, torque: 0.0, along };
                }
            }
        }
        best
    }

    /// Separating axes give the depth of an overlap, and the nearest corner the distance otherwise.
    fn rectangle_contact(&self, piece: &Piece) -> Contact {
        let (offset, half) = (minus(self.center, piece.center), [self.half[0], self.half[1], 0.0]);
        let rounding = piece.radius + self.radius;
        let contact = |gap, normal: Vector, lever: Vector| Contact {
            gap,
            normal,
            torque: lever[0] * normal[1] - lever[1] * normal[0],
            along: 0.0,
        };
        let own_corner = |normal: Vector| {
            let local = self.to_local(normal);
            self.to_world(from_fn(|i| -half[i].copysign(local[i])))
        };
        let piece_corner = |normal: Vector| from_fn(|i| piece.half[i].copysign(normal[i]) - offset[i]);

        let axes = [
            [1.0, 0.0, 0.0],
            [0.0, 1.0, 0.0],
            self.to_world([1.0, 0.0, 0.0]),
            self.to_world([0.0, 1.0, 0.0]),
        ];
        let (mut gap, mut normal, mut own_face) = (f64::NEG_INFINITY, axes[0], false);
        for (number, axis) in axes.into_iter().enumerate() {
            let away = scaled(axis, 1_f64.copysign(dot(axis, offset)));
            let here = self.gap_along(piece, away);
            if here > gap {
                (gap, normal, own_face) = (here, away, number >= 2);
            }
        }
        let by_faces = contact(gap, normal, if own_face { piece_corner(normal) } else { own_corner(normal) });
        if gap + rounding <= 0.0 {
            return by_faces;
        }

        let (mut square, mut away, mut lever) = (f64::INFINITY, normal, normal);
        let mut consider = |apart: Vector, at: Vector| {
            if dot(apart, apart) < square {
                (square, away, lever) = (dot(apart, apart), apart, at);
            }
        };
        for (corner, signs) in self.corners().into_iter().zip([
            [1.0, 1.0, 0.0],
            [1.0, -1.0, 0.0],
            [-1.0, 1.0, 0.0],
            [-1.0, -1.0, 0.0],
        ]) {
            consider(outside(from_fn(|i| offset[i] + corner[i]), piece.half), corner);
            let theirs = piece_corner(signs);
            consider(scaled(self.to_world(outside(self.to_local(theirs), half)), -1.0), theirs);
        }
        unit(away).map_or(by_faces, |normal| contact(square.sqrt() - rounding, normal, lever))
    }
}
