//! Four 64-bit lanes on AVX2, and eight on AVX-512.

use core::arch::x86_64::*;

use bytemuck::cast;

use super::avx2_lanes::load_low;
use super::lanes::LaneKernel;
use super::words::{CompressKernel, WordKernel, word};
use super::{Avx2, Avx512};

/// Implements methods whose bodies need only the kernel's features.
macro_rules! methods {
    ($kernel:ident; $($method:ident($($argument:ident $(: $type:ty)?),*) $(-> $answer:ty)? = $body:expr;)*) => {$(
        #[inline(always)]
        fn $method($kernel, $($argument: or_vector!($($type)?)),*) -> or_vector!($($answer)?) {
            #[allow(unused_unsafe, reason = "some bodies call only safe methods")]
            // SAFETY: the kernel proves the features.
            unsafe { $body }
        }
    )*};
}

macro_rules! or_vector {
    () => {
        Self::Vector
    };
    ($type:ty) => {
        $type
    };
}

impl WordKernel for Avx2 {
    const WORDS: usize = 4;
    type Vector = __m256i;

    methods! {
        self;
        repeat(value: u64) = _mm256_set1_epi64x(value as i64);
        plus(a, b) = _mm256_add_epi64(a, b);
        minus(a, b) = _mm256_sub_epi64(a, b);
        times(a, b) = _mm256_mul_epu32(a, b);
        and(a, b) = _mm256_and_si256(a, b);
        or(a, b) = _mm256_or_si256(a, b);
        xor(a, b) = _mm256_xor_si256(a, b);
        left(a, b) = _mm256_sllv_epi64(a, b);
        right(a, b) = _mm256_srlv_epi64(a, b);
        less(a, b) = _mm256_cmpgt_epi64(self.xor(b, self.repeat(1 << 63)), self.xor(a, self.repeat(1 << 63)));
        same(a, b) = _mm256_cmpeq_epi64(a, b);
        choose(mask, yes, no) = cast(_mm256_blendv_pd(cast(no), cast(yes), cast(mask)));
        count_words(a) = _mm256_sad_epu8(self.count_bytes(a), _mm256_setzero_si256());
        top_bits(a) -> u32 = _mm256_movemask_pd(cast(a)) as u32;
    }

    #[inline(always)]
    unsafe fn read<const BYTES: usize>(self, base: *const u8, offsets: __m256i) -> [__m256i; 2] {
        // SAFETY: `self` proves the features, and the caller that the bytes are readable.
        unsafe {
            let load = |lane| load_low::<BYTES>(base.add(word(&offsets, lane) as usize));
            let (even, odd) =
                (_mm256_set_m128i(load(2), load(0)), _mm256_set_m128i(load(3), load(1)));
            [_mm256_unpacklo_epi64(even, odd), _mm256_unpackhi_epi64(even, odd)]
        }
    }
}

impl CompressKernel for Avx2 {
    methods! { self; keep(a, kept: u32) = self.compress(a, KEPT_HALVES[kept as usize % 16].into()); }
}

/// For each set of four lanes, their 32-bit halves.
const KEPT_HALVES: [u8; 16] = [
    0x00, 0x03, 0x0c, 0x0f, 0x30, 0x33, 0x3c, 0x3f, 0xc0, 0xc3, 0xcc, 0xcf, 0xf0, 0xf3, 0xfc, 0xff,
];

/// The compiler keeps conditions in mask registers.
impl WordKernel for Avx512 {
    const WORDS: usize = 8;
    type Vector = __m512i;

    methods! {
        self;
        repeat(value: u64) = _mm512_set1_epi64(value as i64);
        plus(a, b) = _mm512_add_epi64(a, b);
        minus(a, b) = _mm512_sub_epi64(a, b);
        times(a, b) = _mm512_mul_epu32(a, b);
        and(a, b) = _mm512_and_si512(a, b);
        or(a, b) = _mm512_or_si512(a, b);
        xor(a, b) = _mm512_xor_si512(a, b);
        left(a, b) = _mm512_sllv_epi64(a, b);
        right(a, b) = _mm512_srlv_epi64(a, b);
        less(a, b) = _mm512_maskz_set1_epi64(_mm512_cmplt_epu64_mask(a, b), -1);
        same(a, b) = _mm512_maskz_set1_epi64(_mm512_cmpeq_epi64_mask(a, b), -1);
        choose(mask, yes, no) = _mm512_mask_blend_epi64(self.top_bits(mask) as u8, no, yes);
        count_words(a) = _mm512_popcnt_epi64(a);
        top_bits(a) -> u32 = _mm512_cmplt_epi64_mask(a, _mm512_setzero_si512()).into();
    }

    #[inline(always)]
    unsafe fn read<const BYTES: usize>(self, base: *const u8, offsets: __m512i) -> [__m512i; 2] {
        // SAFETY: `self` proves the features, and the caller that the bytes are readable.
        unsafe {
            let mut rows = [_mm512_setzero_si512(); 2];
            for (index, row) in rows.iter_mut().enumerate() {
                let load = |quarter: usize| {
                    load_low::<BYTES>(base.add(word(&offsets, index + 2 * quarter) as usize))
                };
                *row = _mm512_inserti32x4::<1>(_mm512_castsi128_si512(load(0)), load(1));
                *row = _mm512_inserti32x4::<3>(_mm512_inserti32x4::<2>(*row, load(2)), load(3));
            }
            [_mm512_unpacklo_epi64(rows[0], rows[1]), _mm512_unpackhi_epi64(rows[0], rows[1])]
        }
    }
}

impl CompressKernel for Avx512 {
    methods! { self; keep(a, kept: u32) = _mm512_maskz_compress_epi64(kept as u8, a); }
}
