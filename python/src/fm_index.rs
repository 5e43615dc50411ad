//! `FmIndex`.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyList, PyString};
use rank_select::Error;
use rank_select::any::{AnyIndex, Spec};
use rank_select::fm::{IndexBuilder, Match, Options, Sampling, Search};

use crate::arrays::{self, BATCH, Object, position};
use crate::errors::{self, exception};
use crate::texts::{self, Patterns, bytes_of, try_bytes};
use crate::{interrupt, matches, memory, saving};

/// A damaged file may give a warning for each line.
const MOST_WARNINGS: usize = 100;

/// Refuses a wrong variant before any text is read.
pub fn options(variant: &str, locate_step: i64, extract_step: i64) -> PyResult<Options> {
    if !variant.parse::<Spec>().map_err(exception)?.has_rank() {
        return Err(PyValueError::new_err("an index needs rank, which select_only lacks"));
    }
    match (usize::try_from(locate_step), usize::try_from(extract_step)) {
        (Ok(locate), Ok(extract)) => Ok(Options::new().sampling(Sampling::new(locate, extract))),
        _ => Err(PyValueError::new_err("a step cannot be negative")),
    }
}

pub fn build(variant: &str, builder: IndexBuilder) -> Result<FmIndex, Error> {
    AnyIndex::build(variant, builder, |_| ()).map(|index| FmIndex(Arc::new(index)))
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
    fn key(&self, text: &Object<'_>, what: &str) -> PyResult<PyBackedBytes> {
        let bytes = bytes_of(text, what)?;
        match self.0.has_sequences() {
            true => Ok(texts::to_python(text.py(), &bytes)?.call_method0("upper")?.extract()?),
            false => Ok(bytes),
        }
    }

    fn count_one(&self, pattern: &Object<'_>) -> PyResult<usize> {
        let (index, key) = (self.0.clone(), self.key(pattern, "a pattern")?);
        interrupt::run(pattern.py(), key.len(), move || Ok(index.count(key)))
    }

    /// About the steps that it takes to find a pattern, and up to `limit` of its positions.
    fn steps(&self, pattern: &Object<'_>, limit: usize) -> PyResult<usize> {
        let walks = self.count_one(pattern)?.min(limit);
        Ok(walks.saturating_mul(self.0.sampling().locate_step()).max(pattern.len().unwrap_or(0)))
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
        let mut builder = IndexBuilder::new(options(variant, locate_step, extract_step)?);
        let (bytes, variant) = (bytes_of(text, "a text")?, variant.to_owned());
        // A byte takes as long to index as several ranks do.
        interrupt::run(text.py(), bytes.len().saturating_mul(4), move || {
            builder.push(&*bytes)?;
            drop(bytes);
            build(&variant, builder)
        })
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
        let (mut builder, variant, own) = (
            IndexBuilder::new(options(variant, locate_step, extract_step)?),
            variant.to_owned(),
            path.clone(),
        );
        let built = interrupt::try_run(py, usize::MAX, move || {
            let mut warnings = Vec::new();
            builder.push_fasta(std::fs::File::open(own)?, |warning| {
                warnings.extend((warnings.len() < MOST_WARNINGS).then_some(warning))
            })?;
            Ok((build(&variant, builder)?, warnings))
        });
        let ((index, warnings), name) = (built?.map_err(errors::at(&path))?, path.display());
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
        if try_bytes(pattern)?.is_some() || pattern.try_iter().is_err() {
            return self.count_one(pattern)?.into_bound_py_any(py);
        }
        let (index, mut patterns, mut counts) =
            (self.0.clone(), Patterns::new(pattern)?, Vec::new());
        memory::grow(&mut counts, patterns.iter().len()).map_err(exception)?;
        let counts = interrupt::run(py, patterns.bytes.len(), move || {
            if index.has_sequences() {
                patterns.bytes.make_ascii_uppercase();
            }
            let mut rest = patterns.iter();
            counts.resize(rest.len(), 0);
            for counts in counts.chunks_mut(BATCH) {
                index.count_batch(&Vec::from_iter(rest.by_ref().take(BATCH)), counts);
            }
            Ok(counts)
        })?;
        arrays::int64s(py, counts.into_iter())
    }

    /// The positions at which a pattern occurs, rising. With `limit`, it gives any that many of them.
    #[pyo3(signature = (pattern, /, limit = None))]
    fn locate<'py>(
        &self,
        pattern: &Object<'py>,
        limit: Option<&Object<'py>>,
    ) -> PyResult<Object<'py>> {
        let limit = limit.map_or(Ok(u64::MAX), |limit| arrays::number(limit, "limits"))?;
        let (index, key, limit) =
            (self.0.clone(), self.key(pattern, "a pattern")?, position(limit));
        let hits = interrupt::run(pattern.py(), self.steps(pattern, limit)?, move || {
            // A search copies its pattern twice, without a check.
            if key.len() > 1 << 20 {
                memory::check_room(4 * key.len())?;
            }
            index.search(key, Search::new().max_hits(limit))
        })?;
        arrays::int64s(pattern.py(), hits.iter().map(|hit| hit.position))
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
        texts::to_python(
            start.py(),
            &interrupt::run(start.py(), range.len(), move || {
                index.decoder(range.len(), memory::TABLE_BYTES).extract(range)
            })?,
        )
    }

    /// The parts of `text` that occur in the index and lie inside no longer such part, by their starts.
    ///
    /// Each is a `Match`. It and `min_length` count characters for a str, and else bytes.
    #[pyo3(signature = (text, /, min_length = 1))]
    fn longest_matches<'py>(
        &self,
        text: &Object<'py>,
        min_length: i64,
    ) -> PyResult<Bound<'py, PyList>> {
        let min_length = usize::try_from(min_length)
            .map_err(|_| PyValueError::new_err("min_length cannot be negative"))?;
        let (index, query, is_str) =
            (self.0.clone(), self.key(text, "a text")?, text.is_instance_of::<PyString>());
        let found =
            interrupt::run(text.py(), query.len().saturating_mul(4), move || match is_str {
                true => matches::in_characters(&index, &query, min_length),
                false => index.try_longest_matches(query, min_length),
            })?;
        let field = |field: fn(&Match) -> usize| {
            arrays::int64s(text.py(), found.iter().map(field))?.call_method0("tolist")
        };
        let fields =
            (field(|one| one.range.start)?, field(|one| one.range.end)?, field(|one| one.count)?);
        Ok(text
            .py()
            .import("rank_select._results")?
            .call_method1("matches", fields)?
            .cast_into()?)
    }

    /// The numbers of the records in which a pattern occurs, rising.
    #[pyo3(signature = (pattern, /))]
    fn records_with<'py>(&self, pattern: &Object<'py>) -> PyResult<Object<'py>> {
        let (index, key) = (self.0.clone(), self.key(pattern, "a pattern")?);
        let records = interrupt::run(pattern.py(), self.steps(pattern, usize::MAX)?, move || {
            index.records_with(key)
        })?;
        arrays::int64s(pattern.py(), records.into_iter())
    }

    /// The name of the record with this number, its start and its end.
    fn record<'py>(&self, number: &Object<'py>) -> PyResult<(Object<'py>, usize, usize)> {
        let found = self.0.records().nth(position(arrays::number(number, "record numbers")?));
        let record = found.ok_or_else(|| {
            PyIndexError::new_err(format!(
                "there is no record {number}; there are {}",
                self.record_count()
            ))
        })?;
        let name = texts::to_python(number.py(), record.name)?
            .call_method1("decode", ("utf-8", "replace"))?;
        Ok((name, record.range.start, record.range.end))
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
        let own = self.0.clone();
        saving::save(py, path, move |path| own.save(path))
    }

    /// The bytes that it takes in memory.
    #[getter]
    fn nbytes(&self) -> usize {
        self.0.size_in_bytes()
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        saving::reduced(py, |writer| self.0.write_to(writer))
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn __contains__(&self, pattern: &Object<'_>) -> PyResult<bool> {
        Ok(self.count_one(pattern)? > 0)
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
