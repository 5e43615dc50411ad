//! A place among the numbers of an [`EliasFano`].

use core::fmt;

use super::EliasFano;
use crate::kernel::Portable;

/// The most numbers that a seek steps over before it searches instead.
const MOST_STEPS: usize = 8;

/// Stands at one number of an [`EliasFano`], or past the last. It moves to a neighbour far faster than
/// `get` finds one.
///
/// ```
/// let postings = rank_select::sequence::EliasFano::new([2, 3, 50, 50, 90])?;
/// let mut cursor = postings.cursor(0);
/// assert_eq!((cursor.get(), cursor.move_next()), (Some(2), Some(3)));
/// assert_eq!((cursor.seek(40), cursor.index()), (Some(50), 2));
/// assert_eq!((cursor.seek(91), cursor.index()), (None, 5));
/// assert_eq!(cursor.move_prev(), Some(90));
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Cursor<'a> {
    sequence: &'a EliasFano,
    index: usize,
    /// `None` past the last.
    number: Option<u64>,
}

impl<'a> Cursor<'a> {
    #[inline]
    pub(super) fn new(sequence: &'a EliasFano, index: usize) -> Self {
        Self { sequence, index: index.min(sequence.len()), number: sequence.get(index) }
    }

    /// The number that it stands at.
    #[inline]
    #[must_use]
    pub fn get(&self) -> Option<u64> {
        self.number
    }

    /// That number's index. Past the last, it is the sequence's length.
    #[inline]
    #[must_use]
    pub fn index(&self) -> usize {
        self.index
    }

    /// Moves to the next number, and returns it. Past the last, it stays there.
    #[inline]
    pub fn move_next(&mut self) -> Option<u64> {
        let (numbers, number) = (&self.sequence.numbers, self.number?);
        self.index += 1;
        let near = numbers.near_after(Portable, numbers.place_near(self.index as u64, number));
        let near = near.filter(|_| self.index < self.sequence.len());
        self.number = near.or_else(|| self.sequence.get(self.index));
        self.number
    }

    /// Moves to the number before, and returns it. At the first, it stays there and returns `None`.
    #[inline]
    pub fn move_prev(&mut self) -> Option<u64> {
        self.number = Some(self.previous()?);
        self.index -= 1;
        self.number
    }

    #[inline]
    fn previous(&self) -> Option<u64> {
        let (numbers, before) = (&self.sequence.numbers, self.index.checked_sub(1)?);
        let place = self.number.map(|number| numbers.place_near(self.index as u64, number));
        place
            .and_then(|place| numbers.near_before(Portable, place))
            .or_else(|| self.sequence.get(before))
    }

    /// Moves to the first number that is at least `value`, forwards or backwards, and returns it.
    ///
    /// A value near the cursor takes a few steps. Any other takes a jump, which costs what
    /// [`EliasFano::successor`] does.
    #[inline]
    pub fn seek(&mut self, value: u64) -> Option<u64> {
        let is_near = |number| self.sequence.numbers.is_near(number, value);
        match self.number.filter(|&number| is_near(number)) {
            Some(number) if number < value => {
                for _ in 0..MOST_STEPS {
                    if self.move_next()? >= value {
                        return self.number;
                    }
                }
            }
            Some(_) => {
                for _ in 0..MOST_STEPS {
                    match self.previous() {
                        Some(number) if number >= value => {
                            (self.index, self.number) = (self.index - 1, Some(number))
                        }
                        _ => return self.number,
                    }
                }
            }
            None => {}
        }
        let (index, number) = self.sequence.successor(value).unzip();
        (self.index, self.number) = (index.unwrap_or(self.sequence.len()), number);
        number
    }
}

impl fmt::Debug for Cursor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cursor").field("index", &self.index).field("number", &self.number).finish()
    }
}
