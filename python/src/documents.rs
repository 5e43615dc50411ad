//! What a corpus reads from one shard, whose records are its documents.

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::PyList;
use rank_select::Error;
use rank_select::any::AnyIndex;

use crate::errors::exception;
use crate::fm_index::FmIndex;
use crate::{interrupt, memory, texts};

/// A step of a walk takes as long as several ranks.
const ITEMS_IN_A_STEP: usize = 4;

pub fn read(index: &AnyIndex, ranges: &[std::ops::Range<usize>]) -> Result<Vec<Vec<u8>>, Error> {
    let bytes = ranges.iter().map(|range| range.len()).sum();
    index.decoder(bytes, memory::TABLE_BYTES).extract_batch(ranges)
}

pub fn to_str<'py>(py: Python<'py>, bytes: &[u8], errors: &str) -> PyResult<Bound<'py, PyAny>> {
    texts::to_python(py, bytes)?.call_method1("decode", ("utf-8", errors))
}

/// The texts of the records with these numbers.
#[pyfunction]
pub fn record_texts<'py>(
    index: &FmIndex,
    numbers: &Bound<'py, PyList>,
) -> PyResult<Bound<'py, PyList>> {
    let (py, index, mut ranges) = (numbers.py(), index.0.clone(), Vec::new());
    memory::grow(&mut ranges, numbers.len()).map_err(exception)?;
    for number in numbers {
        let record = index.records().nth(number.extract()?);
        ranges.push(record.ok_or_else(|| PyIndexError::new_err("there is no such record"))?.range);
    }
    let steps = ranges.iter().map(|range| range.len()).sum::<usize>();
    let found = PyList::empty(py);
    for text in interrupt::run(py, steps * ITEMS_IN_A_STEP, move || read(&index, &ranges))? {
        found.append(to_str(py, &text, "strict")?)?;
    }
    Ok(found)
}
