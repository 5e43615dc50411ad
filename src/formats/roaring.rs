//! Roaring's portable format, for 32 bits and for 64.

use std::io::{self, Read};

use roaring::RoaringBitmap;

use super::unpack::peek;
use super::unsorted;
use crate::{Builder, Error};

fn refusal(problem: impl std::fmt::Display) -> Error {
    Error::invalid(format_args!("not a Roaring bitmap in the portable format: {problem}"))
}

fn malformed(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => refusal("it ends too early"),
        _ if error.raw_os_error().is_some() => error.into(),
        _ => refusal(error),
    }
}

fn number<const BYTES: usize>(reader: &mut dyn Read) -> Result<u64, Error> {
    let mut bytes = [0; 8];
    reader.read_exact(&mut bytes[..BYTES]).map_err(malformed)?;
    Ok(u64::from_le_bytes(bytes))
}

/// Appends a bitmap of 32 bits whose positions start at `base`.
fn read_part<V>(
    reader: &mut dyn Read,
    base: u64,
    len: Option<usize>,
    builder: &mut Builder<V>,
) -> Result<(), Error> {
    let bitmap = RoaringBitmap::deserialize_from(reader).map_err(malformed)?;
    if let Some(last) = bitmap.max().map(|last| base + u64::from(last)) {
        unsorted::checked(last, len)
            .map_err(|problem| Error::invalid(format_args!("position {last} {problem}")))?;
    }
    let mut runs = bitmap.iter();
    while let Some(run) = runs.next_range() {
        let [first, last] =
            [run.start(), run.end()].map(|&offset| (base + u64::from(offset)) as usize);
        let gap = first
            .checked_sub(builder.len())
            .ok_or_else(|| refusal("its parts are out of order"))?;
        builder.push_run(false, gap)?;
        builder.push_run(true, last + 1 - first)?;
    }
    Ok(())
}

pub fn read<V>(
    reader: &mut dyn Read,
    len: Option<usize>,
    builder: &mut Builder<V>,
) -> Result<(), Error> {
    // The form for 64 bits starts with its number of parts. No vector has room for so many as these.
    let (start, mut reader) = peek(reader, 4)?;
    if matches!(start[..], [0x3a, 0x30, 0, 0] | [0x3b, 0x30, _, _]) {
        read_part(&mut reader, 0, len, builder)?;
    } else {
        let parts = number::<8>(&mut reader)?;
        if parts > 1 << 32 {
            return Err(refusal("it starts with neither a cookie nor a number of parts"));
        }
        for _ in 0..parts {
            let base = number::<4>(&mut reader)? << 32;
            read_part(&mut reader, base, len, builder)?;
        }
    }
    if reader.read(&mut [0])? > 0 {
        return Err(refusal("more bytes follow it"));
    }
    builder.push_run(false, len.map_or(0, |len| len - builder.len()))
}
