//! Byte-shuffle controls that put packed chunks back in their places, 16 bytes at a time.

use super::Line;
use super::side_mask::Aligned;

/// For each mask of 8 chunks, where each byte comes from. The top bit asks for a zero.
const fn controls<const BYTES: usize>() -> [[u8; BYTES]; 256] {
    let mut table = [[0x80; BYTES]; 256];
    let mut stored = 0;
    while stored < 256 {
        let (mut byte, mut source) = (0, 0);
        while byte < BYTES {
            if (stored >> (byte * 8 / BYTES)) & 1 == 1 {
                table[stored][byte] = source;
                source += 1;
            }
            byte += 1;
        }
        stored += 1;
    }
    table
}

static PAIRS: Aligned<[[u8; 16]; 256]> = Aligned(controls());
static BYTES: Aligned<[[u8; 8]; 256]> = Aligned(controls());

/// The source bytes and the control for quarter number `quarter` of a line.
#[inline(always)]
pub fn quarter<const CHUNK_BYTES: usize>(
    chunks: &Line,
    stored: u64,
    quarter: usize,
) -> [[u8; 16]; 2] {
    let first_chunk = quarter * 16 / CHUNK_BYTES;
    let start = (stored & !(u64::MAX << first_chunk)).count_ones() as usize * CHUNK_BYTES;
    let [low, high, ..] = (stored >> first_chunk).to_le_bytes();
    let control = if CHUNK_BYTES == 2 {
        PAIRS.0[usize::from(low)]
    } else {
        let passed = u64::from(low.count_ones()) * (u64::MAX / 0xff);
        let high = u64::from_le_bytes(BYTES.0[usize::from(high)]) + passed;
        bytemuck::cast([BYTES.0[usize::from(low)], high.to_le_bytes()])
    };
    [chunks[start..].as_chunks().0[0], control]
}

/// For each byte of a line, the byte of a chunk mask that holds its chunk's bit, and that bit.
pub const fn mask_spread<const CHUNK_BYTES: usize>() -> [Line; 2] {
    let mut spread = [[0; 64]; 2];
    let mut byte = 0;
    while byte < 64 {
        spread[0][byte] = (byte / CHUNK_BYTES / 8) as u8;
        spread[1][byte] = 1 << (byte / CHUNK_BYTES % 8);
        byte += 1;
    }
    spread
}
