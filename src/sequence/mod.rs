//! Sequences of numbers in little space.
//!
//! | Your numbers | Take | Bits for each |
//! |---|---|---|
//! | never fall, and are final | [`EliasFano`], which also searches | about 2.5 + log₂(last / count) |
//! | are small, and may change | [`PackedVec`] | as many as the largest needs |
//! | are small, and are final | [`PackedArray`] | the same |
//! | are mostly small, with a few large ones | [`Dacs`] | little more than each needs itself |
//! | matter only for where a range has its least | [`RangeMin`], which does not keep them | about 2.6 |
//!
//! To count or find any symbol in a sequence, see [`wavelet`](crate::wavelet).

mod builder;
mod cursor;
mod dacs;
mod elias_fano;
mod packed;
mod packed_array;
mod packed_iter;
mod range_min;

pub use builder::EliasFanoBuilder;
pub use cursor::Cursor;
pub use dacs::{Dacs, DacsIntoIter, DacsIter};
pub use elias_fano::{EliasFano, IntoNumbers, Numbers};
pub use packed::PackedVec;
pub use packed_array::{PackedArray, PackedArrayIter};
pub use packed_iter::{PackedIntoIter, PackedIter};
pub use range_min::RangeMin;
