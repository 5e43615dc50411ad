//! The structures that are made of sections.
//!
//! A view's sections borrow the caller's bytes with no lifetime, so no code outside the library may
//! ever hold one. A bound lends its user the methods of every supertrait, even of one that cannot
//! be named. So [`Stored`], which hands out sections, is the supertrait of no public trait.

use super::{Content, Image, LentImage};
use crate::storage::{Reader, Sections};
use crate::{Backend, Error};

pub trait Stored: Sized + 'static {
    const CONTENT: Content;
    /// The combination of the bit vector that the sections start with.
    const SPEC: &'static str;

    /// The heap memory that opening derives from the sections.
    fn derived_bytes(&self) -> usize {
        0
    }

    fn sections(&self) -> &Sections;
    fn open(reader: &mut Reader) -> Result<Self, Error>;
    fn set_backend(&mut self, backend: Backend) -> Result<(), Error>;
}

/// A structure that has `to_bytes`: a vector, a sequence, a wavelet structure or an index. It is
/// the bound for generic code that opens a [`View`](crate::borrowed::View).
///
/// ```
/// use rank_select::borrowed::{Saved, View};
/// use rank_select::sequence::EliasFano;
///
/// fn byte_len<T: Saved>(bytes: &[u8]) -> Option<usize> {
///     Some(View::<T>::new(bytes).ok()?.byte_len())
/// }
/// let bytes = EliasFano::new([3, 8])?.to_bytes();
/// assert_eq!(byte_len::<EliasFano>(&bytes), Some(bytes.len()));
/// # Ok::<(), rank_select::Error>(())
/// ```
///
/// No other type can implement it.
pub trait Saved: Sealed {}

impl<T: Sealed> Saved for T {}

/// The names are odd because a bound on [`Saved`] brings them into the user's scope.
pub trait Sealed: Sized {
    fn __image(&self) -> LentImage<'_>;
    fn __from_image(image: Image) -> Result<Self, Error>;
}

impl<T: Stored> Sealed for T {
    fn __image(&self) -> LentImage<'_> {
        LentImage::new(T::CONTENT, T::SPEC.into(), self.sections())
    }

    fn __from_image(image: Image) -> Result<Self, Error> {
        image.check_content(T::CONTENT, T::SPEC)?;
        image.sections.open(T::open)
    }
}

pub fn size_in_bytes<T: Stored>(structure: &T) -> usize {
    size_of::<T>() + structure.derived_bytes() + structure.sections().size_in_bytes()
}

pub fn with_backend<T: Stored>(mut structure: T, backend: Backend) -> Result<T, Error> {
    structure.set_backend(backend).map(|()| structure)
}

/// A clone that does not depend on a structure's bytes, if it borrows them.
pub fn copy_if_borrowed<T: Stored>(structure: &T, backend: Backend) -> Option<T> {
    structure.sections().reopen_if_borrowed(|reader| with_backend(T::open(reader)?, backend))
}
