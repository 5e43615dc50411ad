//! The kernels on parentheses. Along a word, a one raises the *excess* by 1 and a zero lowers it.

use super::{Kernel, Portable};

/// How many minima are compared at once.
pub const WINDOW: usize = 16;

/// The excess after each of a nibble's first 1 to 4 bits.
const AFTER: [[i8; 16]; 4] = {
    let (mut table, mut at) = ([[0; 16]; 4], 0);
    while at < 64 {
        let (bits, nibble) = (at / 16 + 1, at % 16u8);
        table[bits as usize - 1][nibble as usize] =
            2 * (nibble & !(0xff << bits)).count_ones() as i8 - bits as i8;
        at += 1;
    }
    table
};

/// The least excess in each nibble, its start included.
const LEAST: [i8; 16] = {
    let (mut table, mut at) = ([0; 16], 0);
    while at < 64 {
        if AFTER[at / 16][at % 16] < table[at % 16] {
            table[at % 16] = AFTER[at / 16][at % 16];
        }
        at += 1;
    }
    table
};

/// The defaults are scalar.
pub trait ExcessKernel: Kernel {
    /// How many bits of a word it takes for the excess to fall by `drop`, which is from 1 to 64. It gives more than
    /// 64 if that never happens. `BACKWARD` starts at the highest bit, and so ones lower the excess.
    #[inline(always)]
    fn bits_to_drop<const BACKWARD: bool>(self, word: u64, drop: i8) -> usize {
        let (mut word, mut left) =
            (if BACKWARD { !word.reverse_bits() } else { word }, i32::from(drop));
        for start in (0..64).step_by(4) {
            let nibble = word as usize % 16;
            if left + i32::from(LEAST[nibble]) <= 0 {
                let first = 1 - left as usize % 2;
                return start
                    + first
                    + if left + i32::from(AFTER[first][nibble]) == 0 { 1 } else { 3 };
            }
            (word, left) = (word >> 4, left + i32::from(AFTER[3][nibble]));
        }
        65
    }

    /// The least excess in a word, from 0 at its start.
    #[inline(always)]
    fn least_in_word(self, word: u64) -> i64 {
        let (mut least, mut excess) = (0, 0);
        for start in (0..64).step_by(4) {
            let nibble = (word >> start) as usize % 16;
            (least, excess) = (least.min(excess + LEAST[nibble]), excess + AFTER[3][nibble]);
        }
        least.into()
    }

    /// A bit for each of these low bytes that may belong to a number from `target - 63` to `target`.
    #[inline(always)]
    fn bytes_reaching(self, bytes: &[u8; WINDOW], target: u8) -> u32 {
        (0..WINDOW)
            .fold(0, |mask, at| mask | (u32::from(target.wrapping_sub(bytes[at]) < 64) << at))
    }

    /// Takes the low bytes of numbers, each less than 128 from the one before. Gives the least of the first `count`,
    /// less the first.
    #[inline(always)]
    fn least_of_bytes(self, bytes: &[u8; WINDOW], count: usize) -> i64 {
        let (mut least, mut number) = (0, 0);
        for at in 1..count.min(WINDOW) {
            number += i64::from(bytes[at].wrapping_sub(bytes[at - 1]) as i8);
            least = least.min(number);
        }
        least
    }

    /// Takes the low 16 bits of numbers that are less than 2^15 from `near`. Gives a bit for each that is at most
    /// `near + limit`.
    #[inline(always)]
    fn pairs_reaching(self, pairs: &[u8; 2 * WINDOW], near: u16, limit: i16) -> u32 {
        (0..WINDOW).fold(0, |mask, at| mask | (u32::from(offset(pairs, at, near) <= limit) << at))
    }

    /// The least of the first `count` such numbers, less `near`.
    #[inline(always)]
    fn least_of_pairs(self, pairs: &[u8; 2 * WINDOW], near: u16, count: usize) -> i64 {
        (0..count.min(WINDOW)).fold(i16::MAX, |least, at| least.min(offset(pairs, at, near))).into()
    }
}

#[inline(always)]
fn offset(pairs: &[u8; 2 * WINDOW], at: usize, near: u16) -> i16 {
    u16::from_le_bytes(pairs.as_chunks().0[at]).wrapping_sub(near) as i16
}

impl ExcessKernel for Portable {}

#[cfg(neon_kernels)]
impl ExcessKernel for super::Neon {}

/// A word's 16 nibbles lie in the bytes of one vector, so no branch depends on the bits.
#[cfg(x86_kernels)]
mod avx2 {
    use core::arch::x86_64::*;

    use bytemuck::cast;

    use super::{AFTER, ExcessKernel, LEAST, WINDOW};
    use crate::kernel::Avx2;

    /// Each nibble as a backward walk meets it: reversed and inverted.
    const MIRRORED: [u8; 16] = [15, 7, 11, 3, 13, 5, 9, 1, 14, 6, 10, 2, 12, 4, 8, 0];
    const LANES: [i16; WINDOW] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

    impl Avx2 {
        /// A word's nibbles in the order of the walk, and the excess before each.
        #[inline(always)]
        fn nibbles<const BACKWARD: bool>(self, word: u64) -> [__m128i; 2] {
            // SAFETY: `self` proves the features.
            unsafe {
                let low = _mm_cvtsi64_si128(if BACKWARD { word.swap_bytes() } else { word } as i64);
                let high = _mm_srli_epi16::<4>(low);
                let both = if BACKWARD {
                    _mm_unpacklo_epi8(high, low)
                } else {
                    _mm_unpacklo_epi8(low, high)
                };
                let mut nibbles = _mm_and_si128(both, _mm_set1_epi8(15));
                if BACKWARD {
                    nibbles = _mm_shuffle_epi8(cast(MIRRORED), nibbles);
                }
                let mut before = _mm_slli_si128::<1>(_mm_shuffle_epi8(cast(AFTER[3]), nibbles));
                before = _mm_add_epi8(before, _mm_slli_si128::<1>(before));
                before = _mm_add_epi8(before, _mm_slli_si128::<2>(before));
                before = _mm_add_epi8(before, _mm_slli_si128::<4>(before));
                [nibbles, _mm_add_epi8(before, _mm_slli_si128::<8>(before))]
            }
        }

        /// The least of the first `count` signed numbers of 16 bits.
        #[inline(always)]
        fn least_of(self, numbers: __m256i, count: usize) -> i64 {
            // SAFETY: `self` proves the features.
            unsafe {
                let is_unused = _mm256_cmpgt_epi16(
                    cast(LANES),
                    _mm256_set1_epi16(count.min(WINDOW) as i16 - 1),
                );
                let unsigned = _mm256_or_si256(
                    _mm256_xor_si256(numbers, _mm256_set1_epi16(i16::MIN)),
                    is_unused,
                );
                let halves = _mm_min_epu16(
                    _mm256_castsi256_si128(unsigned),
                    _mm256_extracti128_si256::<1>(unsigned),
                );
                (_mm_cvtsi128_si32(_mm_minpos_epu16(halves)) as i16 ^ i16::MIN).into()
            }
        }
    }

    impl ExcessKernel for Avx2 {
        #[inline(always)]
        fn bits_to_drop<const BACKWARD: bool>(self, word: u64, drop: i8) -> usize {
            // An odd drop takes an odd number of bits, so only two of a nibble's four can be the one.
            let ([nibbles, before], first) =
                (self.nibbles::<BACKWARD>(word), 1 - drop as usize % 2);
            // SAFETY: `self` proves the features.
            let [early, late] = unsafe {
                let wanted = _mm_sub_epi8(_mm_set1_epi8(drop.wrapping_neg()), before);
                let early = _mm_cmpeq_epi8(_mm_shuffle_epi8(cast(AFTER[first]), nibbles), wanted);
                let late =
                    _mm_cmpeq_epi8(_mm_shuffle_epi8(cast(AFTER[first + 2]), nibbles), wanted);
                [
                    _mm_movemask_epi8(_mm_unpacklo_epi8(early, late)),
                    _mm_movemask_epi8(_mm_unpackhi_epi8(early, late)),
                ]
            };
            2 * ((early | (late << 16)) as u32).trailing_zeros() as usize + first + 1
        }

        #[inline(always)]
        fn least_in_word(self, word: u64) -> i64 {
            let [nibbles, before] = self.nibbles::<false>(word);
            // SAFETY: `self` proves the features.
            let least = unsafe {
                _mm256_cvtepi8_epi16(_mm_add_epi8(before, _mm_shuffle_epi8(cast(LEAST), nibbles)))
            };
            self.least_of(least, WINDOW)
        }

        #[inline(always)]
        fn bytes_reaching(self, bytes: &[u8; WINDOW], target: u8) -> u32 {
            // SAFETY: `self` proves the features.
            unsafe {
                let below = _mm_sub_epi8(_mm_set1_epi8(target as i8), cast(*bytes));
                _mm_movemask_epi8(_mm_cmpeq_epi8(_mm_min_epu8(below, _mm_set1_epi8(63)), below))
                    as u32
            }
        }

        #[inline(always)]
        fn least_of_bytes(self, bytes: &[u8; WINDOW], count: usize) -> i64 {
            // SAFETY: `self` proves the features.
            let numbers = unsafe {
                let bytes: __m128i = cast(*bytes);
                let steps = _mm_slli_si128::<1>(_mm_sub_epi8(_mm_srli_si128::<1>(bytes), bytes));
                let mut sums = _mm256_cvtepi8_epi16(steps);
                sums = _mm256_add_epi16(sums, _mm256_slli_si256::<2>(sums));
                sums = _mm256_add_epi16(sums, _mm256_slli_si256::<4>(sums));
                sums = _mm256_add_epi16(sums, _mm256_slli_si256::<8>(sums));
                // The upper half gains the last sum of the lower one.
                let lasts = _mm256_shuffle_epi8(sums, _mm256_set1_epi16(0x0f0e));
                _mm256_add_epi16(sums, _mm256_permute2x128_si256::<0x08>(lasts, lasts))
            };
            self.least_of(numbers, count)
        }

        #[inline(always)]
        fn pairs_reaching(self, pairs: &[u8; 2 * WINDOW], near: u16, limit: i16) -> u32 {
            // SAFETY: `self` proves the features.
            unsafe {
                let offsets = _mm256_sub_epi16(cast(*pairs), _mm256_set1_epi16(near as i16));
                let is_above = _mm256_cmpgt_epi16(offsets, _mm256_set1_epi16(limit));
                let is_above = _mm_packs_epi16(
                    _mm256_castsi256_si128(is_above),
                    _mm256_extracti128_si256::<1>(is_above),
                );
                _mm_movemask_epi8(is_above) as u32 ^ 0xffff
            }
        }

        #[inline(always)]
        fn least_of_pairs(self, pairs: &[u8; 2 * WINDOW], near: u16, count: usize) -> i64 {
            // SAFETY: `self` proves the features.
            self.least_of(
                unsafe { _mm256_sub_epi16(cast(*pairs), _mm256_set1_epi16(near as i16)) },
                count,
            )
        }
    }
}
