//! The few operations on bytes that every layout is built from, once for each instruction set.
//!
//! A kernel is a zero-sized proof that the CPU has its instructions, so its methods are safe to
//! call. Slices always have a length that is constant after inlining, which unrolls the loops.
//! An argument out of range gives a meaningless answer, never a panic or a stray read: the
//! arguments may come from a hostile file.

#[cfg(x86_kernels)]
pub mod avx2;
#[cfg(x86_kernels)]
mod avx2_simd;
#[cfg(x86_kernels)]
mod avx512;
#[cfg(x86_kernels)]
mod avx512_simd;
pub mod excess;
#[cfg(x86_kernels)]
mod inline_avx2;
#[cfg(neon_kernels)]
mod neon;
#[cfg(x86_kernels)]
mod popcnt;
mod prefetch;
pub mod scalar;
#[cfg(x86_kernels)]
mod shallow;
#[cfg(any(x86_kernels, neon_kernels))]
mod shuffle;
mod side_mask;
#[cfg_attr(not(x86_kernels), allow(unused, reason = "only x86-64 has lanes of 32 bits"))]
pub mod simd;
mod simd_kernel;
pub mod unrolled;
pub mod window;

#[cfg(neon_kernels)]
pub use neon::Neon;
pub use prefetch::{prefetch, prefetch_near};
use side_mask::side_mask;
#[cfg(x86_kernels)]
pub use {avx2::Avx2, avx512::Avx512, inline_avx2::InlineAvx2, popcnt::Popcnt, shallow::Shallow};

#[cfg(x86_kernels)]
const _: () = assert!(usize::BITS == 64, "these kernels read positions as 64 bits");

pub const LINE_BYTES: usize = 64;
pub const LINE_BITS: usize = LINE_BYTES * 8;
pub type Line = [u8; LINE_BYTES];

/// What a select seeks among consecutive directory entries, each of which starts with the low 16 bits of the
/// number of ones before its block.
#[derive(Clone, Copy)]
pub struct EntryTarget {
    pub entry_bytes: usize,
    pub block_bits: usize,
    pub digit: bool,
    /// The occurrence sought. For zeros, less the first entry's position.
    pub target: u16,
}

impl EntryTarget {
    /// How many occurrences after the target entry `index`'s block starts.
    /// The two must be less than 2^15 occurrences apart.
    #[inline(always)]
    pub fn excess(self, index: usize, low_rank: u16) -> i16 {
        let zeros = (index.wrapping_mul(self.block_bits) as u16).wrapping_sub(low_rank);
        let before = if self.digit { low_rank } else { zeros };
        before.wrapping_sub(self.target) as i16
    }

    /// Whether entry `index`'s block starts at or before the target.
    #[inline(always)]
    pub fn is_at_most(self, index: usize, low_rank: u16) -> bool {
        self.excess(index, low_rank) <= 0
    }
}

/// The defaults are scalar; a vector kernel replaces those that it does better.
pub trait Kernel: Copy {
    /// Runs `task`, and all that is inlined into it, with this kernel's instructions enabled.
    /// The function that has them is not `#[inline]`, or each codegen unit would compile its own copy.
    #[inline(always)]
    fn run<R>(self, task: impl FnOnce() -> R) -> R {
        task()
    }

    #[inline(always)]
    fn count_word(self, word: u64) -> usize {
        word.count_ones() as usize
    }

    /// Takes `count` modulo 64.
    #[inline(always)]
    fn shift_right(self, word: u64, count: usize) -> u64 {
        word >> (count % 64)
    }

    /// Adds `to - from`, taken modulo 2^16, to `start`.
    #[inline(always)]
    fn add_difference(self, start: usize, from: u16, to: u16) -> usize {
        start.wrapping_add(to.wrapping_sub(from) as usize)
    }

    /// The lowest `count` bits of `word`, for `count` below 256.
    #[inline(always)]
    fn low_bits(self, word: u64, count: usize) -> u64 {
        core::hint::select_unpredictable(count < 64, word & !(u64::MAX << (count % 64)), word)
    }

    /// Spreads the low bits of `bits` over the ones of `mask`.
    #[inline(always)]
    fn deposit(self, bits: u64, mask: u64) -> u64 {
        scalar::deposit(bits, mask)
    }

    /// The position of one number `index` in `word`; at most 64.
    #[inline(always)]
    fn select_in_word(self, word: u64, index: usize) -> usize {
        scalar::select_in_word(word, index)
    }

    /// The ones before bit `split`, or if `after`, those from it on. `bytes` has 16 to 128 bytes.
    #[inline(always)]
    fn count_side(self, bytes: &[u8], split: usize, after: bool) -> usize {
        scalar::count_side(self, bytes, split, after)
    }

    /// `count_side`, negated if `after`: what a rank adds to that at the nearer end.
    #[inline(always)]
    fn count_from_end(self, bytes: &[u8], split: usize, after: bool) -> usize {
        negated_if(after, self.count_side(bytes, split, after))
    }

    #[inline(always)]
    fn count_line(self, line: &Line) -> usize {
        scalar::count(line)
    }

    /// The position of occurrence `index` of `digit`; at most 512.
    #[inline(always)]
    fn select_in_line(self, line: &Line, digit: bool, index: usize) -> usize {
        scalar::select(self, line, digit, index)
    }

    /// Rebuilds a line from chunks of 1 or 2 bytes. Chunk `i` is the next one of `chunks` if bit
    /// `i` of `stored` is set, all ones if bit `i` of `ones` is, and else all zeros.
    #[inline(always)]
    fn expand<const CHUNK_BYTES: usize>(self, chunks: &Line, stored: u64, ones: u64) -> Line {
        scalar::expand::<CHUNK_BYTES>(chunks, stored, ones)
    }

    /// Writes `start` plus the position of each one in `word`, and returns how many those are.
    /// The places after them may be overwritten.
    #[inline(always)]
    fn write_positions(self, word: u64, start: u64, out: &mut [u64; 64]) -> usize {
        scalar::write_positions(self, word, start, out)
    }

    /// How many entries satisfy [`EntryTarget::is_at_most`].
    #[inline(always)]
    fn count_at_most(self, entries: &[u8], search: EntryTarget) -> usize {
        scalar::count_at_most(entries, search)
    }
}

/// Runs on any CPU.
#[derive(Clone, Copy)]
pub struct Portable;

impl Kernel for Portable {}
impl simd_kernel::OneLane for Portable {}

/// Keeps the portable copy of a query out of each place that dispatches.
#[inline(never)]
pub fn outlined<R>(task: impl FnOnce() -> R) -> R {
    task()
}

/// Marks the branch that calls it as rare.
#[cold]
#[inline(always)]
pub fn rarely() {}

/// All ones if `set`, else all zeros.
#[inline(always)]
pub fn fill(set: bool) -> u64 {
    (set as u64).wrapping_neg()
}

#[inline(always)]
pub fn negated_if(condition: bool, number: usize) -> usize {
    (number ^ fill(condition) as usize).wrapping_add(condition as usize)
}
