//! A saved structure, queried where it lies in the caller's bytes.

use core::fmt;
use core::marker::PhantomData;
use core::ops::Deref;

use crate::Error;
use crate::file::{Image, Saved};
use crate::traits::{BitVector, Ones};

/// A `T` inside bytes that you own, such as a part of your own mapped file. It derefs to the `T`.
///
/// Opening copies nothing, and checks only the header and the length, as `map` does: damage
/// elsewhere gives wrong answers, though never a stray read. Any alignment works, and 64 bytes is
/// the fastest.
///
/// ```
/// use rank_select::borrowed::View;
/// use rank_select::presets::Midpe;
///
/// let mut bytes = b"my header".to_vec();
/// bytes.extend(Midpe::from_words(&[0b1101], 4)?.to_bytes());
/// bytes.extend(b"my trailer");
///
/// let view = View::<Midpe>::new(&bytes[9..])?;
/// assert_eq!(view.rank1(3), 2);
/// assert_eq!(&bytes[9 + view.byte_len()..], b"my trailer");
///
/// // A clone of the structure itself copies the bytes, and so may outlive them.
/// let owned: Midpe = (*view).clone();
/// drop(view);
/// drop(bytes);
/// assert_eq!(owned.rank1(3), 2);
/// # Ok::<(), rank_select::Error>(())
/// ```
///
/// A view cannot outlive its bytes, and neither can a clone of it or anything that it lends:
///
/// ```compile_fail,E0597
/// # use rank_select::{borrowed::View, presets::Midpe};
/// let view = {
///     let bytes = Midpe::from_words(&[1], 4).unwrap().to_bytes();
///     View::<Midpe>::new(&bytes).unwrap().clone()
/// };
/// view.rank1(3);
/// ```
///
/// ```compile_fail,E0505
/// # use rank_select::{borrowed::View, presets::Midpe};
/// let bytes = Midpe::from_words(&[1], 4).unwrap().to_bytes();
/// let view = View::<Midpe>::new(&bytes).unwrap();
/// let ones = view.iter_ones();
/// drop(bytes);
/// ones.count();
/// ```
///
/// The structure cannot be taken out:
///
/// ```compile_fail,E0507
/// # use rank_select::{borrowed::View, presets::Midpe};
/// let bytes = Midpe::from_words(&[1], 4).unwrap().to_bytes();
/// let vector: Midpe = *View::<Midpe>::new(&bytes).unwrap();
/// ```
///
/// ```compile_fail,E0596
/// # use rank_select::{borrowed::View, presets::Midpe};
/// let mut vector = Midpe::from_words(&[1], 4).unwrap();
/// let bytes = vector.to_bytes();
/// std::mem::swap(&mut *View::<Midpe>::new(&bytes).unwrap(), &mut vector);
/// ```
pub struct View<'a, T> {
    structure: T,
    byte_len: usize,
    bytes: PhantomData<&'a [u8]>,
}

impl<'a, T: Saved> View<'a, T> {
    /// Opens the structure that `bytes` starts with. Any bytes may follow it.
    ///
    /// # Errors
    /// If the bytes are cut short, are no saved structure, hold another type or combination, or
    /// come from a newer release.
    pub fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        // SAFETY: the view holds the borrow and lends its structure only by shared reference. From
        // that, only `Clone` makes an owned structure, and it copies borrowed sections. No code
        // outside the library gets at the sections themselves: see `file::stored`.
        let image = unsafe { Image::borrow(bytes) }?;
        let byte_len = image.file_bytes();
        Ok(Self { structure: image.open()?, byte_len, bytes: PhantomData })
    }
}

impl<T> View<'_, T> {
    /// The bytes that the structure takes, and so where yours go on. It is a multiple of 64.
    pub fn byte_len(&self) -> usize {
        self.byte_len
    }
}

impl<T> Deref for View<'_, T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.structure
    }
}

/// Borrows the same bytes.
impl<T: Saved> Clone for View<'_, T> {
    fn clone(&self) -> Self {
        let structure = self.structure.__image().0.open();
        Self { structure: structure.expect("the same bytes opened before"), ..*self }
    }
}

impl<T: fmt::Debug> fmt::Debug for View<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("View").field(&self.structure).finish()
    }
}

impl<T: BitVector> BitVector for View<'_, T> {
    forward_queries!(self => &self.structure, T);

    fn iter_ones(&self) -> Ones<'_> {
        self.structure.iter_ones()
    }
}
