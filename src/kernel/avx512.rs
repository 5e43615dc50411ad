//! The kernels on AVX-512 with VPOPCNTDQ and VBMI2.

use core::arch::x86_64::*;

use bytemuck::cast;

use super::avx2::{Avx2, lane_positions};
use super::{EntryTarget, Kernel, Line, fill, scalar, side_mask};

#[derive(Clone, Copy)]
pub struct Avx512(Avx2);

impl Avx512 {
    /// # Safety
    /// The CPU must have all that [`Avx2`] needs, FMA, F16C, and AVX-512 F, BW, VL, VBMI2 and
    /// VPOPCNTDQ.
    pub unsafe fn new_unchecked() -> Self {
        // SAFETY: the caller's promise includes AVX2's features.
        Self(unsafe { Avx2::new_unchecked() })
    }

    /// The sum of eight lanes that are each below 256.
    #[inline(always)]
    fn sum_words(self, counts: __m512i) -> usize {
        // SAFETY: `self` proves the features.
        unsafe {
            _mm_cvtsi128_si64(_mm_sad_epu8(_mm512_cvtepi64_epi8(counts), _mm_setzero_si128()))
                as usize
        }
    }
}

/// Keeps a load out of the instruction that uses it. Bochs, on which this back end is tested
/// where the hardware is missing, gets `vpexpand` from memory wrong.
#[inline]
#[target_feature(enable = "avx512f")]
fn in_register(mut vector: __m512i) -> __m512i {
    // SAFETY: the assembly is only a comment.
    unsafe {
        core::arch::asm!("/* {0} */", inout(zmm_reg) vector, options(pure, nomem, nostack, preserves_flags))
    };
    vector
}

impl Kernel for Avx512 {
    #[inline(always)]
    fn run<R>(self, task: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        #[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi2,avx512vpopcntdq")]
        fn enabled<R>(task: impl FnOnce() -> R) -> R {
            task()
        }
        // SAFETY: `self` proves the features.
        unsafe { enabled(task) }
    }

    #[inline(always)]
    fn low_bits(self, word: u64, count: usize) -> u64 {
        self.0.low_bits(word, count)
    }

    #[inline(always)]
    fn deposit(self, bits: u64, mask: u64) -> u64 {
        self.0.deposit(bits, mask)
    }

    #[inline(always)]
    fn select_in_word(self, word: u64, index: usize) -> usize {
        self.0.select_in_word(word, index)
    }

    #[inline(always)]
    fn count_side(self, bytes: &[u8], split: usize, after: bool) -> usize {
        let mask = side_mask(bytes.len(), split, after);
        // SAFETY: `self` proves the features.
        unsafe {
            if let ([vector], []) = bytes.as_chunks::<32>() {
                let side = _mm256_and_si256(cast(*vector), cast(mask.as_chunks::<32>().0[0]));
                let counts = _mm256_cvtepi64_epi8(_mm256_popcnt_epi64(side));
                return _mm_cvtsi128_si64(_mm_sad_epu8(counts, _mm_setzero_si128())) as usize;
            }
            if bytes.len() < 32 {
                return scalar::count_side(self, bytes, split, after);
            }
            let mut counts = _mm512_setzero_si512();
            for (index, &line) in bytes.as_chunks::<64>().0.iter().enumerate() {
                let mask = mask.as_chunks::<64>().0[index];
                counts = _mm512_add_epi64(
                    counts,
                    _mm512_popcnt_epi64(_mm512_and_si512(cast(line), cast(mask))),
                );
            }
            self.sum_words(counts)
        }
    }

    #[inline(always)]
    fn count_line(self, line: &Line) -> usize {
        // SAFETY: `self` proves the features.
        self.sum_words(unsafe { _mm512_popcnt_epi64(cast(*line)) })
    }

    #[inline(always)]
    fn select_in_line(self, line: &Line, digit: bool, index: usize) -> usize {
        // SAFETY: `self` proves the features.
        let counts = unsafe {
            let occurrences = _mm512_xor_si512(cast(*line), _mm512_set1_epi64(fill(!digit) as i64));
            _mm512_cvtepi64_epi16(_mm512_popcnt_epi64(occurrences))
        };
        self.0.select_by_counts(line, counts, digit, index)
    }

    #[inline(always)]
    fn expand<const CHUNK_BYTES: usize>(self, chunks: &Line, stored: u64, ones: u64) -> Line {
        // SAFETY: `self` proves the features.
        cast(unsafe {
            let chunks = in_register(cast(*chunks));
            match CHUNK_BYTES {
                2 => {
                    _mm512_mask_expand_epi16(_mm512_movm_epi16(ones as u32), stored as u32, chunks)
                }
                _ => _mm512_mask_expand_epi8(_mm512_movm_epi8(ones), stored, chunks),
            }
        })
    }

    #[inline(always)]
    fn write_positions(self, word: u64, start: u64, out: &mut [u64; 64]) -> usize {
        const IN_ORDER: [u8; 64] = {
            let (mut numbers, mut number) = ([0; 64], 0);
            while number < 64 {
                numbers[number] = number as u8;
                number += 1;
            }
            numbers
        };
        let count = self.count_word(word);
        // SAFETY: `self` proves the features.
        unsafe {
            let offsets: [i64; 8] = cast(_mm512_maskz_compress_epi8(word, cast(IN_ORDER)));
            for (index, eight) in out.as_chunks_mut::<8>().0.iter_mut().enumerate() {
                // Random bits have about 32 ones, so no branch stands near that count.
                if matches!(index, 2 | 5) && count <= index * 8 {
                    break;
                }
                let widened = _mm512_cvtepu8_epi64(_mm_cvtsi64_si128(offsets[index]));
                *eight = cast(_mm512_add_epi64(widened, _mm512_set1_epi64(start as i64)));
            }
        }
        count
    }

    #[inline(always)]
    fn count_at_most(self, entries: &[u8], search: EntryTarget) -> usize {
        if entries.len() < 64 {
            return self.0.count_at_most(entries, search);
        }
        let first_lanes = u32::MAX / ((1 << (search.entry_bytes / 2)) - 1);
        let mut count = 0;
        for (index, &vector) in entries.as_chunks::<64>().0.iter().enumerate() {
            // SAFETY: `self` proves the features.
            let lanes = unsafe {
                let positions = cast(lane_positions::<32>(index, search));
                let ones = cast(vector);
                let before = if search.digit { ones } else { _mm512_sub_epi16(positions, ones) };
                let excess = _mm512_sub_epi16(before, _mm512_set1_epi16(search.target as i16));
                _mm512_mask_cmple_epi16_mask(first_lanes, excess, _mm512_setzero_si512())
            };
            count += lanes.count_ones() as usize;
        }
        count
    }
}
