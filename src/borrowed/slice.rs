//! A stretch of a vector.

use core::fmt;
use core::ops::{Bound, RangeBounds};

use crate::layout::pipeline::check_lengths;
use crate::traits::{BitVector, Ones};

/// A stretch of a vector, as a [`BitVector`] whose positions start at 0. Making one takes two
/// ranks, and each query is one of the vector's.
///
/// ```
/// use rank_select::borrowed::Slice;
/// use rank_select::presets::Mid;
/// use rank_select::traits::BitVector;
///
/// let vector = Mid::from_words(&[0b1011_0001], 8)?;
/// let part = Slice::new(&vector, 3..7);
/// assert_eq!((part.len(), part.rank1(2), part.select1(1), part.select1(2)), (4, 1, Some(2), None));
/// # Ok::<(), rank_select::Error>(())
/// ```
pub struct Slice<'a, V: ?Sized> {
    vector: &'a V,
    start: usize,
    len: usize,
    /// The zeros and the ones before it, and those in it.
    before: [usize; 2],
    counts: [usize; 2],
}

/// The arguments that a batch translates at once.
const PIECE: usize = 1024;

impl<'a, V: BitVector + ?Sized> Slice<'a, V> {
    /// As in a rank, positions past the end stop there. A range that ends before its start is empty.
    pub fn new(vector: &'a V, positions: impl RangeBounds<usize>) -> Self {
        let limit = |bound: Bound<&usize>, is_end: bool| match bound {
            Bound::Included(&position) => position.saturating_add(is_end.into()),
            Bound::Excluded(&position) => position.saturating_add((!is_end).into()),
            Bound::Unbounded if is_end => usize::MAX,
            Bound::Unbounded => 0,
        };
        let start = limit(positions.start_bound(), false).min(vector.len());
        let len = limit(positions.end_bound(), true).clamp(start, vector.len()) - start;
        let ones_before = vector.rank1(start).min(start);
        let ones = vector.rank1(start + len).saturating_sub(ones_before).min(len);
        Self {
            vector,
            start,
            len,
            before: [start - ones_before, ones_before],
            counts: [len - ones, ones],
        }
    }

    /// The vector's number for an occurrence, or one that it lacks too.
    #[inline]
    fn outer_index(&self, digit: usize, index: usize) -> usize {
        if index < self.counts[digit] { self.before[digit] + index } else { usize::MAX }
    }

    #[inline]
    fn inner_position(&self, position: Option<usize>) -> Option<usize> {
        position.map(|position| position.wrapping_sub(self.start))
    }

    #[track_caller]
    fn select_batch(&self, digit: usize, indexes: &[usize], answers: &mut [Option<usize>]) {
        let batch = [V::select0_batch, V::select1_batch][digit];
        in_pieces(
            indexes,
            answers,
            |index| self.outer_index(digit, index),
            |indexes, answers| {
                batch(self.vector, indexes, answers);
                answers.iter_mut().for_each(|answer| *answer = self.inner_position(*answer));
            },
        )
    }
}

#[track_caller]
fn in_pieces<A>(
    arguments: &[usize],
    answers: &mut [A],
    translate: impl Fn(usize) -> usize,
    batch: impl Fn(&[usize], &mut [A]),
) {
    check_lengths(arguments.len(), answers.len());
    let mut outer = [0; PIECE];
    for (arguments, answers) in arguments.chunks(PIECE).zip(answers.chunks_mut(PIECE)) {
        outer.iter_mut().zip(arguments).for_each(|(place, &argument)| *place = translate(argument));
        batch(&outer[..arguments.len()], answers);
    }
}

impl<V: BitVector + ?Sized> BitVector for Slice<'_, V> {
    #[inline]
    fn len(&self) -> usize {
        self.len
    }

    fn count_ones(&self) -> usize {
        self.counts[1]
    }

    fn count_zeros(&self) -> usize {
        self.counts[0]
    }

    #[inline]
    fn get(&self, position: usize) -> Option<bool> {
        (position < self.len).then(|| self.vector.get(self.start + position))?
    }

    #[inline]
    fn rank1(&self, position: usize) -> usize {
        self.vector.rank1(self.start + position.min(self.len)).wrapping_sub(self.before[1])
    }

    #[inline]
    fn select1(&self, index: usize) -> Option<usize> {
        self.inner_position(self.vector.select1(self.outer_index(1, index)))
    }

    #[inline]
    fn select0(&self, index: usize) -> Option<usize> {
        self.inner_position(self.vector.select0(self.outer_index(0, index)))
    }

    fn rank1_batch(&self, positions: &[usize], answers: &mut [usize]) {
        in_pieces(
            positions,
            answers,
            |position| self.start + position.min(self.len),
            |positions, ranks| {
                self.vector.rank1_batch(positions, ranks);
                ranks.iter_mut().for_each(|rank| *rank = rank.wrapping_sub(self.before[1]));
            },
        )
    }

    fn select1_batch(&self, indexes: &[usize], answers: &mut [Option<usize>]) {
        self.select_batch(1, indexes, answers)
    }

    fn select0_batch(&self, indexes: &[usize], answers: &mut [Option<usize>]) {
        self.select_batch(0, indexes, answers)
    }

    fn iter_ones(&self) -> Ones<'_> {
        self.vector.iter_ones().part(self.before[1]..self.before[1] + self.counts[1], self.start)
    }
}

impl<V: ?Sized> Copy for Slice<'_, V> {}

impl<V: ?Sized> Clone for Slice<'_, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<V: ?Sized> fmt::Debug for Slice<'_, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let positions = self.start..self.start + self.len;
        f.debug_struct("Slice").field("positions", &positions).finish_non_exhaustive()
    }
}
