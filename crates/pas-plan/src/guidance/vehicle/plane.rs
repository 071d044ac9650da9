//! Vectors and poses in the plane.

use std::ops::{Add, Mul, Neg, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Vec2 {
    pub x: f64,
    pub y: f64,
}

impl Vec2 {
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    /// The unit vector at `angle`. Most angles here are a small turn, for which a series is quicker.
    #[inline]
    pub fn polar(angle: f64) -> Self {
        if angle.abs() > 0.8 {
            let (sin, cos) = angle.sin_cos();
            return Self::new(cos, sin);
        }
        let s = angle * angle;
        let odd = 1.0 / 120.0 + s * (-1.0 / 5040.0 + s * (1.0 / 362_880.0 - s * (1.0 / 39_916_800.0)));
        let even = -1.0 / 720.0 + s * (1.0 / 40320.0 + s * (-1.0 / 3_628_800.0 + s * (1.0 / 479_001_600.0)));
        Self::new(1.0 + s * (-0.5 + s * (1.0 / 24.0 + s * even)), angle * (1.0 + s * (-1.0 / 6.0 + s * odd)))
    }

    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    pub fn cross(self, other: Self) -> f64 {
        self.x * other.y - self.y * other.x
    }

    pub fn norm(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// This direction at length 1. Zero stays zero.
    pub fn unit(self) -> Self {
        self * self.norm().max(1e-300).recip()
    }

    pub fn angle(self) -> f64 {
        self.y.atan2(self.x)
    }

    /// Turned a quarter turn to the left.
    pub fn left(self) -> Self {
        Self::new(-self.y, self.x)
    }

    /// Turned by the angle of the unit vector `by`.
    pub fn turned(self, by: Self) -> Self {
        by * self.x + by.left() * self.y
    }

    /// In the frame whose first axis is the unit vector `axis`.
    pub fn seen_along(self, axis: Self) -> Self {
        Self::new(axis.dot(self), axis.cross(self))
    }

    pub fn lerp(self, other: Self, share: f64) -> Self {
        self + (other - self) * share
    }
}

impl Add for Vec2 {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Vec2 {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Vec2 {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

impl Neg for Vec2 {
    type Output = Self;
    fn neg(self) -> Self {
        self * -1.0
    }
}

/// A position and a heading, which is never wrapped.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    pub at: Vec2,
    pub heading: f64,
    /// The unit vector along the heading.
    pub ahead: Vec2,
}

impl Frame {
    pub fn new(at: Vec2, heading: f64) -> Self {
        Self { at, heading, ahead: Vec2::polar(heading) }
    }

    /// A point given in this frame.
    pub fn point(&self, local: Vec2) -> Vec2 {
        self.at + local.turned(self.ahead)
    }

    /// The frame at the end of a circular arc of this signed `length` that turns by `turn`.
    #[inline]
    pub fn advanced(&self, length: f64, turn: f64) -> Self {
        let half = Vec2::polar(turn / 2.0);
        let chord = if turn.abs() > 1e-9 { 2.0 * length * half.y / turn } else { length };
        let along = self.ahead.turned(half);
        Self { at: self.at + along * chord, heading: self.heading + turn, ahead: along.turned(half) }
    }
}
