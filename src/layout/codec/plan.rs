//! What every codec's writer shares: the rule that chooses an encoding, and the loops over blocks.

use super::chunks;
use super::encoding::VERBATIM;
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
    pub plan: fn(Rule, usize, &[u8], &mut [Plan]),
    /// Writes one block into zeroed bytes of its plan's size.
    pub write: fn(&[u8], Plan, &mut [u8]),
}

/// An encoding and the bytes that it takes.
pub type Choice = (u8, usize);

/// A block gets the smallest of its codec's encodings, within these limits.
#[derive(Clone, Copy)]
pub struct Rule {
    /// Whether leaving out the chunks of both digits is the only way to compress.
    pub both_digits_only: bool,
    /// A block stays verbatim unless it shrinks to this share of its size.
    pub most_percent: usize,
}

impl Rule {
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

/// Calls `choose` with each block and its ones.
#[inline(always)]
pub fn plan_each<const BLOCK_BYTES: usize>(
    bytes: &[u8],
    plans: &mut [Plan],
    choose: impl Fn(&[u8], usize) -> Choice,
) {
    for (block, plan) in bytes.as_chunks::<BLOCK_BYTES>().0.iter().zip(plans) {
        let ones = scalar::count(block);
        let (encoding, bytes) = choose(block, ones);
        *plan = Plan { ones: ones as u16, bytes: bytes as u16, encoding };
    }
}

/// Defines `plan`, for a [`Writing`], from the choice for a block that has both digits. The bytes
/// do not depend on the target, so a build ignores the structure's back end.
macro_rules! define_plan {
    (|$rule:pat_param, $block:ident, $ones:pat_param| $choice:expr) => {
        #[cfg_attr(
            x86_kernels,
            multiversion::multiversion(targets("x86_64+avx2+popcnt", "x86_64+popcnt"))
        )]
        #[allow(dead_code, reason = "a build for one CPU uses only one of the copies")]
        fn plan(rule: Rule, block_bytes: usize, bytes: &[u8], plans: &mut [Plan]) {
            #[inline(always)]
            fn each<const BYTES: usize>($rule: Rule, bytes: &[u8], plans: &mut [Plan]) {
                super::plan::plan_each::<BYTES>(
                    bytes,
                    plans,
                    #[inline(always)]
                    |$block, ones| {
                        let $ones = ones;
                        if ones.is_multiple_of(BYTES * 8) {
                            (encoding::VERBATIM, 0)
                        } else {
                            $choice
                        }
                    },
                )
            }
            match block_bytes {
                32 => each::<32>(rule, bytes, plans),
                64 => each::<64>(rule, bytes, plans),
                128 => each::<128>(rule, bytes, plans),
                _ => each::<256>(rule, bytes, plans),
            }
        }
    };
}
pub(super) use define_plan;

impl Writing {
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
