//! A Python iterator over items that are decoded many at a time.

use pyo3::prelude::*;

use crate::arrays::BATCH;

type Refill = Box<dyn FnMut(Python<'_>) -> PyResult<Vec<Py<PyAny>>> + Send + Sync>;

#[pyclass(module = "rank_select._native")]
pub struct Items {
    refill: Refill,
    ready: std::vec::IntoIter<Py<PyAny>>,
}

impl Items {
    /// `decode` gives the next items, and none at the end.
    pub fn new<T: for<'py> IntoPyObject<'py>>(
        mut decode: impl FnMut() -> Vec<T> + Send + Sync + 'static,
    ) -> Self {
        let refill: Refill = Box::new(move |py| {
            // A consumer written in C, such as `list`, would not look.
            py.check_signals()?;
            decode().into_iter().map(|item| pyo3::IntoPyObjectExt::into_py_any(item, py)).collect()
        });
        Self { refill, ready: Vec::new().into_iter() }
    }

    /// `decode` gives the items with a range of indexes.
    pub fn indexed<T: for<'py> IntoPyObject<'py>>(
        len: usize,
        decode: impl Fn(std::ops::Range<usize>) -> Vec<T> + Send + Sync + 'static,
    ) -> Self {
        let mut starts = (0..len).step_by(BATCH);
        Self::new(move || {
            starts.next().map_or(Vec::new(), |start| decode(start..len.min(start + BATCH)))
        })
    }
}

#[pymethods]
impl Items {
    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__(&mut self, py: Python<'_>) -> PyResult<Option<Py<PyAny>>> {
        if self.ready.len() == 0 {
            self.ready = (self.refill)(py)?.into_iter();
        }
        Ok(self.ready.next())
    }
}
