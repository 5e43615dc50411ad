//! What every codec's writer shares: the rule that chooses an encoding, and the loops over blocks.

use super::encoding::VERBATIM;
use super::{Codec, chunks};
use crate::kernel::scalar;

/// How one block will be stored. A mono-block takes no bytes.
#[derive(Clone, Copy, Default)]
pub struct Plan {
    pub ones: u16,
    pub bytes: u16,
    pub encoding: u8,
}

/// A codec's writer. It takes `k` at run time, so it is compiled once.
#[derive(Clone, Copy)]
pub struct Writing {
    /// Plans each block of the given size.
    pub plan: fn(Rule, &[u8], &mut [Plan]),
    /// Writes one block into zeroed bytes of its plan's size.
    pub write: fn(&[u8], Plan, &mut [u8]),
}

/// An encoding and the bytes that it takes.
pub type Choice = (u8, usize);

/// A block gets the smallest of its codec's encodings, within these limits.
#[derive(Clone, Copy)]
pub struct Rule {
    /// Whether leaving out the chunks of both digits is the only way to compress.
    both_digits_only: bool,
    /// A block stays verbatim unless it shrinks to this share of its size.
    most_percent: usize,
}

impl Rule {
    pub const SMALLEST: Self = Self { both_digits_only: false, most_percent: 100 };
    pub const BOTH_DIGITS: Self = Self { both_digits_only: true, ..Self::SMALLEST };
    /// The paper's text says a half, but its authors' code reaches the sizes of this limit.
    pub const FOUR_FIFTHS: Self = Self { most_percent: 80, ..Self::SMALLEST };

    /// Chooses for `bytes` bytes, which `padded` holds as whole chunks. The earlier of two equal
    /// sizes wins, and `other` comes last.
    #[inline(always)]
    pub fn choose<const CHUNK_BYTES: usize>(
        self,
        padded: &[u8],
        bytes: usize,
        other: Option<Choice>,
    ) -> Choice {
        let smaller = |best: Choice, next: Choice| if next.1 < best.1 { next } else { best };
        let sizes @ [_, _, without_both] = chunks::sizes::<CHUNK_BYTES>(padded);
        let smallest =
            other.into_iter().fold(sizes.into_iter().fold((VERBATIM, bytes), smaller), smaller);
        let best = if self.both_digits_only { without_both } else { smallest };
        if best.1 * 100 <= bytes * self.most_percent { best } else { (VERBATIM, bytes) }
    }
}

/// Nothing for a mono-block, and else `choose`'s choice.
#[inline(always)]
pub fn unless_mono(block: &[u8], ones: usize, choose: impl FnOnce() -> Choice) -> Choice {
    if ones.is_multiple_of(block.len() * 8) { (VERBATIM, 0) } else { choose() }
}

/// No back end can be forced on a build, so `multiversion` picks its instructions.
#[cfg_attr(x86_kernels, multiversion::multiversion(targets("x86_64+avx2+popcnt", "x86_64+popcnt")))]
#[allow(dead_code, reason = "a build for one CPU uses only one of the copies")]
fn plan<C: Codec, const BLOCK_BYTES: usize>(rule: Rule, bytes: &[u8], plans: &mut [Plan]) {
    for (block, plan) in bytes.as_chunks::<BLOCK_BYTES>().0.iter().zip(plans) {
        let ones = scalar::count(block);
        let (encoding, bytes) = C::choose(rule, block, ones);
        *plan = Plan { ones: ones as u16, bytes: bytes as u16, encoding };
    }
}

impl Writing {
    /// In a constant, this compiles the one copy that it names.
    pub const fn new<C: Codec>(block_bytes: usize) -> Self {
        let plan = match block_bytes {
            32 => plan::<C, 32>,
            64 => plan::<C, 64>,
            128 => plan::<C, 128>,
            _ => plan::<C, 256>,
        };
        Self { plan, write: C::write }
    }

    /// `out` is zeroed and has the plans' total size.
    pub fn write_all(self, block_bytes: usize, bytes: &[u8], plans: &[Plan], mut out: &mut [u8]) {
        for (block, &plan) in bytes.chunks_exact(block_bytes).zip(plans) {
            let place;
            (place, out) = out.split_at_mut(plan.bytes.into());
            match plan.encoding {
                _ if place.is_empty() => {}
                VERBATIM => place.copy_from_slice(block),
                _ => (self.write)(block, plan, place),
            }
        }
    }
}
