//! A robot's PTX: carried in this package for the built-in robots, and else compiled by NVRTC.

use cudarc::nvrtc::{self, CompileError, CompileOptions};

use crate::TrustError;

// `cargo xtask build-ptx` copies both from the repository's `cuda/`.
const KERNELS: &str = include_str!("../../generated/kernels.cu");
const CARRIED: &[&str] = &include!("../../generated/index.rs");

/// Pascal. A driver compiles PTX for this or any later device.
const ARCHITECTURE: &str = "compute_60";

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
    let options = CompileOptions { arch: Some(ARCHITECTURE), ..CompileOptions::default() };
    match nvrtc::compile_ptx_with_opts(format!("{robot}{kernels}"), options) {
        Ok(ptx) => Ok(quote(robot) + &ptx.to_src()),
        Err(CompileError::CompileError { log, .. }) => {
            Err(TrustError::Cuda(format!("NVRTC says: {}", log.to_string_lossy())))
        }
        Err(other) => Err(TrustError::Cuda(format!("NVRTC says: {other}"))),
    }
}
