//! What the presets have beyond a user's structs, to which the macro may add no trait.
//!
//! Generic code is compiled in the crate that uses it, so optimising only this package would not
//! speed up a dependent's debug build. When the build script sees that setting, it sets
//! `precompiled`. The queries are then `#[inline(never)]`, and each preset's are compiled here. The
//! compiler shares such copies with every struct of the same layout.

macro_rules! preset {
    (rank_select, $name:ident) => {
        crate::vector::preset!(select_only, $name);

        impl ::core::ops::Index<usize> for $name {
            type Output = bool;

            /// Panics past the end; `get` does not.
            #[inline]
            #[track_caller]
            fn index(&self, position: usize) -> &bool {
                crate::bits::indexed(self.get(position), position, self.len())
            }
        }

        impl<'a> IntoIterator for &'a $name {
            type Item = bool;
            type IntoIter = crate::bits::Bits<'a>;

            #[inline]
            fn into_iter(self) -> Self::IntoIter {
                self.iter()
            }
        }

        impl IntoIterator for $name {
            type Item = bool;
            type IntoIter = crate::bits::IntoBits<Self>;

            #[inline]
            fn into_iter(self) -> Self::IntoIter {
                crate::vector::iter::into_bits(self)
            }
        }

        #[cfg(precompiled)]
        const _: () = {
            type Own = crate::vector::Core<<$name as crate::vector::Generated>::__Layout>;
            #[used]
            static QUERIES: fn(&Own) -> (&dyn crate::wavelet::BitRanks, &dyn crate::layout::Decodes) = |core| {
                core.rank1_batch(&[core.rank1(0)], &mut [0]);
                core.select0_batch(&[], &mut []);
                core.prefetch(0);
                ::core::hint::black_box((core.get_rank1(0), core.get_bits(0, 0), core.select0(0), core.successor1(0), core.predecessor1(0)));
                (core, core)
            };
        };
    };
    (select_only, $name:ident) => {
        /// No bits.
        impl Default for $name {
            #[inline]
            fn default() -> Self {
                Self(Default::default())
            }
        }

        impl ::core::hash::Hash for $name {
            fn hash<H: ::core::hash::Hasher>(&self, state: &mut H) {
                self.0.hash(state)
            }
        }

        crate::mem_size!([] $name, |vector| vector.size_in_bytes());

        #[cfg(precompiled)]
        const _: () = {
            use crate::vector::{Core, Generated};
            #[used]
            static QUERIES: fn(&Core<<$name as Generated>::__Layout>) -> crate::layout::Recipe = |core| {
                core.select1_batch(&[core.counts().len], &mut [core.select1(0)]);
                <$name as Generated>::__recipe()
            };
        };
    };
}
pub(crate) use preset;
