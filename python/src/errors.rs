//! The library's errors as the exceptions that a Python user expects.

use std::io::{self, ErrorKind};
use std::path::Path;

use pyo3::exceptions::{PyMemoryError, PyOSError, PyValueError};
use pyo3::prelude::*;
use rank_select::Error;

/// The system's number for an error, which may lie under the library's explanations.
fn system_number(error: &io::Error) -> Option<i32> {
    let mut chain =
        std::iter::successors(Some(error as &dyn std::error::Error), |error| error.source());
    chain.find_map(|error| error.downcast_ref::<io::Error>()?.raw_os_error())
}

fn os_error(
    py: Python<'_>,
    error: &io::Error,
    message: &str,
    path: Option<&Path>,
) -> PyResult<PyErr> {
    let (path, system) = (path.map(Path::as_os_str), system_number(error));
    let message = system
        .and_then(|number| message.strip_suffix(&format!(" (os error {number})")))
        .unwrap_or(message);
    let name = match error.kind() {
        ErrorKind::NotFound => "ENOENT",
        ErrorKind::PermissionDenied => "EACCES",
        ErrorKind::IsADirectory => "EISDIR",
        ErrorKind::AlreadyExists => "EEXIST",
        ErrorKind::StorageFull => "ENOSPC",
        ErrorKind::InvalidInput => "EINVAL",
        _ => "EIO",
    };
    let number = system.map_or_else(|| py.import("errno")?.getattr(name)?.extract(), Ok)?;
    // Python picks the subclass by the number. On Windows the fourth argument gives that.
    let windows_number = system.filter(|_| cfg!(windows));
    Ok(PyErr::from_value(py.get_type::<PyOSError>().call1((
        number,
        message,
        path,
        windows_number,
    ))?))
}

fn converted(error: Error, path: Option<&Path>) -> PyErr {
    let (name, message) =
        (path.map_or(String::new(), |path| format!("{}: ", path.display())), error.to_string());
    let problem = message.strip_prefix(&name).unwrap_or(&message);
    match &error {
        Error::Io(error) if error.kind() == ErrorKind::OutOfMemory => {
            PyMemoryError::new_err(message)
        }
        Error::OutOfMemory { .. } | Error::MemoryLimit { .. } => PyMemoryError::new_err(message),
        Error::Io(error) if error.kind() != ErrorKind::InvalidData => {
            Python::attach(|py| os_error(py, error, problem, path))
                .unwrap_or_else(|failure| failure)
        }
        _ => PyValueError::new_err(format!("{name}{problem}")),
    }
}

pub fn exception(error: Error) -> PyErr {
    converted(error, None)
}

/// The exception for work on a file, which names it.
pub fn at(path: &Path) -> impl Fn(Error) -> PyErr {
    move |error| converted(error, Some(path))
}
