//! The options that say how to read a bit vector.

use std::io::Read;
use std::path::Path;

use super::files::{self, Unpacking};
use super::misread::{self, ReadAs};
use crate::output::messages::usage;
use rank_select::any::AnyVector;
use rank_select::formats::{Format, Input, Origin};
use rank_select::presets::Mid;
use rank_select::wavelet::{Shape, WaveletTree};
use rank_select::{Builder, Error};

#[derive(Clone, Copy, clap::ValueEnum)]
enum FormatName {
    /// Bytes, least significant bit first; the default for .bits
    Raw,
    /// Bytes, most significant bit first
    RawMsb,
    /// The characters 0 and 1
    Text,
    /// The positions of the ones, counted from 0
    Positions,
    /// Rows of a start and an end, counted from 0, with the end excluded; also BED, VCF, GFF, GTF and Picard's lists, for whose names it is the default
    Intervals,
    /// An SDSL 2 or 3 bit_vector; the default for .sdsl
    Sdsl,
    /// A simple-sds BitVector
    SimpleSds,
    /// A Roaring bitmap in the portable format, of 32 or 64 bits
    Roaring,
    /// A NumPy array of booleans, or of positions; the default for .npy
    Npy,
    /// Any text: the Huffman-shaped wavelet tree of its BWT, as in an FM-index
    BwtHuff,
    /// Any text: the balanced wavelet tree of its BWT
    BwtBal,
}

#[derive(clap::Args)]
pub struct InputOptions {
    /// How the input spells its bits
    #[arg(long, value_enum)]
    format: Option<FormatName>,
    /// The length in bits: cuts a raw input, or pads positions or intervals
    #[arg(long, value_name = "BITS")]
    len: Option<usize>,
    /// The column to read from a table of positions or bits: its name, or its number from 1
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// The sequence whose intervals to read, if the rows name several
    #[arg(long, value_name = "NAME")]
    record: Option<String>,
    #[command(flatten)]
    counting: Counting,
    #[command(flatten)]
    unpacking: Unpacking,
}

#[derive(clap::Args)]
pub struct Counting {
    /// How a table of starts and ends counts: from 0 with its ends excluded, or from 1 with them included
    #[arg(long, value_name = "0|1", value_parser = clap::value_parser!(u8).range(0..=1))]
    count_from: Option<u8>,
}

impl Counting {
    pub fn origin(&self) -> Option<Origin> {
        self.count_from.map(|first| if first == 0 { Origin::Zero } else { Origin::One })
    }

    /// Adds the way to settle a table's origin.
    pub fn with_hint(error: Error) -> Error {
        match error {
            Error::AmbiguousOrigin(problem) => {
                Error::Invalid(format!("{problem}, with --count-from 1 or --count-from 0"))
            }
            other => other,
        }
    }
}

impl InputOptions {
    pub fn are_intervals(&self, path: &Path) -> bool {
        let by_name = Format::of_path(path) == Some(Format::Intervals);
        self.format.map_or(by_name, |format| matches!(format, FormatName::Intervals))
    }

    /// For a format whose length may be far beyond its size, a variant that holds it as compactly.
    pub fn listed_variant(&self, path: &Path) -> Option<&'static str> {
        match self.format {
            _ if self.are_intervals(path) => Some("runs"),
            Some(FormatName::Positions) => Some("sparse"),
            Some(FormatName::Roaring | FormatName::Npy) => Some("runs"),
            None if Format::of_path(path) == Some(Format::Npy) => Some("runs"),
            _ => None,
        }
    }

    pub fn build<V>(&self, path: &Path, builder: Builder<V>) -> anyhow::Result<V> {
        if self.column.is_some()
            && !matches!(self.format, Some(FormatName::Text | FormatName::Positions))
        {
            return Err(usage("--column needs --format positions or --format text"));
        }
        if self.record.is_some() && !self.are_intervals(path) {
            return Err(usage("--record needs --format intervals"));
        }
        if self.counting.origin().is_some() && !self.are_intervals(path) {
            return Err(usage("--count-from needs --format intervals"));
        }
        let mut source = self.unpacking.open(path).map_err(files::at(path))?;
        let checks_itself =
            matches!(self.format, Some(FormatName::Text)) || self.listed_variant(path).is_some();
        let taken = match self.format {
            Some(FormatName::BwtHuff | FormatName::BwtBal) => ReadAs::Text,
            Some(FormatName::Raw | FormatName::RawMsb) => ReadAs::RawBits,
            None if Format::of_path(path) == Some(Format::Raw) => ReadAs::RawBits,
            _ => ReadAs::Fields,
        };
        let reader = match checks_itself {
            true => Box::new(&mut source),
            false => misread::checked(path, &mut source, taken).map_err(files::at(path))?,
        };
        let format = match self.format {
            Some(FormatName::BwtHuff | FormatName::BwtBal) if self.len.is_some() => {
                return Err(usage("--len does not go with a bwt format"));
            }
            Some(FormatName::BwtHuff) => return wavelet_bits(reader, Shape::Huffman, builder).map_err(files::at(path)),
            Some(FormatName::BwtBal) => return wavelet_bits(reader, Shape::Balanced, builder).map_err(files::at(path)),
            Some(FormatName::Raw) => Format::Raw,
            Some(FormatName::RawMsb) => Format::RawMsb,
            Some(FormatName::Text) => Format::Text,
            Some(FormatName::Positions) => Format::Positions,
            Some(FormatName::Intervals) => Format::Intervals,
            Some(FormatName::Sdsl) => Format::Sdsl,
            Some(FormatName::SimpleSds) => Format::SimpleSds,
            Some(FormatName::Roaring) => Format::Roaring,
            Some(FormatName::Npy) => Format::Npy,
            None => Format::of_path(path).ok_or_else(|| {
                usage(format_args!(
                    "cannot tell the format of {}; give --format raw, raw-msb, text, positions, intervals, sdsl, simple-sds, roaring or npy, or bwt-huff or bwt-bal for a plain text",
                    path.display()
                ))
            })?,
        };
        let input = Input::new(format).with_gzip(false);
        let input = self.len.map_or(input, |len| input.with_len(len));
        let input = self.column.as_ref().map_or(input, |name| input.with_column(name));
        let input = self.record.as_ref().map_or(input, |name| input.with_record(name));
        let input = self.counting.origin().map_or(input, |origin| input.with_origin(origin));
        let built = input.read_with_warnings(reader, builder, files::warn_of(path));
        let built = built.map_err(|error| match error {
            Error::AmbiguousColumn(problem) if format == Format::Positions => files::at(path)(format!(
                "{problem}; give --column NAME or --column NUMBER, or --format intervals for starts and ends"
            )),
            Error::AmbiguousColumn(problem) => {
                files::at(path)(format!("{problem}; give --column NAME or --column NUMBER"))
            }
            Error::AmbiguousRecord(problem) => {
                files::at(path)(format!("{problem}; choose it with --record NAME"))
            }
            other => files::at(path)(Counting::with_hint(other)),
        })?;
        source.finish().map_err(files::at(path))?;
        Ok(built)
    }

    /// The bits to measure, in about the space that the input takes.
    pub fn read(&self, path: &Path) -> anyhow::Result<AnyVector> {
        let vector =
            self.build(path, AnyVector::builder(self.listed_variant(path).unwrap_or("bch"))?)?;
        anyhow::ensure!(!vector.is_empty(), files::at(path)("there are no bits to measure"));
        Ok(vector)
    }
}

fn wavelet_bits<V>(
    mut reader: impl Read,
    shape: Shape,
    mut builder: Builder<V>,
) -> Result<V, Error> {
    let mut text = Vec::new();
    reader.read_to_end(&mut text)?;
    let tree = WaveletTree::<Mid>::new(rank_select::fm::bwt(text)?, shape)?;
    for word in tree.bits().iter_words() {
        builder.push_words(&[word], (tree.bits().len() - builder.len()).min(64))?;
    }
    builder.finish()
}
