//! Scalars that are vectors of SIMD lanes.

use std::f64::consts::{FRAC_1_PI, PI};
use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::{Simd, f32x16, f64x2, f64x4, f64x8, prelude::*};

use crate::scalar::{Scalar, sealed::Sealed};
use crate::simd::token;

/// The coefficients (−1)ⁱ / (2i + offset)! of the cosine's (offset 0) or the sine's (1) series.
pub const fn series<const TERMS: usize>(offset: usize) -> [f64; TERMS] {
    let mut terms = [1.0; TERMS];
    let mut i = 1;
    while i < TERMS {
        let n = (2 * i + offset) as f64;
        terms[i] = -terms[i - 1] / (n * (n - 1.0));
        i += 1;
    }
    terms
}

/// π in two parts. The first has few digits, so that its multiples are exact without FMA.
pub const PI_HIGH: f64 = 3.140625;
pub const PI_LOW: f64 = (PI - PI_HIGH) + 1.2246467991473532e-16;

/// The sine and cosine of one angle, as the lanes find them but with the two series side by side. Unlike
/// a call to the C library, this leaves the caller's vectors in their registers.
#[inline(always)]
pub(crate) fn sin_cos<S: Simd>(simd: S, angle: f64) -> (f64, f64) {
    const TERMS: usize = 12;
    let (sines, cosines) = const { (series::<TERMS>(1), series::<TERMS>(0)) };
    let angle = f64x2::splat(simd, angle);
    let half_turns = (angle * FRAC_1_PI).round_ties_even();
    let rest = half_turns.mul_add(-PI_LOW, half_turns.mul_add(-PI_HIGH, angle));
    let odd = (half_turns * 0.5).round_ties_even().mul_add(-2.0, half_turns).abs();
    let factor = f64x2::load_array(simd, [rest[0], 1.0]) * odd.mul_add(-2.0, 1.0);
    // Estrin's scheme: a rollout waits for each result, so the chain of operations is kept short.
    let mut sums = [rest; TERMS];
    for i in 0..TERMS {
        sums[i] = f64x2::load_array(simd, [sines[i], cosines[i]]);
    }
    let mut power = rest * rest;
    for count in [TERMS / 2, TERMS / 4] {
        for i in 0..count {
            sums[i] = sums[2 * i + 1].mul_add(power, sums[2 * i]);
        }
        power *= power;
    }
    (sums[2].mul_add(power, sums[1]).mul_add(power, sums[0]) * factor).to_array().into()
}

/// The sines and the cosines of four angles.
#[inline(always)]
pub(crate) fn sin_cos_of_four<S: Simd>(simd: S, angles: [f64; 4]) -> [[f64; 4]; 2] {
    let angles = f64x4::load_array(simd, angles);
    let half_turns = (angles * FRAC_1_PI).round_ties_even();
    let rest = half_turns.mul_add(-PI_LOW, half_turns.mul_add(-PI_HIGH, angles));
    let sign = (half_turns * 0.5).round_ties_even().mul_add(-2.0, half_turns).abs().mul_add(-2.0, 1.0);
    let square = rest * rest;
    let fourth = square * square;
    let mut sums = [rest * sign, sign];
    for (sum, terms) in sums.iter_mut().zip(const { [series::<12>(1), series::<12>(0)] }) {
        let mut series = square.mul_add(terms[11], terms[10]);
        for i in (0..5).rev() {
            series = series.mul_add(fourth, square.mul_add(terms[2 * i + 1], terms[2 * i]));
        }
        *sum *= series;
    }
    [sums[0].to_array(), sums[1].to_array()]
}

/// The same in plain arithmetic, which rounds alike on every processor.
#[inline(always)]
pub(crate) fn portable_sin_cos(angles: [f64; 4]) -> [(f64, f64); 4] {
    /// Adding this rounds to a whole number, whose parity is then the sum's last bit.
    const SHIFT: f64 = 1.5 * (1_u64 << 52) as f64;
    let (mut sin, mut cos) = ([0.0; 4], [0.0; 4]);
    for lane in 0..4 {
        let shifted = angles[lane] * FRAC_1_PI + SHIFT;
        let half_turns = shifted - SHIFT;
        let rest = angles[lane] - half_turns * PI_HIGH - half_turns * PI_LOW;
        let sign = f64::from_bits(1.0_f64.to_bits() | shifted.to_bits() << 63);
        let square = rest * rest;
        let sum = |terms: [f64; 12]| {
            let pair = |i: usize| square * terms[2 * i + 1] + terms[2 * i];
            (0..5).rev().fold(pair(5), |sum, i| sum * (square * square) + pair(i))
        };
        sin[lane] = sum(const { series(1) }) * (rest * sign);
        cos[lane] = sum(const { series(0) }) * sign;
    }
    std::array::from_fn(|lane| (sin[lane], cos[lane]))
}

macro_rules! operators {
    ($name:ident, $($op:ident $method:ident),*) => {$(
        impl<S: Simd> $op for $name<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
        impl<S: Simd> $op<f64> for $name<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::from(other))
            }
        }
    )*};
}

macro_rules! lanes {
    ($name:ident, $vector:ident, $element:ty, $terms:literal) => {
        /// It may be made only inside [`vectorized!`](crate::vectorized).
        #[derive(Clone, Copy)]
        pub struct $name<S: Simd>(pub $vector<S>);

        operators!($name, Add add, Sub sub, Mul mul, Div div);

        impl<S: Simd> Neg for $name<S> {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                Self(-self.0)
            }
        }

        impl<S: Simd> From<f64> for $name<S> {
            #[inline(always)]
            fn from(value: f64) -> Self {
                Self($vector::splat(token(), value as $element))
            }
        }

        impl<S: Simd> Sealed for $name<S> {}

        impl<S: Simd> Scalar for $name<S> {
            /// Takes out whole half-turns and sums both series on ±π/2, with no branch or table.
            #[inline(always)]
            fn sin_cos(self) -> (Self, Self) {
                let (sines, cosines) = const { (series::<$terms>(1), series::<$terms>(0)) };
                let half_turns = (self * FRAC_1_PI).0.round_ties_even();
                let rest = half_turns.mul_add(-PI_LOW as $element, half_turns.mul_add(-PI_HIGH as $element, self.0));
                let odd = (half_turns * 0.5).round_ties_even().mul_add(-2.0, half_turns).abs();
                let (sign, square) = (odd.mul_add(-2.0, 1.0), rest * rest);
                let (mut sin, mut cos) = (Self::from(sines[$terms - 1]).0, Self::from(cosines[$terms - 1]).0);
                for i in (0..$terms - 1).rev() {
                    sin = sin.mul_add(square, sines[i] as $element);
                    cos = cos.mul_add(square, cosines[i] as $element);
                }
                (Self(sin * (rest * sign)), Self(cos * sign))
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                Self(self.0.sqrt())
            }
            #[inline(always)]
            fn exp(self) -> Self {
                Self($vector::load_array(token(), self.0.to_array().map(<$element>::exp)))
            }
            #[inline(always)]
            fn atan(self) -> Self {
                Self($vector::load_array(token(), self.0.to_array().map(<$element>::atan)))
            }
            #[inline(always)]
            fn max(self, other: Self) -> Self {
                Self(self.0.max(other.0))
            }
            #[inline(always)]
            fn ln(self) -> Self {
                Self($vector::load_array(token(), self.0.to_array().map(<$element>::ln)))
            }
            #[inline(always)]
            fn atan2(self, x: Self) -> Self {
                Self($vector::load_array(token(), std::array::from_fn(|i| self.0[i].atan2(x.0[i]))))
            }
            #[inline(always)]
            fn powf(self, exponent: Self) -> Self {
                Self($vector::load_array(token(), std::array::from_fn(|i| self.0[i].powf(exponent.0[i]))))
            }
            #[inline(always)]
            fn round_ties_even(self) -> Self {
                Self(self.0.round_ties_even())
            }
            #[inline(always)]
            fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
                Self(self.0.simd_lt(other.0).select(then.0, otherwise.0))
            }
        }
    };
}

lanes!(Singles, f32x16, f32, 6);
lanes!(Doubles, f64x8, f64, 11);
