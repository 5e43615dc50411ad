//! Compressed bit vectors that answer rank and select.
//!
//! *Rank* counts the ones before a position, and *select* finds the one with a given number. A small
//! directory beside the bits answers both without a scan, even though the bits are compressed.
//!
//! [`rank_select!`] defines a struct for one variant, and [`presets`] has each ready-made. Its methods
//! are those of [`RankSelect`], and it picks POPCNT, AVX2, AVX-512 or NEON kernels at run time. It
//! cannot change once it is built, so gather your bits in a [`bits::BitVec`] or a [`Builder`].
//!
//! ```
//! rank_select::rank_select!(struct Small: midpe);
//!
//! let vector = Small::from_words(&[0b1011_0001], 8)?;
//! assert_eq!(vector.rank1(5), 2); // ones before position 5
//! assert_eq!(vector.select1(2), Some(5)); // the position of the third one
//! assert!(vector.rank1_each([1, 5, 8]).eq([1, 2, 4])); // at the speed of a batch
//! # Ok::<(), rank_select::Error>(())
//! ```
//!
//! | You want | Variant |
//! |---|---|
//! | the fastest single calls in cache; bits that do not compress | `plain` |
//! | fast queries at about half the size on data with long runs, and chains of calls out of cache | `mid` |
//! | small and fast, on data with runs, as in text indexes | `midpe` |
//! | the smallest size | `entropy` |
//! | a set with few ones | `sparse` |
//! | intervals, or long runs | `runs` |
//! | rising numbers, with repeats | [`sequence::EliasFano`] |
//! | the shape of a tree | [`tree::BpTree`] |
//! | the choice made for you | `auto`, after `rank-select tune` |
//!
//! | Feature | Adds |
//! |---|---|
//! | `std` (default) | files, readers, huge pages and module `cancel`; without it the crate needs only `alloc` |
//! | `rayon` | large builds run in parallel, to the same bytes |
//! | `serde` | `Serialize` and `Deserialize`, with the checks of `load` |
//! | `mem_dbg` | that crate's `MemSize` and `MemDbg` for the library's types |
//! | `fm` | module `fm`: the FM-index; needs a C compiler |
//! | `regex` | in module `fm`: searches in any case, by regular expression and with edits |
//! | `formats` | module `formats`: other programs' files |
//! | `matrix` | module `any`, also named `matrix`: structures of a variant chosen at run time |
//! | `tune` | module `tune`: the tuner |
//! | `cli` | the `rank-select` program |
//!
//! The layouts follow Szymon Grabowski and Marcin Raniszewski, "Rank and select: Another lesson
//! learned".
#![cfg_attr(not(any(feature = "std", test)), no_std)]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;

// The macros that give the library's own types the methods of the generated structs.
include!(concat!(env!("OUT_DIR"), "/methods.rs"));

#[cfg(feature = "matrix")]
pub mod any;
mod backend;
pub mod bits;
pub mod borrowed;
mod builder;
#[cfg(feature = "std")]
pub mod cancel;
/// Without threads and unwinding, nothing is ever cancelled.
#[cfg(not(feature = "std"))]
mod cancel {
    #[inline(always)]
    pub fn check() {}

    pub fn sort_unstable<T: Ord>(items: &mut [T]) {
        items.sort_unstable();
    }
}
mod error;
#[allow(missing_docs, clippy::missing_errors_doc, reason = "public only for the macro")]
mod file;
#[cfg(feature = "fm")]
pub mod fm;
#[cfg(feature = "formats")]
pub mod formats;
#[allow(missing_docs, reason = "public only for the macro")]
mod iter;
mod kernel;
#[allow(missing_docs, clippy::missing_errors_doc, reason = "public only for the macro")]
mod layout;
pub mod sequence;
mod standard_traits;
#[allow(missing_docs, clippy::missing_errors_doc, reason = "public only for the macro")]
mod storage;
pub mod traits;
pub mod tree;
#[cfg(feature = "tune")]
pub mod tune;
#[allow(missing_docs, clippy::missing_errors_doc, reason = "public only for the macro")]
mod vector;
pub mod wavelet;

#[cfg(feature = "matrix")]
#[doc(no_inline)]
pub use any as matrix;
pub use backend::Backend;
pub use builder::Builder;
pub use error::Error;
pub use layout::MAX_LEN;
use standard_traits::{mem_size, stored_traits};
pub use vector::{Queries, QueryLoop, RankSelect};

/// Ready-made structs: every variant at its defaults, and the paper's select tables.
#[allow(clippy::undocumented_unsafe_blocks, reason = "the comments are in the generator")]
pub mod presets {
    include!(concat!(env!("OUT_DIR"), "/presets.rs"));

    /// The fastest variant that compresses.
    pub type Mid = MidK64H64;
    /// The small and fast variant, for data with runs and for text indexes.
    pub type Midpe = MidpeK128H16;
}

/// What the macro's output refers to. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use alloc::vec::Vec;
    #[cfg(feature = "std")]
    pub extern crate std;

    pub use rank_select_macros::expand;
    #[cfg(feature = "serde")]
    pub use serde_core as serde;

    pub use crate::file::Image;
    pub use crate::file::stored::{Sealed, size_in_bytes, with_backend};
    pub use crate::iter::each_or;
    pub use crate::layout::codec::{Halves, Mix, MonoPairs, Rule, Verbatim};
    pub use crate::layout::constants::{Fixed, FixedTable};
    pub use crate::layout::directory::{
        Inline, Masked, MiddleOffsets, Middles, Offsets, Slots, Wide,
    };
    pub use crate::layout::entropy::Phrases;
    pub use crate::layout::listed::{OneList, RunList};
    pub use crate::layout::pipeline::turn_to_zeros;
    pub use crate::layout::plain::PlainWords;
    pub use crate::layout::{Blocks, Table, WithTable};
    pub use crate::vector::{Core, DropProbe, Generated, HasNoDrop, iter};
}

/// Makes the Rust snippets of the manual doctests.
#[cfg(doctest)]
mod manual {
    macro_rules! pages {
        ($($(#[$needs:meta])? $name:ident $path:literal)*) => {$(
            $(#[$needs])?
            #[doc = include_str!(concat!("../", $path, ".md"))]
            mod $name {}
        )*};
    }

    pages! {
        readme "README"
        choosing "docs/choosing"
        #[cfg(feature = "matrix")] embedding "docs/embedding"
        #[cfg(feature = "std")] files "docs/files"
        integers "docs/integers"
        the_macro "docs/macro"
        migrating "docs/migrating"
        #[cfg(all(feature = "fm", feature = "formats"))] text_indexes "docs/text-indexes"
        trees "docs/trees"
        #[cfg(feature = "tune")] tuning "docs/tuning"
        #[cfg(feature = "std")] tutorial "docs/tutorial"
    }
}
