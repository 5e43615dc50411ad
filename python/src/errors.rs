//! The library's errors as the exceptions that a Python user expects.

use std::io::ErrorKind;

use pyo3::exceptions::{PyMemoryError, PyOSError, PyValueError};
use pyo3::prelude::*;
use rank_select::Error;

/// The same number on Linux, macOS and Windows.
const ENOSPC: i32 = 28;

pub fn exception(error: Error) -> PyErr {
    match error {
        Error::Io(error) if error.kind() == ErrorKind::StorageFull => {
            PyOSError::new_err((ENOSPC, error.to_string()))
        }
        Error::Io(error) if error.kind() != ErrorKind::InvalidData => error.into(),
        Error::OutOfMemory { .. } | Error::MemoryLimit { .. } => {
            PyMemoryError::new_err(error.to_string())
        }
        _ => PyValueError::new_err(error.to_string()),
    }
}
