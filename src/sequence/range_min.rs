//! The position of the least value in any range, without the values.
//!
//! The values become balanced parentheses. From left to right, each closes the open ones that are greater, and then
//! opens. Between the opening bits of two values, the last position with the least excess is then the opening bit of
//! the first least value. The idea is Ferrada and Navarro's, from "Improved range minimum queries".

use alloc::vec::Vec;
use core::fmt;
use core::ops::{Bound, RangeBounds};

use crate::file::{self, Content, Stored};
use crate::kernel::excess::ExcessKernel;
use crate::layout::Layout;
use crate::presets::Plain;
use crate::storage::{Reader, Sections, try_push};
use crate::tree::parentheses::{Parentheses, with_kernel};
use crate::{Backend, Error};

/// Tells where the least value of any range lies, in about 2.6 bits for each value. It does not keep the values.
///
/// ```
/// let least = rank_select::sequence::RangeMin::new(&[5, 2, 8, 2, 1])?;
/// assert_eq!((least.position(0..4), least.position(2..=3), least.position(..)), (Some(1), Some(3), Some(4)));
/// assert_eq!(least.position(3..3), None);
/// # Ok::<(), rank_select::Error>(())
/// ```
pub struct RangeMin {
    parentheses: Parentheses,
    sections: Sections,
}

/// A stack of rising positions, as the words of a bit vector that are not zero. It takes at most 2 bits a value.
#[derive(Default)]
struct Stack {
    /// Each word's first position, and its bits.
    words: Vec<(usize, u64)>,
}

impl Stack {
    #[inline]
    fn top(&self) -> Option<usize> {
        self.words.last().map(|&(start, bits)| start + bits.ilog2() as usize)
    }

    #[inline]
    fn pop(&mut self) {
        match self.words.last_mut() {
            Some((_, bits)) if !bits.is_power_of_two() => *bits ^= 1 << bits.ilog2(),
            _ => drop(self.words.pop()),
        }
    }

    #[inline]
    fn push(&mut self, position: usize) -> Result<(), Error> {
        match self.words.last_mut() {
            Some((start, bits)) if position - *start < 64 => *bits |= 1 << (position - *start),
            _ => try_push(&mut self.words, (position, 1))?,
        }
        Ok(())
    }
}

/// The first least value from number `first` to number `last`, which exist.
#[inline(always)]
fn position(
    tree: &Parentheses,
    kernel: impl ExcessKernel,
    first: usize,
    last: usize,
) -> Option<usize> {
    let from = tree.layout().select1(kernel, first)?;
    let near = tree.bits_from(from);
    let to = match last - first < kernel.count_word(near) {
        true => from.wrapping_add(kernel.select_in_word(near, last - first)),
        false => tree.layout().select1(kernel, last)?,
    };
    let excess = |ones: usize, position: usize| (2 * ones as i64).wrapping_sub(position as i64);
    let ends = [excess(first, from), excess(last, to)];
    let least = tree.least(kernel, [from, to], ends);
    // A search from just after the last opening bit sees that bit's own position too.
    let found = tree.search::<true>(
        kernel,
        to.wrapping_add(1),
        ends[1].wrapping_sub(least).wrapping_add(1),
    )?;
    Some((least.wrapping_add(found as i64) / 2) as usize)
}

impl RangeMin {
    /// Compares the values, at most twice for each. Beside the result it takes at most 4 bits a value.
    ///
    /// # Errors
    /// If the values are more than half of [`MAX_LEN`](crate::MAX_LEN), or if memory runs out.
    pub fn new(values: &[impl Ord]) -> Result<Self, Error> {
        let (mut bits, mut open, mut closed) = (Plain::builder(), Stack::default(), 0);
        let len = values.len().checked_mul(2).ok_or(Error::TooLong)?;
        bits.reserve(len)?;
        for (index, value) in values.iter().enumerate() {
            while open.top().is_some_and(|top| values[top] > *value) {
                open.pop();
                closed += 1;
            }
            open.push(index)?;
            bits.push_positions([index + closed])?;
        }
        bits.push_run(false, len - bits.len())?;
        drop(open);
        Parentheses::encode(&bits.finish()?)?.open(Self::open)
    }

    /// How many values there were.
    #[inline]
    #[must_use]
    pub fn len(&self) -> usize {
        self.parentheses.bits.count_ones()
    }

    /// Whether there were none.
    #[inline]
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The kernels that answer queries.
    #[inline]
    #[must_use]
    pub fn backend(&self) -> Backend {
        self.parentheses.bits.backend()
    }

    /// The position of the least value in a range, and of equal ones the first. Positions past the end are left
    /// out, and an empty range gives `None`.
    #[inline]
    #[must_use]
    pub fn position(&self, range: impl RangeBounds<usize>) -> Option<usize> {
        let first = match range.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&start) => start.checked_add(1)?,
            Bound::Unbounded => 0,
        };
        let last = match range.end_bound() {
            Bound::Included(&end) => end,
            Bound::Excluded(&end) => end.checked_sub(1)?,
            Bound::Unbounded => usize::MAX,
        };
        self.between(first, last.min(self.len().checked_sub(1)?))
    }

    /// It is not generic, so that every kind of range shares one copy of the query.
    #[inline]
    fn between(&self, first: usize, last: usize) -> Option<usize> {
        let tree = &self.parentheses;
        if first > last {
            return None;
        }
        with_kernel!(tree, |kernel| position(tree, kernel, first, last))
    }

    stored_methods!();
}

impl Stored for RangeMin {
    const CONTENT: Content = Content::RangeMin;
    const SPEC: &'static str = "range-min";

    #[inline]
    fn sections(&self) -> &Sections {
        &self.sections
    }

    #[inline]
    fn open(reader: &mut Reader) -> Result<Self, Error> {
        reader
            .record(Parentheses::open)
            .map(|(parentheses, sections)| Self { parentheses, sections })
    }

    #[inline]
    fn set_backend(&mut self, backend: Backend) -> Result<(), Error> {
        self.parentheses.set_backend(backend)
    }
}

/// Clones share their bytes, unless those are borrowed.
impl Clone for RangeMin {
    #[inline]
    fn clone(&self) -> Self {
        file::copy_if_borrowed(self, self.backend()).unwrap_or_else(|| Self {
            parentheses: self.parentheses.clone(),
            sections: self.sections.clone(),
        })
    }
}

/// No values.
impl Default for RangeMin {
    #[inline]
    fn default() -> Self {
        Self::new(&[0u8; 0])
            .unwrap_or_else(|error| panic!("cannot make empty range minima: {error}"))
    }
}

impl fmt::Debug for RangeMin {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RangeMin")
            .field("len", &self.len())
            .field("bytes", &self.size_in_bytes())
            .finish()
    }
}

crate::stored_traits!(RangeMin);
