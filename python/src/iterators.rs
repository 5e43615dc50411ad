//! Python iterators over items that are decoded many at a time.

use std::ops::Range;

use numpy::Element;
use pyo3::prelude::*;

use crate::arrays::{self, BATCH, Object};

type Refill = Box<dyn for<'py> FnMut(Python<'py>) -> PyResult<Option<Object<'py>>> + Send + Sync>;

/// Yields lists. NumPy makes their items, so a lack of memory is a `MemoryError`.
#[pyclass(module = "rank_select._native")]
struct Batches(Refill);

#[pymethods]
impl Batches {
    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Object<'py>>> {
        // A consumer written in C, such as `list`, would not look.
        py.check_signals()?;
        self.0(py)
    }
}

/// `decode` gives the next items, and none at the end.
pub fn new<T: Element>(
    py: Python<'_>,
    mut decode: impl FnMut() -> Vec<T> + Send + Sync + 'static,
) -> PyResult<Object<'_>> {
    let batches = Batches(Box::new(move |py| match decode() {
        items if items.is_empty() => Ok(None),
        items => arrays::array(py, items.into_iter())?.call_method0("tolist").map(Some),
    }));
    py.import("itertools")?.getattr("chain")?.call_method1("from_iterable", (batches,))
}

/// `decode` gives the items with a range of indexes.
pub fn indexed<T: Element>(
    py: Python<'_>,
    len: usize,
    is_reversed: bool,
    decode: impl Fn(Range<usize>) -> Vec<T> + Send + Sync + 'static,
) -> PyResult<Object<'_>> {
    let mut starts = (0..len).step_by(BATCH);
    new(py, move || {
        let start = if is_reversed { starts.next_back() } else { starts.next() };
        let mut items = start.map_or(Vec::new(), |start| decode(start..len.min(start + BATCH)));
        if is_reversed {
            items.reverse();
        }
        items
    })
}
