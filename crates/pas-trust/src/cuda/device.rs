//! The one place that talks to the driver: a context, a stream, two buffers and the loaded modules.

use std::collections::HashMap;
use std::sync::Arc;

use cudarc::driver::{
    CudaContext, CudaFunction, CudaSlice, CudaStream, DriverError, LaunchConfig, PushKernelArg, result, sys,
};
use cudarc::nvrtc::Ptx;

use super::ptx;
use crate::TrustError;

/// Threads to a block. At 255 registers a thread, the most there can be, this many still fit.
const BLOCK: u32 = 128;

/// The entry points of `kernels.cu`.
#[derive(Clone, Copy, Debug)]
pub(super) enum Kernel {
    Zeta,
    Bisect,
    RollOut,
}

const KERNEL_NAMES: [&str; 3] = ["pas_zeta", "pas_bisect", "pas_roll_out"];

/// A kernel, and the integers that it takes after its two pointers. The first is the batch size.
pub(super) struct Launch<'a> {
    pub robot: &'a str,
    pub kernel: Kernel,
    pub sizes: [usize; 4],
}

pub(super) struct Device {
    stream: Arc<CudaStream>,
    input: CudaSlice<u8>,
    output: CudaSlice<u8>,
    /// By the robot's source.
    kernels: HashMap<String, Vec<CudaFunction>>,
    /// Set when the device is dropped. It is last, so that it outlives everything above.
    callers_context: Option<CallersContext>,
}

/// Puts back the context that the thread had. `cudarc` leaves ours current, where the caller's own CUDA
/// code would then run in it.
struct CallersContext(usize);

impl CallersContext {
    fn keep() -> Result<Self, DriverError> {
        Ok(Self(result::ctx::get_current()?.map_or(0, |context| context as usize)))
    }
}

impl Drop for CallersContext {
    fn drop(&mut self) {
        // SAFETY: this is null or the handle that the driver gave this thread earlier in the same call.
        let _ = unsafe { result::ctx::set_current(self.0 as sys::CUcontext) };
    }
}

impl From<Failure> for TrustError {
    fn from(Failure(error): Failure) -> Self {
        Self::Cuda(describe(error))
    }
}

/// Keeps `cudarc`'s error type out of the public interface.
struct Failure(DriverError);

fn describe(error: DriverError) -> String {
    match error.error_string() {
        Ok(text) => format!("{} ({:?})", text.to_string_lossy(), error.0),
        Err(_) => format!("{:?}", error.0),
    }
}

impl Device {
    /// The first visible device.
    pub fn open() -> Result<Self, TrustError> {
        // SAFETY: this only tries to load NVIDIA's library. Any other call would panic without it.
        if !unsafe { sys::is_culib_present() } {
            return Err(TrustError::CudaUnavailable(
                "no NVIDIA driver (libcuda) was found; install one, or use the cpu back end".into(),
            ));
        }
        Self::connect().map_err(|error| {
            TrustError::CudaUnavailable(format!("the driver says: {}; use the cpu back end", describe(error)))
        })
    }

    fn connect() -> Result<Self, DriverError> {
        result::init()?;
        let _callers = CallersContext::keep()?;
        let context = CudaContext::new(0)?;
        // SAFETY: all work goes to one stream, which orders it without events.
        unsafe { context.disable_event_tracking() };
        let stream = context.default_stream();
        let (input, output) = (allocate(&stream, 1)?, allocate(&stream, 1)?);
        Ok(Self { stream, input, output, kernels: HashMap::new(), callers_context: None })
    }

    /// One upload, one launch with a thread for each member of the batch, and one download.
    ///
    /// # Safety
    /// `input` and `output` must have the types and lengths that `kernels.cu` gives for this
    /// kernel, robot and sizes.
    pub unsafe fn run<T: bytemuck::Pod>(
        &mut self,
        launch: &Launch,
        input: &[T],
        output: &mut [T],
    ) -> Result<(), TrustError> {
        // The kernels index with `int`.
        let longest = launch.sizes.into_iter().fold(input.len().max(output.len()), usize::max);
        if i32::try_from(longest).is_err() {
            return Err(TrustError::Cuda(format!("a batch of {longest} numbers is too large; split it")));
        }
        if launch.sizes[0] == 0 {
            return Ok(());
        }
        let _callers = CallersContext::keep().map_err(Failure)?;
        let function = self.function(launch)?;
        let (input, output) = (bytemuck::cast_slice(input), bytemuck::cast_slice_mut(output));
        // SAFETY: the caller's promise.
        let queued = unsafe { self.enqueue(&function, launch.sizes.map(|size| size as i32), input, output) };
        // The copies are asynchronous, so even after an error they must end before the borrows do.
        let finished = self.stream.synchronize();
        Ok(queued.and(finished).map_err(Failure)?)
    }

    unsafe fn enqueue(
        &mut self,
        function: &CudaFunction,
        sizes: [i32; 4],
        input: &[u8],
        output: &mut [u8],
    ) -> Result<(), DriverError> {
        // A buffer that is replaced is freed in this thread's context.
        self.stream.context().bind_to_thread()?;
        for (buffer, bytes) in [(&mut self.input, input.len()), (&mut self.output, output.len())] {
            if buffer.len() < bytes {
                *buffer = allocate(&self.stream, bytes)?;
            }
        }
        self.stream.memcpy_htod(input, &mut self.input)?;
        let mut call = self.stream.launch_builder(function);
        call.arg(&self.input).arg(&mut self.output);
        for size in &sizes {
            call.arg(size);
        }
        let grid_dim = (sizes[0].unsigned_abs().div_ceil(BLOCK), 1, 1);
        // SAFETY: every kernel takes two pointers and four integers, and the buffers are large enough.
        unsafe { call.launch(LaunchConfig { grid_dim, block_dim: (BLOCK, 1, 1), shared_mem_bytes: 0 }) }?;
        self.stream.memcpy_dtoh(&self.output.slice(..output.len()), output)
    }

    /// Loads the robot's module, compiling it if need be, the first time it is asked for.
    fn function(&mut self, launch: &Launch) -> Result<CudaFunction, TrustError> {
        if !self.kernels.contains_key(launch.robot) {
            let image = Ptx::from_src(ptx::find_or_compile(launch.robot)?);
            let module = self.stream.context().load_module(image).map_err(Failure)?;
            let functions: Result<_, _> =
                KERNEL_NAMES.iter().map(|name| module.load_function(name)).collect();
            self.kernels.insert(launch.robot.to_owned(), functions.map_err(Failure)?);
        }
        Ok(self.kernels[launch.robot][launch.kernel as usize].clone())
    }
}

impl Drop for Device {
    /// `cudarc` frees a buffer in whatever context the dropping thread has.
    fn drop(&mut self) {
        self.callers_context = CallersContext::keep().ok();
        let context = self.stream.context();
        context.record_err(context.bind_to_thread());
    }
}

/// Room for `bytes`, rounded up so that growing batches reallocate only a few times.
fn allocate(stream: &Arc<CudaStream>, bytes: usize) -> Result<CudaSlice<u8>, DriverError> {
    // SAFETY: only bytes that an upload or a kernel has written are ever read.
    unsafe { stream.alloc(bytes.next_power_of_two().max(1 << 16)) }
}
