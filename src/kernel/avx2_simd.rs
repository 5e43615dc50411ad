//! Eight lanes of 32 bits, or four of 64, on AVX2.

use core::arch::x86_64::*;

use bytemuck::{Pod, cast};

use super::avx2::Avx2;
use super::simd_kernel::{Element, SimdKernel, lane, methods};

/// For each set of lanes, their numbers in order.
static KEPT_LANES: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut kept = 0;
    while kept < 256 {
        let (mut rest, mut place) = (kept, 0);
        while rest != 0 {
            table[kept][place] = usize::trailing_zeros(rest) as u8;
            rest &= rest - 1;
            place += 1;
        }
        kept += 1;
    }
    table
};

/// The same for four lanes, as the numbers of their 32-bit halves.
static KEPT_HALVES: [[u32; 8]; 16] = {
    let mut table = [[0; 8]; 16];
    let mut index = 0;
    while index < 16 * 8 {
        let (kept, half) = (index / 8, index % 8);
        table[kept][half] = 2 * KEPT_LANES[kept][half / 2] as u32 + half as u32 % 2;
        index += 1;
    }
    table
};

/// The bytes of a `T`, and zeros after them.
///
/// # Safety
/// Those bytes must be readable.
#[inline(always)]
pub(super) unsafe fn load_low<T>(address: *const u8) -> __m128i {
    // SAFETY: the caller's promise; every x86-64 CPU has SSE2.
    unsafe {
        match size_of::<T>() {
            4 => _mm_cvtsi32_si128(address.cast::<i32>().read_unaligned()),
            8 => _mm_cvtsi64_si128(address.cast::<i64>().read_unaligned()),
            _ => _mm_loadu_si128(address.cast()),
        }
    }
}

#[inline(always)]
pub(super) fn offset<T: Element>(offsets: &impl Pod, index: usize) -> usize {
    lane::<T>(offsets, index).widen() as usize
}

#[inline(always)]
pub(super) fn first<R: Copy, const FIELDS: usize>(registers: &[R]) -> [R; FIELDS] {
    registers.as_chunks().0[0]
}

impl SimdKernel<u32> for Avx2 {
    type Register = __m256i;

    methods! {
        self;
        splat(value: u32) = _mm256_set1_epi32(value as i32);
        add(a, b) = _mm256_add_epi32(a, b);
        sub(a, b) = _mm256_sub_epi32(a, b);
        mul(a, b) = _mm256_mullo_epi32(a, b);
        bitand(a, b) = _mm256_and_si256(a, b);
        bitor(a, b) = _mm256_or_si256(a, b);
        bitxor(a, b) = _mm256_xor_si256(a, b);
        shl(a, b) = _mm256_sllv_epi32(a, b);
        shr(a, b) = _mm256_srlv_epi32(a, b);
        simd_min(a, b) = _mm256_min_epu32(a, b);
        simd_eq(a, b) = _mm256_cmpeq_epi32(a, b);
        simd_lt(a, b) = _mm256_xor_si256(_mm256_cmpeq_epi32(_mm256_min_epu32(a, b), b), _mm256_set1_epi32(-1));
        select(mask, yes, no) = _mm256_castps_si256(_mm256_blendv_ps(cast(no), cast(yes), cast(mask)));
        count_ones(a) = _mm256_madd_epi16(_mm256_maddubs_epi16(self.count_bytes(a), _mm256_set1_epi8(1)), _mm256_set1_epi16(1));
        to_bitmask(a) -> u32 = _mm256_movemask_ps(cast(a)) as u32;
        compress(a, kept: u32) = {
            let order = _mm_cvtsi64_si128(i64::from_le_bytes(KEPT_LANES[kept as usize % 256]));
            _mm256_permutevar8x32_epi32(a, _mm256_cvtepu8_epi32(order))
        };
    }

    #[inline(always)]
    fn deinterleave(self, numbers: &[usize]) -> [__m256i; 2] {
        let [a, b, c, d]: [__m128; 4] = cast(numbers.as_chunks::<8>().0[0]);
        // SAFETY: `self` proves the features.
        unsafe {
            let (even, odd) = (_mm256_set_m128(c, a), _mm256_set_m128(d, b));
            cast([
                _mm256_shuffle_ps::<0b10_00_10_00>(even, odd),
                _mm256_shuffle_ps::<0b11_01_11_01>(even, odd),
            ])
        }
    }

    /// Plain loads and a transposition take fewer steps than the gather instructions, which AMD
    /// runs in microcode, and so does Intel where Downfall is mitigated.
    #[inline(always)]
    unsafe fn gather<const FIELDS: usize>(
        self,
        base: *const u8,
        offsets: __m256i,
    ) -> [__m256i; FIELDS] {
        // SAFETY: `self` proves the features, and the caller that the bytes are readable.
        unsafe {
            let mut rows = [_mm256_setzero_si256(); 4];
            for (index, row) in rows.iter_mut().enumerate() {
                let low = load_low::<[u32; FIELDS]>(base.add(offset::<u32>(&offsets, index)));
                *row = _mm256_set_m128i(
                    load_low::<[u32; FIELDS]>(base.add(offset::<u32>(&offsets, index + 4))),
                    low,
                );
            }
            let [a, b, c, d] = rows;
            let low = [_mm256_unpacklo_epi32(a, b), _mm256_unpacklo_epi32(c, d)];
            let high = [_mm256_unpackhi_epi32(a, b), _mm256_unpackhi_epi32(c, d)];
            first(&[
                _mm256_unpacklo_epi64(low[0], low[1]),
                _mm256_unpackhi_epi64(low[0], low[1]),
                _mm256_unpacklo_epi64(high[0], high[1]),
                _mm256_unpackhi_epi64(high[0], high[1]),
            ])
        }
    }

    /// Four queries' sums share each 64-bit word, so one horizontal sum serves all eight.
    #[inline(always)]
    unsafe fn count_pieces<const PIECES: usize>(
        self,
        base: *const u8,
        masks: *const u8,
        pieces: &[[__m256i; 2]; PIECES],
    ) -> __m256i {
        // SAFETY: `self` proves the features, and the caller that the bytes are readable.
        unsafe {
            let zero = _mm256_setzero_si256();
            let mut packed = [zero; 2];
            for (group, packed) in packed.iter_mut().enumerate() {
                for field in 0..4 {
                    let (index, mut counts) = (group * 4 + field, zero);
                    for [offsets, mask_offsets] in pieces {
                        let side = _mm256_and_si256(
                            _mm256_loadu_si256(base.add(offset::<u32>(offsets, index)).cast()),
                            _mm256_loadu_si256(
                                masks.add(offset::<u32>(mask_offsets, index)).cast(),
                            ),
                        );
                        counts = _mm256_add_epi8(counts, self.count_bytes(side));
                    }
                    let shift = _mm_cvtsi32_si128(field as i32 * 16);
                    let sums = _mm256_sll_epi64(_mm256_sad_epu8(counts, zero), shift);
                    *packed = _mm256_or_si256(*packed, sums);
                }
            }
            let [a, b] = packed;
            let sums = _mm256_add_epi16(_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b));
            let (low, high) = (_mm256_castsi256_si128(sums), _mm256_extracti128_si256::<1>(sums));
            _mm256_cvtepu16_epi32(_mm_add_epi16(low, high))
        }
    }
}

impl SimdKernel<u64> for Avx2 {
    type Register = __m256i;

    methods! {
        self;
        splat(value: u64) = _mm256_set1_epi64x(value as i64);
        add(a, b) = _mm256_add_epi64(a, b);
        sub(a, b) = _mm256_sub_epi64(a, b);
        mul(a, b) = _mm256_mul_epu32(a, b);
        bitand(a, b) = _mm256_and_si256(a, b);
        bitor(a, b) = _mm256_or_si256(a, b);
        bitxor(a, b) = _mm256_xor_si256(a, b);
        shl(a, b) = _mm256_sllv_epi64(a, b);
        shr(a, b) = _mm256_srlv_epi64(a, b);
        simd_eq(a, b) = _mm256_cmpeq_epi64(a, b);
        simd_lt(a, b) = {
            let sign = _mm256_set1_epi64x(i64::MIN);
            _mm256_cmpgt_epi64(_mm256_xor_si256(b, sign), _mm256_xor_si256(a, sign))
        };
        select(mask, yes, no) = _mm256_castpd_si256(_mm256_blendv_pd(cast(no), cast(yes), cast(mask)));
        count_ones(a) = _mm256_sad_epu8(self.count_bytes(a), _mm256_setzero_si256());
        to_bitmask(a) -> u32 = _mm256_movemask_pd(cast(a)) as u32;
        compress(a, kept: u32) = _mm256_permutevar8x32_epi32(a, cast(KEPT_HALVES[kept as usize % 16]));
    }

    #[inline(always)]
    unsafe fn gather<const FIELDS: usize>(
        self,
        base: *const u8,
        offsets: __m256i,
    ) -> [__m256i; FIELDS] {
        // SAFETY: `self` proves the features, and the caller that the bytes are readable.
        unsafe {
            let load = |lane| load_low::<[u64; FIELDS]>(base.add(offset::<u64>(&offsets, lane)));
            let (even, odd) =
                (_mm256_set_m128i(load(2), load(0)), _mm256_set_m128i(load(3), load(1)));
            first(&[_mm256_unpacklo_epi64(even, odd), _mm256_unpackhi_epi64(even, odd)])
        }
    }
}
