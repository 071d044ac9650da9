//! A full disk, a closed pipe and Ctrl-C.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::{Folder, Outcome};

#[test]
fn a_full_disk_is_an_error_and_loses_no_file() {
    let folder = Folder::new();
    folder.write("plan.yaml", "old");
    let full = || File::options().write(true).open("/dev/full").unwrap();
    Outcome::of(folder.command("plan problem.yaml --out plan.yaml --csv -").stdout(full()))
        .is(2, &["cannot write"]);
    assert_eq!(folder.read("plan.yaml"), "old");
    Outcome::of(folder.command("plan problem.yaml").stderr(full())).is(0, &["states:"]);
}

#[test]
fn a_closed_pipe_is_an_error_and_no_panic() {
    for arguments in ["plan problem.yaml", "robots", "completions zsh"] {
        let (_, writer) = io::pipe().unwrap();
        Outcome::of(Folder::new().command(arguments).stdout(writer))
            .is(2, &["cannot write to standard output"]);
    }
}

#[test]
fn ctrl_c_writes_the_best_plan_so_far() {
    let folder = Folder::new();
    folder.write("swing.yaml", include_str!("../../../../benches/problems/acrobot_swing.yaml"));
    let mut command = folder.command("plan swing.yaml --timeout 120 --improve 3600 --out plan.yaml");
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut reports = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(reports.next().unwrap().unwrap().contains("a plan with"));
    assert!(
        Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())).status().unwrap().success()
    );
    assert!(child.wait().unwrap().success());
    folder.pas("check swing.yaml plan.yaml").is(0, &["valid"]);
}
