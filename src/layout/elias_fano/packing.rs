//! Groups of numbers of one width, with no space between them.

use crate::kernel::scalar;

/// At any width, a group fills whole words.
pub const GROUP: usize = 64;

/// What [`unpack_eight`] may read.
pub const UNPACKED_BYTES: usize = 72;

/// Joins each number with the next, in vector instructions.
#[inline(always)]
fn merge<const PAIRS: usize>(numbers: &[u64], width: u64) -> [u64; PAIRS] {
    let pairs: &[[u64; 2]] = &numbers.as_chunks().0[..PAIRS];
    let mut merged = [0; PAIRS];
    for (pair, &[first, second]) in pairs.iter().enumerate() {
        merged[pair] = first | (second << width);
    }
    merged
}

/// Writes numbers that fit this width, as far as `out` has whole words.
pub fn pack(numbers: &[u64; GROUP], width: u64, out: &mut [u8]) {
    // Each field waits for the one before, so few wide ones are faster than many narrow ones.
    if width > 32 {
        return pack_fields(numbers, width, out);
    }
    let pairs = merge::<{ GROUP / 2 }>(numbers, width);
    if width > 16 {
        return pack_fields(&pairs, 2 * width, out);
    }
    let fours = merge::<{ GROUP / 4 }>(&pairs, 2 * width);
    if width > 8 {
        return pack_fields(&fours, 4 * width, out);
    }
    pack_fields(&merge::<{ GROUP / 8 }>(&fours, 4 * width), 8 * width, out)
}

/// [`pack`] for any number of them.
#[inline(never)]
pub fn pack_fields(fields: &[u64], width: u64, out: &mut [u8]) {
    let (mut words, mut used, mut bits) = (out.as_chunks_mut().0.iter_mut(), 0, 0);
    for field in fields {
        bits |= field << used;
        used += width;
        if used >= 64 {
            let Some(word) = words.next() else { return };
            (*word, used) = (u64::to_le_bytes(bits), used - 64);
            bits = field >> 1 >> (width - used - 1);
        }
    }
    if let Some(word) = words.next().filter(|_| used > 0) {
        *word = u64::to_le_bytes(bits);
    }
}

/// The first eight numbers. The width is 64 or at most `LOADED_BITS`.
#[inline(always)]
pub fn unpack_eight(packed: &[u8], width: usize) -> [u64; 8] {
    let (packed, mask) = (&packed[..UNPACKED_BYTES], !u64::MAX.unbounded_shl(width as u32));
    let mut numbers = [0; 8];
    for (step, number) in numbers.iter_mut().enumerate() {
        let bit = step * width;
        *number = (scalar::word(&packed[bit / 8 % 64..], 0) >> (bit % 8)) & mask;
    }
    numbers
}
