//! A query's instructions as assembly, so that it can be inlined into a program with no flags.
//!
//! A function with a target feature cannot be inlined into one without it, and the call costs a
//! loop a fifth of its speed. Counting in vector registers gains as much again over POPCNT alone:
//! instructions that wait for memory then do not fill the integer scheduler.

use core::arch::asm;

use super::avx2::has_fast_pdep;
use super::side_mask::Aligned;
use super::{Kernel, negated_if, scalar, side_mask};

#[derive(Clone, Copy)]
pub struct InlineAvx2(());

impl InlineAvx2 {
    /// # Safety
    /// The CPU must have AVX2, BMI1, BMI2 and POPCNT.
    #[inline(always)]
    pub unsafe fn new_unchecked() -> Self {
        Self(())
    }
}

/// The ones in each nibble, the zeros in each nibble, the mask of a nibble, and zeros.
static CONSTANTS: Aligned<[[[u8; 16]; 2]; 4]> = Aligned([
    [[0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4]; 2],
    [[4, 3, 3, 2, 3, 2, 2, 1, 3, 2, 2, 1, 2, 1, 1, 0]; 2],
    [[0x0f; 16]; 2],
    [[0; 16]; 2],
]);

/// Leaves the count in each of the 32 masked bytes from `$offset` on in `$sum`.
#[rustfmt::skip]
macro_rules! count_bytes {
    ($sum:literal, $offset:literal) => {concat!(
        "vmovdqu ", $sum, ", [{mask} + ", $offset, "]\n",
        "vpand ", $sum, ", ", $sum, ", [{bytes} + ", $offset, "]\n",
        "vpsrlw ymm2, ", $sum, ", 4\n",
        "vpand ", $sum, ", ", $sum, ", [{constants} + 64]\n",
        "vpand ymm2, ymm2, [{constants} + 64]\n",
        "vpshufb ", $sum, ", ymm3, ", $sum, "\n",
        "vpshufb ymm2, ymm3, ymm2\n",
        "vpaddb ", $sum, ", ", $sum, ", ymm2",
    )};
}

/// Sums the bytes that the given lines leave in `ymm0`. `vzeroupper` spares the SSE code around it
/// a penalty, and changes every vector register.
macro_rules! count {
    ($bytes:expr, $mask:expr, $zeros:expr, $($line:expr),*) => {{
        let count: usize;
        asm!(
            "vmovdqa ymm3, [{constants} + {digit}]",
            $($line,)*
            "vextracti128 xmm1, ymm0, 1",
            "vpaddb xmm0, xmm0, xmm1",
            "vpsadbw xmm0, xmm0, [{constants} + 96]",
            "vpunpckhqdq xmm1, xmm0, xmm0",
            "vpaddq xmm0, xmm0, xmm1",
            "vmovq {count}, xmm0",
            "vzeroupper",
            bytes = in(reg) $bytes.as_ptr(),
            mask = in(reg) $mask.as_ptr(),
            constants = in(reg) &raw const CONSTANTS,
            digit = in(reg) usize::from($zeros) * 32,
            count = lateout(reg) count,
            out("xmm0") _, out("xmm1") _, out("xmm2") _, out("xmm3") _,
            out("xmm4") _, out("xmm5") _, out("xmm6") _, out("xmm7") _,
            out("xmm8") _, out("xmm9") _, out("xmm10") _, out("xmm11") _,
            out("xmm12") _, out("xmm13") _, out("xmm14") _, out("xmm15") _,
            options(pure, readonly, nostack, preserves_flags),
        );
        count
    }};
}

impl Kernel for InlineAvx2 {
    #[inline(always)]
    fn count_word(self, mut word: u64) -> usize {
        // SAFETY: `self` proves the instruction, which counts at most 64 bits.
        unsafe {
            asm!("popcnt {0}, {0}", inout(reg) word, options(pure, nomem, nostack));
            core::hint::assert_unchecked(word <= 64);
        }
        word as usize
    }

    /// Only two instructions wait for `to`, where the compiler's order has four.
    #[inline(always)]
    fn add_difference(self, start: usize, from: u16, to: u16) -> usize {
        let mut sum = to as usize;
        // SAFETY: these only change a register.
        unsafe {
            asm!("sub {0:x}, {1:x}", "add {0}, {2}", inout(reg) sum, in(reg) from, in(reg) start, options(pure, nomem, nostack))
        };
        sum
    }

    #[inline(always)]
    fn low_bits(self, mut word: u64, count: usize) -> u64 {
        // SAFETY: `self` proves the instruction.
        unsafe {
            asm!("bzhi {0}, {0}, {1}", inout(reg) word, in(reg) count, options(pure, nomem, nostack))
        };
        word
    }

    #[inline(always)]
    fn shift_right(self, word: u64, count: usize) -> u64 {
        let shifted;
        // SAFETY: `self` proves the instruction.
        unsafe {
            asm!("shrx {}, {}, {}", lateout(reg) shifted, in(reg) word, in(reg) count, options(pure, nomem, nostack, preserves_flags))
        };
        shifted
    }

    #[inline(always)]
    fn select_in_word(self, word: u64, index: usize) -> usize {
        #[cold]
        #[inline(never)]
        fn without_pdep(word: u64, index: usize) -> usize {
            scalar::select_in_word(word, index)
        }
        if !has_fast_pdep() {
            return without_pdep(word, index);
        }
        let position;
        // SAFETY: `self` proves the instructions.
        unsafe {
            asm!(
                "shlx {position}, {one}, {index}",
                "pdep {position}, {position}, {word}",
                "tzcnt {position}, {position}",
                position = out(reg) position,
                one = in(reg) 1u64,
                index = in(reg) index,
                word = in(reg) word,
                options(pure, nomem, nostack),
            )
        };
        position
    }

    /// Minus the ones under a mask is the zeros there less all of the bits, so the choice of a
    /// table negates the count, and no step for that waits for memory.
    #[inline(always)]
    fn count_from_end(self, bytes: &[u8], split: usize, after: bool) -> usize {
        let mask = side_mask(bytes.len(), split, after);
        // SAFETY: `self` proves the instructions, and both slices have the length that is read.
        let count = unsafe {
            match (bytes.len(), mask.len()) {
                (32, 32) => count!(bytes, mask, after, count_bytes!("ymm0", 0)),
                (64, 64) => count!(
                    bytes,
                    mask,
                    after,
                    count_bytes!("ymm0", 0),
                    count_bytes!("ymm1", 32),
                    "vpaddb ymm0, ymm0, ymm1"
                ),
                _ => return negated_if(after, self.count_side(bytes, split, after)),
            }
        };
        count.wrapping_sub(usize::from(after) * bytes.len() * 8)
    }
}
