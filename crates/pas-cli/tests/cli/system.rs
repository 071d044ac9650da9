//! A full disk, a closed pipe, awkward files and a limit on processes.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::Command;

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

/// Runs a line of shell in the folder, with `$0` for the program.
fn shell(folder: &Folder, start: &[&str], line: &str) -> Outcome {
    let mut command = Command::new("env");
    Outcome::of(
        command.args(start).args(["sh", "-ec", line, env!("CARGO_BIN_EXE_pas")]).current_dir(folder.path("")),
    )
}

/// The command as an ordinary user runs it, since no permission or limit binds root.
fn unprivileged(folder: &Folder, arguments: &str) -> Command {
    shell(folder, &[], "cp $0 pas; chmod -R a+rwX .").is(0, &[]);
    let mut command = Command::new(folder.path("pas"));
    if folder.path("pas").metadata().unwrap().uid() == 0 {
        command.uid(65534).gid(65534);
    }
    command.current_dir(folder.path("")).args(arguments.split_whitespace());
    command
}

#[test]
fn an_open_descriptor_is_written_where_it_stands() {
    let folder = Folder::new();
    for line in [
        "echo before > log; $0 plan problem.yaml --out /dev/stdout >> log; echo after >> log",
        "{ echo before; $0 plan problem.yaml --out /dev/fd/3 3>&1; echo after; } > log",
    ] {
        shell(&folder, &[], line).is(0, &[]);
        let log = folder.read("log");
        assert!(log.starts_with("before\nformat: 1\n") && log.ends_with("]\nafter\n"), "{line}");
    }
}

#[test]
fn no_other_name_of_the_input_or_of_an_output_is_written() {
    let folder = Folder::new();
    shell(&folder, &[], "ln problem.yaml hard; ln -s plan.yaml soft").is(0, &[]);
    folder.pas("plan problem.yaml --out hard").is(2, &["is the input"]);
    folder.pas("plan problem.yaml --out soft --csv plan.yaml").is(2, &["two outputs"]);
}

#[test]
fn a_file_in_a_read_only_folder_is_written() {
    let folder = Folder::new();
    fs::create_dir(folder.path("locked")).unwrap();
    folder.write("locked/plan.yaml", "old");
    let mut command = unprivileged(&folder, "plan problem.yaml --out locked/plan.yaml");
    let allow = |mode| fs::set_permissions(folder.path("locked"), fs::Permissions::from_mode(mode)).unwrap();
    allow(0o555);
    let outcome = Outcome::of(&mut command);
    allow(0o755);
    outcome.is(0, &[]);
    folder.pas("check problem.yaml locked/plan.yaml").is(0, &["valid"]);
}

#[test]
fn a_mounted_file_is_written_and_a_full_disk_keeps_a_linked_one() {
    let (folder, namespace) = (Folder::new(), ["unshare", "--map-root-user", "--mount"]);
    if shell(&folder, &namespace, "mkdir small; mount -t tmpfs none small").status != 0 {
        return eprintln!("SKIPPED: this system gives no private mounts");
    }
    let mounted = "touch host guest; mount --bind host guest; $0 plan problem.yaml --out guest";
    shell(&folder, &namespace, mounted).is(0, &[]);
    folder.pas("check problem.yaml host").is(0, &["valid"]);
    let full = "mount -t tmpfs -o size=4k none small; echo old > small/a; ln small/a small/b
                $0 plan problem.yaml --plot small/b || cat small/a";
    assert!(shell(&folder, &namespace, full).is(0, &["cannot write small/b"]).out.ends_with("old\n"));
}

#[test]
fn a_limit_on_processes_does_not_stop_a_plan() {
    let folder = Folder::new();
    let mut command = unprivileged(&folder, "plan problem.yaml --threads 4 --improve 0.2 --out plan.yaml");
    // SAFETY: `setrlimit` is a plain system call, which is safe between `fork` and `exec`.
    unsafe {
        command.pre_exec(|| {
            match libc::setrlimit(libc::RLIMIT_NPROC, &libc::rlimit { rlim_cur: 1, rlim_max: 1 }) {
                0 => Ok(()),
                _ => Err(io::Error::last_os_error()),
            }
        });
    }
    Outcome::of(&mut command).is(0, &["planned"]);
    folder.pas("check problem.yaml plan.yaml").is(0, &["valid"]);
}
