//! Positions and runs in order, from decoded blocks. A select jumps over the blocks that have none.

use core::ops::Range;

use super::{Decodes, MAX_BLOCK_BYTES};
use crate::backend::dispatch;
use crate::kernel::{Kernel, fill, scalar};

/// The most numbers that are decoded at once. Each time costs a select, and an iterator holds them.
pub const BUFFERED_NUMBERS: usize = 448;

/// It has room for one more word's worth.
pub type NumberBuffer = [u64; BUFFERED_NUMBERS + 64];

/// Some positions among the 64 before `end`, as the ones of a word.
#[derive(Clone, Copy, Default)]
pub struct Window {
    pub ones: u64,
    pub end: u64,
}

impl Window {
    #[inline(always)]
    pub fn single(position: u64) -> Self {
        Self { ones: 1 << 63, end: position.wrapping_add(1) }
    }

    /// The ones of a word from a position on, given the word that holds it.
    #[inline(always)]
    pub fn from_position(position: u64, word: u64) -> Self {
        Self { ones: word & (u64::MAX << (position % 64)), end: (position | 63).wrapping_add(1) }
    }

    /// Removes the first position.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<u64> {
        let offset = core::num::NonZero::new(self.ones)?.trailing_zeros();
        self.ones &= self.ones - 1;
        Some(self.end.wrapping_add(offset as u64).wrapping_sub(64))
    }
}

/// See [`RankData::decode_positions`](super::RankData::decode_positions).
pub fn positions(vector: &dyn Decodes, digit: bool, indexes: Range<usize>, out: &mut NumberBuffer) {
    dispatch!(vector.cpu(), [Avx512, Avx2], |kernel| positions_with(
        kernel, vector, digit, indexes, out
    ))
}

#[inline(always)]
fn positions_with(
    kernel: impl Kernel,
    vector: &dyn Decodes,
    digit: bool,
    indexes: Range<usize>,
    out: &mut NumberBuffer,
) {
    /// After this many blocks with no occurrence, a select is the cheaper way on.
    const EMPTY_BLOCKS: usize = 2;
    let (wanted, shift) = (indexes.len().min(BUFFERED_NUMBERS), vector.block_bits().ilog2());
    let (mut bytes, mut filled) = ([0; MAX_BLOCK_BYTES], 0);
    while filled < wanted {
        let first =
            vector.select(digit, indexes.start + filled).unwrap_or(0).min(vector.counts().len);
        out[filled] = first as u64;
        filled += 1;
        let (mut from, mut empty_blocks) = (first + 1, 0);
        while filled < wanted && empty_blocks < EMPTY_BLOCKS && from < vector.counts().len {
            let (start, before) = (from >> shift << shift, filled);
            vector.decode(from >> shift, &mut bytes);
            let mut kept = u64::MAX << (from % 64);
            for word in (from - start) / 64..(1 << (shift - 6)).min(MAX_BLOCK_BYTES / 8) {
                let bits = (scalar::word(&bytes, word) ^ fill(!digit)) & kept;
                let places = &mut out[filled..].as_chunks_mut().0[0];
                filled += kernel.write_positions(bits, (start + word * 64) as u64, places);
                kept = u64::MAX;
                if filled >= wanted {
                    return;
                }
            }
            empty_blocks = if filled == before { empty_blocks + 1 } else { 0 };
            from = start + (1 << shift);
        }
    }
}

/// See [`RankData::decode_runs`](super::RankData::decode_runs).
pub fn runs(vector: &dyn Decodes, mut from: usize, out: &mut [Range<usize>]) -> usize {
    let (len, shift) = (vector.counts().len, vector.block_bits().ilog2());
    let (mut bytes, mut decoded) = ([0; MAX_BLOCK_BYTES], None);
    let mut next = |digit: bool, from: usize| {
        let (block, start) = (from >> shift, from >> shift << shift);
        if decoded.replace(block) != Some(block) {
            vector.decode(block, &mut bytes);
        }
        let mut kept = u64::MAX << (from % 64);
        for word in (from - start) / 64..1 << (shift - 6) {
            match (scalar::word(&bytes, word) ^ fill(!digit)) & kept {
                0 => kept = u64::MAX,
                bits => return len.min(start + word * 64 + bits.trailing_zeros() as usize),
            }
        }
        let end = len.min(start + (1 << shift));
        let ones = vector.rank1(end);
        let found = vector.select(digit, if digit { ones } else { end.wrapping_sub(ones) });
        found.unwrap_or(len).min(len)
    };
    for (count, run) in out.iter_mut().enumerate() {
        let start = next(true, from.min(len));
        if start == len {
            return count;
        }
        from = next(false, start);
        *run = start..from;
    }
    out.len()
}
