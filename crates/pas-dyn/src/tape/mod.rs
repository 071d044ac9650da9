//! Traced programs compiled at load time, with no compiler on the user's machine.
//!
//! A program is [lowered](lower) to a tape of vector instructions, with every function written out as a
//! polynomial. The tape becomes machine code where that is possible, and is interpreted elsewhere.

mod allocate;
mod builder;
mod elementary;
mod function;
mod instruction;
mod interpret;
mod lower;
mod native;
#[cfg(test)]
mod tests;
mod x86;

use std::cell::RefCell;
use std::mem::MaybeUninit;

pub(crate) use function::{Function, on_lanes, on_numbers};
use instruction::{BUFFERS, Tape, Vector};
pub(crate) use instruction::{Buffer, Place, Precision};
pub(crate) use lower::{Input, Layout, Rounding};
use native::Native;

use crate::simd::{F32s, F64s};
use crate::trace::Program;

/// The vectors of scratch memory that a call takes from the stack. More would span a page.
const STACK_VECTORS: usize = 112;

/// Numbers with no padding, for which every pattern of bits is a value.
pub(crate) trait Plain: Copy {}
impl Plain for f64 {}
impl Plain for pas_math::matrix::Chunk<f32> {}
impl Plain for F32s {}
impl Plain for F64s {}

/// A compiled program. It reads and writes the [`Buffer`]s at the places that its [`Layout`] gave.
pub(crate) struct Kernel {
    engine: Engine,
    /// How many bytes of each buffer it touches.
    extents: [usize; BUFFERS],
    /// How many vectors of scratch memory it needs.
    scratch: usize,
}

enum Engine {
    Native(Native),
    Interpreted(Tape),
}

impl Kernel {
    pub fn new(program: &Program, layout: &Layout) -> Self {
        let tape = lower::lower(program, layout);
        match Native::new(&tape) {
            Some((native, scratch)) => {
                Self { extents: tape.extents(), scratch, engine: Engine::Native(native) }
            }
            None => Self::interpreted(tape),
        }
    }

    fn interpreted(tape: Tape) -> Self {
        Self { extents: tape.extents(), scratch: tape.instructions.len(), engine: Engine::Interpreted(tape) }
    }

    /// Runs the program. With no `x`, the state is read from `output`, which is then overwritten.
    ///
    /// # Panics
    /// If a buffer is too short.
    #[inline(always)]
    pub fn run<T: Plain, J: Plain>(
        &self,
        x: Option<&[T]>,
        u: &[T],
        dt: &T,
        output: &mut [T],
        jacobian: &mut [J],
    ) {
        let state_bytes = x.map_or(size_of_val(output), size_of_val);
        let sizes = [state_bytes, size_of_val(u), size_of::<T>(), size_of_val(output), size_of_val(jacobian)];
        assert!((0..BUFFERS).all(|i| sizes[i] >= self.extents[i]), "a slice is too short for this robot");
        let output = output.as_mut_ptr();
        let state = x.map_or(output.cast_const(), <[T]>::as_ptr);
        let [state, u, dt] = [state, u.as_ptr(), dt].map(|input| input.cast_mut().cast());
        let buffers = [state, u, dt, output.cast(), jacobian.as_mut_ptr().cast()];
        // SAFETY: each buffer holds its extent, only the last two are written, and any bits may go there.
        unsafe {
            if self.scratch <= STACK_VECTORS {
                let mut scratch = MaybeUninit::<[Vector; STACK_VECTORS]>::uninit();
                self.call(buffers, scratch.as_mut_ptr().cast());
            } else {
                self.call_with_heap(buffers);
            }
        }
    }

    /// Runs a program that has no step length and no Jacobian.
    #[inline(always)]
    pub fn evaluate<T: Plain + Default>(&self, x: &[T], u: &[T], output: &mut [T]) {
        self.run::<T, f64>(Some(x), u, &T::default(), output, &mut []);
    }

    /// # Safety
    /// The buffers hold their extents, and `scratch` has room for the kernel's vectors.
    #[inline(always)]
    unsafe fn call(&self, buffers: [*mut u8; BUFFERS], scratch: *mut Vector) {
        // SAFETY: as the caller promises.
        unsafe {
            match &self.engine {
                Engine::Native(native) => native.call(buffers, scratch),
                Engine::Interpreted(tape) => interpret::run(tape, buffers, scratch),
            }
        }
    }

    /// # Safety
    /// The buffers hold their extents.
    #[inline(never)]
    unsafe fn call_with_heap(&self, buffers: [*mut u8; BUFFERS]) {
        thread_local! {
            static SCRATCH: RefCell<Vec<Vector>> = const { RefCell::new(Vec::new()) };
        }
        SCRATCH.with_borrow_mut(|scratch| {
            scratch.reserve(self.scratch);
            // SAFETY: the vector is empty, so it now has that much room.
            unsafe { self.call(buffers, scratch.as_mut_ptr()) }
        });
    }
}
