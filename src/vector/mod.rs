//! The generated structs: the macro, the traits they implement, and the code behind their methods.
//!
//! A struct wraps a [`Core`], and the crate `rank-select-gen` writes its methods.

mod core;
mod define;
mod generated;
pub mod iter;
mod preset;
mod query_loop;
mod select_only;

use ::core::ops::Range;

pub use generated::{DropProbe, Generated, HasNoDrop};
pub(crate) use preset::preset;
pub use query_loop::{Queries, QueryLoop};
pub use select_only::SelectOnly;

pub use self::core::Core;
use crate::Error;
use crate::layout::RankLayout;
use crate::traits::BitVector;

/// A bit vector that answers rank and select. Every struct from [`rank_select!`](crate::rank_select)
/// implements it, unless it is `select_only`; no other type can.
///
/// Each struct has most of these as its own methods too. Only `from_positions`, `from_runs`,
/// `iter_runs`, `iter_ones_from`, `to_bit_vec` and `as_bit_vector` need the trait in scope.
///
/// ```
/// use rank_select::{Error, RankSelect, presets};
///
/// fn median_one<V: RankSelect>(words: &[u64]) -> Result<Option<usize>, Error> {
///     let vector = V::from_words(words, words.len() * 64)?;
///     Ok(vector.select1(vector.count_ones() / 2))
/// }
/// assert_eq!(median_one::<presets::CfK64H16>(&[0b1001_0001])?, Some(4));
/// # Ok::<(), Error>(())
/// ```
#[warn(missing_docs, clippy::missing_errors_doc)]
#[allow(clippy::undocumented_unsafe_blocks, reason = "the comments are in the generator")]
pub trait RankSelect:
    Generated<__Layout: RankLayout> + Clone + ::core::fmt::Debug + Eq + FromIterator<bool> + Send + Sync
{
    rank_select_methods!();

    /// Makes `len` bits with a one at each position.
    ///
    /// ```
    /// use rank_select::{RankSelect, presets::Sparse};
    ///
    /// let set = Sparse::from_positions([3, 70, 900], 1_000_000_000)?;
    /// assert!(set.rank1(100) == 2 && set.iter_ones_from(70).rev().eq([900, 70]));
    /// # Ok::<(), rank_select::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the positions do not rise or reach `len`, if `len` is past the limit, or if memory
    /// runs out.
    fn from_positions(
        positions: impl IntoIterator<Item = usize>,
        len: usize,
    ) -> Result<Self, Error> {
        Self::__builder().with_positions(positions, len)
    }

    /// Makes `len` bits with ones in these runs. Runs that touch become one, and an empty one adds nothing.
    ///
    /// ```
    /// use rank_select::{RankSelect, presets::Runs};
    ///
    /// let exons = Runs::from_runs([10..20, 20..25, 50..90], 1000)?;
    /// assert!(exons.rank1(60) == 25 && exons.iter_runs().eq([10..25, 50..90]));
    /// # Ok::<(), rank_select::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the runs fall, overlap or pass `len`, if `len` is past the limit, or if memory runs
    /// out.
    fn from_runs(runs: impl IntoIterator<Item = Range<usize>>, len: usize) -> Result<Self, Error> {
        Self::__builder().with_runs(runs, len)
    }

    /// The vector as a [`BitVector`]. The two traits share their methods' names, so generic code
    /// cannot ask for both, and gets from this one to the other here.
    ///
    /// ```
    /// use rank_select::borrowed::Slice;
    /// use rank_select::{RankSelect, presets::Plain};
    ///
    /// fn first_one_after_4<V: RankSelect>(vector: &V) -> Option<usize> {
    ///     rank_select::traits::BitVector::select1(&Slice::new(vector.as_bit_vector(), 4..), 0)
    /// }
    /// assert_eq!(first_one_after_4(&Plain::from_words(&[0b100_0001], 7)?), Some(2));
    /// # Ok::<(), rank_select::Error>(())
    /// ```
    #[must_use]
    fn as_bit_vector(&self) -> &(impl BitVector + Send + Sync + 'static);
}
