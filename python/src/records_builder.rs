//! The builder of a corpus's shards.

use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rank_select::fm::IndexBuilder;

use crate::errors::exception;
use crate::fm_index::{FmIndex, build, options};
use crate::{interrupt, memory};

/// Gathers the records of an index, and holds their text only once.
#[pyclass(module = "rank_select._native")]
pub struct RecordsBuilder {
    builder: Mutex<Option<IndexBuilder>>,
    variant: String,
}

impl RecordsBuilder {
    fn builder(&mut self) -> &mut Option<IndexBuilder> {
        self.builder.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

fn finished() -> PyErr {
    PyValueError::new_err("the builder is finished")
}

#[pymethods]
impl RecordsBuilder {
    #[new]
    fn new(
        variant: String,
        locate_step: i64,
        extract_step: i64,
        memory: Option<u64>,
    ) -> PyResult<Self> {
        let options = options(&variant, locate_step, extract_step)?;
        let options = memory.map_or(options, |bytes| options.memory(bytes));
        Ok(Self { builder: Some(IndexBuilder::new(options)).into(), variant })
    }

    /// Appends a record.
    fn add(&mut self, py: Python<'_>, name: &str, text: &[u8]) -> PyResult<()> {
        interrupt::check(py)?;
        let builder = self.builder().as_mut().ok_or_else(finished)?;
        builder.start_record(name).and_then(|()| builder.push(text)).map_err(exception)
    }

    /// Builds the index, on all cores or on one.
    fn finish(&mut self, py: Python<'_>, is_parallel: bool) -> PyResult<FmIndex> {
        let (builder, variant) =
            (self.builder().take().ok_or_else(finished)?, self.variant.clone());
        let caller = std::thread::current().id();
        memory::refill().map_err(exception)?;
        let built = interrupt::on_own_thread(py, move || {
            // This thread becomes a pool of one, so that the work stays under its token. That lasts
            // as long as the thread, so Python's own must not.
            let is_alone = !is_parallel && std::thread::current().id() != caller;
            let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
            match is_alone.then(|| one_thread.build()) {
                Some(Ok(pool)) => pool.install(|| build(&variant, builder)),
                _ => build(&variant, builder),
            }
        });
        built?.map_err(exception)
    }
}
