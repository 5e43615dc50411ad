//! Directly addressable codes, after Brisaboa, Ladra and Navarro, "DACs: Bringing direct access to variable-length codes".

mod levels;
mod widths;

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use levels::Levels;

use crate::backend::Cpu;
use crate::file::{self, Content, Stored};
use crate::iter::buffered::{Buffered, Decode};
use crate::iter::each;
use crate::iter::named::named_iterator;
use crate::layout::pipeline::{SHORTEST_PIPELINED, check_lengths};
use crate::layout::single::one_by_one;
use crate::layout::{CACHED_BYTES, NumberBuffer, Window};
use crate::storage::{Reader, Sections};
use crate::{Backend, Error};

/// Any `u64` numbers, each in little more than the bits that it needs itself.
///
/// It suits numbers of which most are small and a few are large, such as counts, lengths and gaps. The first
/// *level* has the lowest bits of every number. Each later one has the next bits of only those that need more, and
/// costs them a rank.
///
/// ```
/// use rank_select::sequence::Dacs;
///
/// let counts = Dacs::new(&[1, 0, 3, u64::MAX, 2])?;
/// assert_eq!((counts.get(3), counts.get(5)), (Some(u64::MAX), None));
/// assert!(counts.get_each([4, 0]).eq([Some(2), Some(1)]) && counts.iter_from(3).eq([u64::MAX, 2]));
/// # Ok::<(), rank_select::Error>(())
/// ```
pub struct Dacs {
    levels: Levels,
    cpu: Cpu,
    sections: Sections,
}

impl Dacs {
    /// Chooses the levels that take the least space.
    ///
    /// # Errors
    /// If memory runs out.
    #[inline]
    pub fn new(numbers: &[u64]) -> Result<Self, Error> {
        Self::with_levels(numbers, usize::MAX)
    }

    /// Chooses at most so many levels. Fewer take more space, and give large numbers sooner.
    ///
    /// # Errors
    /// If `most` is 0, or if memory runs out.
    #[inline]
    pub fn with_levels(numbers: &[u64], most: usize) -> Result<Self, Error> {
        if most == 0 {
            return Err(Error::invalid("there must be at least one level"));
        }
        Levels::encode(numbers, &widths::choose(numbers, most))?.open(Self::open)
    }

    /// How many numbers there are.
    #[inline]
    #[must_use]
    pub fn len(&self) -> usize {
        self.levels.len()
    }

    /// Whether there are none.
    #[inline]
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bits that each level has of a number, from the first level on.
    #[inline]
    #[must_use]
    pub fn widths(&self) -> Vec<usize> {
        self.levels.widths().collect()
    }

    /// The kernels that answer queries.
    #[inline]
    #[must_use]
    pub fn backend(&self) -> Backend {
        self.cpu.backend()
    }

    /// The number with this index, counted from 0.
    #[inline]
    #[must_use]
    pub fn get(&self, index: usize) -> Option<u64> {
        self.levels.get(index)
    }

    /// `get` of each index, with the cache misses overlapped.
    ///
    /// # Panics
    /// If the slices differ in length.
    #[inline]
    #[track_caller]
    pub fn get_batch(&self, indexes: &[usize], answers: &mut [Option<u64>]) {
        check_lengths(indexes.len(), answers.len());
        match indexes.len() {
            ..SHORTEST_PIPELINED => one_by_one(&|index| self.get(index), indexes, answers),
            _ => self.levels.get_batch(
                indexes,
                answers,
                self.sections.size_in_bytes() < CACHED_BYTES,
            ),
        }
    }

    /// `get` of each index, in order, at the speed of a batch. It reads at most 1024 indexes ahead.
    pub fn get_each(
        &self,
        indexes: impl IntoIterator<Item = usize>,
    ) -> impl Iterator<Item = Option<u64>> {
        each(indexes, |indexes, answers| self.get_batch(indexes, answers))
    }

    /// The numbers, in order.
    #[inline]
    pub fn iter(&self) -> DacsIter<'_> {
        self.iter_from(0)
    }

    /// The numbers from the one with this index on.
    #[inline]
    pub fn iter_from(&self, index: usize) -> DacsIter<'_> {
        DacsIter(Buffered::new(index.min(self.len())..self.len(), self))
    }

    stored_methods!();
}

impl Decode for Dacs {
    const WINDOWS: usize = 16;

    #[inline]
    fn window(&self, index: usize, _: u64) -> Window {
        Window::single(self.get(index).unwrap_or(0))
    }

    #[inline]
    fn decode(&self, indexes: Range<usize>, out: &mut NumberBuffer) {
        self.levels.decode(indexes, out)
    }
}

/// The numbers of a [`Dacs`], in order.
///
/// ```
/// let numbers = rank_select::sequence::Dacs::from_iter([4, 1, 600]);
/// assert!(numbers.iter().rev().eq([600, 1, 4]));
/// ```
#[derive(Clone)]
#[must_use]
pub struct DacsIter<'a>(Buffered<u64, &'a Dacs>);
named_iterator!([] DacsIter<'_>, "DacsIter", u64);

/// The numbers of a [`Dacs`] that `into_iter` has taken.
///
/// ```
/// assert_eq!(Vec::from_iter(rank_select::sequence::Dacs::from_iter([4, 1])), [4, 1]);
/// ```
#[derive(Clone)]
#[must_use]
pub struct DacsIntoIter(Buffered<u64, Box<Dacs>>);
named_iterator!([] DacsIntoIter, "DacsIntoIter", u64);

impl<'a> IntoIterator for &'a Dacs {
    type Item = u64;
    type IntoIter = DacsIter<'a>;

    #[inline]
    fn into_iter(self) -> DacsIter<'a> {
        self.iter()
    }
}

impl IntoIterator for Dacs {
    type Item = u64;
    type IntoIter = DacsIntoIter;

    #[inline]
    fn into_iter(self) -> DacsIntoIter {
        DacsIntoIter(Buffered::new(0..self.len(), Box::new(self)))
    }
}

/// Panics if memory runs out; `new` reports that as an error.
impl FromIterator<u64> for Dacs {
    fn from_iter<I: IntoIterator<Item = u64>>(numbers: I) -> Self {
        Self::new(&Vec::from_iter(numbers))
            .unwrap_or_else(|error| panic!("cannot collect the numbers: {error}"))
    }
}

/// No numbers.
impl Default for Dacs {
    #[inline]
    fn default() -> Self {
        Self::from_iter([])
    }
}

impl Stored for Dacs {
    const CONTENT: Content = Content::Dacs;
    const SPEC: &'static str = "dacs";

    #[inline]
    fn derived_bytes(&self) -> usize {
        self.levels.derived_bytes()
    }

    #[inline]
    fn sections(&self) -> &Sections {
        &self.sections
    }

    #[inline]
    fn open(reader: &mut Reader) -> Result<Self, Error> {
        reader.record(Levels::open).map(|(levels, sections)| Self {
            levels,
            cpu: Cpu::best(),
            sections,
        })
    }

    #[inline]
    fn set_backend(&mut self, backend: Backend) -> Result<(), Error> {
        self.cpu = Cpu::new(backend)?;
        self.levels.set_backend(backend)
    }
}

/// Clones share their bytes, unless those are borrowed.
impl Clone for Dacs {
    #[inline]
    fn clone(&self) -> Self {
        file::copy_if_borrowed(self, self.backend()).unwrap_or_else(|| Self {
            levels: self.levels.clone(),
            cpu: self.cpu,
            sections: self.sections.clone(),
        })
    }
}

impl fmt::Debug for Dacs {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dacs")
            .field("len", &self.len())
            .field("widths", &self.widths())
            .field("bytes", &self.size_in_bytes())
            .finish()
    }
}

crate::stored_traits!(Dacs);
