//! The layouts without blocks, whose size follows the ones or the runs and not the length. They
//! stand on [`elias_fano`](super::elias_fano).

mod encoder;
mod runs;
mod sparse;

pub use encoder::{ListEncoder, Listing};
pub use runs::RunList;
pub use sparse::OneList;

use super::{Counts, MAX_BLOCK_BYTES};
use crate::Error;

/// What `decode` gives at once. They have no blocks of their own.
const BLOCK_BITS: usize = MAX_BLOCK_BYTES * 8;

fn checked_counts(len: u64, ones: u64) -> Result<Counts, Error> {
    let fitted = |number: u64| usize::try_from(number).map_err(|_| Error::TooLong);
    Counts::checked(fitted(len)?, fitted(ones)?)
}

/// About where zero number `index` is, given about how many ones precede a position. Each step
/// shrinks the error by the density of the ones.
#[inline(always)]
fn estimate_select0(counts: Counts, index: usize, estimate_rank1: impl Fn(u64) -> u64) -> u64 {
    // Signed numbers convert in one instruction.
    let stretch = counts.len as i64 as f64 / counts.of(false).max(1) as i64 as f64;
    let step = |position| (index as u64).wrapping_add(estimate_rank1(position));
    step(step((index as i64 as f64 * stretch) as i64 as u64))
}

/// The first of `0..=count` that is not `is_before`, in time logarithmic in its distance from `guess`.
#[inline(always)]
fn partition_near(guess: u64, count: u64, is_before: impl Fn(u64) -> bool) -> u64 {
    let (mut low, mut high, mut next, mut step) =
        (0, count, guess.min(count.saturating_sub(1)), 1u64);
    while low < high {
        // Steps double until one passes the answer, and from then on halve what is left.
        if is_before(next) {
            low = next + 1;
            next += step.min((high - next).div_ceil(2));
        } else {
            high = next;
            next -= step.min((next - low).div_ceil(2));
        }
        step = step.saturating_mul(2);
    }
    low
}

/// Sets the bits of a block that lie in a run of the vector.
fn fill_run(block: usize, run: core::ops::Range<u64>, out: &mut [u8; MAX_BLOCK_BYTES]) {
    let within = |position: u64| {
        position.saturating_sub(block as u64 * BLOCK_BITS as u64).min(BLOCK_BITS as u64) as usize
    };
    let (start, end) = (within(run.start), within(run.end));
    for (index, word) in
        out.as_chunks_mut().0.iter_mut().enumerate().take(end.div_ceil(64)).skip(start / 64)
    {
        let from =
            |position: usize| u64::MAX.unbounded_shl(position.saturating_sub(index * 64) as u32);
        *word = (u64::from_le_bytes(*word) | (from(start) & !from(end))).to_le_bytes();
    }
}

/// The part of `Layout` that both have alike.
macro_rules! without_parameters {
    ($listing:ident) => {
        type Sizes = ();
        const FIXED: Option<()> = Some(());

        fn recipe((): (), _: $crate::layout::codec::Rule) -> $crate::layout::Recipe {
            $crate::layout::Recipe { listing: Some(super::Listing::$listing), ..Default::default() }
        }
    };
}
use without_parameters;
