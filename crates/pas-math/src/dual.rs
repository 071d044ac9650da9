//! Dual numbers whose derivatives ride in SIMD lanes: one pass gives `8 · C` Jacobian columns.
//! The value is an `f64`, whichever type `T` the derivatives have.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::matrix::{Real, splat, unit};
use fearless_simd::{Simd, prelude::*};

use crate::lanes;
use crate::scalar::{Scalar, finite, sealed::Sealed};
use crate::simd::token;

/// A value with its derivatives. Like the lanes, it may be made only inside [`vectorized!`](crate::vectorized).
#[derive(Clone, Copy)]
pub struct Dual<S: Simd, T: Real, const C: usize> {
    pub value: f64,
    pub slope: [T::Vector<S>; C],
}

impl<S: Simd, T: Real, const C: usize> Dual<S, T, C> {
    /// The variable of Jacobian column `column`, in a pass that starts at chunk `first`.
    #[inline(always)]
    pub fn variable(value: f64, column: usize, first: usize) -> Self {
        let mut dual = Self::from(value);
        for c in 0..C {
            if column / 8 == first + c {
                dual.slope[c] = unit::<T, S>(token(), column % 8, 0);
            }
        }
        dual
    }

    #[inline(always)]
    fn splat(value: f64) -> T::Vector<S> {
        splat(token(), T::of(value))
    }

    /// The chain rule, for a function with this value and derivative.
    #[inline(always)]
    fn chain(mut self, value: f64, derivative: f64) -> Self {
        self.value = value;
        for c in 0..C {
            self.slope[c] *= Self::splat(derivative);
        }
        self
    }

    /// The chain rule, for a function of two arguments.
    #[inline(always)]
    fn chain_with(mut self, other: Self, value: f64, by_self: f64, by_other: f64) -> Self {
        self.value = value;
        for c in 0..C {
            self.slope[c] =
                self.slope[c].mul_add(Self::splat(by_self), other.slope[c] * Self::splat(by_other));
        }
        self
    }
}

impl<S: Simd, T: Real, const C: usize> From<f64> for Dual<S, T, C> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self { value, slope: [Self::splat(0.0); C] }
    }
}

macro_rules! operator {
    ($op:ident $method:ident, $other:ty, |$a:ident, $b:ident| $body:expr) => {
        impl<S: Simd, T: Real, const C: usize> $op<$other> for Dual<S, T, C> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: $other) -> Self {
                let $a = self;
                $body
            }
        }
    };
}

operator!(Add add, Self, |a, b| a.chain_with(b, a.value + b.value, 1.0, 1.0));
operator!(Sub sub, Self, |a, b| a.chain_with(b, a.value - b.value, 1.0, -1.0));
operator!(Mul mul, Self, |a, b| a.chain_with(b, a.value * b.value, b.value, a.value));
operator!(Div div, Self, |a, b| {
    let inverse = b.value.recip();
    let ratio = a.value * inverse;
    a.chain_with(b, ratio, inverse, -ratio * inverse)
});
operator!(Add add, f64, |a, b| Self { value: a.value + b, ..a });
operator!(Sub sub, f64, |a, b| Self { value: a.value - b, ..a });
operator!(Mul mul, f64, |a, b| a.chain(a.value * b, b));
operator!(Div div, f64, |a, b| a.mul(b.recip()));

impl<S: Simd, T: Real, const C: usize> Neg for Dual<S, T, C> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self.chain(-self.value, -1.0)
    }
}

impl<S: Simd, T: Real, const C: usize> Sealed for Dual<S, T, C> {}

impl<S: Simd, T: Real, const C: usize> Scalar for Dual<S, T, C> {
    #[inline(always)]
    fn sin_cos(self) -> (Self, Self) {
        let (sin, cos) = lanes::sin_cos(token::<S>(), self.value);
        (self.chain(sin, cos), self.chain(cos, -sin))
    }
    /// At zero the slope is taken as zero, so that a drag term such as ‖v‖·v has a Jacobian at rest.
    #[inline(always)]
    fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        self.chain(root, if root > 0.0 { 0.5 / root } else { 0.0 })
    }
    #[inline(always)]
    fn exp(self) -> Self {
        let grown = self.value.exp();
        self.chain(grown, grown)
    }
    #[inline(always)]
    fn atan(self) -> Self {
        self.chain(self.value.atan(), (1.0 + self.value * self.value).recip())
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        if self.value >= other.value { self } else { other }
    }
    #[inline(always)]
    fn ln(self) -> Self {
        self.chain(self.value.ln(), finite(self.value.recip()))
    }
    #[inline(always)]
    fn atan2(self, x: Self) -> Self {
        let inverse = finite((self.value * self.value + x.value * x.value).recip());
        self.chain_with(x, self.value.atan2(x.value), x.value * inverse, -self.value * inverse)
    }
    #[inline(always)]
    fn powf(self, exponent: Self) -> Self {
        let power = self.value.powf(exponent.value);
        let by_base = finite(exponent.value * power / self.value);
        self.chain_with(exponent, power, by_base, finite(power * self.value.ln()))
    }
    #[inline(always)]
    fn round_ties_even(self) -> Self {
        Self::from(self.value.round_ties_even())
    }
    #[inline(always)]
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        if self.value < other.value { then } else { otherwise }
    }
    #[inline(always)]
    fn sin_cos_of_four(angles: [Self; 4]) -> [(Self, Self); 4] {
        let [a, b, c, d] = angles;
        let [sin, cos] = lanes::sin_cos_of_four(token::<S>(), [a.value, b.value, c.value, d.value]);
        let mut pairs = [(a, a); 4];
        for i in 0..4 {
            pairs[i] = (angles[i].chain(sin[i], cos[i]), angles[i].chain(cos[i], -sin[i]));
        }
        pairs
    }
}
