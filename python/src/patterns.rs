//! A corpus's searches in one shard.

use std::ops::Range;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::PyList;
use rank_select::Error;
use rank_select::any::AnyIndex;
use rank_select::fm::{Pattern, PatternOptions};

use crate::arrays::{self, Object};
use crate::documents::{read, to_str};
use crate::errors::exception;
use crate::fm_index::FmIndex;
use crate::memory::collected;
use crate::{interrupt, matches, memory};

/// Patterns that have been checked, for any shard.
#[pyclass(frozen, module = "rank_select._native")]
pub struct Patterns {
    all: Arc<Vec<Pattern>>,
    /// For strings with no options, whose work a count foretells.
    exact: Option<Vec<PyBackedBytes>>,
}

impl Patterns {
    /// About the steps that it takes to visit up to `limit` hits of each, at `steps` for a hit.
    fn work(&self, index: &AnyIndex, limit: usize, steps: usize) -> usize {
        let own = |bytes: &PyBackedBytes| match bytes.len() {
            ..1000 => bytes.len() + index.count(bytes).min(limit).saturating_mul(steps),
            _ => usize::MAX,
        };
        let exact = self.exact.as_ref().filter(|all| all.len() <= 8);
        exact.map_or(usize::MAX, |all| all.iter().map(own).fold(0, usize::saturating_add))
    }
}

/// The numbers of up to `limit` of so many matches: the first, or a sample in a random order.
fn chosen(count: usize, limit: usize, seed: Option<u64>) -> Result<Vec<usize>, Error> {
    let Some(mut rng) = seed.map(fastrand::Rng::with_seed) else {
        return collected(0..count.min(limit));
    };
    // Fisher and Yates' shuffle, which keeps only the places that it has changed.
    let mut moved = std::collections::HashMap::new();
    memory::check_room(64usize.saturating_mul(count.min(limit) + 1))?;
    collected((0..count.min(limit)).map(|place| {
        let (own, other) = (moved.get(&place).copied().unwrap_or(place), rng.usize(place..count));
        moved.insert(other, own).unwrap_or(other)
    }))
}

#[pymethods]
impl Patterns {
    /// Each pattern comes with whether it is a regular expression.
    #[new]
    fn new(
        patterns: &Bound<'_, PyList>,
        ignore_case: bool,
        whole_words: bool,
        edits: usize,
    ) -> PyResult<Self> {
        let options =
            PatternOptions::new().ignore_case(ignore_case).whole_words(whole_words).edits(edits);
        let (mut all, mut exact) = (Vec::new(), Vec::new());
        memory::grow(&mut all, patterns.len())
            .and_then(|()| memory::grow(&mut exact, patterns.len()))
            .map_err(exception)?;
        for item in patterns {
            let (bytes, is_regex): (PyBackedBytes, bool) = item.extract()?;
            interrupt::check(patterns.py())?;
            // Compiling allocates without a check.
            let room = if is_regex {
                memory::check_room((64 << 20) + 512 * bytes.len())
            } else {
                memory::refill()
            };
            all.push(
                room.and_then(|()| Pattern::new(&bytes, options.regex(is_regex)))
                    .map_err(exception)?,
            );
            exact.extend((options.regex(is_regex) == PatternOptions::new()).then_some(bytes));
        }
        Ok(Self { exact: (exact.len() == all.len()).then_some(exact), all: Arc::new(all) })
    }

    fn count<'py>(&self, py: Python<'py>, index: &FmIndex) -> PyResult<Object<'py>> {
        let (index, all) = (index.0.clone(), self.all.clone());
        let counts =
            interrupt::run(py, self.work(&index, 0, 0), move || index.count_matches(&all))?;
        arrays::int64s(py, counts.into_iter())
    }

    /// For each pattern, its records.
    fn records<'py>(&self, py: Python<'py>, index: &FmIndex) -> PyResult<Bound<'py, PyList>> {
        let (index, all, lists) = (index.0.clone(), self.all.clone(), PyList::empty(py));
        let found = interrupt::run(py, self.work(&index, usize::MAX, 32), move || {
            let mut found = Vec::new();
            memory::grow(&mut found, all.len())?;
            all.iter()
                .try_for_each(|one| index.records_matching(one).map(|own| found.push(own)))?;
            Ok(found)
        })?;
        for records in found {
            lists.append(arrays::int64s(py, records.into_iter())?)?;
        }
        Ok(lists)
    }

    /// The patterns are those of `all_of`, and from these places on those of `any_of` and `none_of`.
    fn records_where<'py>(
        &self,
        py: Python<'py>,
        index: &FmIndex,
        any_of: usize,
        none_of: usize,
    ) -> PyResult<Object<'py>> {
        let (index, all) = (index.0.clone(), self.all.clone());
        let records = interrupt::run(py, usize::MAX, move || {
            let (wanted, none_of) = all.split_at(none_of.min(all.len()));
            let (all_of, any_of) = wanted.split_at(any_of.min(wanted.len()));
            index.records_where(all_of, any_of, none_of)
        })?;
        arrays::int64s(py, records.into_iter())
    }

    /// One pattern's number of matches, which without a seed may stop at the limit; and up to `limit` of
    /// them, each as its record, its offset, its length and its snippet.
    fn hits<'py>(
        &self,
        py: Python<'py>,
        index: &FmIndex,
        number: usize,
        limit: usize,
        context: usize,
        seed: Option<u64>,
    ) -> PyResult<(usize, Bound<'py, PyList>)> {
        let (index, all) = (index.0.clone(), self.all.clone());
        let work = self.work(&index, limit, context.saturating_add(32).saturating_mul(8));
        let (count, places, snippets) = interrupt::run(py, work, move || {
            let pattern =
                all.get(number).ok_or_else(|| Error::Invalid("there is no such pattern".into()))?;
            let matches =
                index.find_matches(pattern, if seed.is_some() { usize::MAX } else { limit })?;
            let ranges = matches.ranges(chosen(matches.len(), limit, seed)?)?;
            let places = collected(ranges.into_iter().map(|range| {
                let found =
                    index.record_at(range.start).map(|(record, _)| (record.number, record.range));
                (found.unwrap_or((0, range.clone())), range)
            }))?;
            let around = collected(places.iter().map(|((_, record), range)| {
                range.start.saturating_sub(context).max(record.start)
                    ..range.end.saturating_add(context).min(record.end)
            }))?;
            Ok((matches.len(), places, read(&index, &around)?))
        })?;
        let hits = PyList::empty(py);
        for (((number, record), range), snippet) in places.into_iter().zip(snippets) {
            // The text is valid, so only a character that the context cuts is dropped.
            let offset = range.start.saturating_sub(record.start);
            hits.append((number, offset, range.len(), to_str(py, &snippet, "ignore")?))?;
        }
        Ok((count, hits))
    }
}

#[pyfunction]
pub fn next_characters(
    py: Python<'_>,
    index: &FmIndex,
    pattern: PyBackedBytes,
) -> PyResult<Vec<(char, usize)>> {
    let index = index.0.clone();
    interrupt::run(
        py,
        pattern.len().saturating_mul(256),
        move || Ok(index.next_characters(pattern)),
    )
}

#[pyfunction]
pub fn next_words(
    py: Python<'_>,
    index: &FmIndex,
    pattern: PyBackedBytes,
    limit: usize,
) -> PyResult<Vec<(String, usize)>> {
    let index = index.0.clone();
    interrupt::run(py, usize::MAX, move || index.next_words(pattern, limit))
}

#[pyfunction]
pub fn count_next_words(
    py: Python<'_>,
    index: &FmIndex,
    pattern: PyBackedBytes,
    words: Vec<PyBackedStr>,
) -> PyResult<Vec<usize>> {
    let index = index.0.clone();
    interrupt::run(py, usize::MAX, move || Ok(index.count_next_words(pattern, &words)))
}

/// For each text that has any overlap: its number, the best record, that one's spans, and all spans.
#[pyfunction]
pub fn overlaps<'py>(
    index: &FmIndex,
    texts: &Bound<'py, PyList>,
    min_length: usize,
) -> PyResult<Bound<'py, PyList>> {
    let (py, index, mut queries) = (texts.py(), index.0.clone(), Vec::<PyBackedBytes>::new());
    memory::grow(&mut queries, texts.len()).map_err(exception)?;
    for text in texts {
        queries.push(text.extract()?);
    }
    let found = interrupt::run(py, usize::MAX, move || {
        let mut found = Vec::new();
        for (number, query) in queries.iter().enumerate() {
            let text = str::from_utf8(query).map_err(|error| Error::Invalid(error.to_string()))?;
            let overlap = index.overlap(text, min_length)?;
            let in_characters = |spans: &[Range<usize>]| {
                let mut count = matches::character_counter(text);
                collected(spans.iter().map(|span| (count(span.start), count(span.end))))
            };
            if let Some(record) = overlap.record {
                memory::grow(&mut found, 1)?;
                found.push((
                    number,
                    record,
                    in_characters(&overlap.spans)?,
                    in_characters(&overlap.anywhere)?,
                ));
            }
        }
        Ok(found)
    })?;
    let list = PyList::empty(py);
    found.into_iter().try_for_each(|one| list.append(one))?;
    Ok(list)
}
