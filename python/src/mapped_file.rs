//! A corpus's small files, which must stay readable after a rebuild has deleted them.

use std::fs::File;
use std::path::PathBuf;

use memmap2::Mmap;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::{errors, texts};

#[pyclass(frozen, module = "rank_select._native")]
pub struct MappedFile(Mmap);

#[pymethods]
impl MappedFile {
    #[new]
    fn new(path: PathBuf) -> PyResult<Self> {
        // SAFETY: a corpus's files are only ever replaced by a rename, and its manual says so.
        let mapped = File::open(&path).and_then(|file| unsafe { Mmap::map(&file) });
        mapped.map(Self).map_err(|error| errors::at(&path)(error.into()))
    }

    /// Up to `size` bytes from `offset` on.
    fn read<'py>(
        &self,
        py: Python<'py>,
        offset: usize,
        size: usize,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let rest = self.0.get(offset..).unwrap_or_default();
        texts::to_python(py, &rest[..size.min(rest.len())])
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }
}
