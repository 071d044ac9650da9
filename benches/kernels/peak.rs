//! This core's peak arithmetic rate: independent fused multiply-adds that never leave registers.

use std::hint::black_box;

use pas_dyn::simd::fearless_simd::{Simd, prelude::*};
use pas_dyn::vectorized;

use crate::seconds;

/// Enough chains to hide the latency, and few enough for sixteen registers.
const CHAINS: usize = 12;
const REPEATS: usize = 10_000;

/// Double-precision operations a second with the current instruction set. Single precision has twice the lanes.
pub fn doubles() -> f64 {
    let run = || vectorized!(simd => multiply_add(simd));
    (2 * CHAINS * REPEATS * run()) as f64 / seconds(run)
}

/// Returns the number of lanes.
#[inline(always)]
fn multiply_add<S: Simd>(simd: S) -> usize {
    let [factor, term] = black_box([S::f64s::splat(simd, 0.5); 2]);
    let mut chains = black_box([term; CHAINS]);
    for _ in 0..REPEATS {
        for chain in &mut chains {
            *chain = chain.mul_add(factor, term);
        }
    }
    black_box(chains);
    size_of::<S::f64s>() / size_of::<f64>()
}
