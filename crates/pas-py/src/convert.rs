//! Values on their way in and out.

use std::path::PathBuf;

use numpy::PyArray1;
use pas_io::Input;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

/// What messages call a document that is no file.
pub const IN_MEMORY: &str = "the input";

/// A document: JSON that Python has written, or a file.
#[derive(FromPyObject)]
pub enum Source {
    Text(PyBackedBytes),
    File(PathBuf),
}

impl Source {
    pub fn open(&self) -> Result<Input, pas_io::Error> {
        match self {
            Self::Text(bytes) => Ok(Input::new(IN_MEMORY, &**bytes)),
            Self::File(path) => Input::open(path),
        }
    }
}

/// Numbers in a row, to which Python gives their shape.
pub type Flat<'py> = Bound<'py, PyArray1<f64>>;
