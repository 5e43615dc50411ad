//! The trait of the structs that keep only a select table.

use core::ops::Range;

use super::Generated;
use crate::Error;

/// Builds a `select_only` struct from its ones. Every such struct implements it, and no other type.
/// The other structs have these methods in [`RankSelect`](crate::RankSelect).
///
/// ```
/// use rank_select::bits::SelectOnly;
///
/// rank_select::rank_select!(struct Ones: bch, l = 128, thr = 4096, select_only);
/// assert_eq!(Ones::from_positions([3, 70, 900], 1000)?.select1(2), Some(900));
/// assert_eq!(Ones::from_runs([3..5, 70..90], 1000)?.select1(2), Some(70));
/// # Ok::<(), rank_select::Error>(())
/// ```
pub trait SelectOnly: Generated {
    /// Makes `len` bits with a one at each position.
    ///
    /// # Errors
    /// If the positions do not rise or reach `len`, if `len` is past the limit, or if memory runs out.
    fn from_positions(
        positions: impl IntoIterator<Item = usize>,
        len: usize,
    ) -> Result<Self, Error> {
        Self::__builder().with_positions(positions, len)
    }

    /// Makes `len` bits with ones in these runs, which may touch.
    ///
    /// # Errors
    /// If the runs fall, overlap or pass `len`, if `len` is past the limit, or if memory runs out.
    fn from_runs(runs: impl IntoIterator<Item = Range<usize>>, len: usize) -> Result<Self, Error> {
        Self::__builder().with_runs(runs, len)
    }
}
