//! A robot's PTX: carried in this package for the built-in robots, and else compiled by NVRTC.

use std::ffi::c_int;

use cudarc::nvrtc::result::NvrtcError;
use cudarc::nvrtc::{self, CompileError, CompileOptions};

use crate::TrustError;

const PASCAL: c_int = 60;

// `cargo xtask build-ptx` writes both, from the repository's `cuda/`.
const KERNELS: &str = include_str!("../../generated/kernels.cu");
const CARRIED: &[&str] = &include!("../../generated/index.rs");

/// The oldest architecture, from Pascal on, that this NVRTC still takes: version 13 begins at Turing.
/// A driver compiles PTX for that or any later device.
fn architecture() -> Result<c_int, NvrtcError> {
    let mut count = 0;
    // SAFETY: the library is present, and writes one integer.
    unsafe { nvrtc::sys::nvrtcGetNumSupportedArchs(&mut count) }.result()?;
    let mut supported = vec![0; count as usize];
    // SAFETY: it writes as many as it has just said.
    unsafe { nvrtc::sys::nvrtcGetSupportedArchs(supported.as_mut_ptr()) }.result()?;
    Ok(supported.into_iter().filter(|&architecture| architecture >= PASCAL).min().unwrap_or(PASCAL))
}

/// PTX starts by quoting the robot that it was built from, which is how it is found again.
fn quote(robot: &str) -> String {
    robot.lines().map(|line| format!("//| {line}\n")).collect()
}

pub(super) fn find_or_compile(robot: &str) -> Result<String, TrustError> {
    let header = quote(robot);
    match CARRIED.iter().find(|ptx| ptx.starts_with(&header)) {
        Some(ptx) => Ok((*ptx).to_owned()),
        None => compile(robot, KERNELS),
    }
}

/// Compiles `kernels` for the robot whose source is `robot`.
pub fn compile(robot: &str, kernels: &str) -> Result<String, TrustError> {
    // SAFETY: this only tries to load NVIDIA's library. Any other call would panic without it.
    if !unsafe { nvrtc::sys::is_culib_present() } {
        return Err(TrustError::CudaUnavailable(
            "this robot's equations are not among the built-in ones, and compiling them needs NVRTC (libnvrtc); \
             install the CUDA toolkit or pip's nvidia-cuda-nvrtc-cu12 and put it on the library path"
                .into(),
        ));
    }
    let architecture = architecture().map_err(|error| TrustError::Cuda(format!("NVRTC says: {error}")))?;
    let options = vec![format!("--gpu-architecture=compute_{architecture}")];
    let options = CompileOptions { options, ..CompileOptions::default() };
    match nvrtc::compile_ptx_with_opts(format!("{robot}{kernels}"), options) {
        Ok(ptx) => Ok(quote(robot) + &ptx.to_src()),
        Err(CompileError::CompileError { log, .. }) => {
            Err(TrustError::Cuda(format!("NVRTC says: {}", log.to_string_lossy())))
        }
        Err(other) => Err(TrustError::Cuda(format!("NVRTC says: {other}"))),
    }
}
