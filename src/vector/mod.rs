//! The generated structs: the macro, the traits they implement, and the code behind their methods.

pub(crate) mod buffered;
mod core;
mod define;
mod each;
pub mod iter;
mod methods;
mod queries;
mod query_loop;
mod shared_methods;

pub use each::each;
pub use queries::{
    BitRanks, Decodes, HasDecodes, HasRanks, HasSelects, Ranks, Selects, turn_to_zeros,
};
pub use query_loop::{Queries, QueryLoop};

pub use self::core::Core;
use crate::file::Stored;
use crate::layout::codec::Rule;
use crate::layout::{Layout, RankLayout, Recipe};
use crate::{Builder, Error};

/// What the macro implements for each struct. The names are odd because a bound on
/// [`RankSelect`] brings them into the user's scope.
#[doc(hidden)]
pub trait Generated: Stored {
    type __Layout: Layout;
    const __RULE: Rule;
    const __BUILD_PERCENT: usize;

    fn __core(&self) -> &Core<Self::__Layout>;

    fn __recipe() -> Recipe {
        Self::__Layout::recipe(Core::<Self::__Layout>::SIZES, Self::__RULE)
    }

    fn __builder() -> Builder<Self> {
        Builder::new(Self::__recipe(), |sections| sections.open(Self::__open))
    }

    fn __from_words(words: &[u64], len: usize) -> Result<Self, Error> {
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

impl<V: Generated> HasSelects for V {
    #[inline(always)]
    fn __selects(&self) -> &(impl Selects + ?Sized) {
        self.__core()
    }
}

impl<V: Generated<__Layout: RankLayout>> HasRanks for V {
    #[inline(always)]
    fn __ranks(&self) -> &(impl Ranks + ?Sized) {
        self.__core()
    }
}

impl<V: Generated<__Layout: RankLayout>> HasDecodes for V {
    #[inline]
    fn __decodes(&self) -> &dyn Decodes {
        self.__core()
    }
}

/// A bit vector that answers rank and select. Every struct from [`rank_select!`](crate::rank_select)
/// implements it, unless it is `select_only`; no other type can.
///
/// Each struct has all of these as its own methods too, so only generic code needs the trait.
///
/// ```
/// use rank_select::{Error, RankSelect, presets};
///
/// fn median_one<V: RankSelect>(words: &[u64]) -> Result<Option<usize>, Error> {
///     let vector = V::from_words(words, words.len() * 64)?;
///     Ok(vector.select1(vector.count_ones() / 2))
/// }
/// assert_eq!(median_one::<presets::CfK64H16>(&[0b1001_0001])?, Some(4));
/// # Ok::<(), Error>(())
/// ```
#[warn(missing_docs)]
pub trait RankSelect:
    Generated<__Layout: RankLayout> + Clone + ::core::fmt::Debug + Eq + FromIterator<bool> + Send + Sync
{
    crate::__common_methods!();
    crate::__rank_methods!();
    crate::__stored_methods!();
}
