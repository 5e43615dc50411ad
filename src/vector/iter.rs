//! A vector's bits, words, positions and runs, in order.

use core::fmt;
use core::iter::FusedIterator;
use core::ops::Range;

use crate::RankSelect;
use crate::iter::buffered::{Buffered, Decode};
use crate::iter::named::{Indexed, Items, named_iterator};
use crate::kernel::scalar;
use crate::layout::{Decodes, MAX_BLOCK_BYTES, NumberBuffer, Window};

/// A vector that an iterator borrows or owns.
trait Source {
    fn decodes(&self) -> &dyn Decodes;
}

impl Source for &dyn Decodes {
    #[inline]
    fn decodes(&self) -> &dyn Decodes {
        *self
    }
}

impl<V: RankSelect> Source for V {
    #[inline]
    fn decodes(&self) -> &dyn Decodes {
        self.__core()
    }
}

/// The plain vector's words, with the last block read kept decoded.
#[derive(Clone)]
struct DecodedWords<V> {
    vector: V,
    /// A block has 2^`shift` words.
    shift: u32,
    block: usize,
    bytes: [u8; MAX_BLOCK_BYTES],
}

impl<V: Source> DecodedWords<V> {
    fn new(vector: V) -> Self {
        let shift = (vector.decodes().block_bits() / 64).ilog2();
        Self { vector, shift, block: usize::MAX, bytes: [0; MAX_BLOCK_BYTES] }
    }
}

impl<V: Source> Items for DecodedWords<V> {
    type Item = u64;

    #[inline]
    fn item(&mut self, index: usize) -> u64 {
        if index >> self.shift != self.block {
            self.block = index >> self.shift;
            self.vector.decodes().decode(self.block, &mut self.bytes);
        }
        scalar::word(&self.bytes, index - (self.block << self.shift))
    }
}

#[derive(Clone)]
struct DecodedBits<V>(DecodedWords<V>);

impl<V: Source> DecodedBits<V> {
    fn all(vector: V) -> Indexed<Self> {
        Indexed(0..vector.decodes().counts().len, Self(DecodedWords::new(vector)))
    }
}

impl<V: Source> Items for DecodedBits<V> {
    type Item = bool;

    #[inline]
    fn item(&mut self, position: usize) -> bool {
        (self.0.item(position / 64) >> (position % 64)) & 1 == 1
    }
}

/// A vector's words, from [`RankSelect::iter_words`].
///
/// ```
/// use rank_select::{bits::Words, presets::Midpe};
///
/// let vector = Midpe::from_words(&[5, 7], 66)?;
/// let words: Words<'_> = vector.iter_words();
/// assert!(words.eq([5, 3]));
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Words<'a>(Indexed<DecodedWords<&'a dyn Decodes>>);
named_iterator!([] Words<'_>, "Words", u64);

#[inline]
pub fn words(vector: &dyn Decodes) -> Words<'_> {
    Words(Indexed(0..vector.counts().len.div_ceil(64), DecodedWords::new(vector)))
}

/// A vector's bits, from [`RankSelect::iter`].
///
/// ```
/// use rank_select::{bits::Bits, presets::Midpe};
///
/// let vector = Midpe::from_words(&[0b01], 2)?;
/// let bits: Bits<'_> = vector.iter();
/// assert!(bits.eq([true, false]));
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Bits<'a>(Indexed<DecodedBits<&'a dyn Decodes>>);
named_iterator!([] Bits<'_>, "Bits", bool);

#[inline]
pub fn bits(vector: &dyn Decodes) -> Bits<'_> {
    Bits(DecodedBits::all(vector))
}

/// The bits of a preset that `into_iter` has taken.
///
/// ```
/// let vector = rank_select::presets::Midpe::from_words(&[0b01], 2)?;
/// assert_eq!(Vec::from_iter(vector), [true, false]);
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct IntoBits<V>(Indexed<DecodedBits<V>>);
named_iterator!([V: RankSelect] IntoBits<V>, "IntoBits", bool);

pub fn into_bits<V: RankSelect>(vector: V) -> IntoBits<V> {
    IntoBits(DecodedBits::all(vector))
}

/// One digit of a vector.
#[derive(Clone, Copy)]
struct Occurrences<'a>(&'a dyn Decodes, bool);

impl Decode for Occurrences<'_> {
    const WINDOWS: usize = 6;

    #[inline(always)]
    fn window(&self, index: usize, last_end: u64) -> Window {
        self.0.window(self.1, index, last_end)
    }

    #[inline(always)]
    fn decode(&self, indexes: Range<usize>, out: &mut NumberBuffer) {
        self.0.decode_positions(self.1, indexes, out)
    }
}

/// The positions of a vector's ones or zeros, from [`RankSelect::iter_ones`] and its like.
///
/// ```
/// use rank_select::{bits::Positions, presets::Midpe};
///
/// /// A reader that keeps its place between calls.
/// struct Postings<'a> {
///     rest: Positions<'a>,
/// }
///
/// let vector = Midpe::from_words(&[0b1010], 4)?;
/// let mut postings = Postings { rest: vector.iter_ones() };
/// assert_eq!((postings.rest.next(), postings.rest.len()), (Some(1), 1));
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Positions<'a>(Buffered<usize, Occurrences<'a>>);
named_iterator!([] Positions<'_>, "Positions", usize);

#[inline(always)]
pub fn positions(vector: &dyn Decodes, digit: bool) -> Positions<'_> {
    Positions(Buffered::new(0..vector.counts().of(digit), Occurrences(vector, digit)))
}

/// The ones with these numbers, the first of which is the first at or after `position`.
#[inline(always)]
pub(crate) fn ones_from(
    vector: &dyn Decodes,
    position: usize,
    indexes: Range<usize>,
) -> Positions<'_> {
    let window = Window { ones: 0, end: position as u64 };
    Positions(Buffered::after(window, indexes, Occurrences(vector, true)))
}

/// A vector's runs of ones, from [`RankSelect::iter_runs`]. Only the variant `runs` numbers its runs, so
/// on the others `nth` passes each one that it skips.
///
/// ```
/// use rank_select::{RankSelect, bits::OneRuns, presets::Midpe};
///
/// let vector = Midpe::from_words(&[0b1011], 4)?;
/// let runs: OneRuns<'_> = vector.iter_runs();
/// assert!(runs.eq([0..2, 3..4]));
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct OneRuns<'a> {
    vector: &'a dyn Decodes,
    remaining: Range<usize>,
    buffer: [Range<usize>; 64],
    /// The places in the buffer that are still to come.
    ready: Range<usize>,
}

pub fn runs(vector: &dyn Decodes) -> OneRuns<'_> {
    OneRuns { vector, remaining: 0..vector.counts().len, buffer: [const { 0..0 }; _], ready: 0..0 }
}

impl OneRuns<'_> {
    /// Each run must lie in what remains, so a forged file cannot make them circle.
    fn checked(&mut self, run: Option<Range<usize>>) -> Option<Range<usize>> {
        let Range { start, end } = self.remaining;
        let run = run.filter(|run| start <= run.start && run.start < run.end && run.end <= end);
        if run.is_none() {
            self.remaining = 0..0;
        }
        run
    }

    fn last_remaining(&self) -> Option<Range<usize>> {
        let ones_before = self.vector.rank1(self.remaining.end).checked_sub(1)?;
        let last = self.vector.select(true, ones_before)?;
        let zero = last.checked_sub(ones_before)?.checked_sub(1);
        let zero = zero.and_then(|index| self.vector.select(false, index));
        Some(zero.map_or(0, |zero| zero.wrapping_add(1))..last.wrapping_add(1))
    }
}

impl Iterator for OneRuns<'_> {
    type Item = Range<usize>;

    #[inline]
    fn next(&mut self) -> Option<Range<usize>> {
        if self.ready.is_empty() && !self.remaining.is_empty() {
            // The first refills are short, so that a caller who stops early wastes little.
            let places = (4 * self.ready.end).clamp(1, self.buffer.len());
            self.ready =
                0..self.vector.decode_runs(self.remaining.start, &mut self.buffer[..places]);
        }
        let run = self.ready.next().map(|place| self.buffer[place].clone());
        self.checked(run).inspect(|run| self.remaining.start = run.end)
    }

    #[inline]
    fn nth(&mut self, mut skipped: usize) -> Option<Range<usize>> {
        if skipped > self.ready.len()
            && let Some(start) = self.vector.later_run(self.remaining.start, skipped)
        {
            (self.remaining.start, self.ready, skipped) =
                (start.max(self.remaining.start), 0..0, 0);
        }
        (0..skipped).try_for_each(|_| self.next().map(drop))?;
        self.next()
    }
}

impl DoubleEndedIterator for OneRuns<'_> {
    fn next_back(&mut self) -> Option<Range<usize>> {
        self.checked(self.last_remaining()).inspect(|run| self.remaining.end = run.start)
    }
}

impl FusedIterator for OneRuns<'_> {}

impl fmt::Debug for OneRuns<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OneRuns").field("remaining", &self.remaining).finish_non_exhaustive()
    }
}
