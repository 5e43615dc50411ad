//! Plain little-endian bytes, owned, mapped or borrowed. A structure is a list of named sections of them.

mod buffer;
mod section;

use alloc::string::{String, ToString};
use alloc::vec::Vec;

pub use buffer::Buffer;
#[cfg(feature = "std")]
pub use section::Owner;
pub use section::{Clamped, Section};

use crate::Error;

/// Sections fill whole cache lines, and all but the shortest start on one.
pub const ALIGNMENT: usize = 64;

/// A section's name, padded with zero bytes.
pub type Name = [u8; 12];

#[inline]
pub const fn padded(name: &str) -> Name {
    let mut padded = [0; _];
    padded.split_at_mut(name.len()).0.copy_from_slice(name.as_bytes());
    padded
}

/// Text from a file, without its padding and with no control character for a terminal to obey.
pub fn unpadded(text: &[u8]) -> String {
    let end = text.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    let is_plain = |byte: &u8| matches!(byte, b' '..=b'~') && !matches!(byte, b'\\' | b'\'' | b'"');
    match str::from_utf8(&text[..end]) {
        Ok(plain) if text[..end].iter().all(is_plain) => plain.into(),
        _ => text[..end].escape_ascii().to_string(),
    }
}

/// `vec![value; count]`, but a lack of memory is an error.
pub fn try_filled<T: Clone>(value: T, count: usize) -> Result<Vec<T>, Error> {
    let mut items = try_with_capacity(count)?;
    items.resize(count, value);
    Ok(items)
}

pub fn try_with_capacity<T>(count: usize) -> Result<Vec<T>, Error> {
    let (mut items, bytes) = (Vec::new(), (count as u64).saturating_mul(size_of::<T>() as u64));
    items.try_reserve_exact(count).map_err(|_| Error::OutOfMemory { bytes })?;
    Ok(items)
}

/// `push`, but a lack of memory is an error.
#[inline]
pub fn try_push<T>(items: &mut Vec<T>, item: T) -> Result<(), Error> {
    let bytes = 2 * size_of_val(&items[..]) as u64;
    items.try_reserve(1).map_err(|_| Error::OutOfMemory { bytes })?;
    items.push(item);
    Ok(())
}

/// All that a structure holds, in the order of its file.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Sections(pub Vec<(Name, Section)>);

impl Sections {
    #[inline]
    pub fn of(name: &str, buffer: Buffer) -> Result<Self, Error> {
        Ok(Self(alloc::vec![(padded(name), buffer.finish()?)]))
    }

    pub fn push(&mut self, name: &str, buffer: Buffer) -> Result<(), Error> {
        self.0.push((padded(name), buffer.finish()?));
        Ok(())
    }

    pub fn push_numbers(&mut self, name: &str, numbers: &[u64]) -> Result<(), Error> {
        let mut buffer = Buffer::default();
        let places = buffer.push_zeros(size_of_val(numbers))?.as_chunks_mut().0;
        places.iter_mut().zip(numbers).for_each(|(place, number)| *place = number.to_le_bytes());
        self.push(name, buffer)
    }

    pub fn append(&mut self, other: &Self) {
        self.0.extend_from_slice(&other.0);
    }

    pub fn size_in_bytes(&self) -> usize {
        self.0.iter().map(|entry| size_of_val(entry) + entry.1.len()).sum()
    }

    /// If the bytes are borrowed, opens a copy of them. Every `Clone` of a structure starts with
    /// this, since a clone is not bound to the borrow.
    pub fn reopen_if_borrowed<T>(
        &self,
        open: impl FnOnce(&mut Reader) -> Result<T, Error>,
    ) -> Option<T> {
        let reopened = self.owned_copy()?.and_then(|copy| copy.open(open));
        Some(reopened.unwrap_or_else(|error| panic!("cannot copy the borrowed bytes: {error}")))
    }

    fn owned_copy(&self) -> Option<Result<Self, Error>> {
        let copy = |(name, section): &(Name, Section)| {
            let mut buffer = Buffer::default();
            buffer.push(section)?;
            Ok((*name, buffer.finish()?))
        };
        let is_borrowed = self.0.iter().any(|(_, section)| section.is_borrowed());
        is_borrowed.then(|| self.0.iter().map(copy).collect::<Result<_, _>>().map(Self))
    }

    /// Opens a structure that must use every section.
    pub fn open<T>(&self, open: impl FnOnce(&mut Reader) -> Result<T, Error>) -> Result<T, Error> {
        let mut reader = Reader(&self.0);
        let value = open(&mut reader)?;
        if reader.0.is_empty() {
            Ok(value)
        } else {
            Err(Error::damaged("it has too many sections"))
        }
    }
}

/// Hands out sections in order, and checks their names and sizes.
pub struct Reader<'a>(&'a [(Name, Section)]);

impl Reader<'_> {
    /// The next section, which must have at least `bytes` bytes.
    #[inline]
    pub fn at_least(&mut self, name: &str, bytes: u64) -> Result<Section, Error> {
        match self.0.split_off_first() {
            Some((found, section)) if *found == padded(name) && section.len() as u64 >= bytes => {
                Ok(section.clone())
            }
            _ => Err(Error::damaged(format_args!("section `{name}` is missing or too short"))),
        }
    }

    pub fn numbers<const COUNT: usize>(&mut self, name: &str) -> Result<[usize; COUNT], Error> {
        let section = self.at_least(name, COUNT as u64 * 8)?;
        let mut numbers = [0; COUNT];
        for (number, bytes) in numbers.iter_mut().zip(section.as_chunks().0) {
            *number = u64::from_le_bytes(*bytes).try_into().map_err(|_| Error::TooLong)?;
        }
        Ok(numbers)
    }

    pub fn is_next(&self, name: &str) -> bool {
        self.0.first().is_some_and(|next| next.0 == padded(name))
    }

    /// Moves the next section, whatever it is, to `out`. Returns whether there was one.
    pub fn pass_on(&mut self, out: &mut Sections) -> bool {
        self.0.split_off_first().map(|next| out.0.push(next.clone())).is_some()
    }

    /// The sections that are left.
    pub fn rest(&mut self) -> Sections {
        Sections(core::mem::take(&mut self.0).to_vec())
    }

    /// Runs `open`, and also returns the sections that it took.
    pub fn record<T>(
        &mut self,
        open: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<(T, Sections), Error> {
        let all = self.0;
        let value = open(self)?;
        Ok((value, Sections(all[..all.len() - self.0.len()].to_vec())))
    }
}
