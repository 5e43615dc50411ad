//! The kernels on NEON, which this module's targets always have.

use core::arch::aarch64::*;

use bytemuck::cast;

use super::{Kernel, Line, fill, scalar, shuffle, side_mask};

#[derive(Clone, Copy)]
pub struct Neon;

impl super::simd_kernel::OneLane for Neon {}

impl Kernel for Neon {
    #[inline(always)]
    fn count_side(self, bytes: &[u8], split: usize, after: bool) -> usize {
        // SAFETY: the target has NEON.
        unsafe {
            let mut counts = vdupq_n_u8(0);
            for (&vector, &mask) in bytes
                .as_chunks::<16>()
                .0
                .iter()
                .zip(side_mask(bytes.len(), split, after).as_chunks::<16>().0)
            {
                counts = vaddq_u8(counts, vcntq_u8(vandq_u8(cast(vector), cast(mask))));
            }
            vaddlvq_u8(counts).into()
        }
    }

    #[inline(always)]
    fn count_line(self, line: &Line) -> usize {
        self.count_side(line, 0, true)
    }

    #[inline(always)]
    fn select_in_line(self, line: &Line, digit: bool, index: usize) -> usize {
        let mut quarters: [uint8x16_t; 4] = cast(*line);
        // SAFETY: the target has NEON.
        let (word, before) = unsafe {
            for quarter in &mut quarters {
                *quarter = vcntq_u8(veorq_u8(*quarter, vdupq_n_u8(fill(!digit) as u8)));
            }
            let [a, b, c, d] = quarters;
            let counts = vpaddlq_u8(vpaddq_u8(vpaddq_u8(a, b), vpaddq_u8(c, d)));
            let zero = vdupq_n_u16(0);
            let totals = vaddq_u16(counts, vextq_u16::<7>(zero, counts));
            let totals = vaddq_u16(totals, vextq_u16::<6>(zero, totals));
            let totals = vaddq_u16(totals, vextq_u16::<4>(zero, totals));
            let passed = vcleq_u16(totals, vdupq_n_u16(index as u16));
            (vaddvq_u16(vshrq_n_u16::<15>(passed)), vaddvq_u16(vandq_u16(counts, passed)))
        };
        let (word, rest) = (usize::from(word % 8), index.wrapping_sub(before.into()));
        word * 64 + self.select_in_word(scalar::word(line, word) ^ fill(!digit), rest)
    }

    #[inline(always)]
    fn expand<const CHUNK_BYTES: usize>(self, chunks: &Line, stored: u64, ones: u64) -> Line {
        let [mask_bytes, mask_bits]: [[uint8x16_t; 4]; 2] =
            cast(const { shuffle::mask_spread::<CHUNK_BYTES>() });
        let mut line: [uint8x16_t; 4] = cast([0u8; 64]);
        for (quarter, vector) in line.iter_mut().enumerate() {
            let [source, control] = shuffle::quarter::<CHUNK_BYTES>(chunks, stored, quarter);
            // SAFETY: the target has NEON.
            *vector = unsafe {
                let mono =
                    vtstq_u8(vqtbl1q_u8(cast([ones; 2]), mask_bytes[quarter]), mask_bits[quarter]);
                vqtbx1q_u8(mono, cast(source), cast(control))
            };
        }
        cast(line)
    }
}
