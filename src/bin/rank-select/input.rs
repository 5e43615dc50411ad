//! The options that say how to read a bit vector.

use std::io::Read;
use std::path::Path;

use crate::files::{self, Unpacking};
use crate::{looks, usage};
use rank_select::__program::{Inspect, encode_tree};
use rank_select::formats::{Format, Input};
use rank_select::matrix::AnyVector;
use rank_select::wavelet::Shape;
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
    /// An SDSL 2 or 3 bit_vector; the default for .sdsl
    Sdsl,
    /// A simple-sds BitVector
    SimpleSds,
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
    /// The length in bits: cuts a raw input, or pads a list of positions
    #[arg(long, value_name = "BITS")]
    len: Option<usize>,
    /// The column to read from a table of positions or bits: its name, or its number from 1
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    #[command(flatten)]
    unpacking: Unpacking,
}

/// A plain vector in memory.
pub struct Plain {
    pub words: Vec<u64>,
    pub len: usize,
}

impl InputOptions {
    pub fn build<V>(&self, path: &Path, builder: Builder<V>) -> anyhow::Result<V> {
        if self.column.is_some()
            && !matches!(self.format, Some(FormatName::Text | FormatName::Positions))
        {
            return Err(usage("--column needs --format positions or --format text"));
        }
        let (reader, is_packed) = self.unpacking.open(path).map_err(files::at(path))?;
        let is_text = matches!(self.format, Some(FormatName::Text | FormatName::Positions));
        let is_indexed = matches!(self.format, Some(FormatName::BwtHuff | FormatName::BwtBal));
        let mut reader = match is_text {
            true => reader,
            false => looks::checked(path, reader, is_indexed).map_err(files::at(path))?,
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
            Some(FormatName::Sdsl) => Format::Sdsl,
            Some(FormatName::SimpleSds) => Format::SimpleSds,
            None => Format::of_path(path).ok_or_else(|| {
                usage(format_args!(
                    "cannot tell the format of {}; give --format raw, raw-msb, text, positions, sdsl or simple-sds, or bwt-huff or bwt-bal for a plain text",
                    path.display()
                ))
            })?,
        };
        let input = Input::new(format).with_gzip(false);
        let input = self.len.map_or(input, |len| input.with_len(len));
        let input = self.column.as_ref().map_or(input, |name| input.with_column(name));
        let built = input.read(&mut reader, builder).map_err(files::at(path))?;
        // A checksum comes last. Plain input may have no end.
        if is_packed {
            std::io::copy(&mut reader, &mut std::io::sink()).map_err(files::at(path))?;
        }
        Ok(built)
    }

    pub fn read_plain(&self, path: &Path) -> anyhow::Result<Plain> {
        let vector = self.build(path, AnyVector::builder("bch")?)?;
        anyhow::ensure!(!vector.is_empty(), files::at(path)("there are no bits to measure"));
        let mut words = rank_select::__program::try_filled(0, vector.len().div_ceil(64))?;
        words.iter_mut().zip(vector.words()).for_each(|(place, word)| *place = word);
        Ok(Plain { words, len: vector.len() })
    }
}

fn wavelet_bits<V>(
    mut reader: impl Read,
    shape: Shape,
    mut builder: Builder<V>,
) -> Result<V, Error> {
    let mut text = Vec::new();
    reader.read_to_end(&mut text)?;
    encode_tree(&rank_select::fm::bwt(text)?, shape, &mut builder)?;
    builder.finish()
}
