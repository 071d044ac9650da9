//! `test-cuda`: the CUDA path's tests, on the stand-in for the driver or on a real device.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use anyhow::{Context, Result, ensure};

use crate::ptx::{LIBRARY_PATH, Toolkit, library_path};
use crate::python::Python;
use crate::workspace::{cargo, root};

pub fn run(device: bool) -> Result<()> {
    let (toolkit, folder) = (Toolkit::install()?, root().join("target/stand-in"));
    // Kernels compiled for the host are kept there by robot, so an earlier run's may be stale.
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(&folder)?;
    if !device {
        build_stand_in(&folder)?;
    }
    compare("cuda::", &[&folder, &toolkit.libraries])?;
    if !device {
        compare("cuda::a_users_robot", &[&folder, &newest_compiler(&folder)?])?;
        fs::remove_file(folder.join("libnvrtc.so"))?;
    }

    let mut build =
        cargo(&["test", "--quiet", "--workspace", "--test", "cli", "--no-run", "--target-dir", "target"]);
    ensure!(build.status()?.success(), "the command does not compile");
    fs::write(folder.join("problem.yaml"), PROBLEM)?;
    // NVRTC is left off this path: a built-in robot must need only the driver.
    let planner = Planner { libraries: library_path(&[&folder])?, folder };
    for preset in ["fast", "paper"] {
        planner.plans(preset, device)?;
    }
    if device {
        return Ok(());
    }
    for call in ["cuInit", "cuMemAlloc_v2", "cuModuleLoadData", "cuLaunchKernel:2", "cuStreamSynchronize"] {
        planner.reports_failure_of(call)?;
    }
    println!("SKIPPED: the same on a real GPU (cargo xtask test-cuda --device)");
    Ok(())
}

/// Runs those of pas-trust's comparisons with the processor that match `filter`.
fn compare(filter: &str, libraries: &[&Path]) -> Result<()> {
    // With the whole workspace's features, this is the binary that `cargo test --workspace` has built.
    let mut tests = cargo(&["test", "--workspace", "--test", "trust", "--", "--include-ignored", filter]);
    let tested = tests.env(LIBRARY_PATH, library_path(libraries)?).env("PAS_STAND_IN_POOLS", "1").output()?;
    let complaints = String::from_utf8_lossy(&tested.stderr);
    print!("{complaints}{}", String::from_utf8_lossy(&tested.stdout));
    ensure!(tested.status.success(), "the CUDA tests failed");
    // `cudarc` keeps quiet about errors in its destructors, but the stand-in does not.
    ensure!(!complaints.contains("stand-in driver:"), "the stand-in driver saw a misuse");
    Ok(())
}

/// Installs NVRTC 13, links it into `folder` under the name that the toolkit gives it, and returns its own folder.
fn newest_compiler(folder: &Path) -> Result<PathBuf> {
    let python = Python::with("cuda13", &["nvidia-cuda-nvrtc==13.0.88"])?;
    let libraries = Path::new(&python.line("import nvidia; print(*nvidia.__path__)")?).join("cu13/lib");
    fs::hard_link(libraries.join("libnvrtc.so.13"), folder.join("libnvrtc.so"))?;
    Ok(libraries)
}

fn build_stand_in(folder: &Path) -> Result<()> {
    let cuda = root().join("cuda");
    let mut command = Command::new("c++");
    command
        .args(["-std=c++17", "-Wall", "-Werror", "-shared", "-fPIC"])
        .arg(cuda.join("stand-in/driver.cpp"));
    command.arg(format!("-DBUILD_DIRECTORY={folder:?}")).arg(format!("-DCUDA_DIRECTORY={cuda:?}"));
    command.args(["-ldl", "-o"]).arg(folder.join("libcuda.so"));
    ensure!(
        command.status().context("this needs a C++ compiler")?.success(),
        "the stand-in does not compile"
    );
    Ok(())
}

/// The `pas` command, on the cartpole's swing-up.
struct Planner {
    libraries: OsString,
    folder: PathBuf,
}

/// The paper's swing-up with a weak motor, which the fast preset cannot solve without steering.
const PROBLEM: &str = "\
environment: {min: [-3], max: [3]}
robots:
  - type: cartpole
    start: [0, 3.141592653589793, 0, 0]
    goal: [0, 0, 0, 0]
    goal_weights: [0, 1, 1, 1]
    goal_tolerance: 0.1
    parameters: {max_force: 4}
";

impl Planner {
    fn pas(&self, verb: &str) -> Command {
        let mut command = Command::new(root().join("target/debug/pas"));
        command.arg(verb).arg(self.folder.join("problem.yaml")).env(LIBRARY_PATH, &self.libraries);
        command
    }

    fn plan(&self, preset: &str, solution: &Path, setting: (&str, &str)) -> Result<Output> {
        let mut command = self.pas("plan");
        command.args(["--backend", "cuda", "--preset", preset, "--out"]);
        Ok(command.arg(solution).env(setting.0, setting.1).output()?)
    }

    /// A whole plan passes replay, with one context and one module, and two copies for each launch.
    fn plans(&self, preset: &str, device: bool) -> Result<()> {
        let [solution, log] =
            ["yaml", "log"].map(|extension| self.folder.join(preset).with_extension(extension));
        let planned = self.plan(preset, &solution, ("PAS_STAND_IN_LOG", &log.to_string_lossy()))?;
        let said = String::from_utf8_lossy(&planned.stderr);
        ensure!(
            planned.status.success() && !said.contains("stand-in driver:"),
            "the {preset} preset failed: {said}"
        );
        ensure!(self.pas("check").arg(&solution).status()?.success(), "the {preset} plan fails replay");
        if device {
            return Ok(());
        }
        let log = fs::read_to_string(log)?;
        let calls = ["context", "module", "launch", "upload", "download", "allocate"];
        let counts = calls.map(|call| log.lines().filter(|line| *line == call).count());
        println!("the {preset} preset's plan passes replay, after {calls:?} = {counts:?}");
        let [contexts, modules, launches, uploads, downloads, allocations] = counts;
        ensure!(contexts == 1 && modules == 1 && launches > 0, "the plan did not run on one device");
        ensure!(uploads == launches && downloads == launches && allocations <= 12, "buffers are not reused");
        Ok(())
    }

    /// A driver call that fails ends the command with status 2, a message and no plan.
    fn reports_failure_of(&self, call: &str) -> Result<()> {
        let solution = self.folder.join("failed.yaml");
        let planned = self.plan("paper", &solution, ("PAS_STAND_IN_FAIL", call))?;
        let said = String::from_utf8_lossy(&planned.stderr);
        let reported = planned.status.code() == Some(2) && said.contains("CUDA") && !solution.exists();
        ensure!(reported, "when {call} fails, pas ends with {}: {said}", planned.status);
        print!("when {call} fails: {said}");
        Ok(())
    }
}
