//! Saving and pickling, for every structure.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rank_select::Error;

use crate::arrays::Object;
use crate::errors::{self, exception};
use crate::interrupt;

/// Even a small file may have to wait, for a pipe's reader.
pub fn save(
    py: Python<'_>,
    path: PathBuf,
    save: impl FnOnce(&Path) -> Result<(), Error> + Send + 'static,
) -> PyResult<()> {
    let own = path.clone();
    interrupt::try_run(py, usize::MAX, move || save(&own))?.map_err(errors::at(&path))
}

struct Counter(usize);

impl Write for Counter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// What `__reduce__` returns. Python allocates the bytes, so a lack of memory is a `MemoryError`.
pub fn reduced<'py>(
    py: Python<'py>,
    write_to: impl Fn(&mut dyn Write) -> Result<(), Error> + Sync,
) -> PyResult<Object<'py>> {
    let mut counter = Counter(0);
    py.detach(|| write_to(&mut counter)).map_err(exception)?;
    let bytes = PyBytes::new_with(py, counter.0, |mut bytes| {
        py.detach(|| write_to(&mut bytes)).map_err(exception)
    })?;
    (py.import("rank_select._native")?.getattr("from_bytes")?, (bytes,)).into_bound_py_any(py)
}
