//! Indexing a [`BitVec`], and combining two bit by bit.

use core::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Index, Not};

use super::BitVec;

/// What indexing any vector gives, from what its `get` gives.
#[inline(always)]
#[track_caller]
pub fn indexed(bit: Option<bool>, position: usize, len: usize) -> &'static bool {
    match bit {
        Some(bit) => {
            if bit {
                &true
            } else {
                &false
            }
        }
        None => panic!("position {position} is past the end of {len} bits"),
    }
}

/// Panics past the end; `get` does not.
impl Index<usize> for BitVec {
    type Output = bool;

    #[inline(always)]
    #[track_caller]
    fn index(&self, position: usize) -> &bool {
        indexed(self.get(position), position, self.len)
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident, $assigning:ident $assign:ident;)*) => {$(
        /// Panics if the lengths differ.
        impl $assigning<&BitVec> for BitVec {
            #[inline]
            #[track_caller]
            fn $assign(&mut self, other: &BitVec) {
                assert!(self.len == other.len, "cannot combine {} bits with {}", self.len, other.len);
                self.words.iter_mut().zip(&other.words).for_each(|(word, other)| word.$assign(other));
            }
        }

        /// Panics if the lengths differ.
        impl $trait<&BitVec> for BitVec {
            type Output = BitVec;

            #[inline]
            #[track_caller]
            fn $method(mut self, other: &BitVec) -> BitVec {
                self.$assign(other);
                self
            }
        }

        /// Panics if the lengths differ.
        impl $trait for &BitVec {
            type Output = BitVec;

            #[inline]
            #[track_caller]
            fn $method(self, other: &BitVec) -> BitVec {
                self.clone().$method(other)
            }
        }
    )*};
}
operators! {
    BitAnd bitand, BitAndAssign bitand_assign;
    BitOr bitor, BitOrAssign bitor_assign;
    BitXor bitxor, BitXorAssign bitxor_assign;
}

impl Not for BitVec {
    type Output = Self;

    #[inline]
    fn not(mut self) -> Self {
        self.words.iter_mut().for_each(|word| *word = !*word);
        self.clear_past_the_end();
        self
    }
}

impl Not for &BitVec {
    type Output = BitVec;

    #[inline]
    fn not(self) -> BitVec {
        !self.clone()
    }
}
