//! Reads bit vectors and sequences in other programs' formats, packed or not (feature `formats`).

mod binary;
mod bits;
mod cells;
mod fields;
mod header;
mod npy;
mod number;
mod positions;
mod roaring;
mod rows;
pub mod sequences;
pub mod text;
mod unpack;
mod unsorted;
mod warning;

use std::io::Read;
use std::path::Path;

pub use unpack::Unpacked;
pub use warning::Warning;

use crate::{Builder, Error};

/// How an input spells its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Bytes, the least significant bit first. Little-endian words are the same.
    Raw,
    /// Bytes, the most significant bit first.
    RawMsb,
    /// The characters 0 and 1.
    Text,
    /// The positions of the ones, in decimal, counted from 0, in any order.
    Positions,
    /// A `bit_vector` that SDSL 2 or 3 serialized.
    Sdsl,
    /// A `BitVector` that simple-sds serialized.
    SimpleSds,
    /// A Roaring bitmap in the portable format, of 32 or 64 bits.
    Roaring,
    /// A NumPy array of one dimension: booleans are bits, and integers are positions in any order.
    Npy,
}

impl Format {
    /// The format that a file's name makes certain: `.bits`, `.sdsl` or `.npy`, with or
    /// without `.gz`, `.zst`, `.xz` or `.bz2` after it.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        let path = path.as_ref();
        let name =
            if Unpacked::is_named_packed(path) { path.file_stem() } else { path.file_name() };
        match name?.to_string_lossy().to_lowercase().rsplit_once('.')?.1 {
            "bits" => Some(Self::Raw),
            "npy" => Some(Self::Npy),
            "sdsl" => Some(Self::Sdsl),
            _ => None,
        }
    }
}

/// A format with its options.
///
/// ```
/// use rank_select::formats::{Format, Input};
/// use rank_select::presets::MixK128H16;
///
/// let file = "position\r\n7\r\n2\r\n".as_bytes();
/// let vector = Input::new(Format::Positions).with_len(10).read(file, MixK128H16::builder())?;
/// assert_eq!((vector.len(), vector.select1(1)), (10, Some(7)));
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Input {
    format: Format,
    len: Option<usize>,
    is_packed: Option<bool>,
    column: Option<ColumnName>,
}

/// Kept in place, so that an [`Input`] is `Copy`.
#[derive(Clone, Copy)]
struct ColumnName {
    bytes: [u8; 256],
    len: usize,
}

impl ColumnName {
    fn as_str(&self) -> Result<&str, Error> {
        let name = self.bytes.get(..self.len).and_then(|name| str::from_utf8(name).ok());
        name.ok_or_else(|| Error::invalid("a column's name may have at most 256 bytes"))
    }
}

impl std::fmt::Debug for ColumnName {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.as_str().ok().fmt(f)
    }
}

impl Input {
    /// Takes the length from the input, and unpacks it if it is gzip, zstd, xz or bzip2.
    pub fn new(format: Format) -> Self {
        Self { format, len: None, is_packed: None, column: None }
    }

    /// States the length in bits. It cuts a raw input and pads positions, in any format; the other
    /// formats must agree with it.
    pub fn with_len(self, len: usize) -> Self {
        Self { len: Some(len), ..self }
    }

    /// States whether the input is packed, by gzip or any of the others. Otherwise its start tells.
    pub fn with_gzip(self, gzip: bool) -> Self {
        Self { is_packed: Some(gzip), ..self }
    }

    /// Reads one column of a table of positions or bits. If no column has this name, it may be a
    /// column's number, counted from 1.
    pub fn with_column(self, name: impl AsRef<str>) -> Self {
        let name = name.as_ref().trim();
        let mut column = ColumnName { bytes: [0; 256], len: name.len() };
        column.bytes.iter_mut().zip(name.bytes()).for_each(|(place, byte)| *place = byte);
        Self { column: Some(column), ..self }
    }

    /// Streams `reader` into `builder`, which must be empty, and finishes it.
    pub fn read<V>(self, reader: impl Read, builder: Builder<V>) -> Result<V, Error> {
        self.read_with_warnings(reader, builder, |_| ()).map_err(Error::generalized)
    }

    /// `read`, which tells `warn` of what may have been lost or misread. A table whose column is
    /// not settled is [`Error::AmbiguousColumn`].
    pub fn read_with_warnings<V>(
        self,
        reader: impl Read,
        mut builder: Builder<V>,
        warn: impl Fn(Warning),
    ) -> Result<V, Error> {
        if !builder.is_empty() {
            return Err(Error::invalid("an input needs an empty builder"));
        }
        let column = self.column.as_ref().map(ColumnName::as_str).transpose()?;
        if column.is_some() && !matches!(self.format, Format::Text | Format::Positions) {
            return Err(Error::invalid("only the formats text and positions have columns"));
        }
        builder.reserve(self.len.unwrap_or(0))?;
        let reader = &mut Unpacked::new(reader, self.is_packed, &warn)?;
        match self.format {
            Format::Raw => binary::read_raw(reader, false, self.len, &mut builder),
            Format::RawMsb => binary::read_raw(reader, true, self.len, &mut builder),
            Format::Text => bits::read(reader, column, &mut builder),
            Format::Positions => positions::read(reader, column, self.len, &mut builder, &warn),
            Format::Sdsl => binary::read_sdsl(reader, &mut builder),
            Format::SimpleSds => binary::read_simple_sds(reader, &mut builder),
            Format::Roaring => roaring::read(reader, self.len, &mut builder),
            Format::Npy => npy::read(reader, self.len, &mut builder),
        }?;
        reader.finish()?;
        match self.len {
            Some(len) if len != builder.len() => Err(Error::invalid(format_args!(
                "the input holds {} bits, but the stated length is {len}",
                builder.len()
            ))),
            _ => builder.finish(),
        }
    }
}
