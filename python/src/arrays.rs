//! Arguments that are a number or an array of numbers, and the answers to them.

use numpy::prelude::*;
use numpy::{Element, PyArrayDyn, PyReadonlyArrayDyn, PyUntypedArray};
use pyo3::exceptions::{PyIndexError, PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyInt, PySlice};
use pyo3::{IntoPyObjectExt, intern};

use crate::errors::exception;
use crate::interrupt::in_steps;
use crate::memory;

pub type Object<'py> = Bound<'py, PyAny>;

/// The queries in one batch. Its arguments and answers stay in cache.
pub const BATCH: usize = 4096;

pub fn numpy(py: Python<'_>) -> PyResult<Bound<'_, PyModule>> {
    py.import(intern!(py, "numpy"))
}

/// The module that takes other libraries' containers apart.
pub fn arguments(py: Python<'_>) -> PyResult<Bound<'_, PyModule>> {
    py.import(intern!(py, "rank_select._arguments"))
}

/// NumPy allocates it, so a lack of memory is a `MemoryError`.
pub fn zeros<'py, T: Element>(
    py: Python<'py>,
    shape: &[usize],
) -> PyResult<Bound<'py, PyArrayDyn<T>>> {
    Ok(numpy(py)?
        .call_method1(intern!(py, "zeros"), (shape, numpy::dtype::<T>(py)))?
        .cast_into()?)
}

pub fn array<T: Element>(
    py: Python<'_>,
    items: impl ExactSizeIterator<Item = T>,
) -> PyResult<Object<'_>> {
    let array = zeros::<T>(py, &[items.len()])?;
    array.readwrite().as_slice_mut()?.iter_mut().zip(items).for_each(|(place, item)| *place = item);
    Ok(array.into_any())
}

pub fn int64s(
    py: Python<'_>,
    numbers: impl ExactSizeIterator<Item = usize>,
) -> PyResult<Object<'_>> {
    array(py, numbers.map(|number| number as i64))
}

/// The number that equals an object, as `in` on a list would compare them.
pub fn equal_number(object: &Object<'_>) -> PyResult<Option<u64>> {
    match object.is_exact_instance_of::<PyInt>() {
        true => Ok(object.extract().ok()),
        false => {
            Ok(arguments(object.py())?.call_method1("equal_integer", (object,))?.extract().ok())
        }
    }
}

/// A position past the end is valid, however far.
#[inline]
pub fn position(number: u64) -> usize {
    number.try_into().unwrap_or(usize::MAX)
}

fn negative(what: &str, number: impl std::fmt::Display) -> PyErr {
    PyValueError::new_err(format!("{what} cannot be negative, but one is {number}"))
}

/// One number, or `None` if the object is no integer.
#[inline]
fn one_number(object: &Object<'_>, what: &str) -> PyResult<Option<u64>> {
    let is_integer = object.is_instance_of::<PyInt>()
        || (!object.is_instance_of::<PyUntypedArray>()
            && object.hasattr(intern!(object.py(), "__index__"))?);
    match is_integer.then(|| object.extract()) {
        Some(Err(_)) if object.lt(0)? => Err(negative(what, object)),
        Some(Err(_)) => Err(PyOverflowError::new_err(format!(
            "{what} must be less than 2**64, but one is {object}"
        ))),
        number => number.transpose(),
    }
}

pub fn number(object: &Object<'_>, what: &str) -> PyResult<u64> {
    one_number(object, what)?.ok_or_else(|| not_integers(what, object.get_type().name()))
}

fn not_integers(what: &str, found: PyResult<impl std::fmt::Display>) -> PyErr {
    found.map_or_else(
        |error| error,
        |found| PyTypeError::new_err(format!("{what} must be integers, not {found}")),
    )
}

/// Makes an array of any sequence or iterable.
pub fn as_array<'py>(object: &Object<'py>, what: &str) -> PyResult<Bound<'py, PyUntypedArray>> {
    match object.cast_exact::<PyUntypedArray>() {
        Ok(array) if matches!(array.dtype().kind(), b'b' | b'i' | b'u') => Ok(array.clone()),
        _ => Ok(arguments(object.py())?.call_method1("array", (object, what))?.cast_into()?),
    }
}

/// Integers in any shape. An array of aligned, adjacent 64-bit ones is read where it lies.
pub struct Numbers<'py> {
    array: PyReadonlyArrayDyn<'py, u64>,
    /// Whether a set top bit means a negative number.
    is_signed: bool,
    what: &'static str,
}

impl<'py> Numbers<'py> {
    pub fn new(object: &Object<'py>, what: &'static str) -> PyResult<Self> {
        let (py, mut array) = (object.py(), as_array(object, what)?);
        let kind = match array.dtype().kind() {
            kind @ (b'i' | b'u') => kind,
            _ if array.is_empty() => b'u',
            b'O' => {
                let exact = zeros::<u64>(py, array.shape())?;
                for (place, item) in exact
                    .readwrite()
                    .as_slice_mut()?
                    .iter_mut()
                    .zip(array.getattr("flat")?.try_iter()?)
                {
                    *place = number(&item?, what)?;
                    py.check_signals()?;
                }
                array = exact.into_any().cast_into()?;
                b'u'
            }
            _ => return Err(not_integers(what, Ok(array.dtype()))),
        };
        let wide = numpy(py)?.call_method1(
            "require",
            (array, if kind == b'i' { "int64" } else { "uint64" }, "CA"),
        )?;
        let array = wide.call_method1("view", ("uint64",))?.extract()?;
        Ok(Self { array, is_signed: kind == b'i', what })
    }

    pub fn shape(&self) -> &[usize] {
        self.array.shape()
    }

    /// A copy of a list of numbers.
    pub fn to_vec(&self) -> PyResult<Vec<u64>> {
        let copy = memory::collected(self.array.as_slice()?.iter().copied()).map_err(exception)?;
        check(&copy, self.is_signed, self.what).map(|()| copy)
    }

    pub fn to_list(&self) -> PyResult<Vec<u64>> {
        match self.shape().len() {
            1 => self.to_vec(),
            dimensions => Err(PyValueError::new_err(format!(
                "{} must have one dimension, not {dimensions}",
                self.what
            ))),
        }
    }
}

fn check(numbers: &[u64], is_signed: bool, what: &str) -> PyResult<()> {
    match is_signed && numbers.iter().fold(0, |all, number| all | number) >> 63 == 1 {
        true => Err(negative(what, numbers.iter().map(|&number| number as i64).min().unwrap_or(0))),
        false => Ok(()),
    }
}

/// Answers each element of some arrays of one shape, a batch at a time and without the GIL. `batch`
/// gets a copy of its arguments, which no other thread can change after they are checked.
pub fn in_batches<'py, const ARRAYS: usize, T: Element>(
    py: Python<'py>,
    arrays: [&Numbers<'py>; ARRAYS],
    mut batch: impl FnMut([&[u64]; ARRAYS], &mut [T]) -> PyResult<()> + Send,
) -> PyResult<Object<'py>> {
    let answers = zeros::<T>(py, arrays[0].shape())?;
    let mut sources = Vec::new();
    for Numbers { array, is_signed, what } in arrays {
        sources.push((array.as_slice()?.chunks(BATCH), Vec::new(), *is_signed, *what));
    }
    let mut writable = answers.readwrite();
    let mut places = writable.as_slice_mut()?.chunks_mut(BATCH);
    in_steps(py, || {
        let Some(places) = places.next() else { return Ok(false) };
        for (pieces, copy, is_signed, what) in &mut sources {
            pieces.next().unwrap_or_default().clone_into(copy);
            check(copy, *is_signed, what)?;
        }
        batch(std::array::from_fn(|array| &sources[array].1[..]), places).map(|()| true)
    })?;
    Ok(answers.into_any())
}

/// An answer as an element of an array, where -1 stands for none.
#[inline]
pub fn element(answer: Option<u64>) -> PyResult<i64> {
    answer.map_or(Ok(-1), |answer| {
        answer.try_into().map_err(|_| {
            PyOverflowError::new_err(format!(
                "{answer} does not fit int64; index with the array to get uint64"
            ))
        })
    })
}

pub enum Argument<'py> {
    One(u64),
    Many(Numbers<'py>),
}

impl<'py> Argument<'py> {
    #[inline]
    pub fn new(object: &Object<'py>, what: &'static str) -> PyResult<Self> {
        match one_number(object, what)? {
            Some(number) => Ok(Self::One(number)),
            None => Numbers::new(object, what).map(Self::Many),
        }
    }

    pub fn into_array(self, py: Python<'py>) -> PyResult<Object<'py>> {
        match self {
            Self::One(number) => numpy(py)?.call_method1("uint64", (number,)),
            Self::Many(numbers) => numbers
                .array
                .call_method1("view", (if numbers.is_signed { "int64" } else { "uint64" },)),
        }
    }
}

/// Answers a number by `single`, and an array by `batch`.
#[inline]
pub fn query<'py, A: IntoPyObject<'py>>(
    argument: &Object<'py>,
    what: &'static str,
    single: impl FnOnce(u64) -> A,
    mut batch: impl FnMut(&[u64], &mut [i64]) -> PyResult<()> + Send,
) -> PyResult<Object<'py>> {
    match Argument::new(argument, what)? {
        Argument::One(number) => single(number).into_bound_py_any(argument.py()),
        Argument::Many(numbers) => {
            in_batches(argument.py(), [&numbers], |[numbers], places| batch(numbers, places))
        }
    }
}

/// Answers two numbers, or arrays that broadcast together, by `batch`. Each comes with what it is.
pub fn query_of_two<'py, A: Copy + Into<Option<usize>> + IntoPyObject<'py>>(
    [(first, first_kind), (second, second_kind)]: [(&Object<'py>, &'static str); 2],
    batch: impl Fn(&[(u64, usize)]) -> Vec<A> + Sync,
) -> PyResult<Object<'py>> {
    let py = first.py();
    let arguments = [Argument::new(first, first_kind)?, Argument::new(second, second_kind)?];
    if let [Argument::One(first), Argument::One(second)] = arguments {
        return batch(&[(first, position(second))])[0].into_bound_py_any(py);
    }
    let [first, second] = arguments.map(|argument| argument.into_array(py));
    let [first, second]: [Object; 2] =
        numpy(py)?.call_method1("broadcast_arrays", (first?, second?))?.extract()?;
    let arrays = [&Numbers::new(&first, first_kind)?, &Numbers::new(&second, second_kind)?];
    in_batches(py, arrays, |[firsts, seconds], places| {
        let pairs = firsts.iter().zip(seconds).map(|(&first, &second)| (first, position(second)));
        let answers = batch(&Vec::from_iter(pairs)).into_iter();
        write(places, answers.map(|answer| answer.into().map(|answer| answer as u64)))
    })
}

/// Writes answers to their places.
pub fn write(places: &mut [i64], answers: impl Iterator<Item = Option<u64>>) -> PyResult<()> {
    places
        .iter_mut()
        .zip(answers)
        .try_for_each(|(place, answer)| element(answer).map(|answer| *place = answer))
}

/// What stands between brackets: an index, a slice or an array of indexes. A negative one counts
/// from the end, and each that comes out is less than `len`.
pub fn subscript<'py>(key: &Object<'py>, len: usize) -> PyResult<Argument<'py>> {
    let (py, out_of_range) = (key.py(), |index: &Object<'_>| {
        PyIndexError::new_err(format!("index {index} is out of range for a length of {len}"))
    });
    if key.is_instance_of::<PyInt>()
        || (!key.is_instance_of::<PyUntypedArray>() && key.hasattr("__index__")?)
    {
        let index = key.extract::<i64>().ok().and_then(|index| {
            u64::try_from(if index < 0 { index + len as i64 } else { index }).ok()
        });
        return index
            .filter(|&index| index < len as u64)
            .map(Argument::One)
            .ok_or_else(|| out_of_range(key));
    }
    if let Ok(slice) = key.cast::<PySlice>() {
        let bounds: (i64, i64, i64) = slice.call_method1("indices", (len,))?.extract()?;
        return Argument::new(&numpy(py)?.call_method1("arange", bounds)?, "indexes");
    }
    let array = as_array(key, "indexes")?;
    if !array.is_empty() {
        if !matches!(array.dtype().kind(), b'i' | b'u') {
            return Err(not_integers("indexes", Ok(array.dtype())));
        }
        let [least, most] = ["min", "max"].map(|end| array.call_method0(end)?.call_method0("item"));
        let (least, most) = (least?, most?);
        if least.lt(-(len as i64))? || most.ge(len)? {
            return Err(out_of_range(if most.ge(len)? { &most } else { &least }));
        } else if least.lt(0)? {
            return Numbers::new(&array.call_method1("astype", ("int64",))?.rem(len)?, "indexes")
                .map(Argument::Many);
        }
    }
    Numbers::new(&array, "indexes").map(Argument::Many)
}

/// The whole of a sequence, as `__array__` gives it.
pub fn whole<'py, T: Element>(
    py: Python<'py>,
    len: usize,
    mut items: impl Iterator<Item = T> + Send,
    (dtype, copy): (Option<Object<'py>>, Option<bool>),
) -> PyResult<Object<'py>> {
    if copy == Some(false) {
        return Err(PyValueError::new_err(
            "a compressed structure cannot be viewed as an array without a copy",
        ));
    }
    let array = zeros::<T>(py, &[len])?;
    let mut writable = array.readwrite();
    let mut pieces = writable.as_slice_mut()?.chunks_mut(16 * BATCH);
    in_steps(py, || {
        Ok(pieces
            .next()
            .map(|piece| piece.iter_mut().zip(&mut items).for_each(|(place, item)| *place = item))
            .is_some())
    })?;
    numpy(py)?.call_method1("asarray", (array, dtype))
}
