//! The factors that bring a program's numbers into the range that HiGHS and OSQP are made for.
//!
//! Both scale a program themselves, but late and only so far. HiGHS first drops every coefficient under
//! 10⁻⁹ and refuses any over 10¹⁵. OSQP's factorisation fails on what its scaling leaves, and it says so on
//! standard output whatever its settings.

use std::ops::RangeInclusive;

/// Numbers whose largest is within these powers of two are left as they are, and so are their tolerances.
const ORDINARY: RangeInclusive<f64> = -10.0..=20.0;

/// The power of two that brings the largest of `numbers` just into the ordinary range. It rounds nothing.
pub(crate) fn factor(numbers: impl IntoIterator<Item = f64>) -> f64 {
    let largest = numbers.into_iter().map(f64::abs).fold(0.0, f64::max);
    if !largest.is_normal() {
        return 1.0;
    }
    let power = largest.log2().round();
    (power.clamp(*ORDINARY.start(), *ORDINARY.end()) - power).exp2()
}
