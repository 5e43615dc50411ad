//! Roaring's portable format, for 32 bits and for 64.

use std::io::{self, Read};

use roaring::RoaringBitmap;

use super::unsorted;
use crate::formats::unpack::peek;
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

fn is_cookie(bytes: &[u8]) -> bool {
    matches!(bytes, [0x3a, 0x30, 0, 0, ..] | [0x3b, 0x30, _, _, ..])
}

/// Whether the start of a file goes on with a count, and then with as many rising numbers.
fn is_counted_list(bytes: &[u8]) -> bool {
    let ([count, numbers @ ..], []) = bytes.as_chunks() else { return false };
    let shown = (PEEKED_BYTES / 4 - 1) as u32;
    u32::from_le_bytes(*count).min(shown) as usize == numbers.len()
        && numbers.is_sorted_by(|a, b| u32::from_le_bytes(*a) < u32::from_le_bytes(*b))
}

/// The other format of Roaring that a file starts like, and how to write the portable one instead.
fn dialect(start: &[u8]) -> Option<&'static str> {
    let has_cookie = |at: usize| start.get(at..).is_some_and(is_cookie);
    Some(match start {
        _ if has_cookie(0) || has_cookie(12) => return None,
        // A flag for signed numbers, then a count and a key, both big-endian.
        [0 | 1, 0, 0, 0, 0] | [0 | 1, _, _, _, _, _, _, _, _, ..]
            if start.len() == 5 || has_cookie(9) =>
        {
            "Java's older format for Roaring64NavigableMap; write it with `serializePortable`"
        }
        [2, ..] if has_cookie(1) => CROARING,
        [1, rest @ ..] if is_counted_list(rest) => CROARING,
        [_, _, _, _, 0, 0, 0, 0, _, _, _, _, 1 | 2, ..] if start[12] == 1 || has_cookie(13) => {
            "CRoaring's native format for Roaring64Map; write it with `portable` set to true"
        }
        [1, 1..=255, ..] => {
            "Java's format for Roaring64Bitmap; copy it to a Roaring64NavigableMap, and write that with `serializePortable`"
        }
        _ => return None,
    })
}

const CROARING: &str =
    "CRoaring's native format; write it with `roaring_bitmap_portable_serialize`";
const PEEKED_BYTES: usize = 37;

pub fn read<V>(
    reader: &mut dyn Read,
    len: Option<usize>,
    builder: &mut Builder<V>,
) -> Result<(), Error> {
    let (start, mut reader) = peek(reader, PEEKED_BYTES)?;
    if let Some(dialect) = dialect(&start) {
        return Err(refusal(format_args!("it is probably in {dialect}")));
    }
    // The form for 64 bits starts with its number of parts. No vector has room for so many as these.
    if is_cookie(&start) {
        read_part(&mut reader, 0, len, builder)?;
    } else {
        let parts = number::<8>(&mut reader)?;
        if parts > 1 << 32 {
            return Err(refusal(
                "it starts with neither a cookie nor a number of parts; if CRoaring froze it, write it with `roaring_bitmap_portable_serialize`",
            ));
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
