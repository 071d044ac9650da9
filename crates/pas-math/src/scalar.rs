//! The number type that a robot's equations are written over.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// Only the planner's own crates add a scalar, so that the trait can grow.
pub mod sealed {
    /// What a [`Scalar`](super::Scalar) must be.
    pub trait Sealed {}
}

/// A real number: an `f64`, a dual number, a vector of SIMD lanes or a traced expression.
///
/// Constants go on the right (`x * 2.0`) or through `S::from(2.0)`. There is no comparison, since
/// lanes cannot branch: use [`if_less`](Self::if_less), [`min`](Self::min), [`max`](Self::max) and
/// [`abs`](Self::abs).
pub trait Scalar:
    sealed::Sealed
    + Copy
    + From<f64>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    /// The sine and the cosine, for the price of one.
    fn sin_cos(self) -> (Self, Self);
    /// The square root.
    fn sqrt(self) -> Self;
    /// The exponential.
    fn exp(self) -> Self;
    /// The arctangent.
    fn atan(self) -> Self;
    /// The larger of two numbers.
    fn max(self, other: Self) -> Self;
    /// The natural logarithm.
    fn ln(self) -> Self;
    /// The angle of the point (`x`, `self`), within ±π.
    fn atan2(self, x: Self) -> Self;
    /// A number that is not negative, to any power.
    fn powf(self, exponent: Self) -> Self;
    /// The nearest whole number, or the even one of two. Its slope is zero.
    fn round_ties_even(self) -> Self;
    /// `then` where `self < other`, and `otherwise` elsewhere: a model file's `where`. The value that is
    /// not chosen need not be finite.
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self;

    /// The smaller of two numbers.
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        -(-self).max(-other)
    }
    /// The absolute value.
    #[inline(always)]
    fn abs(self) -> Self {
        self.max(-self)
    }
    /// The sine.
    #[inline(always)]
    fn sin(self) -> Self {
        self.sin_cos().0
    }
    /// The cosine.
    #[inline(always)]
    fn cos(self) -> Self {
        self.sin_cos().1
    }
    /// The tangent.
    #[inline(always)]
    fn tan(self) -> Self {
        let (sin, cos) = self.sin_cos();
        sin / cos
    }
    /// The hyperbolic tangent.
    #[inline(always)]
    fn tanh(self) -> Self {
        let grown = (self.min(Self::from(20.0)) * 2.0).exp();
        (grown - 1.0) / (grown + 1.0)
    }
    /// The hyperbolic sine.
    #[inline(always)]
    fn sinh(self) -> Self {
        (self.exp() - (-self).exp()) * 0.5
    }
    /// The hyperbolic cosine.
    #[inline(always)]
    fn cosh(self) -> Self {
        (self.exp() + (-self).exp()) * 0.5
    }
    /// The arcsine.
    #[inline(always)]
    fn asin(self) -> Self {
        self.atan2(((-self + 1.0) * (self + 1.0)).sqrt())
    }
    /// The arccosine.
    #[inline(always)]
    fn acos(self) -> Self {
        ((-self + 1.0) * (self + 1.0)).sqrt().atan2(self)
    }
    /// Any number to a whole power, by repeated squaring.
    #[inline(always)]
    fn powi(self, exponent: i32) -> Self {
        let size = exponent.unsigned_abs();
        let Some(top) = size.checked_ilog2() else { return Self::from(1.0) };
        let mut power = self;
        for bit in (0..top).rev() {
            power = power * power;
            if size >> bit & 1 == 1 {
                power = power * self;
            }
        }
        if exponent < 0 { Self::from(1.0) / power } else { power }
    }
    /// The sines and cosines of four angles, side by side where the type has lanes to spare.
    #[doc(hidden)]
    #[inline(always)]
    fn sin_cos_of_four([a, b, c, d]: [Self; 4]) -> [(Self, Self); 4] {
        [a.sin_cos(), b.sin_cos(), c.sin_cos(), d.sin_cos()]
    }
}

/// A slope, or zero where it is infinite or undefined.
#[inline(always)]
pub fn finite<S: Scalar>(slope: S) -> S {
    Scalar::abs(slope).if_less(S::from(f64::INFINITY), slope, S::from(0.0))
}

impl sealed::Sealed for f64 {}

impl Scalar for f64 {
    #[inline(always)]
    fn sin_cos(self) -> (Self, Self) {
        f64::sin_cos(self)
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
    #[inline(always)]
    fn exp(self) -> Self {
        f64::exp(self)
    }
    #[inline(always)]
    fn atan(self) -> Self {
        f64::atan(self)
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        f64::max(self, other)
    }
    #[inline(always)]
    fn ln(self) -> Self {
        f64::ln(self)
    }
    #[inline(always)]
    fn atan2(self, x: Self) -> Self {
        f64::atan2(self, x)
    }
    #[inline(always)]
    fn powf(self, exponent: Self) -> Self {
        f64::powf(self, exponent)
    }
    #[inline(always)]
    fn round_ties_even(self) -> Self {
        f64::round_ties_even(self)
    }
    #[inline(always)]
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        if self < other { then } else { otherwise }
    }
    #[inline(always)]
    fn sin_cos_of_four(angles: [Self; 4]) -> [(Self, Self); 4] {
        crate::lanes::portable_sin_cos(angles)
    }
}
