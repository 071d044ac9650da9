//! The elementary functions as polynomials, with no branch, table or call.
//!
//! Each reduces its argument to a short interval (Cody and Waite, *Software Manual for the Elementary
//! Functions*), and sums Taylor's series there to the last place of its precision.

use std::f64::consts::{FRAC_1_PI, FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, PI, SQRT_2};

use pas_math::lanes::{PI_HIGH, PI_LOW, series};

use super::builder::Value;
use super::instruction::Kind;

/// ln 2 in two parts. The first has few digits, so that its multiples are exact.
const LN_2_HIGH: f64 = 0.693359375;
const LN_2_LOW: f64 = -2.1219444005469057e-4;

impl Value<'_> {
    /// The bits of the fraction, and the exponent's bias.
    fn format(self) -> (u8, f64) {
        self.precision.choose((23, 127.0), (52, 1023.0))
    }

    /// Adding this rounds to a whole number, which is then in the sum's last bits.
    fn rounder(self) -> f64 {
        1.5 * (1_u64 << self.format().0) as f64
    }

    /// A power series in this value, to as many terms as its precision needs, by Estrin's scheme.
    fn polynomial(self, [single, double]: [usize; 2], coefficient: impl Fn(usize) -> f64) -> Self {
        let count = self.precision.choose(single, double);
        let mut sums: Vec<_> = (0..count).map(|i| self.number(coefficient(i))).collect();
        let mut power = self;
        while sums.len() > 1 {
            let join = |pair: &[Self]| pair.get(1).map_or(pair[0], |&high| power.mul_add(high, pair[0]));
            sums = sums.chunks(2).map(join).collect();
            power = power * power;
        }
        sums[0]
    }

    /// This value less `count` times a constant that is given in two parts.
    fn reduced(self, count: Self, [high, low]: [f64; 2]) -> Self {
        count.mul_add(self.number(-low), count.mul_add(self.number(-high), self))
    }

    pub fn round(self) -> Self {
        self + self.rounder() - self.rounder()
    }

    /// The angle less its whole half-turns, and a sign bit that is set if those are odd in number.
    fn within_half_turn(self) -> (Self, Self) {
        let shifted = self.mul_add(self.number(FRAC_1_PI), self.number(self.rounder()));
        let sign = shifted.apply(Kind::ShiftLeft(self.precision.choose(31, 63)), &[]);
        (self.reduced(shifted - self.rounder(), [PI_HIGH, PI_LOW]), sign)
    }

    pub fn sin(self) -> Self {
        let (rest, sign) = self.within_half_turn();
        (rest ^ sign) * (rest * rest).polynomial([6, 11], |i| const { series::<11>(1) }[i])
    }

    pub fn cos(self) -> Self {
        let (rest, sign) = self.within_half_turn();
        (rest * rest).polynomial([6, 11], |i| const { series::<11>(0) }[i]) ^ sign
    }

    pub fn exp(self) -> Self {
        let (fraction, bias) = self.format();
        // At these limits the power of two has the bits of 0 and of ∞.
        let x = self.number(-bias * LN_2).apply(Kind::Max, &[self]);
        let x = self.number((bias + 1.0) * LN_2).apply(Kind::Min, &[x]);
        let shifted = x.mul_add(x.number(LOG2_E), x.number(x.rounder() + bias));
        let rest = x.reduced(shifted - (x.rounder() + bias), [LN_2_HIGH, LN_2_LOW]);
        let series = rest.polynomial([8, 14], |i| (1..=i).map(|k| k as f64).product::<f64>().recip());
        series * shifted.apply(Kind::ShiftLeft(fraction), &[])
    }

    pub fn ln(self) -> Self {
        let (fraction, bias) = self.format();
        let unit = (1_u64 << fraction) as f64;
        let exponent = (self.apply(Kind::ShiftRight(fraction), &[]) | unit) - (unit + bias);
        let mantissa = (self & self.bits((1 << fraction) - 1)) | 1.0;
        let high = self.number(SQRT_2).less(mantissa);
        let (mantissa, exponent) = (high.select(mantissa * 0.5, mantissa), exponent + (high & 1.0));
        let ratio = (mantissa - 1.0) / (mantissa + 1.0);
        let series = (ratio * ratio).polynomial([5, 11], |i| 2.0 / (2 * i + 1) as f64);
        let ordinary = self.number(0.0).less(self) & self.less(self.number(f64::INFINITY));
        // This is −∞ at 0, ∞ at ∞ and NaN below 0, as the logarithm is.
        let root = self.apply(Kind::Sqrt, &[]);
        ordinary.select(ratio.mul_add(series, exponent * LN_2), root - self.number(1.0) / root)
    }

    pub fn atan2(self, x: Self) -> Self {
        let steep = x.abs().less(self.abs());
        let (short, long) = (steep.select(x.abs(), self.abs()), steep.select(self.abs(), x.abs()));
        let long = self.number(self.precision.choose(1e-37, 1e-307)).apply(Kind::Max, &[long]);
        // Past an eighth of a half-turn, the angle is measured from the diagonal.
        let far = (long * (SQRT_2 - 1.0)).less(short);
        let slope = (short - (far & long)) / (long + (far & short));
        let series = (slope * slope).polynomial([8, 20], |i| [1.0, -1.0][i % 2] / (2 * i + 1) as f64);
        let angle = slope.mul_add(series, far & FRAC_PI_4);
        let angle = steep.select(self.number(FRAC_PI_2) - angle, angle);
        x.select(self.number(PI) - angle, angle) ^ (self & -0.0)
    }
}
