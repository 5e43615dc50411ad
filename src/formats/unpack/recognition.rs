//! Tells from an input's first bytes how it is packed.

use std::io::{self, Read};
use std::rc::Rc;

use super::streams::{GZIP_MAGIC, LZ4_MAGIC, Packing, Streams, ZSTD_MAGIC, is_zstd_note};

pub const PEEKED_BYTES: usize = 1 << 16;

/// The format has no magic number, only a settings byte, a dictionary's size, a length and a zero.
/// A length that is stated is less convincing than one that is left open.
fn is_lzma(start: &[u8]) -> bool {
    let &[..225, a, b, c, d, ref length @ .., 0] = start.get(..14).unwrap_or_default() else {
        return false;
    };
    let dictionary = u32::from_le_bytes([a, b, c, d]);
    let is_usual = dictionary >= 4096 && matches!(dictionary >> dictionary.trailing_zeros(), 1 | 3);
    let is_stated = || length[5..] == [0; 3] && length != [0; 8] && Packing::Lzma.unpacks(start);
    is_usual && (length == [0xff; 8] || is_stated())
}

/// Whether `start` has `magic`, but for at most one byte.
fn resembles(start: &[u8], magic: &[u8]) -> bool {
    start.len() >= magic.len() && start.iter().zip(magic).filter(|(a, b)| a != b).count() <= 1
}

impl Packing {
    /// A long magic number is convincing with a damaged byte too.
    pub fn by_magic(start: &[u8]) -> Option<Self> {
        let is_bzip2 = |block: &[u8]| {
            let level = start.get(3).map_or(b'9', |level| *level.clamp(&b'1', &b'9'));
            resembles(start, &[b"BZh", &[level][..], block].concat())
        };
        [
            (Self::Gzip, start.starts_with(&GZIP_MAGIC)),
            (Self::Zstd, start.starts_with(&ZSTD_MAGIC) || is_zstd_note(start)),
            (Self::Xz, resembles(start, b"\xfd7zXZ\0")),
            (Self::Bzip2, is_bzip2(b"1AY&SY") || is_bzip2(b"\x17\x72\x45\x38\x50\x90")),
            (Self::Lz4, start.starts_with(&LZ4_MAGIC)),
            (Self::Lzma, is_lzma(start)),
        ]
        .into_iter()
        .find_map(|(packing, matches)| matches.then_some(packing))
    }

    /// A short magic number with a damaged byte counts if mending it makes the start unpack.
    pub fn by_damaged_magic(start: &[u8]) -> Option<Self> {
        let mends = |&(packing, magic): &(Self, &[u8])| {
            resembles(start, magic) && packing.unpacks(&[magic, &start[magic.len()..]].concat())
        };
        let magics =
            [(Self::Gzip, &GZIP_MAGIC[..]), (Self::Zstd, &ZSTD_MAGIC), (Self::Lz4, &LZ4_MAGIC)];
        magics.into_iter().find(mends).map(|found| found.0)
    }

    /// Whether the start of an input unpacks for as long as it lasts.
    pub fn unpacks(self, start: &[u8]) -> bool {
        let mut rest = start;
        let streams = Streams::new(self, Box::new(&mut rest), Rc::new(|_| ()));
        let read = io::copy(&mut streams.take(PEEKED_BYTES as u64), &mut io::sink());
        read.is_ok() || (rest.is_empty() && start.len() == PEEKED_BYTES)
    }
}
