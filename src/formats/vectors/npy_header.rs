//! The header of a `.npy` file: a Python dictionary with the items' type and the array's shape.

use std::ffi::c_long;
use std::io::Read;

use crate::Error;

/// NumPy writes 128 bytes for such an array, and reads up to this many.
const LONGEST_HEADER: u64 = 10_000;

pub fn refusal(problem: impl std::fmt::Display) -> Error {
    Error::invalid(format_args!(
        "not a .npy array of booleans or integers in one dimension: {problem}"
    ))
}

fn damaged() -> Error {
    refusal("its header is damaged or cut short")
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Boolean,
    Signed,
    Unsigned,
}

#[derive(Clone, Copy)]
pub struct Item {
    pub kind: Kind,
    /// 1, 2, 4 or 8.
    pub bytes: usize,
    pub is_big_endian: bool,
}

impl Item {
    /// Takes the spellings that `numpy.dtype` does. Without `<` or `>`, the order is this machine's.
    fn parse(written: &str) -> Option<Self> {
        let is_big_endian =
            written.starts_with('>') || (!written.starts_with('<') && cfg!(target_endian = "big"));
        let name = written.strip_prefix(['<', '>', '=', '|']).unwrap_or(written);
        let sign = if name.starts_with(|c: char| c == 'u' || c.is_ascii_uppercase()) {
            Kind::Unsigned
        } else {
            Kind::Signed
        };
        let (kind, bytes) = match name {
            "?" | "b1" | "bool" | "bool_" => (Kind::Boolean, 1),
            "i1" | "u1" | "b" | "B" | "int8" | "uint8" => (sign, 1),
            "i2" | "u2" | "h" | "H" | "int16" | "uint16" => (sign, 2),
            "i4" | "u4" | "i" | "I" | "int32" | "uint32" => (sign, 4),
            "i8" | "u8" | "q" | "Q" | "int64" | "uint64" => (sign, 8),
            "l" | "L" => (sign, size_of::<c_long>()),
            "p" | "P" | "int" | "uint" | "intp" | "uintp" => (sign, size_of::<usize>()),
            _ => return None,
        };
        Some(Self { kind, bytes, is_big_endian })
    }
}

/// What follows a key and its colon.
fn value_of<'a>(dictionary: &'a str, key: &str) -> Option<&'a str> {
    let rest = ['\'', '"']
        .iter()
        .find_map(|quote| dictionary.split_once(&format!("{quote}{key}{quote}")))?
        .1;
    Some(rest.trim_start().strip_prefix(':')?.trim_start())
}

fn item_of(dictionary: &str) -> Result<Item, Error> {
    // Python 2 may mark a string with a `u`.
    let value = value_of(dictionary, "descr").ok_or_else(damaged)?.trim_start_matches('u');
    if value.starts_with(['[', '(', '{']) {
        return Err(refusal("its items have fields; save one of them"));
    }
    let quoted = value.strip_prefix(['\'', '"']).and_then(|rest| rest.split_once(['\'', '"']));
    let name = quoted.ok_or_else(damaged)?.0;
    Item::parse(name).ok_or_else(|| {
        refusal(format_args!(
            "its items are {}; save `astype(bool)` for bits, or `astype(numpy.int64)` for positions",
            crate::formats::text::quoted(name.as_bytes())
        ))
    })
}

/// An array with one side that is not 1 has the same order of items whichever side that is.
fn count_of(dictionary: &str) -> Result<u64, Error> {
    let shape =
        value_of(dictionary, "shape").and_then(|rest| rest.strip_prefix('(')?.split_once(')'));
    let shape = shape.ok_or_else(damaged)?.0;
    // Python 2 ends a long number with an `L`.
    let sides = shape.split_terminator(',').map(|side| side.trim().trim_end_matches(['L', 'l']));
    let sides = sides.filter(|side| !side.is_empty()).map(str::parse);
    let sides: Vec<u64> = sides.collect::<Result<_, _>>().map_err(|_| damaged())?;
    match sides.iter().filter(|&&side| side != 1).count() {
        _ if sides.is_empty() => Err(refusal("it is one item, not a list; save its `ravel()`")),
        0 | 1 => Ok(sides.iter().product()),
        _ => Err(refusal(format_args!(
            "its shape is ({}); save its `ravel()`",
            shape.escape_debug()
        ))),
    }
}

/// The items' type and number.
pub fn read(reader: &mut dyn Read) -> Result<(Item, u64), Error> {
    let mut header = Vec::new();
    reader.take(12).read_to_end(&mut header)?;
    let (start, len) = match header[..] {
        [0x93, b'N', b'U', b'M', b'P', b'Y', 1, _, a, b, _, _] => {
            (10, u16::from_le_bytes([a, b]).into())
        }
        [0x93, b'N', b'U', b'M', b'P', b'Y', 2 | 3, _, a, b, c, d] => {
            (12, u32::from_le_bytes([a, b, c, d]).into())
        }
        [b'P', b'K', ..] => {
            return Err(refusal(
                "it is a zip archive, as .npz is; save one array with `numpy.save`",
            ));
        }
        _ => return Err(refusal("it does not start as one")),
    };
    if !(2..=LONGEST_HEADER).contains(&len) {
        return Err(refusal(format_args!("its header declares {len} bytes")));
    }
    reader.take(start + len - 12).read_to_end(&mut header)?;
    let dictionary = String::from_utf8_lossy(&header[start as usize..]);
    let is_closed =
        dictionary.trim_start().starts_with('{') && dictionary.trim_end().ends_with('}');
    if !is_closed || header.len() as u64 != start + len {
        return Err(damaged());
    }
    Ok((item_of(&dictionary)?, count_of(&dictionary)?))
}
