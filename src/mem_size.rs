//! The traits of the crate `mem_dbg`, for dependents that derive them on types that hold ours.

/// Implements them for a type, given its size in bytes.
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

pub(crate) use mem_size;
