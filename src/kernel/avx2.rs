//! The kernels on AVX2, BMI1, BMI2 and POPCNT.

use core::arch::x86_64::*;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bytemuck::cast;

use super::{EntryTarget, Kernel, Line, fill, rarely, scalar, shuffle, side_mask};

/// A branch on this is always predicted, and spares a second copy of every query.
static FAST_PDEP: AtomicBool = AtomicBool::new(false);

pub fn set_fast_pdep(fast: bool) {
    FAST_PDEP.store(fast, Relaxed);
}

#[inline(always)]
pub(super) fn has_fast_pdep() -> bool {
    FAST_PDEP.load(Relaxed)
}

#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    /// # Safety
    /// The CPU must have AVX2, BMI1, BMI2 and POPCNT.
    pub unsafe fn new_unchecked() -> Self {
        Self(())
    }

    /// The ones in each byte.
    #[inline(always)]
    pub(super) fn count_bytes(self, bytes: __m256i) -> __m256i {
        const IN_NIBBLE: [u8; 16] = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];
        // SAFETY: `self` proves the features.
        unsafe {
            let (table, nibble) = (cast([IN_NIBBLE; 2]), _mm256_set1_epi8(0x0f));
            let low = _mm256_and_si256(bytes, nibble);
            let high = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), nibble);
            _mm256_add_epi8(_mm256_shuffle_epi8(table, low), _mm256_shuffle_epi8(table, high))
        }
    }

    #[inline(always)]
    fn sum_bytes(self, bytes: __m256i) -> usize {
        // SAFETY: `self` proves the features.
        unsafe {
            let halves =
                _mm_add_epi8(_mm256_castsi256_si128(bytes), _mm256_extracti128_si256::<1>(bytes));
            let sums = _mm_sad_epu8(halves, _mm_setzero_si128());
            _mm_cvtsi128_si64(_mm_add_epi64(sums, _mm_unpackhi_epi64(sums, sums))) as usize
        }
    }

    /// Minus [`EntryTarget::excess`], for each 16-bit lane of one of the vectors.
    #[inline(always)]
    fn shortfalls(self, vectors: &[[u8; 32]], index: usize, search: EntryTarget) -> __m256i {
        // SAFETY: `self` proves the features.
        unsafe {
            let (ones, positions) =
                (cast(vectors[index]), cast(lane_positions::<16>(index, search)));
            let before = if search.digit { ones } else { _mm256_sub_epi16(positions, ones) };
            _mm256_sub_epi16(_mm256_set1_epi16(search.target as i16), before)
        }
    }

    /// Finishes a select, given the occurrences in each word of the line as eight 16-bit lanes.
    #[inline(always)]
    pub(super) fn select_by_counts(
        self,
        line: &Line,
        counts: __m128i,
        digit: bool,
        index: usize,
    ) -> usize {
        // SAFETY: `self` proves the features.
        let (word, rest) = unsafe {
            let before = _mm_slli_si128::<2>(counts);
            let before = _mm_add_epi16(before, _mm_slli_si128::<2>(before));
            let before = _mm_add_epi16(before, _mm_slli_si128::<4>(before));
            let before = _mm_add_epi16(before, _mm_slli_si128::<8>(before));
            // Words past the target wrap to large values, so the smallest lane is the target's.
            // Reversing the lanes makes the last of several equal ones win.
            let rest = _mm_sub_epi16(_mm_set1_epi16(index as i16), before);
            let reverse = _mm_setr_epi8(14, 15, 12, 13, 10, 11, 8, 9, 6, 7, 4, 5, 2, 3, 0, 1);
            let found =
                _mm_cvtsi128_si32(_mm_minpos_epu16(_mm_shuffle_epi8(rest, reverse))) as usize;
            (!(found >> 16) % 8, found)
        };
        word * 64 + self.select_in_word(scalar::word(line, word) ^ fill(!digit), rest % 64)
    }
}

impl Kernel for Avx2 {
    #[inline(always)]
    fn run<R>(self, task: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn enabled<R>(task: impl FnOnce() -> R) -> R {
            task()
        }
        // SAFETY: `self` proves the features.
        unsafe { enabled(task) }
    }

    #[inline(always)]
    fn low_bits(self, word: u64, count: usize) -> u64 {
        // SAFETY: `self` proves the features.
        unsafe { _bzhi_u64(word, count as u32) }
    }

    #[inline(always)]
    fn deposit(self, bits: u64, mask: u64) -> u64 {
        if !has_fast_pdep() {
            rarely();
            return scalar::deposit(bits, mask);
        }
        // SAFETY: `self` proves the features.
        unsafe { _pdep_u64(bits, mask) }
    }

    #[inline(always)]
    fn select_in_word(self, word: u64, index: usize) -> usize {
        if !has_fast_pdep() {
            rarely();
            return scalar::select_in_word(word, index);
        }
        // SAFETY: `self` proves the features.
        unsafe { _pdep_u64(1 << (index % 64), word).trailing_zeros() as usize }
    }

    #[inline(always)]
    fn count_side(self, bytes: &[u8], split: usize, after: bool) -> usize {
        if bytes.len() < 32 {
            return scalar::count_side(self, bytes, split, after);
        }
        // SAFETY: `self` proves the features.
        unsafe {
            let mut counts = _mm256_setzero_si256();
            let masks = side_mask(bytes.len(), split, after).as_chunks::<32>().0;
            for (index, &vector) in bytes.as_chunks::<32>().0.iter().enumerate() {
                let side = _mm256_and_si256(cast(vector), cast(masks[index]));
                counts = _mm256_add_epi8(counts, self.count_bytes(side));
            }
            self.sum_bytes(counts)
        }
    }

    #[inline(always)]
    fn select_in_line(self, line: &Line, digit: bool, index: usize) -> usize {
        let [low, high]: [__m256i; 2] = cast(*line);
        // SAFETY: `self` proves the features.
        let counts = unsafe {
            // The distance of a byte's count from 8 is its number of zeros.
            let from = _mm256_set1_epi8(if digit { 0 } else { 8 });
            let low = _mm256_sad_epu8(self.count_bytes(low), from);
            let high = _mm256_sad_epu8(self.count_bytes(high), from);
            let mixed = _mm256_packus_epi32(low, high);
            let mixed = _mm_packus_epi32(
                _mm256_castsi256_si128(mixed),
                _mm256_extracti128_si256::<1>(mixed),
            );
            _mm_shuffle_epi32::<0b11_01_10_00>(mixed)
        };
        self.select_by_counts(line, counts, digit, index)
    }

    #[inline(always)]
    fn expand<const CHUNK_BYTES: usize>(self, chunks: &Line, stored: u64, ones: u64) -> Line {
        let [mask_bytes, mask_bits]: [[__m256i; 2]; 2] =
            cast(const { shuffle::mask_spread::<CHUNK_BYTES>() });
        let mut line: [__m256i; 2] = cast([0u8; 64]);
        for (half, vector) in line.iter_mut().enumerate() {
            let low = shuffle::quarter::<CHUNK_BYTES>(chunks, stored, 2 * half);
            let high = shuffle::quarter::<CHUNK_BYTES>(chunks, stored, 2 * half + 1);
            // SAFETY: `self` proves the features.
            *vector = unsafe {
                let sources = _mm256_set_m128i(cast(high[0]), cast(low[0]));
                let controls = _mm256_set_m128i(cast(high[1]), cast(low[1]));
                let spread = _mm256_shuffle_epi8(_mm256_set1_epi64x(ones as i64), mask_bytes[half]);
                let mono =
                    _mm256_cmpeq_epi8(_mm256_and_si256(spread, mask_bits[half]), mask_bits[half]);
                _mm256_or_si256(_mm256_shuffle_epi8(sources, controls), mono)
            };
        }
        cast(line)
    }

    #[inline(always)]
    fn count_at_most(self, entries: &[u8], search: EntryTarget) -> usize {
        if entries.len() < 32 {
            return scalar::count_at_most(entries, search);
        }
        let (vectors, mut above) = (entries.as_chunks::<32>().0, 0);
        // The signs of two vectors' ranks fit one mask, where the entries are narrow enough.
        let together = if search.entry_bytes <= 4 && vectors.len() > 1 { 2 } else { 1 };
        for first in (0..vectors.len() / together).map(|group| group * together) {
            let (a, b) = (
                self.shortfalls(vectors, first, search),
                self.shortfalls(vectors, first + together - 1, search),
            );
            // SAFETY: `self` proves the features.
            let (signs, wanted) = unsafe {
                match (together, search.entry_bytes) {
                    (2, 2) => (_mm256_packs_epi16(a, b), u32::MAX),
                    (2, _) => {
                        (_mm256_blend_epi16::<0xaa>(a, _mm256_slli_epi32::<16>(b)), 0xaaaa_aaaa)
                    }
                    _ => (a, (u32::MAX / ((1 << search.entry_bytes) - 1)) << 1),
                }
            };
            // SAFETY: `self` proves the features.
            above += (unsafe { _mm256_movemask_epi8(signs) } as u32 & wanted).count_ones() as usize;
        }
        entries.len() / search.entry_bytes - above
    }
}

/// For each 16-bit lane of vector number `vector`, the position of its entry's block.
#[inline(always)]
pub(super) fn lane_positions<const LANES: usize>(
    vector: usize,
    search: EntryTarget,
) -> [u16; LANES] {
    let mut positions = [0; LANES];
    for (lane, position) in positions.iter_mut().enumerate() {
        *position = ((vector * LANES + lane) * 2 / search.entry_bytes * search.block_bits) as u16;
    }
    positions
}
