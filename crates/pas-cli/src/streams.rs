//! The standard streams, without the panics of `println!`.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Result, anyhow};
use pas_io::{Input, Scenario, read_recovering_problem, read_scenario};

use crate::Status;

/// Whether the path is `-`, which stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The content of a problem or solution file, or of standard input.
pub fn input(path: &Path) -> Result<Input, pas_io::Error> {
    if is_standard(path) {
        Input::from_reader("standard input", io::stdin().lock())
    } else {
        Input::open(path)
    }
}

/// A problem or a fleet. A start may break a limit only with `--recover`.
pub fn scenario(input: &Input, recover: bool) -> Result<Scenario> {
    if recover {
        let is_fleet = || matches!(read_scenario(input), Ok(Scenario::Fleet(_)));
        return read_recovering_problem(input).map(Scenario::One).map_err(|error| {
            if is_fleet() { anyhow!("--recover is for one robot, and this is a fleet") } else { error.into() }
        });
    }
    read_scenario(input).map_err(|error| {
        let curable = error.to_string().contains("start") && read_recovering_problem(input).is_ok();
        anyhow!("{error}{}", if curable { ", or accept it with --recover" } else { "" })
    })
}

/// Writes a result to standard output.
pub fn print(content: impl AsRef<[u8]>) -> Result<()> {
    let mut out = io::stdout().lock();
    let outcome = out.write_all(content.as_ref()).and_then(|()| out.flush());
    outcome.map_err(|error| anyhow!("cannot write to standard output: {error}"))
}

/// Prints a verdict's faults.
pub fn invalid(faults: impl IntoIterator<Item = String>) -> Result<Status> {
    print(faults.into_iter().map(|fault| format!("invalid: {fault}\n")).collect::<String>())?;
    Ok(Status::NoValidPlan)
}

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub fn say(message: impl Display) {
    let _ = writeln!(io::stderr().lock(), "{message}");
}
