//! `BitVector`.

use std::path::PathBuf;

use numpy::PyReadonlyArray1;
use numpy::prelude::*;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use rank_select::any::AnyVector;
use rank_select::cancel;

use crate::arrays::{self, Argument, BATCH, Numbers, Object, position};
use crate::errors::exception;
use crate::{interrupt, iterators, saving};

/// An immutable, compressed vector of bits that answers rank and select.
///
/// `bits` is an array of booleans, or any sequence of 0 and 1. `variant` says how they are stored:
/// "plain" is the fastest, "midpe" is small and fast, and "entropy" is the smallest.
///
/// Every query takes an integer, or an array of integers in any shape. An array gives int64 in the
/// same shape, with -1 where an integer would give None. Positions count from 0.
#[pyclass(frozen, module = "rank_select")]
pub struct BitVector(pub AnyVector);

type Batch<A> = fn(&AnyVector, &[usize], &mut [A]);

/// Eight bits in each byte, and how many bits there are.
fn packed<'py>(bits: &Object<'py>) -> PyResult<(PyReadonlyArray1<'py, u8>, usize)> {
    let (numpy, array) = (arrays::numpy(bits.py())?, arrays::as_array(bits, "bits")?);
    if !array.is_empty() && !matches!(array.dtype().kind(), b'b' | b'i' | b'u') {
        return Err(PyTypeError::new_err(format!(
            "bits must be booleans, or 0 and 1, not {}",
            array.dtype()
        )));
    } else if array.ndim() != 1 {
        return Err(PyValueError::new_err(format!(
            "bits must have one dimension, not {}",
            array.ndim()
        )));
    }
    let booleans = numpy.call_method1("asarray", (&array, "bool"))?;
    if !booleans.is(&array)
        && !numpy.call_method1("array_equal", (&booleans, &array))?.is_truthy()?
    {
        let index = numpy.call_method1("not_equal", (&booleans, &array))?.call_method0("argmax")?;
        let found = array.get_item(&index)?;
        return Err(PyValueError::new_err(format!(
            "bits must be 0 or 1, but number {index} is {found}; for positions, use from_positions"
        )));
    }
    let options = pyo3::types::IntoPyDict::into_py_dict([("bitorder", "little")], bits.py())?;
    Ok((numpy.call_method("packbits", (booleans,), Some(&options))?.extract()?, array.len()))
}

fn given_length(length: Option<&Object<'_>>) -> PyResult<Option<usize>> {
    length.map(|length| arrays::number(length, "lengths").map(position)).transpose()
}

impl BitVector {
    fn with_rank(&self) -> PyResult<&AnyVector> {
        match self.0.has_rank() {
            true => Ok(&self.0),
            false => Err(PyValueError::new_err("a select_only vector answers only select1")),
        }
    }

    /// The same bits, in a vector that can list them.
    fn listable(&self, py: Python<'_>) -> PyResult<AnyVector> {
        match self.0.clone() {
            vector if vector.has_rank() => Ok(vector),
            table => interrupt::run(py, table.count_ones(), move || table.to_variant("runs")),
        }
    }

    fn bits<'py>(&self, py: Python<'py>, is_reversed: bool) -> PyResult<Object<'py>> {
        let vector = self.listable(py)?;
        iterators::indexed(py, vector.len(), is_reversed, move |positions| {
            vector.iter().skip(positions.start).take(positions.len()).collect()
        })
    }

    #[inline]
    fn query<'py, A: Copy + Default + Into<Option<usize>> + IntoPyObject<'py> + Send>(
        vector: &AnyVector,
        (argument, what): (&Object<'py>, &'static str),
        single: impl FnOnce(&AnyVector, usize) -> A,
        batch: Batch<A>,
    ) -> PyResult<Object<'py>> {
        let (mut arguments, mut answers) = (Vec::new(), Vec::new());
        arrays::query(
            argument,
            what,
            |number| single(vector, position(number)),
            move |numbers, places| {
                arguments.clear();
                arguments.extend(numbers.iter().map(|&number| position(number)));
                answers.resize(numbers.len(), A::default());
                batch(vector, &arguments, &mut answers);
                for (place, &answer) in places.iter_mut().zip(&answers) {
                    *place = answer.into().map_or(-1, |answer| answer as i64);
                }
                Ok(())
            },
        )
    }
}

/// The nearest occurrences of a digit, at or after each position, or else at or before it.
fn neighbours<const DIGIT: bool, const AFTER: bool>(
    vector: &AnyVector,
    positions: &[usize],
    answers: &mut [Option<usize>],
) {
    let ends: Vec<_> =
        positions.iter().map(|position| position.saturating_add(usize::from(!AFTER))).collect();
    let mut ranks = vec![0; ends.len()];
    [AnyVector::rank0_batch, AnyVector::rank1_batch][usize::from(DIGIT)](vector, &ends, &mut ranks);
    ranks.iter_mut().for_each(|rank| *rank = rank.wrapping_sub(usize::from(!AFTER)));
    [AnyVector::select0_batch, AnyVector::select1_batch][usize::from(DIGIT)](
        vector, &ranks, answers,
    );
}

#[pymethods]
impl BitVector {
    #[new]
    #[pyo3(signature = (bits, variant = "midpe"))]
    fn new(bits: &Object<'_>, variant: &str) -> PyResult<Self> {
        let (mut builder, (bytes, len)) =
            (AnyVector::builder(variant).map_err(exception)?, packed(bits)?);
        let (whole, last) = bytes.as_slice()?.split_at(len / 8);
        let mut pieces = whole.chunks(1 << 20);
        interrupt::in_steps(bits.py(), || {
            Ok(pieces
                .next()
                .map(|piece| builder.push_bytes(piece))
                .transpose()
                .map_err(exception)?
                .is_some())
        })?;
        builder
            .push_words(&[last.first().map_or(0, |&last| last.into())], len % 8)
            .map_err(exception)?;
        interrupt::run(bits.py(), len / 64, || builder.finish()).map(Self)
    }

    /// Makes a vector with a one at each position. They may come in any order, and may repeat.
    ///
    /// Without `length`, the vector ends with its last one.
    #[staticmethod]
    #[pyo3(signature = (positions, length = None, variant = "sparse"))]
    fn from_positions(
        positions: &Object<'_>,
        length: Option<&Object<'_>>,
        variant: &str,
    ) -> PyResult<Self> {
        let (mut ones, length, variant) = (
            Numbers::new(positions, "positions")?.to_list()?,
            given_length(length)?,
            variant.to_owned(),
        );
        let built = interrupt::run(positions.py(), usize::MAX, move || {
            cancel::sort_unstable(&mut ones);
            ones.dedup();
            let len =
                length.unwrap_or(ones.last().map_or(0, |&last| position(last).saturating_add(1)));
            AnyVector::from_positions(&variant, ones.into_iter().map(position), len)
        });
        built.map(Self)
    }

    /// Makes a vector with ones from each start up to, but not at, its end. The pairs may come in
    /// any order, and may overlap.
    ///
    /// Without `length`, the vector ends where the last run does.
    #[staticmethod]
    #[pyo3(signature = (runs, length = None, variant = "runs"))]
    fn from_runs(runs: &Object<'_>, length: Option<&Object<'_>>, variant: &str) -> PyResult<Self> {
        let (numbers, length, variant) =
            (Numbers::new(runs, "starts and ends")?, given_length(length)?, variant.to_owned());
        if !matches!(numbers.shape(), [_, 2] | [0]) {
            return Err(PyValueError::new_err(format!(
                "runs must be pairs of a start and an end, but their shape is {:?}",
                numbers.shape()
            )));
        }
        let mut ends = numbers.to_vec()?;
        let built = interrupt::run(runs.py(), usize::MAX, move || {
            let pairs = ends.as_chunks_mut::<2>().0;
            cancel::sort_unstable(pairs);
            let len =
                length.unwrap_or(pairs.iter().map(|pair| position(pair[1])).max().unwrap_or(0));
            // Each run is cut to what the earlier ones have left. One that falls stays, to be refused.
            let disjoint = pairs.iter().scan(0, |covered, &[start, end]| {
                let run =
                    if start <= end { start.max(*covered)..end.max(*covered) } else { start..end };
                *covered = run.end;
                Some(position(run.start)..position(run.end))
            });
            AnyVector::from_runs(&variant, disjoint, len)
        });
        built.map(Self)
    }

    /// The number of ones before a position. Past the end, that is all of them.
    #[pyo3(signature = (position, /))]
    fn rank1<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        Self::query(
            self.with_rank()?,
            (position, "positions"),
            AnyVector::rank1,
            AnyVector::rank1_batch,
        )
    }

    /// The number of zeros before a position. Past the end, that is all of them.
    #[pyo3(signature = (position, /))]
    fn rank0<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        Self::query(
            self.with_rank()?,
            (position, "positions"),
            AnyVector::rank0,
            AnyVector::rank0_batch,
        )
    }

    /// The position of the one that has `index` ones before it.
    #[pyo3(signature = (index, /))]
    fn select1<'py>(&self, index: &Object<'py>) -> PyResult<Object<'py>> {
        Self::query(&self.0, (index, "indexes"), AnyVector::select1, AnyVector::select1_batch)
    }

    /// The position of the zero that has `index` zeros before it.
    #[pyo3(signature = (index, /))]
    fn select0<'py>(&self, index: &Object<'py>) -> PyResult<Object<'py>> {
        Self::query(
            self.with_rank()?,
            (index, "indexes"),
            AnyVector::select0,
            AnyVector::select0_batch,
        )
    }

    /// The position of the first one at or after a position.
    #[pyo3(signature = (position, /))]
    fn successor1<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        Self::query(
            self.with_rank()?,
            (position, "positions"),
            AnyVector::successor1,
            neighbours::<true, true>,
        )
    }

    /// The position of the first zero at or after a position.
    #[pyo3(signature = (position, /))]
    fn successor0<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        Self::query(
            self.with_rank()?,
            (position, "positions"),
            AnyVector::successor0,
            neighbours::<false, true>,
        )
    }

    /// The position of the last one at or before a position.
    #[pyo3(signature = (position, /))]
    fn predecessor1<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        Self::query(
            self.with_rank()?,
            (position, "positions"),
            AnyVector::predecessor1,
            neighbours::<true, false>,
        )
    }

    /// The position of the last zero at or before a position.
    #[pyo3(signature = (position, /))]
    fn predecessor0<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        Self::query(
            self.with_rank()?,
            (position, "positions"),
            AnyVector::predecessor0,
            neighbours::<false, false>,
        )
    }

    /// The bit at a position. An array gives 0, 1, or -1 past the end.
    #[pyo3(signature = (position, /))]
    fn get<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        let vector = self.with_rank()?;
        arrays::query(
            position,
            "positions",
            |at| vector.get(arrays::position(at)),
            |positions, places| {
                arrays::write(places, bits_at(vector, positions).map(|bit| bit.map(u64::from)))
            },
        )
    }

    /// The number of ones.
    fn count_ones(&self) -> usize {
        self.0.count_ones()
    }

    /// The number of zeros.
    fn count_zeros(&self) -> usize {
        self.0.count_zeros()
    }

    /// Iterates over the positions of the ones.
    fn iter_ones<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let vector = self.0.clone();
        iterators::indexed(py, vector.count_ones(), false, move |indexes| {
            vector.select1_each(indexes).flatten().collect()
        })
    }

    /// Iterates over the positions of the zeros.
    fn iter_zeros<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let vector = self.listable(py)?;
        iterators::indexed(py, vector.count_zeros(), false, move |indexes| {
            vector.select0_each(indexes).flatten().collect()
        })
    }

    /// Iterates over the start and the end of each run of ones.
    fn iter_runs<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let (vector, mut end) = (self.listable(py)?, 0);
        let ends = iterators::new(py, move || {
            let next = || {
                let start = vector.successor1(end).filter(|&start| start >= end)?;
                end = vector.successor0(start).unwrap_or(vector.len()).max(start.saturating_add(1));
                Some([start, end])
            };
            std::iter::from_fn(next).take(BATCH).flatten().collect()
        })?;
        py.import("builtins")?.call_method1("zip", (&ends, &ends))
    }

    /// The same bits, stored as another variant.
    fn to_variant(&self, py: Python<'_>, variant: String) -> PyResult<Self> {
        let vector = self.0.clone();
        interrupt::run(py, vector.len() / 64, move || vector.to_variant(&variant)).map(Self)
    }

    /// How the bits are stored, with every parameter written out.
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

    fn __getitem__<'py>(&self, key: &Object<'py>) -> PyResult<Object<'py>> {
        let vector = self.with_rank()?;
        match arrays::subscript(key, vector.len())? {
            Argument::One(at) => vector.get(position(at)).into_bound_py_any(key.py()),
            Argument::Many(all) => {
                arrays::in_batches(key.py(), [&all], |[positions], places: &mut [bool]| {
                    places
                        .iter_mut()
                        .zip(bits_at(vector, positions))
                        .for_each(|(place, bit)| *place = bit == Some(true));
                    Ok(())
                })
            }
        }
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.bits(py, false)
    }

    fn __reversed__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.bits(py, true)
    }

    fn __contains__(&self, bit: &Object<'_>) -> PyResult<bool> {
        Ok(match arrays::equal_number(bit)? {
            Some(0) => self.0.count_zeros() > 0,
            Some(1) => self.0.count_ones() > 0,
            _ => false,
        })
    }

    #[pyo3(signature = (dtype = None, copy = None))]
    fn __array__<'py>(
        &self,
        py: Python<'py>,
        dtype: Option<Object<'py>>,
        copy: Option<bool>,
    ) -> PyResult<Object<'py>> {
        arrays::whole(py, self.0.len(), self.listable(py)?.iter(), (dtype, copy))
    }

    /// Vectors with the same bits are equal, whatever their variants.
    fn __eq__(&self, py: Python<'_>, other: &Self) -> PyResult<bool> {
        let counts = |vector: &AnyVector| (vector.len(), vector.count_ones());
        if self.0.spec() == other.0.spec() || counts(&self.0) != counts(&other.0) {
            return Ok(py.detach(|| self.0 == other.0));
        }
        let (own, other) = (self.listable(py)?, other.listable(py)?);
        interrupt::run(py, own.len() / 64, move || {
            Ok(own.iter_runs().inspect(|_| cancel::check()).eq(other.iter_runs()))
        })
    }

    fn __hash__(&self) -> usize {
        self.0.len().rotate_left(20) ^ self.0.count_ones()
    }

    fn __repr__(&self) -> String {
        let (len, ones) = (self.0.len(), self.0.count_ones());
        format!(
            "<BitVector of {len} bits, {ones} ones, variant '{}', {} bytes>",
            self.0.spec(),
            self.nbytes()
        )
    }
}

/// There is no batch of `get`, but two ranks in a batch are faster than one that waits for memory.
fn bits_at<'a>(
    vector: &'a AnyVector,
    positions: &'a [u64],
) -> impl Iterator<Item = Option<bool>> + 'a {
    let mut ranks = vector
        .rank1_each(positions.iter().flat_map(|&at| [at, at.saturating_add(1)].map(position)));
    positions
        .iter()
        .map(move |&at| Some(ranks.next() != ranks.next()).filter(|_| position(at) < vector.len()))
}
