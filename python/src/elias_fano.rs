//! `EliasFano`.

use std::path::PathBuf;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use rank_select::sequence;

use crate::arrays::{self, Argument, Numbers, Object, position};
use crate::{interrupt, iterators, saving};

/// Sorted numbers from 0 to 2**64 - 1, repeats included, in a few bits each.
///
/// Every query takes an integer, or an array of integers in any shape. An array gives int64 in the
/// same shape, with -1 where an integer would give None. Indexing with an array gives uint64.
#[pyclass(frozen, eq, hash, module = "rank_select")]
#[derive(PartialEq, Hash)]
pub struct EliasFano(pub sequence::EliasFano);

type Entry = Option<(usize, u64)>;

impl EliasFano {
    fn neighbour<'py>(&self, value: &Object<'py>, is_after: bool) -> PyResult<Object<'py>> {
        let (py, numbers) = (value.py(), &self.0);
        let values = match Argument::new(value, "values")? {
            Argument::One(value) if is_after => {
                return numbers.successor(value).into_bound_py_any(py);
            }
            Argument::One(value) => return numbers.predecessor(value).into_bound_py_any(py),
            Argument::Many(values) => values,
        };
        let part = |part: fn((usize, u64)) -> u64| {
            arrays::in_batches(py, [&values], |[values], places| {
                let (values, part) = (values.iter().copied(), |entry: Entry| entry.map(part));
                match is_after {
                    true => arrays::write(places, numbers.successor_each(values).map(part)),
                    false => arrays::write(places, numbers.predecessor_each(values).map(part)),
                }
            })
        };
        (part(|entry| entry.0 as u64)?, part(|entry| entry.1)?).into_bound_py_any(py)
    }

    fn items<'py>(&self, py: Python<'py>, is_reversed: bool) -> PyResult<Object<'py>> {
        let numbers = self.0.clone();
        iterators::indexed(py, numbers.len(), is_reversed, move |indexes| {
            numbers.iter_from(indexes.start).take(indexes.len()).collect()
        })
    }

    fn get_each(&self, indexes: &[u64]) -> impl Iterator<Item = Option<u64>> {
        self.0.get_each(indexes.iter().map(|&index| position(index)))
    }
}

#[pymethods]
impl EliasFano {
    #[new]
    fn new(numbers: &Object<'_>) -> PyResult<Self> {
        let copy = Numbers::new(numbers, "numbers")?.to_list()?;
        interrupt::run(numbers.py(), copy.len(), || sequence::EliasFano::new(copy)).map(Self)
    }

    /// The number with this index.
    #[pyo3(signature = (index, /))]
    fn get<'py>(&self, index: &Object<'py>) -> PyResult<Object<'py>> {
        arrays::query(
            index,
            "indexes",
            |index| self.0.get(position(index)),
            |indexes, places| arrays::write(places, self.get_each(indexes)),
        )
    }

    /// How many numbers are less than a value, as `numpy.searchsorted` tells.
    #[pyo3(signature = (value, /))]
    fn rank<'py>(&self, value: &Object<'py>) -> PyResult<Object<'py>> {
        arrays::query(
            value,
            "values",
            |value| self.0.rank(value),
            |values, places| {
                arrays::write(
                    places,
                    self.0.rank_each(values.iter().copied()).map(|rank| Some(rank as u64)),
                )
            },
        )
    }

    /// The index of the first number that is at least a value, and that number. An array gives two arrays.
    #[pyo3(signature = (value, /))]
    fn successor<'py>(&self, value: &Object<'py>) -> PyResult<Object<'py>> {
        self.neighbour(value, true)
    }

    /// The index of the last number that is at most a value, and that number. An array gives two arrays.
    #[pyo3(signature = (value, /))]
    fn predecessor<'py>(&self, value: &Object<'py>) -> PyResult<Object<'py>> {
        self.neighbour(value, false)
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

    fn __getitem__<'py>(&self, key: &Object<'py>) -> PyResult<Object<'py>> {
        match arrays::subscript(key, self.0.len())? {
            Argument::One(index) => self.0.get(position(index)).into_bound_py_any(key.py()),
            Argument::Many(all) => {
                arrays::in_batches(key.py(), [&all], |[indexes], places: &mut [u64]| {
                    places
                        .iter_mut()
                        .zip(self.get_each(indexes))
                        .for_each(|(place, number)| *place = number.unwrap_or(0));
                    Ok(())
                })
            }
        }
    }

    fn __contains__(&self, value: &Object<'_>) -> PyResult<bool> {
        let has = |value| self.0.successor(value).is_some_and(|found| found.1 == value);
        Ok(arrays::equal_number(value)?.is_some_and(has))
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.items(py, false)
    }

    fn __reversed__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.items(py, true)
    }

    #[pyo3(signature = (dtype = None, copy = None))]
    fn __array__<'py>(
        &self,
        py: Python<'py>,
        dtype: Option<Object<'py>>,
        copy: Option<bool>,
    ) -> PyResult<Object<'py>> {
        arrays::whole(py, self.0.len(), self.0.iter(), (dtype, copy))
    }

    fn __repr__(&self) -> String {
        format!("<EliasFano of {} numbers, {} bytes>", self.0.len(), self.nbytes())
    }
}
