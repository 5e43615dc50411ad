//! NumPy's `.npy` files of one dimension: booleans are bits, and integers are positions.

use std::io::{self, Read};

use super::npy_header::{self, Item, Kind, refusal};
use super::unsorted;
use crate::{Builder, Error};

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
        // As in NumPy, any byte but 0 is true.
        let byte =
            |bits: &[u8]| bits.iter().rev().fold(0, |byte, &bit| (byte << 1) | u8::from(bit != 0));
        builder.push_bits(&piece.chunks(8).map(byte).collect::<Vec<_>>(), piece.len())
    })
}

fn read_positions(
    reader: &mut dyn Read,
    Item { kind, bytes, is_big_endian }: Item,
    count: u64,
    len: Option<usize>,
) -> Result<unsorted::Positions, Error> {
    let mut positions = unsorted::Positions::new();
    for_each_piece(reader, count, bytes, |piece| {
        piece.chunks(bytes).try_for_each(|item| {
            let append = |number: u64, &byte: &u8| (number << 8) | u64::from(byte);
            let number = if is_big_endian {
                item.iter().fold(0, append)
            } else {
                item.iter().rev().fold(0, append)
            };
            if kind == Kind::Signed && number >> (bytes * 8 - 1) == 1 {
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
    let (item, count) = npy_header::read(reader)?;
    match (item.kind, item.bytes) {
        (Kind::Boolean, _) => read_bits(reader, count, builder),
        (Kind::Unsigned, 1) if count > 0 => Err(Error::invalid(
            "an array of uint8 could be bits, packed bits or positions; save `astype(bool)` for bits, `numpy.unpackbits(…).astype(bool)` for packed bits, or `astype(numpy.int64)` for positions",
        )),
        _ => {
            let positions = read_positions(reader, item, count, len)?;
            let are_bits =
                (1..=2).contains(&positions.end) && len.is_none_or(|len| len as u64 == count);
            match positions.mask_value().or(are_bits.then_some(1)) {
                None => positions.build(len, builder),
                Some(one) => Err(Error::invalid(format_args!(
                    "integers that are all 0 or {} could be bits or positions; save `astype(bool)` for bits, or for positions list each once and state a greater length",
                    one.max(1)
                ))),
            }
        }
    }
}
