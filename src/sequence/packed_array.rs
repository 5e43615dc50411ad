//! Numbers of one width that are final.
//!
//! ```text
//! packed: [ count u64 | width u64 | the numbers, bit to bit and the lowest first | 16 bytes of padding ]
//! ```

use core::fmt;

use super::PackedVec;
use super::packed::LOADED_BITS;
use crate::backend::Cpu;
use crate::file::{self, Content, Stored};
use crate::iter::named::{Indexed, Items, named_iterator};
use crate::storage::{Buffer, Reader, Section, Sections};
use crate::{Backend, Error};

const SECTION: &str = "packed";
const HEADER_BYTES: usize = 16;

/// A number is read by up to two words from its first byte.
const PADDING_BYTES: usize = 16;

/// The numbers of one section.
#[derive(Clone)]
pub(super) struct Fields {
    /// `open` checks that it holds them all, and the padding.
    data: Section,
    pub len: usize,
    pub width: usize,
    mask: u64,
}

impl Fields {
    #[inline]
    pub fn write(numbers: &PackedVec, sections: &mut Sections) -> Result<(), Error> {
        let (header, mut data) =
            ([numbers.len() as u64, numbers.width() as u64], Buffer::default());
        let places =
            data.push_zeros(HEADER_BYTES + size_of_val(numbers.words()) + PADDING_BYTES)?;
        let words = header.iter().chain(numbers.words());
        places
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(words)
            .for_each(|(place, word)| *place = word.to_le_bytes());
        sections.push(SECTION, data)
    }

    #[inline]
    pub fn open(reader: &mut Reader) -> Result<Self, Error> {
        let data = reader.at_least(SECTION, (HEADER_BYTES + PADDING_BYTES) as u64)?;
        let [len, width] = [0, 1].map(|word| crate::kernel::scalar::word(&data, word));
        let bits = len.checked_mul(width).filter(|_| width <= 64);
        if bits.is_none_or(|bits| {
            bits.div_ceil(8) > (data.len() - HEADER_BYTES - PADDING_BYTES) as u64
        }) {
            return Err(Error::damaged("section `packed` does not fit its count and its width"));
        }
        let len = usize::try_from(len).map_err(|_| Error::TooLong)?;
        Ok(Self { data, len, width: width as usize, mask: !u64::MAX.unbounded_shl(width as u32) })
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<u64> {
        if index >= self.len {
            return None;
        }
        let position = index as u64 * self.width as u64;
        let word = |next| {
            // SAFETY: the number's first byte is in the section, and the padding follows the last.
            u64::from_le(unsafe { self.data.item(HEADER_BYTES + (position / 8) as usize, next) })
        };
        let mut bits = word(0) >> (position % 8);
        if self.width > LOADED_BITS {
            bits |= word(1) << 1 << (63 - position % 8);
        }
        Some(bits & self.mask)
    }

    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        self.data.prefetch(
            HEADER_BYTES
                .wrapping_add(((index as u64).wrapping_mul(self.width as u64) / 8) as usize),
        );
    }
}

/// A [`PackedVec`] that is final, so that it can be saved, mapped, and opened as a
/// [`View`](crate::borrowed::View).
///
/// ```
/// use rank_select::borrowed::View;
/// use rank_select::sequence::{PackedArray, PackedVec};
///
/// let bytes = PackedArray::from(&PackedVec::from_iter([3, 100, 7])).to_bytes();
/// let array = View::<PackedArray>::new(&bytes)?;
/// assert_eq!((array.get(1), array.len(), array.width()), (Some(100), 3, 7));
/// # Ok::<(), rank_select::Error>(())
/// ```
pub struct PackedArray {
    fields: Fields,
    sections: Sections,
}

impl PackedArray {
    /// Copies the numbers.
    ///
    /// # Errors
    /// If memory runs out, where `from` panics.
    #[inline]
    pub fn new(numbers: &PackedVec) -> Result<Self, Error> {
        let mut sections = Sections::default();
        Fields::write(numbers, &mut sections)?;
        sections.open(Self::open)
    }

    /// How many numbers there are.
    #[inline(always)]
    #[must_use]
    pub fn len(&self) -> usize {
        self.fields.len
    }

    /// Whether there are none.
    #[inline(always)]
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bits that each number takes.
    #[inline(always)]
    #[must_use]
    pub fn width(&self) -> usize {
        self.fields.width
    }

    /// The number with this index, counted from 0.
    #[inline(always)]
    #[must_use]
    pub fn get(&self, index: usize) -> Option<u64> {
        self.fields.get(index)
    }

    /// The numbers, in order.
    #[inline]
    pub fn iter(&self) -> PackedArrayIter<'_> {
        self.iter_from(0)
    }

    /// The numbers from the one with this index on.
    #[inline]
    pub fn iter_from(&self, index: usize) -> PackedArrayIter<'_> {
        PackedArrayIter(Indexed(index.min(self.len())..self.len(), &self.fields))
    }

    stored_methods!();
}

impl Items for &Fields {
    type Item = u64;

    #[inline(always)]
    fn item(&mut self, index: usize) -> u64 {
        self.get(index).unwrap_or(0)
    }
}

/// The numbers of a [`PackedArray`], in order.
///
/// ```
/// let numbers = rank_select::sequence::PackedArray::from_iter([4, 1, 6]);
/// assert!(numbers.iter_from(1).rev().eq([6, 1]));
/// ```
#[derive(Clone)]
#[must_use]
pub struct PackedArrayIter<'a>(Indexed<&'a Fields>);
named_iterator!([] PackedArrayIter<'_>, "PackedArrayIter", u64);

impl<'a> IntoIterator for &'a PackedArray {
    type Item = u64;
    type IntoIter = PackedArrayIter<'a>;

    #[inline]
    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// Panics if memory runs out; `new` reports that as an error.
impl From<&PackedVec> for PackedArray {
    #[inline]
    fn from(numbers: &PackedVec) -> Self {
        Self::new(numbers).unwrap_or_else(|error| panic!("cannot copy the numbers: {error}"))
    }
}

/// It keeps the width.
impl From<&PackedArray> for PackedVec {
    #[inline]
    fn from(numbers: &PackedArray) -> Self {
        let mut copy = Self::new(numbers.width()).expect("an array's width is valid");
        copy.reserve(numbers.len());
        copy.extend(numbers);
        copy
    }
}

/// Takes the least width that fits all of the numbers.
impl FromIterator<u64> for PackedArray {
    fn from_iter<I: IntoIterator<Item = u64>>(numbers: I) -> Self {
        Self::from(&PackedVec::from_iter(numbers))
    }
}

/// No numbers, of width 0.
impl Default for PackedArray {
    #[inline]
    fn default() -> Self {
        Self::from(&PackedVec::default())
    }
}

impl Stored for PackedArray {
    const CONTENT: Content = Content::PackedArray;
    const SPEC: &'static str = "packed";

    #[inline]
    fn sections(&self) -> &Sections {
        &self.sections
    }

    #[inline]
    fn open(reader: &mut Reader) -> Result<Self, Error> {
        reader.record(Fields::open).map(|(fields, sections)| Self { fields, sections })
    }

    /// Every back end reads a number alike.
    #[inline]
    fn set_backend(&mut self, backend: Backend) -> Result<(), Error> {
        Cpu::new(backend).map(drop)
    }
}

/// Clones share their bytes, unless those are borrowed.
impl Clone for PackedArray {
    #[inline]
    fn clone(&self) -> Self {
        file::copy_if_borrowed(self, Backend::Portable).unwrap_or_else(|| Self {
            fields: self.fields.clone(),
            sections: self.sections.clone(),
        })
    }
}

impl fmt::Debug for PackedArray {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PackedArray")
            .field("len", &self.len())
            .field("width", &self.width())
            .field("bytes", &self.size_in_bytes())
            .finish()
    }
}

crate::stored_traits!(PackedArray);
