//! A robot's body, where it is, and how it moves.

use super::Hull;
use super::vector::{
    Bounds, Point, Vector, blend, dot, flat, max, norm, raised, scaled, turn_between, turned, unturned,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    Ball,
    Capsule,
    Polygon,
}

/// A body, prepared for queries: the points within a radius of a point, a segment or a convex polygon.
#[derive(Clone, Debug, PartialEq)]
pub struct Shape {
    pub(crate) form: Form,
    pub(crate) radius: f64,
    /// A polygon's corners in its own frame.
    pub(crate) hull: Hull,
    /// The box around the hull, and its radius and half width.
    pub(crate) bounds: Bounds,
    pub(crate) arm: f64,
    half_width: f64,
    inner: f64,
    is_rectangle: bool,
}

impl Shape {
    pub(crate) const POINT: Self = Self {
        form: Form::Ball,
        radius: 0.0,
        hull: Hull::rectangle([0.0; 2]),
        bounds: Bounds { low: [0.0; 3], high: [0.0; 3] },
        arm: 0.0,
        half_width: 0.0,
        inner: 0.0,
        is_rectangle: false,
    };

    fn new(form: Form, hull: Hull, radius: f64) -> Self {
        let inner = max(-hull.separation_of(&[[0.0; 2]]).0, 0.0);
        let bounds = hull.bounds();
        let is_corner = |p: &Point| p[0].abs() == bounds.high[0] && p[1].abs() == bounds.high[1];
        let is_rectangle = hull.corners().len() == 4 && hull.corners().iter().all(is_corner);
        Self {
            form,
            radius,
            bounds,
            is_rectangle,
            arm: hull.radius(),
            half_width: hull.half_width(),
            inner,
            hull,
        }
    }

    /// A disc or a sphere.
    #[inline]
    pub fn ball(radius: f64) -> Self {
        Self { radius, ..Self::POINT }
    }

    /// A capsule, whose length is that of its [`Place`]'s axis.
    pub fn capsule(radius: f64) -> Self {
        Self { form: Form::Capsule, ..Self::ball(radius) }
    }

    /// A convex polygon of 3 to 8 corners, anticlockwise.
    pub fn polygon(corners: &[Point]) -> Self {
        Self::new(Form::Polygon, Hull::new(corners), 0.0)
    }

    /// The points within `radius` of a rectangle with these half extents.
    pub fn rectangle(half: Point, radius: f64) -> Self {
        if half == [0.0; 2] {
            Self::ball(radius)
        } else {
            Self::new(Form::Polygon, Hull::rectangle(half), radius)
        }
    }

    /// Whether it is a ball.
    #[inline]
    pub fn is_ball(&self) -> bool {
        self.form == Form::Ball
    }

    /// Whether it is a capsule.
    #[inline]
    pub fn is_capsule(&self) -> bool {
        self.form == Form::Capsule
    }

    /// How far it extends beyond its corners.
    #[inline]
    pub fn rounding(&self) -> f64 {
        self.radius
    }

    /// The radius of the largest ball about its place that it holds. Zero if its place is outside it.
    #[inline]
    pub fn inner_radius(&self) -> f64 {
        self.inner + self.radius
    }

    /// The radius of the least ball about its place that holds it, not counting a capsule's length.
    #[inline]
    pub fn outer_radius(&self) -> f64 {
        self.arm + self.radius
    }

    /// Half its width where it is narrowest.
    #[inline]
    pub fn half_width(&self) -> f64 {
        self.half_width + self.radius
    }

    /// From the centre of `place` to each corner: one for a ball, and the two ends for a capsule.
    #[inline]
    pub fn corners(&self, place: &Place) -> impl Iterator<Item = Vector> {
        let local = match self.form {
            Form::Ball => &[[0.0; 2]][..],
            Form::Capsule => &[[1.0, 0.0], [-1.0, 0.0]][..],
            Form::Polygon => self.hull.corners(),
        };
        let [x, y, z] = place.axis;
        local.iter().map(move |&[along, across]| [along * x - across * y, along * y + across * x, along * z])
    }

    /// The half extents of its core, if that is a point or a rectangle about its place.
    #[inline]
    pub(crate) fn half_extents(&self) -> Option<Point> {
        (self.is_ball() || self.is_rectangle).then(|| flat(self.bounds.high))
    }

    /// A point well inside it, from the centre of `place`.
    pub(crate) fn middle(&self, place: &Place) -> Vector {
        let corners = self.hull.corners();
        let sum = corners.iter().fold([0.0; 2], |sum, p| [sum[0] + p[0], sum[1] + p[1]]);
        turned(scaled(raised(sum), (corners.len() as f64).recip()), flat(place.axis))
    }

    /// How far the corners are from the centre of `place`, at most.
    #[inline(always)]
    pub(crate) fn arm_at(&self, place: &Place) -> f64 {
        if self.is_capsule() { norm(place.axis) } else { self.arm }
    }

    /// How far it extends from the centre of `place` against the unit vector `normal`.
    #[inline(always)]
    pub(crate) fn behind(&self, place: &Place, normal: Vector) -> f64 {
        self.radius
            + match self.form {
                Form::Ball => 0.0,
                Form::Capsule => dot(place.axis, normal).abs(),
                Form::Polygon => self.hull.support(flat(unturned(scaled(normal, -1.0), flat(place.axis)))),
            }
    }

    /// The box around it at `place`, without its rounding.
    #[inline(always)]
    pub(crate) fn core_bounds(&self, place: &Place) -> Bounds {
        match self.form {
            Form::Ball => Bounds { low: place.center, high: place.center },
            Form::Capsule => Bounds::around(place.center, place.axis.map(f64::abs)),
            Form::Polygon => self.bounds.turned(flat(place.axis)).shifted(place.center),
        }
    }

    /// The place `along` the way between two others.
    #[inline(always)]
    pub fn between(&self, from: &Place, to: &Place, along: f64) -> Place {
        if along <= 0.0 || along >= 1.0 {
            return if along <= 0.0 { *from } else { *to };
        }
        let axis = match self.form {
            Form::Polygon => raised(turn_between(flat(from.axis), flat(to.axis), along)),
            _ => blend(from.axis, to.axis, along),
        };
        Place { center: blend(from.center, to.center, along), axis }
    }
}

/// Where a body is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Place {
    /// The origin of its frame.
    pub center: Vector,
    /// For a polygon, its heading's cosine and sine. For a capsule, from its centre to one end.
    pub axis: Vector,
}

impl Place {
    /// A place with a heading of zero.
    #[inline(always)]
    pub fn at(center: Vector) -> Self {
        Self { center, axis: [1.0, 0.0, 0.0] }
    }

    /// A place in the plane.
    #[inline(always)]
    pub fn planar(x: f64, y: f64, cos: f64, sin: f64) -> Self {
        Self { center: [x, y, 0.0], axis: [cos, sin, 0.0] }
    }
}

/// A body's centre moves evenly along a straight line. So does a capsule's axis, and a polygon turns evenly
/// the shorter way.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Motion {
    /// Where it starts.
    pub from: Place,
    /// Where it ends.
    pub to: Place,
    /// When it starts and ends, in seconds.
    pub times: [f64; 2],
}

impl Motion {
    /// From one place to another.
    #[inline(always)]
    pub fn new(from: Place, to: Place, times: [f64; 2]) -> Self {
        Self { from, to, times }
    }

    /// One place at one moment.
    #[inline(always)]
    pub fn at(place: Place, time: f64) -> Self {
        Self { from: place, to: place, times: [time; 2] }
    }
}
