//! Sequences of numbers that never fall.

use alloc::boxed::Box;
use core::fmt;
use core::ops::Range;

use super::{Cursor, EliasFanoBuilder};
use crate::backend::Cpu;
use crate::file::{self, Content, Stored};
use crate::iter::buffered::{Buffered, Decode};
use crate::iter::each;
use crate::iter::named::named_iterator;
use crate::layout::elias_fano::Sequence;
use crate::layout::{NumberBuffer, Window};
use crate::storage::{Buffer, Reader, Sections};
use crate::{Backend, Error};

const SECTION: &str = "numbers";

/// Any `u64` numbers that never fall, repeats included, in about 2.5 + log₂(last / count) bits each.
///
/// It suits offsets into a file, a graph's edge lists, posting lists and sorted k-mers. A query
/// takes constant time on evenly spread numbers, and logarithmic time at worst. The `_each` methods
/// answer in order at the speed of a batch, allocate nothing, and read at most 1024 arguments ahead.
///
/// ```
/// use rank_select::sequence::EliasFano;
///
/// let offsets = EliasFano::new([0, 7, 7, u64::MAX])?;
/// assert_eq!((offsets.get(2), offsets.rank(7)), (Some(7), 1));
/// assert_eq!((offsets.successor(7), offsets.predecessor(7)), (Some((1, 7)), Some((2, 7))));
/// assert!(offsets.rank_each([1, 8]).eq([1, 3]) && offsets.iter_from(2).rev().eq([u64::MAX, 7]));
/// # Ok::<(), rank_select::Error>(())
/// ```
pub struct EliasFano {
    pub(super) numbers: Sequence,
    pub(super) cpu: Cpu,
    sections: Sections,
}

impl EliasFano {
    /// Takes the numbers in one pass, with no need to know their count.
    ///
    /// # Errors
    /// If a number is less than the one before it, or if memory runs out.
    pub fn new(numbers: impl IntoIterator<Item = u64>) -> Result<Self, Error> {
        let mut builder = EliasFanoBuilder::new();
        builder.push_all(numbers)?;
        builder.finish()
    }

    #[inline]
    pub(super) fn of(section: Buffer) -> Result<Self, Error> {
        let sections = Sections::of(SECTION, section)?;
        let numbers = sections.open(|reader| Sequence::open(reader, SECTION))?;
        Ok(Self { numbers, cpu: Cpu::best(), sections })
    }

    /// How many numbers there are.
    #[cfg_attr(not(precompiled), inline)]
    #[must_use]
    pub fn len(&self) -> usize {
        self.numbers.count() as usize
    }

    /// Whether there are none.
    #[cfg_attr(not(precompiled), inline)]
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The kernels that answer queries.
    #[must_use]
    pub fn backend(&self) -> Backend {
        self.cpu.backend()
    }

    /// The number with this index, counted from 0.
    #[cfg_attr(not(precompiled), inline)]
    #[must_use]
    pub fn get(&self, index: usize) -> Option<u64> {
        self.numbers.number(self.cpu, index)
    }

    /// How many numbers are less than `value`.
    #[cfg_attr(not(precompiled), inline)]
    #[must_use]
    pub fn rank(&self, value: u64) -> usize {
        self.numbers.rank(self.cpu, value)
    }

    /// The first number that is at least `value`, after its index.
    #[cfg_attr(not(precompiled), inline)]
    #[must_use]
    pub fn successor(&self, value: u64) -> Option<(usize, u64)> {
        self.numbers.successor(self.cpu, value)
    }

    /// The last number that is at most `value`, after its index.
    #[cfg_attr(not(precompiled), inline)]
    #[must_use]
    pub fn predecessor(&self, value: u64) -> Option<(usize, u64)> {
        self.numbers.predecessor(self.cpu, value)
    }

    /// `get` of each index.
    pub fn get_each(
        &self,
        indexes: impl IntoIterator<Item = usize>,
    ) -> impl Iterator<Item = Option<u64>> {
        each(indexes, |indexes, answers| self.numbers.number_batch(self.cpu, indexes, answers))
    }

    /// `rank` of each value.
    pub fn rank_each(&self, values: impl IntoIterator<Item = u64>) -> impl Iterator<Item = usize> {
        each(values, |values, answers| self.numbers.rank_batch(self.cpu, values, answers))
    }

    /// `successor` of each value.
    pub fn successor_each(
        &self,
        values: impl IntoIterator<Item = u64>,
    ) -> impl Iterator<Item = Option<(usize, u64)>> {
        each(values, |values, answers| self.numbers.successor_batch(self.cpu, values, answers))
    }

    /// `predecessor` of each value.
    pub fn predecessor_each(
        &self,
        values: impl IntoIterator<Item = u64>,
    ) -> impl Iterator<Item = Option<(usize, u64)>> {
        each(values, |values, answers| self.numbers.predecessor_batch(self.cpu, values, answers))
    }

    /// The numbers, in order.
    #[cfg_attr(not(precompiled), inline)]
    pub fn iter(&self) -> Numbers<'_> {
        self.iter_from(0)
    }

    /// The numbers from the one with this index on.
    #[cfg_attr(not(precompiled), inline)]
    pub fn iter_from(&self, index: usize) -> Numbers<'_> {
        Numbers(Buffered::new(index.min(self.len())..self.len(), self))
    }

    /// A cursor at the number with this index, or past the last if there is none.
    #[cfg_attr(not(precompiled), inline)]
    pub fn cursor(&self, index: usize) -> Cursor<'_> {
        Cursor::new(self, index)
    }

    stored_methods!();
}

impl Decode for EliasFano {
    /// A window has about 30 numbers.
    const WINDOWS: usize = 16;

    #[cfg_attr(not(precompiled), inline(always))]
    fn window(&self, index: usize, last_end: u64) -> Window {
        self.numbers.window(self.cpu, index as u64, last_end)
    }

    #[cfg_attr(not(precompiled), inline(always))]
    fn number(&self, index: usize, position: u64) -> u64 {
        self.numbers.number_with_one_at(index as u64, position)
    }

    #[cfg_attr(not(precompiled), inline)]
    fn decode(&self, indexes: Range<usize>, out: &mut NumberBuffer) {
        self.numbers.decode(self.cpu, indexes.start as u64..indexes.end as u64, out)
    }
}

/// The numbers of an [`EliasFano`], in order.
///
/// ```
/// use rank_select::sequence::{EliasFano, Numbers};
///
/// let offsets = EliasFano::new([2, 3, 5])?;
/// let rest: Numbers<'_> = offsets.iter_from(1);
/// assert!(rest.eq([3, 5]));
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Numbers<'a>(Buffered<u64, &'a EliasFano>);
named_iterator!([] Numbers<'_>, "Numbers", u64);

/// The numbers of an [`EliasFano`] that `into_iter` has taken.
///
/// ```
/// let offsets: rank_select::sequence::EliasFano = [2, 3, 5].into_iter().collect();
/// assert_eq!(Vec::from_iter(offsets), [2, 3, 5]);
/// ```
#[derive(Clone)]
#[must_use]
pub struct IntoNumbers(Buffered<u64, Box<EliasFano>>);
named_iterator!([] IntoNumbers, "IntoNumbers", u64);

impl<'a> IntoIterator for &'a EliasFano {
    type Item = u64;
    type IntoIter = Numbers<'a>;

    #[inline]
    fn into_iter(self) -> Numbers<'a> {
        self.iter()
    }
}

impl IntoIterator for EliasFano {
    type Item = u64;
    type IntoIter = IntoNumbers;

    #[inline]
    fn into_iter(self) -> IntoNumbers {
        IntoNumbers(Buffered::new(0..self.len(), Box::new(self)))
    }
}

/// Panics if a number falls, or if memory runs out; `new` reports those as errors.
impl FromIterator<u64> for EliasFano {
    #[track_caller]
    fn from_iter<I: IntoIterator<Item = u64>>(numbers: I) -> Self {
        Self::new(numbers).unwrap_or_else(|error| panic!("cannot collect the numbers: {error}"))
    }
}

/// It fails as `new` does.
impl TryFrom<&[usize]> for EliasFano {
    type Error = Error;

    #[inline]
    fn try_from(numbers: &[usize]) -> Result<Self, Error> {
        Self::new(numbers.iter().map(|&number| number as u64))
    }
}

/// No numbers.
impl Default for EliasFano {
    #[inline]
    fn default() -> Self {
        Self::from_iter([])
    }
}

impl Stored for EliasFano {
    const CONTENT: Content = Content::Sequence;
    const SPEC: &'static str = "elias-fano";

    fn sections(&self) -> &Sections {
        &self.sections
    }

    fn open(reader: &mut Reader) -> Result<Self, Error> {
        let (numbers, sections) = reader.record(|reader| Sequence::open(reader, SECTION))?;
        Ok(Self { numbers, cpu: Cpu::best(), sections })
    }

    fn set_backend(&mut self, backend: Backend) -> Result<(), Error> {
        Cpu::new(backend).map(|cpu| self.cpu = cpu)
    }
}

/// Clones share their bytes, unless those are borrowed.
impl Clone for EliasFano {
    fn clone(&self) -> Self {
        file::copy_if_borrowed(self, self.backend()).unwrap_or_else(|| Self {
            numbers: self.numbers.clone(),
            cpu: self.cpu,
            sections: self.sections.clone(),
        })
    }
}

impl fmt::Debug for EliasFano {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EliasFano")
            .field("len", &self.len())
            .field("bytes", &self.size_in_bytes())
            .finish()
    }
}

crate::stored_traits!(EliasFano);
