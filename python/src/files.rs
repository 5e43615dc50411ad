//! Opens the library's files, of any kind.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use rank_select::any::{
    self, AnyIndex, AnyVector, AnyWaveletMatrix, AnyWaveletTree, Content, Description,
};
use rank_select::{Error, sequence, tree};

use crate::arrays::{Object, position};
use crate::bit_vector::BitVector;
use crate::dacs::Dacs;
use crate::elias_fano::EliasFano;
use crate::fm_index::FmIndex;
use crate::range_min::RangeMin;
use crate::symbols::{Wavelet, offered_variant};
use crate::tree::BpTree;
use crate::wavelet::{Symbols, WaveletMatrix, WaveletTree};
use crate::{errors, interrupt, memory};

#[derive(Clone, Copy)]
enum Source<'a> {
    File(&'a Path),
    Mapped(&'a Path),
    Bytes(&'a [u8]),
}

macro_rules! open {
    ($type:ty, $source:expr) => {
        match $source {
            Source::File(path) => <$type>::load(path),
            // SAFETY: by `mmap=True` the user vouches that the file stays as it is.
            Source::Mapped(path) => unsafe { <$type>::map(path) },
            Source::Bytes(bytes) => <$type>::from_bytes(bytes),
        }
    };
}

enum Opened {
    Vector(AnyVector),
    Numbers(sequence::EliasFano),
    Codes(sequence::Dacs),
    Minima(sequence::RangeMin),
    Shape(tree::BpTree),
    Matrix(Symbols),
    Tree(Symbols),
    Index(Arc<AnyIndex>),
}

impl Opened {
    fn new(source: Source) -> Result<Self, Error> {
        let description = match source {
            // SAFETY: the mapping is dropped at once, or else the user has vouched for the file.
            Source::File(path) | Source::Mapped(path) => unsafe { Description::map(path) },
            Source::Bytes(bytes) => Description::read_from(bytes),
        }?;
        let (content, variant) = (description.content(), offered_variant(description.spec()));
        drop(description);
        Ok(match (content, variant) {
            (Content::Vector, _) => Self::Vector(open!(AnyVector, source)?),
            (Content::Sequence, _) => Self::Numbers(open!(sequence::EliasFano, source)?),
            (Content::Dacs, _) => Self::Codes(open!(sequence::Dacs, source)?),
            (Content::PackedArray, _) => {
                let numbers = memory::collected(open!(sequence::PackedArray, source)?.iter())?;
                Self::Codes(sequence::Dacs::with_levels(&numbers, 1)?)
            }
            (Content::RangeMin, _) => Self::Minima(open!(sequence::RangeMin, source)?),
            (Content::BpTree, _) => Self::Shape(open!(tree::BpTree, source)?),
            (Content::FmIndex, _) => Self::Index(Arc::new(open!(AnyIndex, source)?)),
            (Content::WaveletMatrix, Ok(name)) => Self::Matrix(Symbols(
                Wavelet::Matrix(open!(AnyWaveletMatrix, source)?).into(),
                name,
            )),
            (Content::WaveletTree, Ok(name)) => {
                Self::Tree(Symbols(Wavelet::Tree(open!(AnyWaveletTree, source)?).into(), name))
            }
            (_, variant) => {
                let (Source::File(path) | Source::Mapped(path), Err(_)) = (source, variant) else {
                    return Err(Error::Invalid(format!(
                        "this package cannot open {content} of that variant from bytes"
                    )));
                };
                let folder = tempfile::tempdir()?;
                let converted = folder.path().join("converted");
                any::convert(path, &converted, "midpe")?;
                Self::new(Source::File(&converted))?
            }
        })
    }

    fn into_object(self, py: Python<'_>) -> PyResult<Object<'_>> {
        match self {
            Self::Vector(vector) => BitVector(vector).into_bound_py_any(py),
            Self::Numbers(numbers) => EliasFano(numbers).into_bound_py_any(py),
            Self::Codes(numbers) => Dacs(numbers).into_bound_py_any(py),
            Self::Minima(least) => RangeMin(least).into_bound_py_any(py),
            Self::Shape(tree) => BpTree(tree).into_bound_py_any(py),
            Self::Index(index) => FmIndex(index).into_bound_py_any(py),
            Self::Matrix(symbols) => {
                Ok(Bound::new(py, PyClassInitializer::from(symbols).add_subclass(WaveletMatrix))?
                    .into_any())
            }
            Self::Tree(symbols) => {
                Ok(Bound::new(py, PyClassInitializer::from(symbols).add_subclass(WaveletTree))?
                    .into_any())
            }
        }
    }
}

/// Opens a file that `save`, the program or a Rust library wrote, as whatever it holds.
///
/// It reads and checks every byte. With `mmap=True` it returns at once and checks only the header;
/// nothing may then change or shorten the file while the result lives.
///
/// A wavelet matrix or tree on a variant other than plain, mid, midpe or entropy is rebuilt as midpe,
/// and a packed array as a `Dacs` of one level.
#[pyfunction]
#[pyo3(signature = (path, mmap = false))]
pub fn load(py: Python<'_>, path: PathBuf, mmap: bool) -> PyResult<Object<'_>> {
    let items = if mmap { 0 } else { path.metadata().map_or(0, |file| position(file.len() / 64)) };
    let own = path.clone();
    let open = move || Opened::new(if mmap { Source::Mapped(&own) } else { Source::File(&own) });
    interrupt::try_run(py, items, open)?.map_err(errors::at(&path))?.into_object(py)
}

/// Opens the bytes of a file. Pickles name this function.
#[pyfunction]
pub fn from_bytes(py: Python<'_>, data: PyBackedBytes) -> PyResult<Object<'_>> {
    interrupt::run(py, data.len() / 64, move || Opened::new(Source::Bytes(&data)))?.into_object(py)
}
