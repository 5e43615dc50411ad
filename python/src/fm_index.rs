//! `FmIndex`, and the builder of a corpus's shards.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyIndexError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyByteArray, PyBytes, PyMemoryView, PyString};
use rank_select::Error;
use rank_select::fm::{IndexBuilder, Options, Sampling};
use rank_select::matrix::{AnyIndex, Spec};

use crate::arrays::{self, BATCH, Object, position};
use crate::errors::exception;
use crate::interrupt::{self, Waiter};
use crate::{files, matches};

/// The bytes of a str or of what is like bytes, or `None` for anything else.
fn try_bytes(object: &Object<'_>) -> PyResult<Option<PyBackedBytes>> {
    Ok(Some(match object.cast::<PyString>() {
        Ok(text) => text.encode_utf8()?.into(),
        _ if object.is_instance_of::<PyBytes>() || object.is_instance_of::<PyByteArray>() => {
            object.extract()?
        }
        _ if object.is_instance_of::<PyMemoryView>() => {
            object.call_method0("tobytes")?.extract()?
        }
        _ => return Ok(None),
    }))
}

pub fn bytes_of(object: &Object<'_>, what: &str) -> PyResult<PyBackedBytes> {
    match try_bytes(object)? {
        Some(bytes) => Ok(bytes),
        None => Err(PyTypeError::new_err(format!(
            "{what} must be str or bytes, not {}",
            object.get_type().name()?
        ))),
    }
}

/// Refuses a wrong variant before any text is read.
fn new_builder(variant: &str, locate_step: i64, extract_step: i64) -> PyResult<IndexBuilder> {
    if !variant.parse::<Spec>().map_err(exception)?.has_rank() {
        return Err(PyValueError::new_err("an index needs rank, which select_only lacks"));
    }
    match (usize::try_from(locate_step), usize::try_from(extract_step)) {
        (Ok(locate), Ok(extract)) => {
            Ok(IndexBuilder::new(Options::new().sampling(Sampling::new(locate, extract))))
        }
        _ => Err(PyValueError::new_err("a step cannot be negative")),
    }
}

fn build(variant: &str, builder: IndexBuilder, waiter: &Waiter) -> Result<FmIndex, Error> {
    AnyIndex::build(variant, builder, |_| waiter.stop_if_gone())
        .map(|index| FmIndex(Arc::new(index)))
}

/// A compressed index that counts and finds any pattern in a text, and replaces that text.
///
/// A str is taken as UTF-8, and positions count bytes. The index stores every `locate_step`-th
/// position to find where a match is, and every `extract_step`-th to read the text back. A smaller
/// step is faster and larger, and 0 leaves that ability out.
#[pyclass(frozen, eq, module = "rank_select")]
#[derive(PartialEq)]
pub struct FmIndex(pub Arc<AnyIndex>);

impl FmIndex {
    /// An index of FASTA holds capitals.
    fn key(&self, pattern: &[u8]) -> Vec<u8> {
        if self.0.has_sequences() { pattern.to_ascii_uppercase() } else { pattern.to_vec() }
    }

    fn pattern(&self, pattern: &Object<'_>) -> PyResult<Vec<u8>> {
        Ok(self.key(&bytes_of(pattern, "a pattern")?))
    }
}

#[pymethods]
impl FmIndex {
    #[new]
    #[pyo3(signature = (text, variant = "midpe", *, locate_step = 32, extract_step = 64))]
    fn new(
        text: &Object<'_>,
        variant: &str,
        locate_step: i64,
        extract_step: i64,
    ) -> PyResult<Self> {
        let mut builder = new_builder(variant, locate_step, extract_step)?;
        let (bytes, variant) = (bytes_of(text, "a text")?, variant.to_owned());
        let (len, py) = (bytes.len(), text.py());
        py.detach(|| builder.push(&*bytes)).map_err(exception)?;
        drop(bytes);
        interrupt::run(py, len, move |waiter| build(&variant, builder, waiter))
    }

    /// Indexes the records of a FASTA or FASTQ file, which may be packed. No match spans two records,
    /// and letter case does not matter. Signs of lost data are warnings.
    #[staticmethod]
    #[pyo3(signature = (path, variant = "midpe", *, locate_step = 32, extract_step = 64))]
    fn from_fasta(
        py: Python<'_>,
        path: PathBuf,
        variant: &str,
        locate_step: i64,
        extract_step: i64,
    ) -> PyResult<Self> {
        let (mut builder, variant, name) = (
            new_builder(variant, locate_step, extract_step)?,
            variant.to_owned(),
            path.display().to_string(),
        );
        let (index, warnings) = interrupt::run(py, usize::MAX, move |waiter| {
            let mut warnings = Vec::new();
            let read = std::fs::File::open(&path).map_err(Error::Io).and_then(|file| {
                builder.push_fasta(file, |warning| warnings.push(warning.to_string()))
            });
            read.and_then(|()| Ok((build(&variant, builder, waiter)?, warnings)))
                .map_err(files::naming(&path))
        })?;
        for warning in warnings {
            py.import("warnings")?.call_method1("warn", (format!("{name}: {warning}"),))?;
        }
        Ok(index)
    }

    /// How often a pattern occurs, overlaps included. A list of patterns gives an int64 array, and
    /// is several times faster than a loop.
    #[pyo3(signature = (pattern, /))]
    fn count<'py>(&self, pattern: &Object<'py>) -> PyResult<Object<'py>> {
        let py = pattern.py();
        let items = match (try_bytes(pattern)?, pattern.try_iter()) {
            (None, Ok(items)) => items,
            _ => {
                let (index, key) = (self.0.clone(), self.pattern(pattern)?);
                return interrupt::run(py, key.len(), move |_| Ok(index.count(key)))?
                    .into_bound_py_any(py);
            }
        };
        let keys = items.map(|item| self.pattern(&item?)).collect::<PyResult<Vec<_>>>()?;
        let mut counts = vec![0; keys.len()];
        let mut batches = keys.chunks(BATCH).zip(counts.chunks_mut(BATCH));
        interrupt::in_steps(py, || {
            Ok(batches.next().map(|(keys, counts)| self.0.count_batch(keys, counts)).is_some())
        })?;
        arrays::int64s(py, &counts)
    }

    /// The positions at which a pattern occurs, rising. With `limit`, it gives any that many of them.
    #[pyo3(signature = (pattern, /, limit = None))]
    fn locate<'py>(
        &self,
        pattern: &Object<'py>,
        limit: Option<&Object<'py>>,
    ) -> PyResult<Object<'py>> {
        let limit = limit.map_or(Ok(u64::MAX), |limit| arrays::number(limit, "limits"))?;
        let (index, key, search) = (
            self.0.clone(),
            self.pattern(pattern)?,
            rank_select::fm::Search::new().max_hits(position(limit)),
        );
        let steps =
            self.0.count(&key).min(position(limit)).saturating_mul(self.0.sampling().locate_step());
        let found = interrupt::run(pattern.py(), steps, move |_| {
            Ok(Vec::from_iter(index.search(key, search)?.iter().map(|hit| hit.position)))
        })?;
        arrays::int64s(pattern.py(), &found)
    }

    /// The bytes of the text from `start` up to, but not at, `end`.
    fn extract<'py>(
        &self,
        start: &Object<'py>,
        end: &Object<'py>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let (index, range) = (
            self.0.clone(),
            position(arrays::number(start, "positions")?)
                ..position(arrays::number(end, "positions")?),
        );
        Ok(PyBytes::new(
            start.py(),
            &interrupt::run(start.py(), range.len(), move |_| index.extract(range))?,
        ))
    }

    /// The parts of `text` that occur in the index and lie inside no longer such part, by their starts.
    ///
    /// Each is a `Match`. It and `min_length` count characters for a str, and else bytes.
    #[pyo3(signature = (text, /, min_length = 1))]
    fn longest_matches<'py>(
        &self,
        text: &Object<'py>,
        min_length: i64,
    ) -> PyResult<Vec<Object<'py>>> {
        let min_length = usize::try_from(min_length)
            .map_err(|_| PyValueError::new_err("min_length cannot be negative"))?;
        let (index, query) = (self.0.clone(), self.key(&bytes_of(text, "a text")?));
        let find = if text.is_instance_of::<PyString>() {
            matches::in_characters
        } else {
            matches::in_bytes
        };
        let found = interrupt::run(text.py(), query.len().saturating_mul(4), move |_| {
            Ok(find(&index, &query, min_length))
        })?;
        let class = text.py().import("rank_select._results")?.getattr("Match")?;
        found.into_iter().map(|found| class.call1(found)).collect()
    }

    /// The numbers of the records in which a pattern occurs, rising.
    #[pyo3(signature = (pattern, /))]
    fn records_with<'py>(&self, pattern: &Object<'py>) -> PyResult<Object<'py>> {
        let (index, key) = (self.0.clone(), self.pattern(pattern)?);
        let steps = self.0.count(&key).saturating_mul(self.0.sampling().locate_step());
        arrays::int64s(
            pattern.py(),
            &interrupt::run(pattern.py(), steps, move |_| index.records_with(key))?,
        )
    }

    /// The name of the record with this number, its start and its end.
    fn record(&self, number: &Object<'_>) -> PyResult<(String, usize, usize)> {
        let found = self.0.records().nth(position(arrays::number(number, "record numbers")?));
        let record = found.ok_or_else(|| {
            PyIndexError::new_err(format!(
                "there is no record {number}; there are {}",
                self.record_count()
            ))
        })?;
        Ok((String::from_utf8_lossy(record.name).into(), record.range.start, record.range.end))
    }

    /// The number of the record that a position lies in, and the offset there; or None.
    fn record_at(&self, position: &Object<'_>) -> PyResult<Option<(usize, usize)>> {
        let found = self.0.record_at(arrays::position(arrays::number(position, "positions")?));
        Ok(found.map(|(record, offset)| (record.number, offset)))
    }

    /// How many records there are. An index of one plain text has none.
    #[getter]
    fn record_count(&self) -> usize {
        self.0.records().len()
    }

    /// How its bits are stored, with every parameter written out.
    #[getter]
    fn variant(&self) -> String {
        self.0.spec()
    }

    /// Writes the library's own file, which `load` and Rust programs open. A failure leaves an old
    /// file whole.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.save(&path)).map_err(exception)
    }

    /// The bytes that it takes in memory.
    #[getter]
    fn nbytes(&self) -> usize {
        self.0.size_in_bytes()
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        files::reduced(py, &self.0.to_bytes())
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn __contains__(&self, pattern: &Object<'_>) -> PyResult<bool> {
        Ok(self.0.count(self.pattern(pattern)?) > 0)
    }

    fn __repr__(&self) -> String {
        let (len, records) = (self.0.len(), self.record_count());
        format!(
            "<FmIndex of {len} bytes in {records} records, variant '{}', {} bytes>",
            self.0.spec(),
            self.nbytes()
        )
    }
}

/// Gathers the records of an index, and holds their text only once.
#[pyclass(module = "rank_select._native")]
pub struct RecordsBuilder {
    builder: std::sync::Mutex<Option<IndexBuilder>>,
    variant: String,
}

impl RecordsBuilder {
    fn builder(&mut self) -> &mut Option<IndexBuilder> {
        self.builder.get_mut().unwrap_or_else(std::sync::PoisonError::into_inner)
    }
}

fn finished() -> PyErr {
    PyValueError::new_err("the builder is finished")
}

#[pymethods]
impl RecordsBuilder {
    #[new]
    fn new(variant: String, locate_step: i64, extract_step: i64) -> PyResult<Self> {
        Ok(Self {
            builder: Some(new_builder(&variant, locate_step, extract_step)?).into(),
            variant,
        })
    }

    /// Appends a record.
    fn add(&mut self, name: &str, text: &[u8]) -> PyResult<()> {
        let builder = self.builder().as_mut().ok_or_else(finished)?;
        builder.start_record(name).and_then(|()| builder.push(text)).map_err(exception)
    }

    /// Builds the index, on all cores or on one.
    fn finish(&mut self, py: Python<'_>, is_parallel: bool) -> PyResult<FmIndex> {
        let (builder, variant) =
            (self.builder().take().ok_or_else(finished)?, self.variant.clone());
        interrupt::run(py, usize::MAX, move |waiter| {
            let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1);
            match (!is_parallel).then(|| one_thread.build()) {
                Some(Ok(pool)) => pool.install(|| build(&variant, builder, waiter)),
                _ => build(&variant, builder, waiter),
            }
        })
    }
}
