//! The `pas` binary, run as a user runs it.

mod bench;
mod cases;
mod check;
mod drive;
mod fleets;
mod plan;
mod query;
#[cfg(target_os = "linux")]
mod signals;
mod simulate;
#[cfg(target_os = "linux")]
mod system;
mod worlds;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

const PROBLEM: &str = "\
environment:
  min: [0, 0]
  max: [10, 10]
  obstacles:
    - {type: sphere, center: [5, 5], size: [2]}
robots:
  - type: double_integrator
    start: [1, 1, 0, 0]
    goal: [9, 9, 0, 0]
";

/// A scratch folder that holds `problem.yaml` and `sealed.yaml`, which has no plan and no proof of that.
struct Folder(TempDir);

struct Outcome {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("problem.yaml", PROBLEM);
        folder.write("sealed.yaml", include_str!("../cases/no-plan/thin_wall_without_a_gap.yaml"));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: &str) {
        fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pas"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    fn pas(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }
}

impl Outcome {
    fn of(command: &mut Command) -> Self {
        let done = command.output().unwrap();
        let [out, err] = [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: done.status.code().expect("no signal ended it"), out, err }
    }

    /// Requires this exit status, and these words on either stream.
    #[track_caller]
    fn is(self, status: i32, words: &[&str]) -> Self {
        let said = format!("{}{}", self.err, self.out);
        assert!(
            self.status == status && words.iter().all(|word| said.contains(word)),
            "exit {}: {said}",
            self.status
        );
        self
    }
}

/// A solution file from its states on, without the timing above them.
fn motion(solution: &str) -> &str {
    &solution[solution.find("states:").unwrap()..]
}

#[test]
fn the_tool_describes_itself() {
    let folder = Folder::new();
    folder.pas("--help").is(0, &["Examples:", "Exit status"]);
    folder.pas("--version").is(0, &[env!("CARGO_PKG_VERSION")]);
    folder.pas("completions bash").is(0, &["complete ", "--improve"]);
    folder.pas("robots").is(0, &["quad3d_omplapp", "pole_length: 0.5"]);
    assert!(!folder.pas("robots CartPole").is(0, &["force (±10)"]).out.contains("quad"));
    folder.pas("robots bicycle").is(2, &["bicycle", "unicycle1_v0"]);
}
