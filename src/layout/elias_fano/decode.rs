//! Numbers in order: a word of high parts at a time, or many at a time.

use core::ops::Range;

use super::Sequence;
use super::grouped::{OnLanes, Places};
use crate::backend::{Cpu, dispatch};
use crate::kernel::simd::{Simd, SimdKernel};
use crate::kernel::{Kernel, Portable, rarely};
use crate::layout::{BUFFERED_NUMBERS, NumberBuffer, Window};

impl Sequence {
    /// The high parts from the one of number `index` on. `last_end` is as for an iterator's window.
    #[inline(always)]
    pub fn window(&self, cpu: Cpu, index: u64, last_end: u64) -> Window {
        let from = |position: u64| {
            let word = self.array(self.highs.wrapping_add((position / 64 * 8) as usize));
            Window::from_position(position, u64::from_le_bytes(*word))
        };
        if last_end != 0
            && let window = from(last_end)
            && window.ones != 0
        {
            return window;
        }
        from(dispatch!(cpu, [Avx512, Avx2, Popcnt], |kernel| self.select(kernel, true, index)))
    }

    /// Number `index`, given the position of its one among the high parts.
    #[inline(always)]
    pub fn number_with_one_at(&self, index: u64, position: u64) -> u64 {
        let (offset, width) = (self.low_offset(index), self.width());
        // In a scan, a branch is cheaper than the clamp of a single query.
        if offset > self.data.len() - 8 {
            rarely();
            return 0;
        }
        let low = u64::from_le_bytes(*self.array(offset)) >> (index.wrapping_mul(width) % 8);
        (Self::place_of(index, position).bucket << width) | Portable.low_bits(low, width as usize)
    }

    /// Writes these numbers, which exist and fit, to the start of `out`.
    #[inline]
    pub fn decode(&self, cpu: Cpu, indexes: Range<u64>, out: &mut NumberBuffer) {
        dispatch!(cpu, [Avx512, Avx2], |kernel| self.decode_with(kernel, cpu, indexes, out))
    }

    #[inline(always)]
    fn decode_with<K: SimdKernel<u64>>(
        &self,
        kernel: K,
        cpu: Cpu,
        Range { start, end }: Range<u64>,
        out: &mut NumberBuffer,
    ) {
        /// After this many words with no one, a select is the cheaper way on.
        const EMPTY_WORDS: usize = 16;
        let (wanted, mut filled) =
            (end.saturating_sub(start).min(BUFFERED_NUMBERS as u64) as usize, 0);
        while filled < wanted {
            let first = self.select(kernel, true, start + filled as u64);
            out[filled] = first;
            filled += 1;
            let (mut byte, mut kept, mut empty_words) = (first / 8, u64::MAX << (first % 8 + 1), 0);
            while filled < wanted && empty_words < EMPTY_WORDS {
                let word =
                    u64::from_le_bytes(*self.array(self.highs.wrapping_add(byte as usize))) & kept;
                let places = &mut out[filled..].as_chunks_mut().0[0];
                filled += kernel.write_positions(word, byte.wrapping_mul(8), places);
                empty_words = if word == 0 { empty_words + 1 } else { 0 };
                (byte, kept) = (byte + 8, u64::MAX);
            }
        }
        let lanes = OnLanes::new(self, cpu);
        for first in (0..wanted).step_by(K::LANES) {
            let places = Places::of(
                Simd::counting(kernel, first) + start,
                Simd::load_or_default(kernel, out, first),
            );
            lanes.number_at(places).store_partial(out, first);
        }
    }
}
