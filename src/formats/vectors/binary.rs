//! The formats that hold bits as bytes.

use std::io::{self, Read};

use crate::file::io::for_each_piece;
use crate::{Builder, Error, MAX_LEN};

/// Appends up to `len` bits, and returns the ones among them.
fn copy_bits<V>(
    reader: &mut dyn Read,
    msb_first: bool,
    len: u64,
    builder: &mut Builder<V>,
) -> Result<u64, Error> {
    let mut ones = 0;
    for_each_piece(&mut reader.take(len.div_ceil(8)), |piece| {
        if msb_first {
            piece.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        let bits = (len - builder.len() as u64).min(piece.len() as u64 * 8) as usize;
        if let Some(partial) = piece.get_mut(bits / 8) {
            *partial &= !(0xff << (bits % 8));
        }
        ones += u64::from(piece.iter().map(|byte| byte.count_ones()).sum::<u32>());
        builder.push_bits(piece, bits)
    })?;
    Ok(ones)
}

pub fn read_raw<V>(
    reader: &mut dyn Read,
    msb_first: bool,
    len: Option<usize>,
    builder: &mut Builder<V>,
) -> Result<(), Error> {
    copy_bits(reader, msb_first, len.map_or(u64::MAX, |len| len as u64), builder).map(drop)
}

/// A file of little-endian 64-bit fields.
struct Fields<'a> {
    reader: &'a mut dyn Read,
    format: &'static str,
}

impl Fields<'_> {
    fn error(&self, problem: impl std::fmt::Display) -> Error {
        Error::invalid(format_args!("not {}: {problem}", self.format))
    }

    fn next(&mut self) -> Result<u64, Error> {
        let mut bytes = [0; 8];
        match self.reader.read_exact(&mut bytes) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                Err(self.error("it ends too early"))
            }
            read => Ok(read.map(|()| u64::from_le_bytes(bytes))?),
        }
    }

    /// Returns whether there were that many bytes.
    fn skip(&mut self, bytes: u64) -> Result<bool, Error> {
        Ok(io::copy(&mut self.reader.take(bytes), &mut io::sink())? == bytes)
    }

    /// Appends `len` bits that fill whole words, and returns the ones among them.
    fn words<V>(&mut self, len: u64, builder: &mut Builder<V>) -> Result<u64, Error> {
        if len > MAX_LEN as u64 {
            return Err(
                self.error(format_args!("it declares {len} bits, past the limit of {MAX_LEN}"))
            );
        }
        let ones = copy_bits(self.reader, false, len, builder)?;
        if builder.len() as u64 != len || !self.skip(len.div_ceil(64) * 8 - len.div_ceil(8))? {
            return Err(self.error(format_args!("it declares {len} bits, but ends before them")));
        }
        Ok(ones)
    }

    fn end(&mut self) -> Result<(), Error> {
        if self.skip(1)? { Err(self.error("more bytes follow the vector")) } else { Ok(()) }
    }
}

pub fn read_sdsl<V>(reader: &mut dyn Read, builder: &mut Builder<V>) -> Result<(), Error> {
    let mut fields = Fields { reader, format: "an SDSL bit_vector" };
    let header = fields.next()?;
    // SDSL 3 puts the width of an element in the top byte.
    if header >> 56 > 1 {
        return Err(fields.error(format_args!("its elements have {} bits", header >> 56)));
    }
    fields.words(header & (u64::MAX >> 8), builder)?;
    fields.end()
}

pub fn read_simple_sds<V>(reader: &mut dyn Read, builder: &mut Builder<V>) -> Result<(), Error> {
    const OPTIONAL_PARTS: usize = 3;
    let mut fields = Fields { reader, format: "a simple-sds BitVector" };
    let (ones, len, words) = (fields.next()?, fields.next()?, fields.next()?);
    if words != len.div_ceil(64) {
        return Err(fields.error(format_args!("it declares {len} bits in {words} words")));
    }
    let found = fields.words(len, builder)?;
    if found != ones {
        return Err(fields.error(format_args!("it declares {ones} ones, but holds {found}")));
    }
    for _ in 0..OPTIONAL_PARTS {
        let words = fields.next()?;
        if !fields.skip(words.saturating_mul(8))? {
            return Err(fields.error("it ends inside a support structure"));
        }
    }
    fields.end()
}
