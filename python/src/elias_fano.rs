//! `EliasFano`.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use rank_select::sequence;

use crate::arrays::{self, Argument, Numbers, Object, position};
use crate::interrupt;
use crate::stored::sequence_class;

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
}

sequence_class!(EliasFano, {
    #[new]
    fn new(numbers: &Object<'_>) -> PyResult<Self> {
        let copy = Numbers::new(numbers, "numbers")?.to_list()?;
        interrupt::run(numbers.py(), copy.len(), || sequence::EliasFano::new(copy)).map(Self)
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

    fn __contains__(&self, value: &Object<'_>) -> PyResult<bool> {
        let has = |value| self.0.successor(value).is_some_and(|found| found.1 == value);
        Ok(arrays::equal_number(value)?.is_some_and(has))
    }
});
