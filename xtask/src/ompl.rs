//! Builds and runs the OMPL peer, `benches/ompl/peer.cpp`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};

const HOW_TO_INSTALL: &str = "On Debian or Ubuntu: apt-get install g++ libompl-dev libeigen3-dev";
const INCLUDE_FOLDERS: [&str; 3] = ["/usr/include", "/usr/local/include", "/opt/homebrew/include"];

/// One of the paper's two problems.
#[derive(Clone, Debug)]
pub enum Case {
    /// The double integrator among discs with these centres.
    Discs(Vec<[f64; 2]>),
    /// The swing-up, with the cart kept within this distance of its start.
    Cartpole { half_track: f64 },
}

/// One run to the first exact solution. A failed run has no duration or length.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub solved: bool,
    pub plan_ms: f64,
    pub duration_s: f64,
    /// The distance that the point or the cart travels.
    pub length_m: f64,
}

pub struct Peer {
    binary: PathBuf,
}

impl Peer {
    /// Compiles the peer into `target/`, unless it is there and fresh. The error says how to get OMPL.
    pub fn build() -> Result<Self> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        let (source, binary) = (root.join("benches/ompl/peer.cpp"), root.join("target/ompl-peer"));
        let modified = |path: &Path| fs::metadata(path).and_then(|file| file.modified()).ok();
        if modified(&binary) < modified(&source) {
            fs::create_dir_all(root.join("target"))?;
            compile(&source, &binary).with_context(|| format!("OMPL is not available. {HOW_TO_INSTALL}"))?;
        }
        Ok(Self { binary })
    }

    /// Runs `planner` (rrt, est or kpiece) on each case in turn, on one thread, for at most `seconds` each.
    pub fn run(&self, planner: &str, seconds: f64, seed: u64, cases: &[Case]) -> Result<Vec<Run>> {
        let mut peer = Command::new(&self.binary)
            .args([planner, &seconds.to_string(), &seed.to_string()])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let mut input = peer.stdin.take().context("the OMPL peer has no input")?;
        let text: String = cases.iter().map(describe).collect();
        // Writing from another thread keeps both pipes moving. A failed write shows as missing runs.
        std::thread::spawn(move || input.write_all(text.as_bytes()));
        let output = peer.wait_with_output()?;
        ensure!(output.status.success(), "the OMPL peer ended with {}", output.status);
        let runs: Vec<Run> = String::from_utf8(output.stdout)?.lines().map(parse).collect::<Result<_>>()?;
        ensure!(runs.len() == cases.len(), "the OMPL peer answered {} of {} cases", runs.len(), cases.len());
        Ok(runs)
    }
}

fn compile(source: &Path, binary: &Path) -> Result<()> {
    let mut compiler = Command::new(env::var_os("CXX").unwrap_or_else(|| "c++".into()));
    for entry in INCLUDE_FOLDERS.iter().flat_map(fs::read_dir).flatten().flatten() {
        if entry.file_name().to_str().is_some_and(|name| name.starts_with("ompl-") || name == "eigen3") {
            compiler.arg("-I").arg(entry.path());
        }
    }
    compiler.args(["-O3", "-march=native", "-std=c++17"]).arg(source).arg("-o").arg(binary).arg("-lompl");
    let output = compiler.output().context("no C++ compiler")?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(
        output.status.success(),
        "{}",
        errors.lines().find(|line| line.contains("error")).unwrap_or(&errors)
    );
    Ok(())
}

fn describe(case: &Case) -> String {
    match case {
        Case::Discs(centres) => {
            let places: String = centres.iter().map(|[x, y]| format!(" {x} {y}")).collect();
            format!("discs {}{places}\n", centres.len())
        }
        Case::Cartpole { half_track } => format!("cartpole {half_track}\n"),
    }
}

fn parse(line: &str) -> Result<Run> {
    let numbers: Vec<f64> = line.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    let [solved, plan_ms, duration_s, length_m] = numbers[..] else {
        bail!("the OMPL peer printed `{line}`")
    };
    Ok(Run { solved: solved == 1.0, plan_ms, duration_s, length_m })
}
