//! Vectors in space, turns about z, and axis-aligned boxes.

use std::array::from_fn;

pub type Vector = [f64; 3];
pub type Point = [f64; 2];
/// The cosine and sine of an angle about z.
pub type Turn = [f64; 2];

pub const UNTURNED: Turn = [1.0, 0.0];

/// Unlike [`f64::min`], this is one instruction.
#[inline(always)]
pub fn min(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub fn max(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
pub fn norm(a: Vector) -> f64 {
    dot(a, a).sqrt()
}

/// The z component of the cross product.
#[inline(always)]
pub fn cross(a: Vector, b: Vector) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

#[inline(always)]
pub fn plus(a: Vector, b: Vector) -> Vector {
    from_fn(|i| a[i] + b[i])
}

#[inline(always)]
pub fn minus(a: Vector, b: Vector) -> Vector {
    from_fn(|i| a[i] - b[i])
}

#[inline(always)]
pub fn scaled(a: Vector, by: f64) -> Vector {
    from_fn(|i| a[i] * by)
}

#[inline(always)]
pub fn blend(a: Vector, b: Vector, along: f64) -> Vector {
    from_fn(|i| a[i] + along * (b[i] - a[i]))
}

#[inline(always)]
pub fn unit(a: Vector) -> Option<Vector> {
    let square = dot(a, a);
    (square > 1e-280).then(|| scaled(a, square.sqrt().recip()))
}

#[inline(always)]
pub fn flat(a: Vector) -> Point {
    [a[0], a[1]]
}

#[inline(always)]
pub fn raised(a: Point) -> Vector {
    [a[0], a[1], 0.0]
}

#[inline(always)]
pub fn turned([x, y, z]: Vector, [cos, sin]: Turn) -> Vector {
    [cos * x - sin * y, sin * x + cos * y, z]
}

#[inline(always)]
pub fn unturned(a: Vector, [cos, sin]: Turn) -> Vector {
    turned(a, [cos, -sin])
}

/// An upper bound on the angle between two turns, which is tight at 0 and at π.
#[inline(always)]
pub fn angle_between(a: Turn, b: Turn) -> f64 {
    let square = (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2);
    square.sqrt() * (1.0 + square / 7.0)
}

/// The turn `along` the shorter way from `a` to `b`. The pace is even to within the angle cubed.
#[inline(always)]
pub fn turn_between(a: Turn, b: Turn, along: f64) -> Turn {
    unit(blend(raised(a), raised(b), along)).map_or([-a[1], a[0]], flat)
}

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The least coordinates.
    pub low: Vector,
    /// The greatest coordinates.
    pub high: Vector,
}

impl Bounds {
    /// The box that holds nothing.
    pub const EMPTY: Self = Self { low: [f64::INFINITY; 3], high: [f64::NEG_INFINITY; 3] };

    /// The box with these half extents.
    #[inline(always)]
    pub fn around(center: Vector, half: Vector) -> Self {
        Self { low: minus(center, half), high: plus(center, half) }
    }

    /// The box with each face moved outwards.
    #[inline(always)]
    #[must_use]
    pub fn grown(self, by: f64) -> Self {
        Self { low: minus(self.low, [by; 3]), high: plus(self.high, [by; 3]) }
    }

    /// The least box around both.
    #[inline(always)]
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        Self {
            low: from_fn(|i| min(self.low[i], other.low[i])),
            high: from_fn(|i| max(self.high[i], other.high[i])),
        }
    }

    /// Whether the boxes share a point.
    #[inline(always)]
    pub fn overlaps(&self, other: &Self) -> bool {
        (0..3).fold(true, |all, i| all & (self.low[i] <= other.high[i]) & (other.low[i] <= self.high[i]))
    }

    #[inline(always)]
    pub(crate) fn shifted(self, by: Vector) -> Self {
        Self { low: plus(self.low, by), high: plus(self.high, by) }
    }

    /// The least box around this one once it is turned about the origin.
    #[inline(always)]
    pub(crate) fn turned(self, turn: Turn) -> Self {
        let ([x, y, z], [cos, sin]) =
            (scaled(minus(self.high, self.low), 0.5), [turn[0].abs(), turn[1].abs()]);
        Self::around(turned(blend(self.low, self.high, 0.5), turn), [cos * x + sin * y, sin * x + cos * y, z])
    }
}
