//! What a corpus reads from one shard, whose records are its documents.

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyList;
use rank_select::Error;
use rank_select::fm::Search;
use rank_select::matrix::AnyIndex;

use crate::errors::exception;
use crate::fm_index::FmIndex;
use crate::{interrupt, memory, texts};

/// A step of a walk takes as long as several ranks.
const ITEMS_IN_A_STEP: usize = 4;

fn collected<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>, Error> {
    let mut all = Vec::new();
    memory::grow(&mut all, items.len())?;
    all.extend(items);
    Ok(all)
}

fn read(index: &AnyIndex, ranges: &[std::ops::Range<usize>]) -> Result<Vec<Vec<u8>>, Error> {
    let bytes = ranges.iter().map(|range| range.len()).sum();
    index.decoder(bytes, memory::TABLE_BYTES).extract_batch(ranges)
}

fn to_str<'py>(py: Python<'py>, bytes: &[u8], errors: &str) -> PyResult<Bound<'py, PyAny>> {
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

/// Up to `limit` occurrences of a pattern in order: each one's record, offset and snippet.
#[pyfunction]
pub fn record_hits<'py>(
    py: Python<'py>,
    index: &FmIndex,
    pattern: PyBackedBytes,
    limit: usize,
    context: usize,
) -> PyResult<Bound<'py, PyList>> {
    let (index, width) =
        (index.0.clone(), context.saturating_mul(2).saturating_add(pattern.len() + 32));
    let (counted, key) = (index.clone(), pattern.clone_ref(py));
    let count = interrupt::run(py, key.len(), move || Ok(counted.count(key)))?;
    let items = count.min(limit).max(1).saturating_mul(width).saturating_mul(ITEMS_IN_A_STEP);
    let (places, snippets) = interrupt::run(py, items, move || {
        // A search copies its pattern twice, without a check.
        if pattern.len() > 1 << 20 {
            memory::check_room(4 * pattern.len())?;
        }
        let hits = index.search(&*pattern, Search::new().max_hits(limit))?;
        let places = collected(hits.iter().map(|hit| {
            let found = index.record_at(hit.position);
            found.map_or((0, 0, 0..0), |(record, offset)| (record.number, offset, record.range))
        }))?;
        let ranges = collected(places.iter().map(|(_, offset, record)| {
            let end = (record.start + offset + pattern.len()).saturating_add(context);
            record.start + offset.saturating_sub(context)..end.min(record.end)
        }))?;
        Ok((places, read(&index, &ranges)?))
    })?;
    let found = PyList::empty(py);
    for ((number, offset, _), snippet) in places.into_iter().zip(snippets) {
        // The text is valid, so only a character that the context cuts is dropped.
        found.append((number, offset, to_str(py, &snippet, "ignore")?))?;
    }
    Ok(found)
}
