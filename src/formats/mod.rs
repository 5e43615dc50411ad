//! Reads bit vectors and sequences in other programs' formats, packed or not (feature `formats`).
//!
//! [`Input`] streams a file of bits, positions or intervals into a [`Builder`], so the plain vector is
//! never held. The submodules read what goes with a text index: [`sequences`], [`patterns`] and
//! [`regions`].
//!
//! A file gives the same result however a spreadsheet or an operating system has saved it. One that has
//! several readings is an error, and one that only looks misread gets a [`Warning`].

mod intervals;
pub mod patterns;
pub mod regions;
pub mod sequences;
mod tables;
pub mod text;
mod unpack;
mod vectors;
mod warning;

use std::io::Read;
use std::path::Path;

pub use intervals::Origin;
pub use unpack::Unpacked;
use vectors::{binary, bits, npy, positions, roaring};
pub use warning::Warning;
#[cfg(feature = "fm")]
pub(crate) use warning::refusing_loss;

use crate::{Builder, Error};

/// How an input spells its bits.
///
/// ```
/// use rank_select::formats::Format;
///
/// assert_eq!(Format::of_path("exons.bed.gz"), Some(Format::Intervals));
/// assert_eq!(Format::of_path("numbers.txt"), None); // it may hold bits or positions
/// ```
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
    /// Rows of a start and an end, counted from 0, with the end excluded. They may come in any
    /// order, and may overlap or touch. BED is such a table. VCF, GFF, GTF and Picard's interval lists
    /// are known by their own marks, and count from 1.
    Intervals,
}

impl Format {
    /// The format that a file's name makes certain: `.bits`, `.sdsl`, `.npy`, `.bed`, `.vcf`, `.gff`,
    /// `.gff3`, `.gtf` or `.interval_list`, with or without `.gz`, `.zst`, `.xz` or `.bz2` after it.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        let path = path.as_ref();
        let name =
            if Unpacked::is_named_packed(path) { path.file_stem() } else { path.file_name() };
        match name?.to_string_lossy().to_lowercase().rsplit_once('.')?.1 {
            "bed" | "vcf" | "gff" | "gff3" | "gtf" | "interval_list" => Some(Self::Intervals),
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
    column: Option<Name>,
    record: Option<Name>,
    origin: Option<Origin>,
}

/// Kept in place, so that an [`Input`] is `Copy`.
#[derive(Clone, Copy)]
struct Name {
    bytes: [u8; 256],
    len: usize,
}

impl Name {
    fn new(name: &str) -> Self {
        let mut bytes = [0; 256];
        bytes.iter_mut().zip(name.bytes()).for_each(|(place, byte)| *place = byte);
        Self { bytes, len: name.len() }
    }

    fn as_str(&self) -> Result<&str, Error> {
        let name = self.bytes.get(..self.len).and_then(|name| str::from_utf8(name).ok());
        name.ok_or_else(|| {
            Error::invalid("the name of a column or a record may have at most 256 bytes")
        })
    }
}

impl std::fmt::Debug for Name {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.as_str().ok().fmt(f)
    }
}

impl Input {
    /// Takes the length from the input, and unpacks it if it is packed.
    pub fn new(format: Format) -> Self {
        Self { format, len: None, is_packed: None, column: None, record: None, origin: None }
    }

    /// States the length in bits. It cuts a raw input and pads positions and intervals, in any format; the other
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
        Self { column: Some(Name::new(name.as_ref().trim())), ..self }
    }

    /// Reads only the intervals of the sequence that has this name.
    ///
    /// ```
    /// use rank_select::formats::{Format, Input};
    /// use rank_select::{RankSelect, presets::Runs};
    ///
    /// let bed = "chr1\t30\t45\nchr2\t0\t9\nchr1\t10\t20\n".as_bytes();
    /// let exons = Input::new(Format::Intervals).with_record("chr1").read(bed, Runs::builder())?;
    /// assert!(exons.iter_runs().eq([10..20, 30..45]));
    /// # Ok::<(), rank_select::Error>(())
    /// ```
    pub fn with_record(self, name: impl AsRef<str>) -> Self {
        Self { record: Some(Name::new(name.as_ref().trim())), ..self }
    }

    /// States how a table of intervals counts. Without it a table counts from 0, and one whose header
    /// suggests otherwise is refused.
    pub fn with_origin(self, origin: Origin) -> Self {
        Self { origin: Some(origin), ..self }
    }

    /// Streams `reader` into `builder`, which must be empty, and finishes it.
    ///
    /// # Errors
    /// If the input cannot be read, is malformed or ambiguous, or does not fit the options. Packed
    /// data that has probably lost a part is an error too; `read_with_warnings` only warns of that.
    pub fn read<V>(self, reader: impl Read, builder: Builder<V>) -> Result<V, Error> {
        warning::refusing_loss(|warn| self.read_with_warnings(reader, builder, warn))
            .map_err(Error::generalized)
    }

    /// `read`, which tells `warn` of what may have been lost or misread.
    ///
    /// # Errors
    /// As for `read`. A table whose column is not settled is [`Error::AmbiguousColumn`],
    /// intervals of several sequences are [`Error::AmbiguousRecord`], and those that may count from 1
    /// are [`Error::AmbiguousOrigin`].
    pub fn read_with_warnings<V>(
        self,
        reader: impl Read,
        mut builder: Builder<V>,
        warn: impl Fn(Warning),
    ) -> Result<V, Error> {
        if !builder.is_empty() {
            return Err(Error::invalid("an input needs an empty builder"));
        }
        let column = self.column.as_ref().map(Name::as_str).transpose()?;
        if column.is_some() && !matches!(self.format, Format::Text | Format::Positions) {
            return Err(Error::invalid("only the formats text and positions have columns"));
        }
        let record = self.record.as_ref().map(Name::as_str).transpose()?;
        if record.is_some() && self.format != Format::Intervals {
            return Err(Error::invalid("only the format intervals has records"));
        }
        if self.origin.is_some() && self.format != Format::Intervals {
            return Err(Error::invalid("only the format intervals can count from 1"));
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
            Format::Intervals => intervals::vector::read(
                reader,
                record,
                (self.len, self.origin),
                &mut builder,
                &warn,
            ),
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

/// Writes any bytes to a file in the way that a structure's `save` does: a failure leaves an old file
/// whole, its access rights stay, and a link, a pipe or an open descriptor is written through.
///
/// # Errors
/// If the file cannot be written. The message names the path.
pub fn save_bytes(path: impl AsRef<Path>, bytes: &[u8]) -> Result<(), Error> {
    crate::file::replace(path.as_ref(), &|file| file.write_all(bytes))
}
