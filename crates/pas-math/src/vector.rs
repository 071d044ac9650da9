//! Operations on slices of numbers, which round the same way on every processor.

/// The inner product over the shorter length. Partial sums fill the vector units, and shorten the chain of
/// additions for a short slice.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    #[inline(always)]
    fn in_lanes<const LANES: usize>(a: &[f64], b: &[f64]) -> f64 {
        let mut sums = [-0.0; LANES];
        for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
            for lane in 0..LANES {
                sums[lane] += a[lane] * b[lane];
            }
        }
        sums.iter().sum()
    }
    let length = a.len().min(b.len());
    let (a, b, wide, paired) = (&a[..length], &b[..length], length / 16 * 16, length / 2 * 2);
    let head = if wide > 0 { in_lanes::<16>(a, b) } else { -0.0 };
    head + in_lanes::<2>(&a[wide..], &b[wide..]) + in_lanes::<1>(&a[paired..], &b[paired..])
}

/// `target += factor * source`.
#[inline(always)]
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}
