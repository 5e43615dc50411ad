//! `Dacs`.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use rank_select::sequence;

use crate::arrays::{self, Argument, Numbers, Object, position};
use crate::interrupt;
use crate::stored::sequence_class;

/// Any numbers from 0 to 2**64 - 1, each in little more than the bits that it needs itself.
///
/// It suits counts and lengths, of which most are small. `levels` limits the steps that a large
/// number takes, for more space. `get` takes an integer or an array, which gives int64 with -1 past
/// the end. Indexing with an array gives uint64.
#[pyclass(frozen, eq, hash, module = "rank_select")]
#[derive(PartialEq, Hash)]
pub struct Dacs(pub sequence::Dacs);

sequence_class!(Dacs, {
    #[new]
    #[pyo3(signature = (numbers, levels = None))]
    fn new(numbers: &Object<'_>, levels: Option<&Object<'_>>) -> PyResult<Self> {
        let copy = Numbers::new(numbers, "numbers")?.to_list()?;
        let most = position(levels.map_or(Ok(u64::MAX), |most| arrays::number(most, "levels"))?);
        interrupt::run(numbers.py(), copy.len(), move || sequence::Dacs::with_levels(&copy, most))
            .map(Self)
    }

    /// The bits that each level has of a number.
    #[getter]
    fn widths(&self) -> Vec<usize> {
        self.0.widths()
    }
});
