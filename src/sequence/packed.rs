//! Mutable numbers of one width.

use core::fmt;

use super::PackedIter;
use crate::Error;
use crate::bits::BitVec;
use crate::storage::try_with_capacity;

/// A growing vector of numbers that each take the same number of bits, from 0 to 64.
///
/// ```
/// use rank_select::sequence::PackedVec;
///
/// let mut numbers = PackedVec::new(4)?;
/// numbers.push(5)?;
/// numbers.set(0, 9)?;
/// assert_eq!(numbers.get(0), Some(9));
/// assert!(numbers.push(16).is_err());
///
/// // Collecting takes the least width that fits.
/// assert_eq!(PackedVec::from_iter([3, 100, 7]).width(), 7);
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct PackedVec {
    /// It has `len * width` bits.
    bits: BitVec,
    len: usize,
    width: usize,
    /// The greatest number that fits.
    pub(super) most: u64,
    /// How many numbers at the end cannot be read with one load of 8 bytes: all of them, if wide.
    pub(super) unloadable: usize,
}

/// The bits that 8 bytes hold after any bit of the first.
pub(super) const LOADED_BITS: usize = 57;

#[cold]
fn misfit(number: u64, width: usize) -> Error {
    Error::invalid(format_args!("{number} does not fit {width} bits"))
}

#[cold]
fn past_the_end(index: usize, len: usize) -> Error {
    Error::invalid(format_args!("index {index} is past the end of {len} numbers"))
}

impl PackedVec {
    /// Makes an empty vector whose numbers will have `width` bits.
    ///
    /// # Errors
    /// If `width` is more than 64.
    #[inline]
    pub fn new(width: usize) -> Result<Self, Error> {
        Self::zeros(width, 0)
    }

    /// Makes an empty vector with room for `len` numbers of `width` bits.
    ///
    /// # Errors
    /// If `width` is more than 64, or if memory runs out.
    #[inline]
    pub fn with_capacity(width: usize, len: usize) -> Result<Self, Error> {
        let words = try_with_capacity(Self::bit_len(width, len)?.div_ceil(64))?;
        Ok(Self::with_bits(BitVec::from_vec(words, 0), width, 0))
    }

    /// Makes `len` zeros of `width` bits.
    ///
    /// # Errors
    /// If `width` is more than 64, or if memory runs out.
    #[inline]
    pub fn zeros(width: usize, len: usize) -> Result<Self, Error> {
        Ok(Self::with_bits(BitVec::try_zeros(Self::bit_len(width, len)?)?, width, len))
    }

    /// Copies `len` numbers of `width` bits, as [`words`](Self::words) gives them.
    ///
    /// # Errors
    /// If `width` is more than 64, or if the words are too few.
    #[inline]
    pub fn from_words(words: &[u64], width: usize, len: usize) -> Result<Self, Error> {
        Ok(Self::with_bits(BitVec::from_words(words, Self::bit_len(width, len)?)?, width, len))
    }

    #[inline]
    fn bit_len(width: usize, len: usize) -> Result<usize, Error> {
        match width {
            ..=64 => width.checked_mul(len).ok_or(Error::TooLong),
            _ => {
                Err(Error::invalid(format_args!("a width must be from 0 to 64 bits, not {width}")))
            }
        }
    }

    #[inline]
    fn with_bits(bits: BitVec, width: usize, len: usize) -> Self {
        let unloadable = match width {
            1..=LOADED_BITS if cfg!(target_endian = "little") => 64usize.div_ceil(width),
            _ => usize::MAX,
        };
        Self { bits, len, width, most: !u64::MAX.unbounded_shl(width as u32), unloadable }
    }

    /// How many numbers there are.
    #[inline(always)]
    #[must_use]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    #[inline(always)]
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bits that each number takes.
    #[inline(always)]
    #[must_use]
    pub fn width(&self) -> usize {
        self.width
    }

    /// The numbers' bits, one number after another and the lowest first. Bits past them are zero.
    #[inline]
    #[must_use]
    pub fn words(&self) -> &[u64] {
        self.bits.words()
    }

    /// The number with this index, counted from 0.
    #[inline(always)]
    #[must_use]
    pub fn get(&self, index: usize) -> Option<u64> {
        if index < self.len.saturating_sub(self.unloadable) {
            // SAFETY: the index is before the unloadable ones.
            Some(unsafe { self.load(index) } & self.most)
        } else if index < self.len {
            // SAFETY: the bits hold every number.
            Some(unsafe { self.bits.field(index * self.width, self.width) })
        } else {
            None
        }
    }

    /// At least [`LOADED_BITS`] bits, from a number on.
    ///
    /// # Safety
    /// `index` must be less than the length without the `unloadable` numbers.
    #[inline(always)]
    pub(super) unsafe fn load(&self, index: usize) -> u64 {
        let position = index * self.width;
        // SAFETY: at least 64 bits lie at and after the position.
        unsafe { self.words().as_ptr().byte_add(position / 8).read_unaligned() >> (position % 8) }
    }

    /// Replaces the number with this index.
    ///
    /// # Errors
    /// If the number does not fit the width, or if the index is past the end. Nothing changes then.
    #[inline(always)]
    pub fn set(&mut self, index: usize, number: u64) -> Result<(), Error> {
        if index >= self.len {
            return Err(past_the_end(index, self.len));
        } else if number > self.most {
            return Err(misfit(number, self.width));
        }
        let position = index * self.width;
        if self.width.is_power_of_two() {
            // SAFETY: the bits hold every number, and one of such a width lies in one word.
            let word = unsafe { self.bits.word_mut(position) };
            *word = (*word & !(self.most << (position % 64))) | (number << (position % 64));
        } else {
            // SAFETY: the bits hold every number.
            unsafe { self.bits.set_field(position, self.width, number) };
        }
        Ok(())
    }

    /// Appends a number.
    ///
    /// # Errors
    /// If the number does not fit the width. Nothing changes then.
    #[inline(always)]
    pub fn push(&mut self, number: u64) -> Result<(), Error> {
        if number > self.most {
            return Err(misfit(number, self.width));
        }
        self.push_fitting(number);
        Ok(())
    }

    #[inline(always)]
    fn push_fitting(&mut self, number: u64) {
        if self.width > 0 {
            self.bits.push_field(self.width, number);
        }
        self.len = self.len.checked_add(1).expect("a length fits `usize`");
    }

    /// Removes the last number, and returns it.
    #[inline]
    pub fn pop(&mut self) -> Option<u64> {
        self.get(self.len.checked_sub(1)?).inspect(|_| self.truncate(self.len - 1))
    }

    /// Keeps at most the first `len` numbers.
    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
        self.bits.truncate(self.len * self.width);
    }

    /// Removes all numbers, and keeps the width and the memory.
    #[inline]
    pub fn clear(&mut self) {
        self.truncate(0);
    }

    /// Makes room for this many more numbers.
    #[inline]
    pub fn reserve(&mut self, additional: usize) {
        self.bits.reserve(additional.saturating_mul(self.width));
    }

    /// Gives back the spare room.
    #[inline]
    pub fn shrink_to_fit(&mut self) {
        self.bits.shrink_to_fit();
    }

    /// The memory held, in all.
    #[inline]
    #[must_use]
    pub fn size_in_bytes(&self) -> usize {
        size_of::<Self>() - size_of::<BitVec>() + self.bits.size_in_bytes()
    }

    /// The numbers, in order.
    #[inline]
    pub fn iter(&self) -> PackedIter<'_> {
        self.into_iter()
    }

    #[cold]
    #[inline]
    fn widen_for(&mut self, number: u64) {
        let mut wider = Self::with_bits(BitVec::new(), number.ilog2() as usize + 1, 0);
        self.iter().for_each(|number| wider.push_fitting(number));
        *self = wider;
    }
}

/// No numbers, of width 0.
impl Default for PackedVec {
    #[inline]
    fn default() -> Self {
        Self::with_bits(BitVec::new(), 0, 0)
    }
}

/// It cannot report an error, so a number that does not fit widens the whole vector.
impl Extend<u64> for PackedVec {
    fn extend<I: IntoIterator<Item = u64>>(&mut self, numbers: I) {
        numbers.into_iter().for_each(|number| {
            if number > self.most {
                self.widen_for(number);
            }
            self.push_fitting(number);
        })
    }
}

/// Takes the least width that fits all of the numbers.
impl FromIterator<u64> for PackedVec {
    fn from_iter<I: IntoIterator<Item = u64>>(numbers: I) -> Self {
        let mut vector = Self::default();
        vector.extend(numbers);
        vector.shrink_to_fit();
        vector
    }
}

impl fmt::Debug for PackedVec {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PackedVec(width {}) ", self.width)?;
        f.debug_list().entries(self).finish()
    }
}

crate::mem_size!([] PackedVec, |numbers| numbers.size_in_bytes());

/// Serde carries it as its width, its length and its bits.
#[cfg(feature = "serde")]
mod serde {
    use serde_core::de::Error as _;
    use serde_core::{Deserialize, Deserializer, Serialize, Serializer};

    use super::{BitVec, PackedVec};

    impl Serialize for PackedVec {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            (self.width, self.len, &self.bits).serialize(serializer)
        }
    }

    impl<'de> Deserialize<'de> for PackedVec {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            let (width, len, bits) = <(usize, usize, BitVec)>::deserialize(deserializer)?;
            match Self::bit_len(width, len).map_err(D::Error::custom)? == bits.len() {
                true => Ok(Self::with_bits(bits, width, len)),
                false => Err(D::Error::custom(format_args!(
                    "{} bits are not {len} numbers of width {width}",
                    bits.len()
                ))),
            }
        }
    }
}
