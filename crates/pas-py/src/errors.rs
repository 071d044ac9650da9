//! The library's errors as the exceptions of `pas.errors`, with the command's messages.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use pas_plan::{FleetError, PlanError, QueryError, ReuseError};
use pyo3::exceptions::PyOSError;
use pyo3::import_exception;
use pyo3::prelude::*;

use crate::convert::IN_MEMORY;

import_exception!(pas.errors, InputError);
import_exception!(pas.errors, InternalError);
import_exception!(pas.errors, NoPlanFound);
import_exception!(pas.errors, NotInSet);

/// An exception on its way up. It can be made without the GIL, and `?` makes it from the library's errors.
pub struct Raised(pub PyErr);

pub type Outcome<T> = Result<T, Raised>;

/// Runs `work` without the GIL.
pub fn released<T: Send>(py: Python<'_>, work: impl FnOnce() -> Outcome<T> + Send) -> PyResult<T> {
    py.detach(|| guarded(work))
}

/// Runs `work`, and turns a panic into an ordinary exception.
pub fn guarded<T>(work: impl FnOnce() -> Outcome<T>) -> PyResult<T> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(outcome) => outcome.map_err(|Raised(error)| error),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
            Err(InternalError::new_err(format!("this is a bug in PAS: {}", text.unwrap_or("it panicked"))))
        }
    }
}

pub fn refuse(message: impl Display) -> Raised {
    Raised(InputError::new_err(message.to_string()))
}

impl From<PyErr> for Raised {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<pas_io::Error> for Raised {
    fn from(error: pas_io::Error) -> Self {
        match &error {
            // A dict has no lines, and its keys say where the fault is.
            pas_io::Error::Content { file, message, .. } if file == IN_MEMORY => refuse(
                message
                    .strip_prefix("the file ")
                    .map_or(message.clone(), |rest| format!("{IN_MEMORY} {rest}")),
            ),
            pas_io::Error::Write { source, .. } => Self(match source.raw_os_error().filter(|_| cfg!(unix)) {
                Some(number) => PyOSError::new_err((number, error.to_string())),
                None => std::io::Error::new(source.kind(), error.to_string()).into(),
            }),
            _ => refuse(error),
        }
    }
}

impl From<PlanError> for Raised {
    fn from(error: PlanError) -> Self {
        match error {
            PlanError::NotFound(_) => Self(NoPlanFound::new_err(error.to_string())),
            _ => refuse(error),
        }
    }
}

impl From<FleetError> for Raised {
    fn from(error: FleetError) -> Self {
        match error {
            FleetError::NotFound(_) => Self(NoPlanFound::new_err(error.to_string())),
            _ => refuse(error),
        }
    }
}

impl From<ReuseError> for Raised {
    fn from(error: ReuseError) -> Self {
        match error {
            ReuseError::NotInSet(_) => Self(NotInSet::new_err(error.to_string())),
            ReuseError::Query(error) => error.into(),
            _ => refuse(error),
        }
    }
}

impl From<QueryError> for Raised {
    fn from(error: QueryError) -> Self {
        match error {
            QueryError::Empty | QueryError::Stopped(_) => Self(NotInSet::new_err(error.to_string())),
            _ => refuse(error),
        }
    }
}

impl From<pas_plan::InputError> for Raised {
    fn from(error: pas_plan::InputError) -> Self {
        refuse(error)
    }
}
