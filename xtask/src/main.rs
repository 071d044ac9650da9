//! The project's own tasks, run as `cargo xtask TASK`.

mod cuda_tests;
#[allow(dead_code)]
mod fields;
#[allow(dead_code)]
mod ompl;
mod ptx;
#[allow(dead_code)]
mod python;
mod trust;

const USAGE: &str = "usage: cargo xtask TASK
  build-ptx [--check]   build the CUDA kernels' PTX, or fail if it is stale
  test-cuda [--device]  test the CUDA path on a stand-in for the driver, or on a GPU
  trust                 measure guarantees and reach, into target/sweeps";

fn main() -> anyhow::Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["build-ptx"] => ptx::run(false),
        ["build-ptx", "--check"] => ptx::run(true),
        ["test-cuda"] => cuda_tests::run(false),
        ["test-cuda", "--device"] => cuda_tests::run(true),
        ["trust"] => trust::run(&python::root().join("target/sweeps")),
        _ => anyhow::bail!(USAGE),
    }
}
