//! What the macro implements for each struct, and what follows from that.

use core::marker::PhantomData;

use super::Core;
use crate::builder::first_words;
use crate::file::{Content, Stored};
use crate::layout::codec::Rule;
use crate::layout::{Layout, Recipe};
use crate::storage::{Reader, Sections};
use crate::{Backend, Builder, Error};

/// The names are odd because a bound on [`RankSelect`](crate::RankSelect) brings them into the
/// user's scope.
///
/// # Safety
/// A core may borrow a view's bytes. So the struct must only hold the core that it is given, and
/// `__HAS_DROP` must tell whether it implements `Drop`.
#[doc(hidden)]
pub unsafe trait Generated: Sized + 'static {
    type __Layout: Layout;
    const __SPEC: &'static str;
    const __RULE: Rule;
    const __BUILD_PERCENT: usize;
    const __HAS_DROP: bool;

    fn __from_core(core: Core<Self::__Layout>) -> Self;
    fn __core(&self) -> &Core<Self::__Layout>;
    fn __core_mut(&mut self) -> &mut Core<Self::__Layout>;

    fn __recipe() -> Recipe {
        Core::<Self::__Layout>::recipe(Self::__RULE)
    }

    fn __builder() -> Builder<Self> {
        Builder::new(Self::__recipe(), |sections| Core::of(sections).map(Self::__from_core))
    }

    fn __from_words(words: &[u64], len: usize) -> Result<Self, Error> {
        if let Some(encode_short) =
            Self::__recipe().short(len).filter(|_| cfg!(target_endian = "little"))
        {
            let sections = encode_short(bytemuck::cast_slice(first_words(words, len)?), len)?;
            return Core::of(sections).map(Self::__from_core);
        }
        let mut builder = Self::__builder();
        builder.push_words(words, len)?;
        builder.finish()
    }

    fn __collect(bits: impl IntoIterator<Item = bool>) -> Self {
        let mut builder = Self::__builder();
        let pushed = bits.into_iter().try_for_each(|bit| builder.push(bit));
        pushed
            .and_then(|()| builder.finish())
            .unwrap_or_else(|error| panic!("cannot collect the bits: {error}"))
    }
}

impl<V: Generated> Stored for V {
    const CONTENT: Content = Content::Vector;
    const SPEC: &'static str = V::__SPEC;

    fn sections(&self) -> &Sections {
        self.__core().sections()
    }

    /// A user's `Drop` could take the core out of a view, or query it after the bytes are gone. So
    /// such a struct gets a clone, which never borrows.
    fn open(reader: &mut Reader) -> Result<Self, Error> {
        let core = Core::open(reader)?;
        Ok(V::__from_core(if const { V::__HAS_DROP } { core.clone() } else { core }))
    }

    fn set_backend(&mut self, backend: Backend) -> Result<(), Error> {
        self.__core_mut().set_backend(backend)
    }
}

/// `DropProbe::<T>::__HAS_DROP` tells whether a concrete `T` implements `Drop`, since a type's own
/// constant hides a trait's wherever its bounds hold.
pub struct DropProbe<T>(PhantomData<T>);

#[allow(drop_bounds, reason = "the implementation itself is what is asked about")]
impl<T: Drop> DropProbe<T> {
    pub const __HAS_DROP: bool = true;
}

pub trait HasNoDrop {
    const __HAS_DROP: bool = false;
}

impl<T> HasNoDrop for DropProbe<T> {}
