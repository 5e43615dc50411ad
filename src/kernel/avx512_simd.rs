//! Sixteen lanes of 32 bits, or eight of 64, on AVX-512. The compiler keeps masks in mask registers.

use core::arch::x86_64::*;

use bytemuck::cast;

use super::avx2_simd::{first, load_low, offset};
use super::avx512::Avx512;
use super::simd_kernel::{SimdKernel, methods};

impl Avx512 {
    /// The 32 bytes at lane `index`'s offset, and above them those of the lane 8 further on.
    ///
    /// # Safety
    /// Those bytes must be readable.
    #[inline(always)]
    unsafe fn load_two(self, base: *const u8, offsets: &__m512i, index: usize) -> __m512i {
        // SAFETY: `self` proves the features, and the caller that the bytes are readable.
        unsafe {
            let low = _mm256_loadu_si256(base.add(offset::<u32>(offsets, index)).cast());
            let high = _mm256_loadu_si256(base.add(offset::<u32>(offsets, index + 8)).cast());
            _mm512_inserti64x4::<1>(_mm512_castsi256_si512(low), high)
        }
    }
}

impl SimdKernel<u32> for Avx512 {
    type Register = __m512i;

    methods! {
        self;
        splat(value: u32) = _mm512_set1_epi32(value as i32);
        add(a, b) = _mm512_add_epi32(a, b);
        sub(a, b) = _mm512_sub_epi32(a, b);
        mul(a, b) = _mm512_mullo_epi32(a, b);
        bitand(a, b) = _mm512_and_si512(a, b);
        bitor(a, b) = _mm512_or_si512(a, b);
        bitxor(a, b) = _mm512_xor_si512(a, b);
        shl(a, b) = _mm512_sllv_epi32(a, b);
        shr(a, b) = _mm512_srlv_epi32(a, b);
        simd_min(a, b) = _mm512_min_epu32(a, b);
        simd_eq(a, b) = _mm512_maskz_set1_epi32(_mm512_cmpeq_epi32_mask(a, b), -1);
        simd_lt(a, b) = _mm512_maskz_set1_epi32(_mm512_cmplt_epu32_mask(a, b), -1);
        select(mask, yes, no) = _mm512_mask_blend_epi32(SimdKernel::<u32>::to_bitmask(self, mask) as u16, no, yes);
        count_ones(a) = _mm512_popcnt_epi32(a);
        to_bitmask(a) -> u32 = _mm512_cmplt_epi32_mask(a, _mm512_setzero_si512()).into();
        compress(a, kept: u32) = _mm512_maskz_compress_epi32(kept as u16, a);
    }

    #[inline(always)]
    fn deinterleave(self, numbers: &[usize]) -> [__m512i; 2] {
        let [a, b]: [__m512i; 2] = cast(numbers.as_chunks::<16>().0[0]);
        let even = cast([0u32, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30]);
        let odd = cast([1u32, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31]);
        // SAFETY: `self` proves the features.
        unsafe { [_mm512_permutex2var_epi32(a, even, b), _mm512_permutex2var_epi32(a, odd, b)] }
    }

    /// Plain loads, as on AVX2.
    #[inline(always)]
    unsafe fn gather<const FIELDS: usize>(
        self,
        base: *const u8,
        offsets: __m512i,
    ) -> [__m512i; FIELDS] {
        // SAFETY: `self` proves the features, and the caller that the bytes are readable.
        unsafe {
            let mut rows = [_mm512_setzero_si512(); 4];
            for (index, row) in rows.iter_mut().enumerate() {
                let load = |quarter: usize| {
                    load_low::<[u32; FIELDS]>(
                        base.add(offset::<u32>(&offsets, index + 4 * quarter)),
                    )
                };
                *row = _mm512_inserti32x4::<1>(_mm512_castsi128_si512(load(0)), load(1));
                *row = _mm512_inserti32x4::<3>(_mm512_inserti32x4::<2>(*row, load(2)), load(3));
            }
            let [a, b, c, d] = rows;
            let low = [_mm512_unpacklo_epi32(a, b), _mm512_unpacklo_epi32(c, d)];
            let high = [_mm512_unpackhi_epi32(a, b), _mm512_unpackhi_epi32(c, d)];
            first(&[
                _mm512_unpacklo_epi64(low[0], low[1]),
                _mm512_unpackhi_epi64(low[0], low[1]),
                _mm512_unpacklo_epi64(high[0], high[1]),
                _mm512_unpackhi_epi64(high[0], high[1]),
            ])
        }
    }

    /// Each half of a vector does for eight queries what AVX2 does, with VPOPCNTQ for the counts.
    #[inline(always)]
    unsafe fn count_pieces<const PIECES: usize>(
        self,
        base: *const u8,
        masks: *const u8,
        pieces: &[[__m512i; 2]; PIECES],
    ) -> __m512i {
        // SAFETY: `self` proves the features, and the caller that the bytes are readable.
        unsafe {
            let zero = _mm512_setzero_si512();
            let mut packed = [zero; 2];
            for (group, packed) in packed.iter_mut().enumerate() {
                for field in 0..4 {
                    let (index, mut counts) = (group * 4 + field, zero);
                    for [offsets, mask_offsets] in pieces {
                        let side = _mm512_and_si512(
                            self.load_two(base, offsets, index),
                            self.load_two(masks, mask_offsets, index),
                        );
                        counts = _mm512_add_epi64(counts, _mm512_popcnt_epi64(side));
                    }
                    let shift = _mm_cvtsi32_si128(field as i32 * 16);
                    *packed = _mm512_or_si512(*packed, _mm512_sll_epi64(counts, shift));
                }
            }
            let [a, b] = packed;
            let sums = _mm512_add_epi16(_mm512_unpacklo_epi64(a, b), _mm512_unpackhi_epi64(a, b));
            let sums = _mm512_shuffle_i64x2::<0b11_01_10_00>(sums, sums);
            let (low, high) = (_mm512_castsi512_si256(sums), _mm512_extracti64x4_epi64::<1>(sums));
            _mm512_cvtepu16_epi32(_mm256_add_epi16(low, high))
        }
    }
}

impl SimdKernel<u64> for Avx512 {
    type Register = __m512i;

    methods! {
        self;
        splat(value: u64) = _mm512_set1_epi64(value as i64);
        add(a, b) = _mm512_add_epi64(a, b);
        sub(a, b) = _mm512_sub_epi64(a, b);
        mul(a, b) = _mm512_mul_epu32(a, b);
        bitand(a, b) = _mm512_and_si512(a, b);
        bitor(a, b) = _mm512_or_si512(a, b);
        bitxor(a, b) = _mm512_xor_si512(a, b);
        shl(a, b) = _mm512_sllv_epi64(a, b);
        shr(a, b) = _mm512_srlv_epi64(a, b);
        simd_min(a, b) = _mm512_min_epu64(a, b);
        simd_eq(a, b) = _mm512_maskz_set1_epi64(_mm512_cmpeq_epi64_mask(a, b), -1);
        simd_lt(a, b) = _mm512_maskz_set1_epi64(_mm512_cmplt_epu64_mask(a, b), -1);
        select(mask, yes, no) = _mm512_mask_blend_epi64(SimdKernel::<u64>::to_bitmask(self, mask) as u8, no, yes);
        count_ones(a) = _mm512_popcnt_epi64(a);
        to_bitmask(a) -> u32 = _mm512_cmplt_epi64_mask(a, _mm512_setzero_si512()).into();
        compress(a, kept: u32) = _mm512_maskz_compress_epi64(kept as u8, a);
    }

    #[inline(always)]
    unsafe fn gather<const FIELDS: usize>(
        self,
        base: *const u8,
        offsets: __m512i,
    ) -> [__m512i; FIELDS] {
        // SAFETY: `self` proves the features, and the caller that the bytes are readable.
        unsafe {
            let mut rows = [_mm512_setzero_si512(); 2];
            for (index, row) in rows.iter_mut().enumerate() {
                let load = |quarter: usize| {
                    load_low::<[u64; FIELDS]>(
                        base.add(offset::<u64>(&offsets, index + 2 * quarter)),
                    )
                };
                *row = _mm512_inserti32x4::<1>(_mm512_castsi128_si512(load(0)), load(1));
                *row = _mm512_inserti32x4::<3>(_mm512_inserti32x4::<2>(*row, load(2)), load(3));
            }
            first(&[
                _mm512_unpacklo_epi64(rows[0], rows[1]),
                _mm512_unpackhi_epi64(rows[0], rows[1]),
            ])
        }
    }
}
