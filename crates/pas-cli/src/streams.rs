//! The standard streams, without the panics of `println!`.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Result, anyhow};
use pas_io::Input;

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

/// Writes a result to standard output.
pub fn print(content: impl AsRef<[u8]>) -> Result<()> {
    let mut out = io::stdout().lock();
    let outcome = out.write_all(content.as_ref()).and_then(|()| out.flush());
    outcome.map_err(|error| anyhow!("cannot write to standard output: {error}"))
}

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub fn say(message: impl Display) {
    let _ = writeln!(io::stderr().lock(), "{message}");
}
