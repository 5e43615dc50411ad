//! The kernels on 64-bit words. They get POPCNT from the function that they are inlined into.

use core::hint::select_unpredictable;

use super::{EntryTarget, Kernel, LINE_BYTES, Line, fill, side_mask};

/// Little-endian word number `index`.
#[inline(always)]
pub fn word(bytes: &[u8], index: usize) -> u64 {
    u64::from_le_bytes(bytes.as_chunks().0[index])
}

/// Sets bit `position + i` of `words` for each bit `i` of `ones`. The word after that bit's must exist.
#[inline(always)]
pub fn set_ones(words: &mut [[u8; 8]], position: u64, ones: u64) {
    let shifted = u128::from(ones) << (position % 64);
    let pair = &mut words[(position / 64) as usize..][..2];
    for (word, ones) in pair.iter_mut().zip([shifted as u64, (shifted >> 64) as u64]) {
        *word = (u64::from_le_bytes(*word) | ones).to_le_bytes();
    }
}

#[inline(always)]
pub fn count(bytes: &[u8]) -> usize {
    let mut ones = 0;
    for index in 0..bytes.len() / 8 {
        ones += word(bytes, index).count_ones() as usize;
    }
    ones
}

#[inline(always)]
pub fn count_side(kernel: impl Kernel, bytes: &[u8], split: usize, after: bool) -> usize {
    let mask = side_mask(bytes.len(), split, after);
    let mut ones = 0;
    for index in 0..bytes.len() / 8 {
        ones += kernel.count_word(word(bytes, index) & word(mask, index));
    }
    ones
}

/// Selects in 8, 16, 32 or 64 bytes, halving them until one word is left.
#[inline(always)]
pub fn select(kernel: impl Kernel, bytes: &[u8], digit: bool, mut index: usize) -> usize {
    let mut start = 0;
    let mut half = bytes.len() / 16;
    while half > 0 {
        let ones = count(&bytes[start * 8..][..half * 8]);
        let passed = if digit { ones } else { half * 64 - ones };
        let beyond = index >= passed;
        index = select_unpredictable(beyond, index.wrapping_sub(passed), index);
        start += usize::from(beyond) * half;
        half /= 2;
    }
    start * 64 + kernel.select_in_word(word(bytes, start) ^ fill(!digit), index)
}

#[inline(always)]
pub fn select_in_word(word: u64, index: usize) -> usize {
    const BYTES: u64 = u64::MAX / 0xff;
    static IN_BYTE: [[u8; 8]; 256] = {
        let mut table = [[0; 8]; 256];
        let mut byte = 0;
        while byte < 256 {
            let (mut rest, mut index) = (byte as u8, 0);
            while rest != 0 {
                table[byte][index] = rest.trailing_zeros() as u8;
                rest &= rest - 1;
                index += 1;
            }
            byte += 1;
        }
        table
    };
    let index = index as u64 % 64;
    let pairs = word - ((word >> 1) & (0x55 * BYTES));
    let nibbles = (pairs & (0x33 * BYTES)) + ((pairs >> 2) & (0x33 * BYTES));
    let totals = ((nibbles + (nibbles >> 4)) & (0x0f * BYTES)).wrapping_mul(BYTES);
    // A byte keeps its top bit if the ones up to its end number at most `index`.
    let passed = ((0x80 | index) * BYTES - totals) & (0x80 * BYTES);
    let shift = (!passed & (0x80 * BYTES)).trailing_zeros() & 56;
    let before = ((totals << 8) >> shift) & 0xff;
    let in_byte =
        IN_BYTE[usize::from((word >> shift) as u8)][index.wrapping_sub(before) as usize % 8];
    shift as usize + usize::from(in_byte)
}

/// Works a run of the mask at a time, since the chunks that a mask marks come in runs.
#[inline(always)]
pub fn deposit(mut bits: u64, mut mask: u64) -> u64 {
    if bits == u64::MAX {
        return mask;
    }
    let mut result = 0;
    while mask != 0 && bits != 0 {
        let start = mask.trailing_zeros();
        let rest = mask & mask.wrapping_add(1 << start);
        result |= (bits << start) & (mask ^ rest);
        bits = bits.unbounded_shr((mask >> start).trailing_ones());
        mask = rest;
    }
    result
}

#[inline(always)]
pub fn expand<const CHUNK_BYTES: usize>(chunks: &Line, stored: u64, ones: u64) -> Line {
    let mut line = [0; LINE_BYTES];
    let mut next = 0;
    for (index, chunk) in line.as_chunks_mut::<CHUNK_BYTES>().0.iter_mut().enumerate() {
        let is_stored = (stored >> index) & 1 == 1;
        let mono = [fill((ones >> index) & 1 == 1) as u8; CHUNK_BYTES];
        *chunk = select_unpredictable(is_stored, chunks.as_chunks().0[next], mono);
        next += usize::from(is_stored);
    }
    line
}

#[inline(always)]
pub fn count_at_most(entries: &[u8], search: EntryTarget) -> usize {
    let mut count = 0u16;
    for (index, entry) in entries.chunks_exact(search.entry_bytes).enumerate() {
        count += u16::from(search.is_at_most(index, u16::from_le_bytes([entry[0], entry[1]])));
    }
    count.into()
}

/// Works in eights, so that few branches depend on the count.
#[inline(always)]
pub fn write_positions(
    kernel: impl Kernel,
    mut word: u64,
    start: u64,
    out: &mut [u64; 64],
) -> usize {
    let count = kernel.count_word(word);
    for eight in out.as_chunks_mut::<8>().0 {
        if word == 0 {
            break;
        }
        for place in eight {
            *place = start.wrapping_add(word.trailing_zeros().into());
            word &= word.wrapping_sub(1);
        }
    }
    count
}
