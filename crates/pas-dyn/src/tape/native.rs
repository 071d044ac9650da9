//! A tape as machine code in memory of its own, which is never writable and executable at once.

use memmap2::{Mmap, MmapMut};

use super::allocate::assemble;
use super::instruction::{BUFFERS, Tape, Vector};
use super::x86::X86;

#[cfg(target_arch = "x86_64")]
type Entry = unsafe extern "sysv64" fn(*mut u8, *mut u8, *mut u8, *mut u8, *mut u8, *mut Vector);
#[cfg(not(target_arch = "x86_64"))]
type Entry = unsafe extern "C" fn(*mut u8, *mut u8, *mut u8, *mut u8, *mut u8, *mut Vector);

pub(super) struct Native {
    entry: Entry,
    _memory: Mmap,
}

impl Native {
    /// The code, and how many vectors of scratch memory it needs. There is none for a processor without
    /// an assembler here, or where the system forbids new code.
    pub fn new(tape: &Tape) -> Option<(Self, usize)> {
        if tape.stores.is_empty() || !has_avx2() {
            return None;
        }
        let mut assembler = X86::new(&tape.constants);
        let scratch = assemble(tape, &mut assembler);
        let image = assembler.finish();
        let mut memory = MmapMut::map_anon(image.len()).ok()?;
        memory.copy_from_slice(&image);
        let memory = memory.make_exec().ok()?;
        let code = memory[size_of_val(&tape.constants[..])..].as_ptr();
        // SAFETY: a function of this signature follows the constants, and lives as long as `memory`.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(code) };
        Some((Self { entry, _memory: memory }, scratch))
    }

    /// # Safety
    /// The buffers hold the tape's extents, and `scratch` has room for the code's vectors.
    #[inline(always)]
    pub unsafe fn call(&self, [a, b, c, d, e]: [*mut u8; BUFFERS], scratch: *mut Vector) {
        // SAFETY: the code touches nothing else.
        unsafe { (self.entry)(a, b, c, d, e, scratch) }
    }
}

/// Whether the processor has AVX2 and FMA, and [`InstructionSet::limit`](crate::simd::InstructionSet::limit) allows them.
fn has_avx2() -> bool {
    #[cfg(target_arch = "x86_64")]
    return crate::simd::level().as_avx2().is_some();
    #[cfg(not(target_arch = "x86_64"))]
    false
}
