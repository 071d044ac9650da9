//! The crate's one error type.

use std::io;

/// Why a file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system would not give us the file.
    #[error("cannot read {file}: {source}")]
    #[non_exhaustive]
    Read {
        /// The file's name.
        file: String,
        /// The system's reason.
        source: io::Error,
    },
    /// The operating system would not take the file. An earlier file of that name is intact.
    #[error("cannot write {file}: {source}")]
    #[non_exhaustive]
    Write {
        /// The file's name.
        file: String,
        /// The system's reason.
        source: io::Error,
    },
    /// The file's content is wrong, ambiguous or past one of the [`limits`](crate::limits).
    #[error("{file}{}: {message}", line.map(|line| format!(", line {line}")).unwrap_or_default())]
    #[non_exhaustive]
    Content {
        /// The file's name.
        file: String,
        /// The line at fault, counted from 1, if the fault has one.
        line: Option<usize>,
        /// The key, the value and the fix.
        message: String,
    },
    /// A solution file reads well, but its states and actions cannot make a plan.
    #[error("{file} has {states} states for {actions} actions, but a plan has one state more than actions")]
    #[non_exhaustive]
    Unpaired {
        /// The file's name.
        file: String,
        /// How many states it has.
        states: usize,
        /// How many actions it has.
        actions: usize,
    },
}

/// A fault in a text whose file name is not known yet.
#[derive(Debug)]
pub(crate) struct Flaw {
    /// The file at fault, if it is one that the text names.
    file: Option<String>,
    line: Option<usize>,
    message: String,
}

impl Flaw {
    pub fn new(message: impl Into<String>) -> Self {
        Self { file: None, line: None, message: message.into() }
    }

    pub fn at(line: usize, message: impl Into<String>) -> Self {
        Self { file: None, line: Some(line), message: message.into() }
    }

    pub fn in_file(self, file: &str) -> Error {
        Error::Content {
            file: self.file.unwrap_or_else(|| file.to_owned()),
            line: self.line,
            message: self.message,
        }
    }

    /// The fault in a file that the text names.
    pub fn elsewhere(error: Error) -> Self {
        match error {
            Error::Content { file, line, message } => Self { file: Some(file), line, message },
            other => Self::new(other.to_string()),
        }
    }
}
