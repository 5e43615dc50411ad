//! A block as the positions of its rarer digit, split into high and low bits (Elias–Fano).
//!
//! ```text
//! [ high: for each bucket of 16 bits, a 0 and then a 1 for each position in it; whole bytes ]
//! [ low:  4 bits for each position ]
//! ```
//!
//! The directory's count of ones gives the rarer digit and the number of positions.

use core::hint::select_unpredictable;

use super::{BlockView, bits_at, set_bit};
use crate::kernel::{Kernel, fill, scalar};

const BUCKET_BITS: usize = 16;

/// The rarer digit, and how often it occurs.
#[inline(always)]
fn rarer(block_bytes: usize, ones: usize) -> (bool, usize) {
    let zeros = (block_bytes * 8).wrapping_sub(ones);
    (ones <= zeros, ones.min(zeros))
}

#[inline(always)]
fn high_bytes(block_bytes: usize, positions: usize) -> usize {
    (block_bytes * 8 / BUCKET_BITS + positions).div_ceil(8)
}

#[inline(always)]
pub fn size(block_bytes: usize, ones: usize) -> usize {
    let positions = rarer(block_bytes, ones).1;
    high_bytes(block_bytes, positions) + positions.div_ceil(2)
}

pub(super) struct List<'a, K> {
    view: BlockView<'a, K>,
    digit: bool,
    positions: usize,
    bytes: &'a [u8],
}

impl<'a, K: Kernel> List<'a, K> {
    #[inline(always)]
    pub fn new(view: BlockView<'a, K>) -> Self {
        let (digit, positions) = rarer(view.block_bytes, view.body.ones as usize);
        // A longer list would be larger than the block.
        let positions = positions.min(view.block_bytes * 3 / 2);
        Self { view, digit, positions, bytes: view.data.window(view.body.offset) }
    }

    #[inline(always)]
    fn select_high(&self, digit: bool, index: usize) -> usize {
        scalar::select(self.view.kernel, &self.bytes[..self.view.block_bytes / 4], digit, index)
    }

    /// The low parts of the 16 positions from number `index` on.
    #[inline(always)]
    fn lows(&self, index: usize) -> u64 {
        let start = high_bytes(self.view.block_bytes, self.positions) * 8;
        bits_at(self.bytes, start + index.min(self.positions) * 4)
    }

    #[inline(always)]
    fn position(&self, index: usize) -> usize {
        let bucket = self.select_high(true, index).wrapping_sub(index + 1);
        (bucket.wrapping_mul(BUCKET_BITS) | (self.lows(index) as usize % BUCKET_BITS))
            % (self.view.block_bytes * 8)
    }

    /// Whether `position` is listed, and how many positions before it are.
    #[inline(always)]
    fn find(&self, position: usize) -> (bool, usize) {
        const BYTES: u64 = u64::MAX / 0xff;
        let (bucket, low) = (position / BUCKET_BITS, (position % BUCKET_BITS) as u64);
        let start = self.select_high(false, bucket);
        let before = start.wrapping_sub(bucket).min(self.positions);
        let run =
            (scalar::word(&self.bytes[start / 8..], 0) >> (start % 8 + 1)).trailing_ones() as usize;
        let in_bucket = run.min(self.positions - before);

        // A nibble, alone in a byte, keeps the bit above it if it is at least `low`.
        let lows = self.lows(before);
        let at_least = |nibbles: u64| {
            (((nibbles & (0x0f * BYTES)) | (0x10 * BYTES)) - low * BYTES) & (0x10 * BYTES)
        };
        let shift = ((at_least(lows) >> 4) | at_least(lows >> 4)).trailing_zeros();
        let smaller = shift as usize / 4;
        (
            (smaller < in_bucket) & (lows.wrapping_shr(shift) & 0xf == low),
            before + smaller.min(in_bucket),
        )
    }

    #[inline(always)]
    pub fn get_rank1(&self, position: usize) -> (bool, usize) {
        let (listed, before) = self.find(position);
        (
            listed == self.digit,
            select_unpredictable(self.digit, before, position.wrapping_sub(before)),
        )
    }

    #[inline(always)]
    pub fn select(&self, digit: bool, index: usize) -> usize {
        let block_bits = self.view.block_bytes * 8;
        if digit == self.digit {
            return self.position(index % block_bits);
        }
        // Step over the listed positions up to the guess until that adds no more of them.
        let mut skipped = 0;
        loop {
            let guess = index.wrapping_add(skipped) % block_bits;
            let (listed, before) = self.find(guess);
            if before + usize::from(listed) <= skipped {
                return guess;
            }
            skipped = before + usize::from(listed);
        }
    }

    #[inline(always)]
    pub fn decode(&self, out: &mut [u8]) {
        out[..self.view.block_bytes].fill(fill(!self.digit) as u8);
        for index in 0..self.positions {
            let position = self.position(index);
            out[position / 8] ^= 1 << (position % 8);
        }
    }
}

/// `out` is zeroed and has the encoding's size.
#[inline]
pub fn write(block: &[u8], ones: usize, out: &mut [u8]) {
    let (digit, positions) = rarer(block.len(), ones);
    let (high, low) = out.split_at_mut(high_bytes(block.len(), positions));
    let mut index = 0;
    for word in 0..block.len() / 8 {
        let mut rest = scalar::word(block, word) ^ fill(!digit);
        while rest != 0 {
            let position = word * 64 + rest.trailing_zeros() as usize;
            set_bit(high, position / BUCKET_BITS + index + 1, true);
            low[index / 2] |= ((position % BUCKET_BITS) as u8) << (index % 2 * 4);
            rest &= rest - 1;
            index += 1;
        }
    }
}
