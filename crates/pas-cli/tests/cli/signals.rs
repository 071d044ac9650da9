use std::ffi::c_int;
use std::io::{BufRead, BufReader};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, ExitStatus, Stdio};
use std::time::Duration;
use std::{fs, thread};

use libc::{SIG_DFL, SIG_IGN, SIGHUP, SIGINT, SIGTERM};

use crate::Folder;

/// Starts the command with this disposition of SIGINT, and waits until it catches signals.
fn start(folder: &Folder, arguments: &str, interrupt: libc::sighandler_t) -> Child {
    let mut command = folder.command(arguments);
    let dispose = move || {
        for (signal, action) in [(SIGINT, interrupt), (SIGTERM, SIG_DFL), (SIGHUP, SIG_DFL)] {
            // SAFETY: neither action runs any code.
            unsafe { libc::signal(signal, action) };
        }
        Ok(())
    };
    // SAFETY: `signal` is safe between `fork` and `exec`.
    let mut child = unsafe { command.pre_exec(dispose) }.stderr(Stdio::piped()).spawn().unwrap();
    let listening = |child: &Child| {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(caught.trim(), 16).unwrap() & 1 << (SIGHUP - 1) != 0
    };
    while !listening(&child) {
        assert!(child.try_wait().unwrap().is_none());
        thread::sleep(Duration::from_millis(2));
    }
    child
}

fn first_report(child: &mut Child) -> String {
    BufReader::new(child.stderr.as_mut().unwrap()).lines().next().unwrap().unwrap()
}

fn send(mut child: Child, signals: &[c_int]) -> ExitStatus {
    for &signal in signals {
        // SAFETY: the child has not been waited for, so the number is still its own.
        unsafe { libc::kill(child.id() as i32, signal) };
    }
    child.wait().unwrap()
}

/// A search that only its time limit ends: the robot cannot stop in time.
fn endless() -> Folder {
    let folder = Folder::new();
    folder.write("endless.yaml", include_str!("../cases/no-plan/too_fast_to_stop.yaml"));
    folder
}

#[test]
fn a_signal_writes_the_best_plan_so_far() {
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        let folder = Folder::new();
        folder.write("swing.yaml", include_str!("../../../../benches/problems/acrobot_swing.yaml"));
        let mut child =
            start(&folder, "plan swing.yaml --timeout 120 --improve 3600 --out plan.yaml", SIG_DFL);
        assert!(first_report(&mut child).contains("a plan with"));
        assert!(send(child, &[signal]).success());
        folder.pas("check swing.yaml plan.yaml").is(0, &["valid"]);
    }
}

#[test]
fn with_no_plan_yet_the_signal_ends_it() {
    for signal in [SIGINT, SIGTERM] {
        let folder = endless();
        let child = start(&folder, "plan endless.yaml --timeout 120 --out plan.yaml", SIG_DFL);
        assert_eq!(send(child, &[signal]).signal(), Some(signal));
        assert!(!folder.path("plan.yaml").exists());
    }
}

#[test]
fn an_ignored_interrupt_stays_ignored() {
    let folder = endless();
    let child = start(&folder, "plan endless.yaml --timeout 120", SIG_IGN);
    assert_eq!(send(child, &[SIGINT, SIGTERM]).signal(), Some(SIGTERM));
}

#[test]
fn a_benchmark_keeps_its_rows_so_far() {
    let folder = endless();
    let mut child =
        start(&folder, "bench problem.yaml endless.yaml --seeds 2 --timeout 120 --out runs", SIG_DFL);
    assert!(first_report(&mut child).contains("solved 2 of 2"));
    assert_eq!(send(child, &[SIGTERM]).signal(), Some(SIGTERM));
    assert_eq!(folder.read("runs/results.csv").lines().count(), 3);
}
