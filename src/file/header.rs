//! A file's header, all little-endian.
//!
//! ```text
//!   0  magic              8 bytes
//!   8  format version     u32
//!  12  header checksum    u32, the CRC-32 of the header from byte 16 on
//!  16  content            u32
//!  20  section count      u32
//!  24  file length        u64
//!  32  SPEC               96 bytes, padded with zeros
//! 128  for each section   [ name 12 bytes | CRC-32 u32 | offset u64 | length u64 ]
//!      zeros up to a multiple of 64
//! ```

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use super::{Content, Image};
use crate::Error;
use crate::storage::{ALIGNMENT, Name, padded, unpadded};

const MAGIC: &[u8; 8] = b"RANKSEL\0";
/// The newest.
pub const VERSION: u32 = 5;
/// The sections that need a version after the first.
const LATER_SECTIONS: &[(Name, u32)] = &[
    (padded("roots"), 2),
    (padded("ones"), 3),
    (padded("run-starts"), 3),
    (padded("numbers"), 3),
    (padded("reverse"), 3),
    (padded("matrix"), 3),
    (padded("plain"), 4),
    (padded("phrases"), 4),
    (padded("shortcuts"), 5),
    (padded("rec-from"), 5),
    (padded("packed"), 5),
    (padded("minima"), 5),
];
pub const FIXED_BYTES: usize = 128;
const CHECKED_FROM: usize = 16;
const SPEC: Range<usize> = 32..FIXED_BYTES;
const ENTRY_BYTES: usize = 32;
const MAX_SECTIONS: u64 = 1024;

pub struct Entry {
    pub name: Name,
    pub checksum: u32,
    pub bytes: Range<u64>,
}

/// Its entries tile the file from the header's end to `file_bytes`.
pub struct Header {
    pub content: Content,
    pub spec: String,
    pub file_bytes: u64,
    pub entries: Vec<Entry>,
}

impl Header {
    pub fn check_file_bytes(&self, real: u64) -> Result<(), Error> {
        let declared = self.file_bytes;
        let problem = if real < declared { "is truncated" } else { "has extra bytes" };
        if real == declared {
            return Ok(());
        }
        Err(Error::damaged(format_args!(
            "it {problem}: it declares {declared} bytes and has {real}"
        )))
    }
}

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| (number << 8) | u64::from(byte))
}

pub fn header_bytes(sections: usize) -> usize {
    (FIXED_BYTES + sections * ENTRY_BYTES).next_multiple_of(ALIGNMENT)
}

/// A file has the oldest version that can hold it, so that older releases open what they can.
fn version<'a>(names: impl Iterator<Item = &'a Name>) -> u32 {
    let needed = |name: &Name| LATER_SECTIONS.iter().find(|later| *name == later.0);
    names.filter_map(needed).map(|later| later.1).max().unwrap_or(1)
}

fn truncated() -> Error {
    Error::damaged("it is truncated inside its header")
}

/// The header's size, from its fixed part.
pub fn size(start: &[u8]) -> Result<usize, Error> {
    if !MAGIC.starts_with(&start[..start.len().min(MAGIC.len())]) {
        return Err(Error::damaged("it does not start with `RANKSEL`"));
    }
    match number(start.get(8..12).ok_or_else(truncated)?) as u32 {
        1..=VERSION => {}
        0 => return Err(Error::damaged("its format version is 0")),
        newer => return Err(Error::NewerVersion(newer)),
    }
    match number(start.get(20..24).ok_or_else(truncated)?) {
        sections @ ..=MAX_SECTIONS => Ok(header_bytes(sections as usize)),
        sections => Err(Error::damaged(format_args!("it declares {sections} sections"))),
    }
}

pub fn parse(start: &[u8]) -> Result<Header, Error> {
    let header = start.get(..size(start)?).ok_or_else(truncated)?;
    if u64::from(checksum(&header[CHECKED_FROM..])) != number(&header[12..16]) {
        return Err(Error::damaged("its header fails its checksum"));
    }
    let mut contents = [
        Content::Vector,
        Content::WaveletTree,
        Content::FmIndex,
        Content::Sequence,
        Content::WaveletMatrix,
        Content::PackedArray,
        Content::Dacs,
        Content::BpTree,
        Content::RangeMin,
    ]
    .into_iter();
    let content =
        contents.find(|&content| content as u64 == number(&header[16..20])).ok_or_else(|| {
            Error::damaged("it holds a kind of structure that this release does not know")
        })?;

    let misplaced = || Error::damaged("its sections do not follow one another to its end");
    let (mut entries, mut end) =
        (Vec::with_capacity(header.len() / ENTRY_BYTES), header.len() as u64);
    for entry in header[FIXED_BYTES..]
        .as_chunks::<ENTRY_BYTES>()
        .0
        .iter()
        .take(number(&header[20..24]) as usize)
    {
        let (offset, len) = (number(&entry[16..24]), number(&entry[24..]));
        if offset != end || !len.is_multiple_of(ALIGNMENT as u64) {
            return Err(misplaced());
        }
        end = offset.checked_add(len).ok_or_else(misplaced)?;
        let (name, checksum) = (entry.as_chunks().0[0], number(&entry[12..16]) as u32);
        entries.push(Entry { name, checksum, bytes: offset..end });
    }
    if end != number(&header[24..32]) {
        return Err(misplaced());
    }
    if number(&header[8..12]) != u64::from(version(entries.iter().map(|entry| &entry.name))) {
        return Err(Error::damaged("its format version does not fit its sections"));
    }
    Ok(Header { content, spec: unpadded(&header[SPEC]), file_bytes: end, entries })
}

pub fn version_of(image: &Image) -> u32 {
    version(image.sections.0.iter().map(|entry| &entry.0))
}

pub fn encode(image: &Image) -> Vec<u8> {
    let sections = &image.sections.0;
    let mut header = alloc::vec![0; header_bytes(sections.len())];
    let mut end = header.len() as u64;
    for ((name, section), entry) in
        sections.iter().zip(header[FIXED_BYTES..].as_chunks_mut::<ENTRY_BYTES>().0)
    {
        entry[..12].copy_from_slice(name);
        entry[12..16].copy_from_slice(&checksum(section.whole()).to_le_bytes());
        entry[16..24].copy_from_slice(&end.to_le_bytes());
        entry[24..].copy_from_slice(&(section.len() as u64).to_le_bytes());
        end += section.len() as u64;
    }
    header[..8].copy_from_slice(MAGIC);
    header[8..12].copy_from_slice(&version_of(image).to_le_bytes());
    header[16..20].copy_from_slice(&(image.content as u32).to_le_bytes());
    header[20..24].copy_from_slice(&(sections.len() as u32).to_le_bytes());
    header[24..32].copy_from_slice(&end.to_le_bytes());
    header[SPEC][..image.spec.len()].copy_from_slice(image.spec.as_bytes());
    let checksum = checksum(&header[CHECKED_FROM..]);
    header[12..16].copy_from_slice(&checksum.to_le_bytes());
    header
}

pub fn checksum(bytes: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    for piece in bytes.chunks(16 << 20) {
        crate::cancel::check();
        hasher.update(piece);
    }
    hasher.finalize()
}
