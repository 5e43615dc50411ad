//! Other crates' traits, for the types that implement them alike.

/// Comparing, hashing, serde and `mem_dbg` for a structure whose field `sections` has all of its bytes.
macro_rules! stored_traits {
    ($name:ident $(<$vector:ident>)?) => {
        impl$(<$vector>)? core::hash::Hash for $name$(<$vector>)? {
            fn hash<H: core::hash::Hasher>(&self, state: &mut H) {
                core::hash::Hash::hash(&self.sections, state)
            }
        }

        /// Compares the saved bytes, whatever the back ends.
        impl$(<$vector>)? PartialEq for $name$(<$vector>)? {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                self.sections == other.sections
            }
        }

        impl$(<$vector>)? Eq for $name$(<$vector>)? {}

        serde_traits!([$($vector: $crate::RankSelect)?] $name$(<$vector>)?);
        $crate::mem_size!([$($vector: $crate::RankSelect)?] $name$(<$vector>)?, |own| own.size_in_bytes());
    };
}

/// The traits of the crate `mem_dbg`, for dependents that derive them on types that hold ours.
#[cfg(feature = "mem_dbg")]
macro_rules! mem_size {
    ([$($generics:tt)*] $type:ty, |$value:ident| $bytes:expr) => {
        impl<$($generics)*> mem_dbg::FlatType for $type {
            type Flat = mem_dbg::False;
        }

        impl<$($generics)*> mem_dbg::MemSize for $type {
            fn mem_size_rec(&self, _: mem_dbg::SizeFlags, _: &mut mem_dbg::HashMap<usize, usize>) -> usize {
                let $value = self;
                $bytes
            }
        }

        impl<$($generics)*> mem_dbg::MemDbgImpl for $type {}
    };
}

#[cfg(not(feature = "mem_dbg"))]
macro_rules! mem_size {
    ($($ignored:tt)*) => {};
}

pub(crate) use {mem_size, stored_traits};
