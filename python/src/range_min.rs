//! `RangeMin`.

use numpy::prelude::*;
use pyo3::prelude::*;
use rank_select::sequence;

use crate::arrays::{self, Numbers, Object, position};
use crate::interrupt;
use crate::stored::stored_class;

/// Tells where the least of some integers or floats lies in any range, in about 2.6 bits for each.
///
/// It does not keep the values.
#[pyclass(frozen, eq, hash, module = "rank_select")]
#[derive(PartialEq, Hash)]
pub struct RangeMin(pub sequence::RangeMin);

/// Unsigned numbers in the order of the values.
fn keys(values: &Object<'_>) -> PyResult<Vec<u64>> {
    const SIGN: u64 = 1 << 63;
    let array = arrays::arguments(values.py())?.call_method1("ordered", (values, "values"))?;
    let kind = array.cast::<numpy::PyUntypedArray>()?.dtype().kind();
    let mut keys = Numbers::new(&array.call_method1("view", ("uint64",))?, "values")?.to_list()?;
    keys.iter_mut().for_each(|key| match kind {
        b'u' => {}
        // A negative zero equals the other one.
        b'f' if *key >= SIGN => *key = SIGN - (*key - SIGN),
        _ => *key ^= SIGN,
    });
    Ok(keys)
}

stored_class!(RangeMin, "values", {
    #[new]
    fn new(values: &Object<'_>) -> PyResult<Self> {
        let keys = keys(values)?;
        interrupt::run(values.py(), keys.len(), move || sequence::RangeMin::new(&keys)).map(Self)
    }

    /// The position of the first least value of `values[start:end]`, or None if that is empty.
    ///
    /// Arrays of starts and ends broadcast together, and give int64 with -1 for an empty range.
    fn position<'py>(&self, start: &Object<'py>, end: &Object<'py>) -> PyResult<Object<'py>> {
        arrays::query_of_two([(start, "positions"), (end, "positions")], |ranges| {
            ranges.iter().map(|&(start, end)| self.0.position(position(start)..end)).collect()
        })
    }
});
