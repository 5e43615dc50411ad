//! Reads bit vectors in other programs' formats, gzipped or not (feature `formats`).

mod binary;
#[allow(missing_docs, reason = "public only for the program")]
pub(crate) mod gzip;
mod positions;
#[allow(missing_docs, reason = "public only for the program")]
pub(crate) mod text;

use std::io::Read;
use std::path::Path;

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
}

impl Format {
    /// The format that a file's name makes certain: `.bits` is raw and `.sdsl` is SDSL's, with or
    /// without `.gz` after it.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        let name = path.as_ref().file_name()?.to_string_lossy().to_lowercase();
        match name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?.1 {
            "bits" => Some(Self::Raw),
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
    gzip: Option<bool>,
}

impl Input {
    /// Takes the length from the input, and unpacks it if it is gzipped.
    pub fn new(format: Format) -> Self {
        Self { format, len: None, gzip: None }
    }

    /// States the length in bits. It cuts a raw input and pads a list of positions; the other
    /// formats must agree with it.
    pub fn with_len(self, len: usize) -> Self {
        Self { len: Some(len), ..self }
    }

    /// States whether the input is gzipped, which is otherwise tried on its start.
    pub fn with_gzip(self, gzip: bool) -> Self {
        Self { gzip: Some(gzip), ..self }
    }

    /// Streams `reader` into `builder`, which must be empty, and finishes it.
    pub fn read<V>(self, reader: impl Read, mut builder: Builder<V>) -> Result<V, Error> {
        if !builder.is_empty() {
            return Err(Error::invalid("an input needs an empty builder"));
        }
        builder.reserve(self.len.unwrap_or(0))?;
        let reader = &mut *gzip::unpacked(reader, self.gzip)?;
        match self.format {
            Format::Raw => binary::read_raw(reader, false, self.len, &mut builder),
            Format::RawMsb => binary::read_raw(reader, true, self.len, &mut builder),
            Format::Text => text::read_bits(reader, &mut builder),
            Format::Positions => positions::read(reader, self.len, &mut builder),
            Format::Sdsl => binary::read_sdsl(reader, &mut builder),
            Format::SimpleSds => binary::read_simple_sds(reader, &mut builder),
        }?;
        match self.len {
            Some(len) if len != builder.len() => Err(Error::invalid(format_args!(
                "the input holds {} bits, but the stated length is {len}",
                builder.len()
            ))),
            _ => builder.finish(),
        }
    }
}
