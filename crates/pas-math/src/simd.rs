//! Aligned storage for SIMD lanes, and the run-time choice of instruction set.

use std::sync::atomic::{AtomicU8, Ordering};

#[doc(hidden)]
pub use fearless_simd;
use fearless_simd::{Level, Simd, f32x16, f64x8, prelude::*};

/// Sixteen `f32` lanes: one number of sixteen rollouts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub struct F32s(pub [f32; 16]);

/// Eight `f64` lanes: one number of eight samples, or eight columns of a matrix row.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub struct F64s(pub [f64; 8]);

macro_rules! storage {
    ($name:ident, $vector:ident, $element:ty, $lanes:literal) => {
        impl $name {
            /// The number of lanes.
            pub const LANES: usize = $lanes;

            /// The same number in every lane.
            #[inline(always)]
            pub const fn splat(value: $element) -> Self {
                Self([value; $lanes])
            }

            #[doc(hidden)]
            #[inline(always)]
            pub fn flatten(chunks: &[Self]) -> &[$element] {
                // SAFETY: the lanes fill a chunk's 64 bytes, so there is no padding.
                unsafe { std::slice::from_raw_parts(chunks.as_ptr().cast(), chunks.len() * $lanes) }
            }

            #[doc(hidden)]
            #[inline(always)]
            pub fn load<S: Simd>(&self, simd: S) -> $vector<S> {
                $vector::load_array_ref(simd, &self.0)
            }

            #[doc(hidden)]
            #[inline(always)]
            pub fn store<S: Simd>(&mut self, vector: $vector<S>) {
                vector.store_array(&mut self.0);
            }
        }
    };
}
storage!(F32s, f32x16, f32, 16);
storage!(F64s, f64x8, f64, 8);

/// A path that the kernels can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstructionSet {
    /// What every processor of the target has: SSE2 on x86-64, NEON on aarch64, else plain loops.
    Baseline,
    /// AVX2 with FMA.
    Avx2,
    /// AVX-512, as on Ice Lake, Zen 4 and later.
    Avx512,
}

static LIMIT: AtomicU8 = AtomicU8::new(InstructionSet::Avx512 as u8);

impl InstructionSet {
    /// The paths that this processor can run, narrowest first.
    pub fn available() -> Vec<Self> {
        #[cfg(target_arch = "x86_64")]
        let wide = [
            (Self::Avx2, Level::new().as_avx2().is_some()),
            (Self::Avx512, Level::new().as_avx512().is_some()),
        ];
        #[cfg(not(target_arch = "x86_64"))]
        let wide: [(Self, bool); 0] = [];
        [(Self::Baseline, true)]
            .into_iter()
            .chain(wide)
            .filter_map(|(set, runs)| runs.then_some(set))
            .collect()
    }

    /// The widest level within this path that the processor has. A test can run a kernel on it without
    /// disturbing other threads.
    #[doc(hidden)]
    #[inline]
    pub fn level(self) -> Level {
        let best = Level::new();
        #[cfg(target_arch = "x86_64")]
        match self {
            Self::Baseline => return best.as_sse2().map_or(best, Level::Sse2),
            Self::Avx2 => return best.as_avx2().map_or(best, Level::Avx2),
            Self::Avx512 => {}
        }
        best
    }

    /// Keeps the whole process to this path or a narrower one, for tests and benchmarks.
    pub fn limit(self) {
        LIMIT.store(self as u8, Ordering::Relaxed);
    }
}

/// The widest level that the processor and [`InstructionSet::limit`] allow.
#[doc(hidden)]
#[inline]
pub fn level() -> Level {
    match LIMIT.load(Ordering::Relaxed) {
        0 => InstructionSet::Baseline.level(),
        1 => InstructionSet::Avx2.level(),
        _ => InstructionSet::Avx512.level(),
    }
}

/// Runs `$body` compiled for the chosen instruction set, with `$simd` as its token.
///
/// Whatever the body calls must be `#[inline(always)]`. Unlike `fearless_simd::dispatch!`, this
/// leaves out SSE4.2, which would add a quarter to the build for processors older than 2013.
#[doc(hidden)]
#[macro_export]
macro_rules! vectorized {
    ($simd:ident => $body:expr) => {
        $crate::vectorized!(on $crate::simd::level(), $simd => $body)
    };
    (on $level:expr, $simd:ident => $body:expr) => {{
        use $crate::simd::fearless_simd as library;
        let level = $level;
        #[cfg(target_arch = "x86_64")]
        let result = match (level, level.as_sse2()) {
            (library::Level::Avx512($simd), _) => library::Simd::vectorize($simd, #[inline(always)] || $body),
            (library::Level::Avx2($simd), _) => library::Simd::vectorize($simd, #[inline(always)] || $body),
            (_, Some($simd)) => library::Simd::vectorize($simd, #[inline(always)] || $body),
            (_, None) => unreachable!("every x86-64 processor has SSE2"),
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = library::dispatch!(level, $simd => $body);
        result
    }};
}

/// The token of `S`, for constants that have no vector to take it from.
///
/// Only the lane types may call this. They are hidden, and reach a robot's equations only from inside
/// [`vectorized!`], which has found that the processor supports `S`.
#[doc(hidden)]
#[inline(always)]
pub fn token<S: Simd>() -> S {
    const { assert!(size_of::<S>() == 0) };
    // SAFETY: the token has no bytes, and what it stands for holds, as explained above.
    unsafe { std::mem::zeroed() }
}
