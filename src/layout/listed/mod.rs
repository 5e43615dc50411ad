//! The layouts without blocks, whose size follows the ones or the runs and not the length. They
//! stand on [`elias_fano`](super::elias_fano).

mod encoder;
mod runs;
mod sparse;
mod zeros;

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
