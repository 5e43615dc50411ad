//! The mutable vector of bits.

use alloc::vec::Vec;
use core::fmt;

use crate::storage::try_filled;
use crate::{Error, RankSelect};

/// A growing vector of bits. It has no rank or select: [`build`](Self::build) makes a structure that has.
///
/// As on a `Vec`, reading past the end gives `None`, and writing or indexing past it panics.
///
/// ```
/// use rank_select::bits::BitVec;
/// use rank_select::presets::Plain;
///
/// let mut bits = BitVec::zeros(100);
/// bits.set(3, true);
/// bits.push_bits(4, 0b1001);
/// assert!(bits[3] && bits.iter_ones().eq([3, 100, 103]));
///
/// let vector: Plain = bits.build()?;
/// assert_eq!((vector.rank1(101), vector.select1(2)), (2, Some(103)));
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct BitVec {
    /// Just enough for the length. The bits past it are zero.
    pub(super) words: Vec<u64>,
    pub(super) len: usize,
}

/// The lowest `width` bits, for a width from 1 to 64.
#[inline(always)]
fn mask(width: usize) -> u64 {
    u64::MAX >> (width.wrapping_neg() % 64)
}

#[cold]
#[track_caller]
fn cannot_write(position: usize, width: usize, len: usize) -> ! {
    assert!(width <= 64, "at most 64 bits can be written at once, not {width}");
    panic!("cannot write {width} bits at position {position}: the length is {len}")
}

impl BitVec {
    /// Makes a vector with no bits.
    #[inline]
    #[must_use]
    pub const fn new() -> Self {
        Self { words: Vec::new(), len: 0 }
    }

    /// Makes a vector with no bits, and with room for this many.
    #[inline]
    #[must_use]
    pub fn with_capacity(bits: usize) -> Self {
        Self { words: Vec::with_capacity(bits.div_ceil(64)), len: 0 }
    }

    /// Makes `len` zeros.
    #[inline]
    #[must_use]
    pub fn zeros(len: usize) -> Self {
        Self { words: alloc::vec![0; len.div_ceil(64)], len }
    }

    /// `zeros`, but a lack of memory is an error.
    #[inline]
    pub(crate) fn try_zeros(len: usize) -> Result<Self, Error> {
        Ok(Self { words: try_filled(0, len.div_ceil(64))?, len })
    }

    /// Makes `len` ones.
    #[inline]
    #[must_use]
    pub fn ones(len: usize) -> Self {
        Self::from_vec(alloc::vec![u64::MAX; len.div_ceil(64)], len)
    }

    /// Copies `len` bits, where bit `i` is `words[i / 64] >> (i % 64) & 1`. Later bits are ignored.
    ///
    /// # Errors
    /// If the words hold fewer than `len` bits.
    #[inline]
    pub fn from_words(words: &[u64], len: usize) -> Result<Self, Error> {
        Ok(Self::from_vec(crate::builder::first_words(words, len)?.to_vec(), len))
    }

    /// Takes the first `len` bits, with zeros for any words that are missing.
    #[inline]
    pub(crate) fn from_vec(mut words: Vec<u64>, len: usize) -> Self {
        words.resize(len.div_ceil(64), 0);
        let mut bits = Self { words, len };
        bits.clear_past_the_end();
        bits
    }

    #[inline]
    pub(super) fn clear_past_the_end(&mut self) {
        if let Some(last) = self.words.last_mut() {
            *last &= mask(self.len);
        }
    }

    /// Builds a structure that answers rank and select on these bits.
    ///
    /// # Errors
    /// If the length is past [`MAX_LEN`](crate::MAX_LEN), or if memory runs out.
    pub fn build<V: RankSelect>(&self) -> Result<V, Error> {
        V::from_words(&self.words, self.len)
    }

    /// The number of bits.
    #[inline(always)]
    #[must_use]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no bits.
    #[inline(always)]
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bits as `from_words` takes them. Those past the length are zero.
    #[inline]
    #[must_use]
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// Lets `update` change the words as [`Self::words`] gives them, and then clears the bits past the length.
    ///
    /// ```
    /// let mut bits = rank_select::bits::BitVec::zeros(3);
    /// bits.update_words(|words| words[0] = 0b1101);
    /// assert_eq!(bits.words(), [0b101]);
    /// ```
    pub fn update_words<R>(&mut self, update: impl FnOnce(&mut [u64]) -> R) -> R {
        /// It clears them after a panic too.
        struct Clearing<'a>(&'a mut BitVec);

        impl Drop for Clearing<'_> {
            fn drop(&mut self) {
                self.0.clear_past_the_end();
            }
        }
        update(&mut Clearing(self).0.words)
    }

    /// Counts the ones, which reads every word.
    #[inline]
    #[must_use]
    pub fn count_ones(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Counts the zeros, which reads every word.
    #[inline]
    #[must_use]
    pub fn count_zeros(&self) -> usize {
        self.len - self.count_ones()
    }

    /// The bit at `position`.
    #[inline(always)]
    #[must_use]
    pub fn get(&self, position: usize) -> Option<bool> {
        // SAFETY: the position is less than the length.
        if position < self.len { Some(unsafe { self.bit(position) }) } else { None }
    }

    /// # Safety
    /// `position` must be less than the length.
    #[inline(always)]
    pub(super) unsafe fn bit(&self, position: usize) -> bool {
        // SAFETY: the words hold every bit.
        (unsafe { *self.words.as_ptr().add(position / 64) } >> (position % 64)) & 1 == 1
    }

    /// The `width` bits from `position` on, the first of them lowest. It gives `None` if they pass
    /// the end, or are more than 64.
    #[inline]
    #[must_use]
    pub fn get_bits(&self, position: usize, width: usize) -> Option<u64> {
        // SAFETY: the bits are in the vector.
        self.holds(position, width).then(|| unsafe { self.field(position, width) })
    }

    #[inline(always)]
    fn holds(&self, position: usize, width: usize) -> bool {
        width <= 64 && width <= self.len && position <= self.len - width
    }

    /// # Safety
    /// The bits must be in the vector, and at most 64.
    #[inline(always)]
    pub(crate) unsafe fn field(&self, position: usize, width: usize) -> u64 {
        if width == 0 {
            return 0;
        }
        // SAFETY: the words hold the first bit and the last. If one holds both, the mask drops its copy.
        let [first, last] = unsafe {
            [position, position + width - 1].map(|bit| *self.words.get_unchecked(bit / 64))
        };
        (((u128::from(last) << 64) | u128::from(first)) >> (position % 64)) as u64 & mask(width)
    }

    /// Sets the bit at `position`.
    ///
    /// # Panics
    /// If `position` is not less than the length.
    #[inline(always)]
    #[track_caller]
    pub fn set(&mut self, position: usize, bit: bool) {
        if position >= self.len {
            cannot_write(position, 1, self.len);
        }
        // SAFETY: the position is less than the length.
        let word = unsafe { self.word_mut(position) };
        *word = (*word & !(1 << (position % 64))) | ((bit as u64) << (position % 64));
    }

    /// # Safety
    /// `position` must be less than the length.
    #[inline(always)]
    pub(crate) unsafe fn word_mut(&mut self, position: usize) -> &mut u64 {
        // SAFETY: the words hold every bit.
        unsafe { &mut *self.words.as_mut_ptr().add(position / 64) }
    }

    /// Sets the `width` bits from `position` on to the lowest bits of `value`, the lowest first.
    ///
    /// # Panics
    /// If they pass the end, or are more than 64.
    #[inline]
    #[track_caller]
    pub fn set_bits(&mut self, position: usize, width: usize, value: u64) {
        if !self.holds(position, width) {
            cannot_write(position, width, self.len);
        }
        // SAFETY: the bits are in the vector.
        unsafe { self.set_field(position, width, value) }
    }

    /// # Safety
    /// The bits must be in the vector, and at most 64.
    #[inline(always)]
    pub(crate) unsafe fn set_field(&mut self, position: usize, width: usize, value: u64) {
        if width == 0 {
            return;
        }
        let (words, last_bit) = (self.words.as_mut_ptr(), position + width - 1);
        // SAFETY: the words hold the first bit and the last.
        let (first, last) = unsafe { (words.add(position / 64), words.add(last_bit / 64)) };
        let (kept, value) = (mask(width), value.rotate_left(position as u32 % 64));
        let (low, high) = (kept << (position % 64), kept >> 1 >> (63 - position % 64));
        // SAFETY: as above. If one word holds all of the bits, the second write replaces the first.
        unsafe {
            let (old_first, old_last) = (*first, *last);
            *last = old_last ^ ((old_last ^ value) & high);
            *first = old_first ^ ((old_first ^ value) & low);
        }
    }

    /// Appends a bit.
    #[inline(always)]
    pub fn push(&mut self, bit: bool) {
        self.push_field(1, bit as u64);
    }

    /// Appends the lowest `width` bits of `value`, the lowest first.
    ///
    /// # Panics
    /// If `width` is more than 64.
    #[inline]
    #[track_caller]
    pub fn push_bits(&mut self, width: usize, value: u64) {
        match width {
            0 => {}
            1..=64 => self.push_field(width, value & mask(width)),
            _ => cannot_write(self.len, width, self.len),
        }
    }

    /// The width is from 1 to 64, and the value fits it.
    #[inline(always)]
    pub(crate) fn push_field(&mut self, width: usize, value: u64) {
        let (used, len) = (self.len % 64, grown(self.len, width));
        if used == 0 {
            self.words.push(value);
        } else {
            if used + width > 64 {
                self.words.push(value >> (64 - used));
            }
            // SAFETY: the word has bits already.
            unsafe { *self.words.as_mut_ptr().add(self.len / 64) |= value << used };
        }
        self.len = len;
    }

    /// Removes the last bit, and returns it.
    #[inline]
    pub fn pop(&mut self) -> Option<bool> {
        self.get(self.len.checked_sub(1)?).inspect(|_| self.truncate(self.len - 1))
    }

    /// Keeps at most the first `len` bits.
    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
        self.words.truncate(self.len.div_ceil(64));
        self.clear_past_the_end();
    }

    /// Removes all bits, and keeps the memory.
    #[inline]
    pub fn clear(&mut self) {
        self.truncate(0);
    }

    /// Changes the length. Any new positions get `bit`.
    #[inline]
    pub fn resize(&mut self, len: usize, bit: bool) {
        let (word, count) = (crate::kernel::fill(bit), self.words.len());
        self.words.resize(len.div_ceil(64), word);
        if len > self.len && count > 0 {
            self.words[count - 1] |= word & !mask(self.len);
        }
        self.len = len;
        self.clear_past_the_end();
    }

    /// Makes room for this many more bits.
    #[inline]
    pub fn reserve(&mut self, additional: usize) {
        self.words.reserve(self.len.saturating_add(additional).div_ceil(64) - self.words.len());
    }

    /// Gives back the spare room.
    #[inline]
    pub fn shrink_to_fit(&mut self) {
        self.words.shrink_to_fit();
    }

    /// The memory held, in all.
    #[inline]
    #[must_use]
    pub fn size_in_bytes(&self) -> usize {
        size_of::<Self>() + self.words.capacity() * 8
    }
}

/// Where `usize` has 32 bits, memory can hold more bits than it counts.
#[inline(always)]
fn grown(len: usize, width: usize) -> usize {
    if const { usize::BITS < 64 } {
        return len.checked_add(width).expect("a length fits `usize`");
    }
    len.wrapping_add(width)
}

/// Shows the first bits, from position 0 on.
impl fmt::Debug for BitVec {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 256;
        write!(f, "BitVec({} bits: ", self.len)?;
        self.iter().take(SHOWN).try_for_each(|bit| f.write_str(if bit { "1" } else { "0" }))?;
        f.write_str(if self.len > SHOWN { "...)" } else { ")" })
    }
}

crate::mem_size!([] BitVec, |bits| bits.size_in_bytes());
