//! Eight lanes on AVX2.

use core::arch::x86_64::*;

use bytemuck::cast;

use super::avx2::Avx2;
use super::lanes::{LaneKernel, binary_methods, lane};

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

/// `BYTES` bytes, and zeros after them.
///
/// # Safety
/// Those bytes must be readable.
#[inline(always)]
pub(super) unsafe fn load_low<const BYTES: usize>(address: *const u8) -> __m128i {
    // SAFETY: the caller's promise; every x86-64 CPU has SSE2.
    unsafe {
        match BYTES {
            4 => _mm_cvtsi32_si128(address.cast::<i32>().read_unaligned()),
            8 => _mm_cvtsi64_si128(address.cast::<i64>().read_unaligned()),
            _ => _mm_loadu_si128(address.cast()),
        }
    }
}

impl LaneKernel for Avx2 {
    const LANES: usize = 8;
    type Raw = __m256i;

    binary_methods! {
        add: _mm256_add_epi32,
        sub: _mm256_sub_epi32,
        mul: _mm256_mullo_epi32,
        bitand: _mm256_and_si256,
        bitor: _mm256_or_si256,
        bitxor: _mm256_xor_si256,
        shl: _mm256_sllv_epi32,
        shr: _mm256_srlv_epi32,
        min: _mm256_min_epu32,
        equals: _mm256_cmpeq_epi32,
    }

    #[inline(always)]
    fn splat(self, value: u32) -> __m256i {
        // SAFETY: `self` proves the features.
        unsafe { _mm256_set1_epi32(value as i32) }
    }

    #[inline(always)]
    fn blend(self, mask: __m256i, yes: __m256i, no: __m256i) -> __m256i {
        // SAFETY: `self` proves the features.
        cast(unsafe { _mm256_blendv_ps(cast(no), cast(yes), cast(mask)) })
    }

    #[inline(always)]
    fn count_lanes(self, a: __m256i) -> __m256i {
        // SAFETY: `self` proves the features.
        unsafe {
            let pairs = _mm256_maddubs_epi16(self.count_bytes(a), _mm256_set1_epi8(1));
            _mm256_madd_epi16(pairs, _mm256_set1_epi16(1))
        }
    }

    #[inline(always)]
    fn signs(self, a: __m256i) -> u32 {
        // SAFETY: `self` proves the features.
        unsafe { _mm256_movemask_ps(cast(a)) as u32 }
    }

    #[inline(always)]
    fn compress(self, a: __m256i, kept: u32) -> __m256i {
        let order = i64::from_le_bytes(KEPT_LANES[kept as usize % 256]);
        // SAFETY: `self` proves the features.
        unsafe { _mm256_permutevar8x32_epi32(a, _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(order))) }
    }

    #[inline(always)]
    fn halves(self, numbers: &[usize]) -> [__m256i; 2] {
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
    unsafe fn gather<const BYTES: usize>(self, base: *const u8, offsets: __m256i) -> [__m256i; 4] {
        // SAFETY: `self` proves the features, and the caller that the bytes are readable.
        unsafe {
            let mut rows = [_mm256_setzero_si256(); 4];
            for (index, row) in rows.iter_mut().enumerate() {
                let low = load_low::<BYTES>(base.add(lane(&offsets, index)));
                *row =
                    _mm256_set_m128i(load_low::<BYTES>(base.add(lane(&offsets, index + 4))), low);
            }
            let [a, b, c, d] = rows;
            let low = [_mm256_unpacklo_epi32(a, b), _mm256_unpacklo_epi32(c, d)];
            let high = [_mm256_unpackhi_epi32(a, b), _mm256_unpackhi_epi32(c, d)];
            [
                _mm256_unpacklo_epi64(low[0], low[1]),
                _mm256_unpackhi_epi64(low[0], low[1]),
                _mm256_unpacklo_epi64(high[0], high[1]),
                _mm256_unpackhi_epi64(high[0], high[1]),
            ]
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
                            _mm256_loadu_si256(base.add(lane(offsets, index)).cast()),
                            _mm256_loadu_si256(masks.add(lane(mask_offsets, index)).cast()),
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
