//! Python environments under `target/`, for the peers that come as Python packages.

use std::ffi::OsStr;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::workspace::root;

pub struct Python {
    interpreter: PathBuf,
}

impl Python {
    /// The environment `target/<name>-venv`, with `packages` installed by pip on first use.
    pub fn with(name: &str, packages: &[&str]) -> Result<Self> {
        let folder = root().join(format!("target/{name}-venv"));
        let (interpreter, receipt) = (folder.join("bin/python"), folder.join("installed"));
        if fs::read_to_string(&receipt).ok() != Some(packages.join("\n")) {
            eprintln!("installing {} into {}", packages.join(", "), folder.display());
            output(Command::new("python3").args(["-m", "venv"]).arg(&folder))
                .context("this needs Python 3 and its venv module (Debian: python3-venv)")?;
            output(Command::new(&interpreter).args(["-m", "pip", "install", "--quiet"]).args(packages))?;
            fs::write(receipt, packages.join("\n"))?;
        }
        Ok(Self { interpreter })
    }

    /// Runs a script of `xtask/python`, and gives what it printed.
    pub fn script(
        &self,
        name: &str,
        arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
    ) -> Result<String> {
        output(
            Command::new(&self.interpreter)
                .arg("-B")
                .arg(root().join("xtask/python").join(name))
                .args(arguments),
        )
    }

    /// Runs a line of Python, and gives what it printed.
    pub fn line(&self, code: &str) -> Result<String> {
        output(Command::new(&self.interpreter).args(["-c", code]))
    }
}

fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let done = command.output().with_context(|| format!("cannot run {program}"))?;
    ensure!(
        done.status.success(),
        "{program} ended with {}:\n{}",
        done.status,
        String::from_utf8_lossy(&done.stderr)
    );
    Ok(String::from_utf8_lossy(&done.stdout).trim().to_owned())
}
