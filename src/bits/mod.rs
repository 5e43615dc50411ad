//! A vector of bits that you can change, and the types that go with the immutable vectors.
//!
//! A structure that answers rank and select is built once. Until your bits are final, keep them in
//! a [`BitVec`], and then call [`BitVec::build`]. To change them later, go back with
//! [`RankSelect::to_bit_vec`](crate::RankSelect::to_bit_vec).

mod iter;
mod operators;
#[cfg(feature = "serde")]
mod serde;
mod vec;

pub use iter::{IntoIter, Iter, IterOnes};
pub(crate) use operators::indexed;
pub use vec::BitVec;

pub use crate::vector::SelectOnly;
pub use crate::vector::iter::{Bits, IntoBits, OneRuns, Positions, Words};
