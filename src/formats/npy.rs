//! NumPy's `.npy` files of one dimension: booleans are bits, and integers are positions.

use std::io::{self, Read};

use npyz::{DType, Endianness, NpyHeader, TypeChar, TypeStr};

use super::unsorted;
use crate::{Builder, Error};

/// The header of such an array takes 128 bytes.
const LONGEST_HEADER: usize = 4096;

fn refusal(problem: impl std::fmt::Display) -> Error {
    Error::invalid(format_args!(
        "not a .npy array of booleans or integers in one dimension: {problem}"
    ))
}

/// The items' type and number. The parser trusts a header's length, and takes long over brackets,
/// so it sees only a header that could be a plain array's.
fn read_header(reader: &mut dyn Read) -> Result<(TypeStr, u64), Error> {
    let mut start = Vec::new();
    reader.take(12).read_to_end(&mut start)?;
    let len = match start[..] {
        [0x93, b'N', b'U', b'M', b'P', b'Y', 1, _, a, b, _, _] => {
            u64::from(u16::from_le_bytes([a, b])) + 10
        }
        [0x93, b'N', b'U', b'M', b'P', b'Y', _, _, a, b, c, d] => {
            u64::from(u32::from_le_bytes([a, b, c, d])) + 12
        }
        [b'P', b'K', ..] => {
            return Err(refusal(
                "it is a zip archive, as .npz is; save one array with `numpy.save`",
            ));
        }
        _ => return Err(refusal("it does not start as one")),
    };
    if !(12..=LONGEST_HEADER as u64).contains(&len) {
        return Err(refusal(format_args!("its header declares {len} bytes")));
    }
    let mut header = start;
    reader.take(len - 12).read_to_end(&mut header)?;
    let text = String::from_utf8_lossy(&header[10..]);
    let shape = text.split(['(', ')']).nth(1).unwrap_or_default();
    if text.matches(['(', '[', '{']).count() > 3 || text.contains("[(") {
        return Err(refusal("its items have fields; save one of them"));
    } else if shape.split(',').filter(|side| !side.trim().is_empty()).count() > 1 {
        return Err(refusal(format_args!(
            "its shape is ({}); save its `ravel()`",
            shape.escape_debug()
        )));
    }
    let header = NpyHeader::from_reader(&header[..])
        .map_err(|_| refusal("its header is damaged or cut short"))?;
    match (header.dtype(), header.shape()) {
        (DType::Plain(item), &[count]) => Ok((item, count)),
        _ => Err(refusal("it is not a list of plain items")),
    }
}

/// Hands out the items in pieces, and checks that they are all there is.
fn for_each_piece(
    reader: &mut dyn Read,
    count: u64,
    item_bytes: usize,
    mut take: impl FnMut(&[u8]) -> Result<(), Error>,
) -> Result<(), Error> {
    const ITEMS: usize = 1 << 13;
    let mut piece = vec![0; ITEMS * item_bytes];
    for first in (0..count).step_by(ITEMS) {
        let piece = &mut piece[..(count - first).min(ITEMS as u64) as usize * item_bytes];
        reader.read_exact(piece).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => {
                refusal(format_args!("it declares {count} items, but ends before them"))
            }
            _ => error.into(),
        })?;
        take(piece)?;
    }
    if reader.read(&mut [0])? > 0 { Err(refusal("more bytes follow it")) } else { Ok(()) }
}

fn read_bits<V>(reader: &mut dyn Read, count: u64, builder: &mut Builder<V>) -> Result<(), Error> {
    for_each_piece(reader, count, 1, |piece| {
        if let Some(byte) = piece.iter().max().filter(|&&byte| byte > 1) {
            return Err(refusal(format_args!("a boolean has the value {byte}")));
        }
        let byte = |bits: &[u8]| bits.iter().rev().fold(0, |byte, bit| (byte << 1) | bit);
        builder.push_bits(&piece.chunks(8).map(byte).collect::<Vec<_>>(), piece.len())
    })
}

fn read_positions(
    reader: &mut dyn Read,
    item: &TypeStr,
    count: u64,
    len: Option<usize>,
) -> Result<unsorted::Positions, Error> {
    let (mut positions, bytes) = (unsorted::Positions::new(), item.size_field() as usize);
    let (is_signed, is_big) =
        (item.type_char() == TypeChar::Int, item.endianness() == Endianness::Big);
    for_each_piece(reader, count, bytes, |piece| {
        piece.chunks(bytes).try_for_each(|item| {
            let append = |number: u64, &byte: &u8| (number << 8) | u64::from(byte);
            let number = if is_big {
                item.iter().fold(0, append)
            } else {
                item.iter().rev().fold(0, append)
            };
            if is_signed && number >> (bytes * 8 - 1) == 1 {
                let number = (number << (64 - bytes * 8)) as i64 >> (64 - bytes * 8);
                return Err(Error::invalid(format_args!("position {number} is negative")));
            }
            let named = |problem| Error::invalid(format_args!("position {number} {problem}"));
            positions.push(unsorted::checked(number, len).map_err(named)?)
        })
    })?;
    Ok(positions)
}

pub fn read<V>(
    reader: &mut dyn Read,
    len: Option<usize>,
    builder: &mut Builder<V>,
) -> Result<(), Error> {
    let (item, count) = read_header(reader)?;
    match (item.type_char(), item.size_field()) {
        (TypeChar::Bool, 1) => read_bits(reader, count, builder),
        (TypeChar::Uint, 1) if count > 0 => Err(Error::invalid(
            "an array of uint8 could be bits, packed bits or positions; save `astype(bool)` for bits, `numpy.unpackbits(…).astype(bool)` for packed bits, or `astype(numpy.int64)` for positions",
        )),
        (TypeChar::Int | TypeChar::Uint, 1 | 2 | 4 | 8) => {
            let positions = read_positions(reader, &item, count, len)?;
            let could_be_bits = len.is_none_or(|len| len as u64 == count) || count > 2;
            if (1..=2).contains(&positions.end) && could_be_bits {
                return Err(Error::invalid(
                    "integers that are all 0 or 1 could be bits or positions; save `astype(bool)` for bits, or for positions list each once and state a greater length",
                ));
            }
            positions.build(len, builder)
        }
        _ => Err(refusal(format_args!(
            "its items are `{item}`; save `astype(bool)` for bits, or `astype(numpy.int64)` for positions"
        ))),
    }
}
