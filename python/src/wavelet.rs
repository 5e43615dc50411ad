//! `WaveletMatrix` and `WaveletTree`, which share their queries.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use rank_select::any::{AnyWaveletMatrix, AnyWaveletTree};
use rank_select::wavelet::Shape;

use crate::arrays::{self, Argument, BATCH, Numbers, Object, position};
use crate::errors::exception;
use crate::symbols::{Wavelet, offered_variant, on_either};
use crate::{interrupt, iterators, saving};

/// The queries of `WaveletMatrix` and `WaveletTree`.
///
/// `get`, `rank` and `select` take integers, or arrays of integers that broadcast together. Arrays
/// give int64, with -1 where integers would give None. Indexing with an array gives uint64.
#[pyclass(frozen, subclass, module = "rank_select._native")]
pub struct Symbols(pub Arc<Wavelet>, pub &'static str);

/// A compressed sequence of integers that counts and finds any of them.
///
/// `variant` says how its bits are stored: "plain", "mid", "midpe" or "entropy", from the fastest
/// to the smallest.
#[pyclass(frozen, extends = Symbols, module = "rank_select")]
pub struct WaveletMatrix;

/// A compressed sequence of bytes that counts and finds any of them. A str is taken as UTF-8.
///
/// `variant` is as for `WaveletMatrix`.
#[pyclass(frozen, extends = Symbols, module = "rank_select")]
pub struct WaveletTree;

#[pymethods]
impl WaveletMatrix {
    #[new]
    #[pyo3(signature = (symbols, variant = "midpe"))]
    fn new(symbols: &Object<'_>, variant: &str) -> PyResult<PyClassInitializer<Self>> {
        let (copy, variant) = (
            Numbers::new(symbols, "symbols")?.to_list()?,
            offered_variant(variant).map_err(exception)?,
        );
        let built = interrupt::run(symbols.py(), copy.len(), move || {
            AnyWaveletMatrix::new(variant, &copy).map(Wavelet::Matrix)
        })?;
        Ok(PyClassInitializer::from(Symbols(built.into(), variant)).add_subclass(Self))
    }
}

#[pymethods]
impl WaveletTree {
    #[new]
    #[pyo3(signature = (text, variant = "midpe"))]
    fn new(text: &Object<'_>, variant: &str) -> PyResult<PyClassInitializer<Self>> {
        let (copy, variant) =
            (crate::texts::bytes_of(text, "a text")?, offered_variant(variant).map_err(exception)?);
        let built = interrupt::run(text.py(), copy.len(), move || {
            AnyWaveletTree::new(variant, &*copy, Shape::Huffman).map(Wavelet::Tree)
        })?;
        Ok(PyClassInitializer::from(Symbols(built.into(), variant)).add_subclass(Self))
    }
}

fn range(start: &Object<'_>, end: &Object<'_>) -> PyResult<Range<usize>> {
    Ok(position(arrays::number(start, "positions")?)..position(arrays::number(end, "positions")?))
}

impl Symbols {
    fn get_all(&self, positions: &[u64]) -> Vec<Option<u64>> {
        self.0.get(&Vec::from_iter(positions.iter().map(|&at| position(at))))
    }

    fn items<'py>(&self, py: Python<'py>, is_reversed: bool) -> PyResult<Object<'py>> {
        let symbols = self.0.clone();
        iterators::indexed(py, symbols.len(), is_reversed, move |positions| {
            symbols.get(&Vec::from_iter(positions)).into_iter().flatten().collect()
        })
    }

    fn all(&self) -> impl Iterator<Item = u64> + Send {
        let piece = |start: usize| self.0.get(&Vec::from_iter((start..self.0.len()).take(BATCH)));
        (0..self.0.len()).step_by(BATCH).flat_map(piece).flatten()
    }
}

#[pymethods]
impl Symbols {
    /// The symbol at a position.
    #[pyo3(signature = (position, /))]
    fn get<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        arrays::query(
            position,
            "positions",
            |at| self.get_all(&[at])[0],
            |all, places| arrays::write(places, self.get_all(all).into_iter()),
        )
    }

    /// How often a symbol occurs before a position.
    fn rank<'py>(&self, symbol: &Object<'py>, position: &Object<'py>) -> PyResult<Object<'py>> {
        arrays::query_of_two([(symbol, "symbols"), (position, "positions")], |queries| {
            self.0.rank(queries)
        })
    }

    /// The position of the occurrence of a symbol that has `index` others before it.
    fn select<'py>(&self, symbol: &Object<'py>, index: &Object<'py>) -> PyResult<Object<'py>> {
        arrays::query_of_two([(symbol, "symbols"), (index, "indexes")], |queries| {
            self.0.select(queries)
        })
    }

    /// How many symbols in `self[start:end]` are at least `low` and less than `high`.
    fn count_range(
        &self,
        start: &Object<'_>,
        end: &Object<'_>,
        low: &Object<'_>,
        high: &Object<'_>,
    ) -> PyResult<usize> {
        let below = |symbol| {
            PyResult::Ok(self.0.count_below(range(start, end)?, arrays::number(symbol, "symbols")?))
        };
        Ok(below(high)?.saturating_sub(below(low)?))
    }

    /// What `sorted(self[start:end])[index]` would give, or None.
    fn quantile(
        &self,
        start: &Object<'_>,
        end: &Object<'_>,
        index: &Object<'_>,
    ) -> PyResult<Option<u64>> {
        Ok(self.0.quantile(range(start, end)?, position(arrays::number(index, "indexes")?)))
    }

    /// The least symbol in `self[start:end]` that is at least `symbol`, or None.
    fn next_symbol(
        &self,
        start: &Object<'_>,
        end: &Object<'_>,
        symbol: &Object<'_>,
    ) -> PyResult<Option<u64>> {
        let below = self.0.count_below(range(start, end)?, arrays::number(symbol, "symbols")?);
        Ok(self.0.quantile(range(start, end)?, below))
    }

    /// How its bits are stored.
    #[getter]
    fn variant(&self) -> &str {
        self.1
    }

    /// Writes the library's own file, which `load` and Rust programs open. A failure leaves an old
    /// file whole.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let own = self.0.clone();
        saving::save(py, path, move |path| on_either!(&*own, |own| own.save(path)))
    }

    /// The bytes that it takes in memory.
    #[getter]
    fn nbytes(&self) -> usize {
        self.0.size_in_bytes()
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        saving::reduced(py, |writer| on_either!(&*self.0, |own| own.write_to(writer)))
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn __getitem__<'py>(&self, key: &Object<'py>) -> PyResult<Object<'py>> {
        match arrays::subscript(key, self.0.len())? {
            Argument::One(at) => self.get_all(&[at])[0].into_bound_py_any(key.py()),
            Argument::Many(all) => {
                arrays::in_batches(key.py(), [&all], |[positions], places: &mut [u64]| {
                    places
                        .iter_mut()
                        .zip(self.get_all(positions))
                        .for_each(|(place, symbol)| *place = symbol.unwrap_or(0));
                    Ok(())
                })
            }
        }
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.items(py, false)
    }

    fn __reversed__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.items(py, true)
    }

    fn __contains__(&self, symbol: &Object<'_>) -> PyResult<bool> {
        Ok(arrays::equal_number(symbol)?
            .is_some_and(|symbol| self.0.rank(&[(symbol, self.0.len())])[0] > 0))
    }

    #[pyo3(signature = (dtype = None, copy = None))]
    fn __array__<'py>(
        &self,
        py: Python<'py>,
        dtype: Option<Object<'py>>,
        copy: Option<bool>,
    ) -> PyResult<Object<'py>> {
        arrays::whole(py, self.0.len(), self.all(), (dtype, copy))
    }

    /// Sequences with the same symbols are equal, however they are stored.
    fn __eq__(&self, py: Python<'_>, other: &Self) -> PyResult<bool> {
        let [own, other] = [self, other].map(|symbols| Self(symbols.0.clone(), symbols.1));
        interrupt::run(py, own.0.len(), move || {
            Ok(own.0.len() == other.0.len() && own.all().eq(other.all()))
        })
    }

    fn __hash__(&self) -> usize {
        self.0.len()
    }

    fn __repr__(this: &Bound<'_, Self>) -> PyResult<String> {
        let (Self(symbols, variant), name) = (this.get(), this.get_type().name()?);
        Ok(format!(
            "<{name} of {} symbols, variant '{variant}', {} bytes>",
            symbols.len(),
            symbols.size_in_bytes()
        ))
    }
}
