//! How obstacles are kept: still and moving parts, maps, and other robots.

mod index;
mod layer;
mod map;
mod scan;
mod traffic;

pub use layer::{Course, Layer};
pub use map::{Cell, Map, MapError};
pub use traffic::{Track, Traffic};

/// The set bits of `word`, lowest first.
#[inline(always)]
pub(crate) fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

/// The lowest run of set bits of `word`, which must not be zero.
#[inline(always)]
pub(crate) fn lowest_run(word: u64) -> u64 {
    word & !word.wrapping_add(word & word.wrapping_neg())
}
