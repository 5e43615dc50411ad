//! Compressed bit vectors that answer rank and select at uncompressed speed.
#![cfg_attr(not(any(feature = "std", test)), no_std)]

extern crate alloc;

mod backend;
mod builder;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod error;
#[allow(missing_docs, reason = "public only for the macro")]
mod file;
#[cfg(feature = "fm")]
pub mod fm;
#[cfg(feature = "formats")]
pub mod formats;
mod kernel;
#[allow(missing_docs, reason = "public only for the macro")]
mod layout;
#[cfg(feature = "matrix")]
pub mod matrix;
#[allow(missing_docs, reason = "public only for the macro")]
mod storage;
#[cfg(feature = "tune")]
pub mod tune;
#[allow(missing_docs, reason = "public only for the macro")]
mod vector;
pub mod wavelet;

pub use backend::Backend;
pub use builder::Builder;
pub use error::Error;
pub use layout::MAX_LEN;
pub use vector::{Queries, QueryLoop, RankSelect};

/// Ready-made structs: every variant at its defaults, and the paper's select tables.
pub mod presets {
    include!(concat!(env!("OUT_DIR"), "/presets.rs"));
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

    pub use crate::file::{Content, Image, Stored};
    pub use crate::layout::codec::{Mix, MonoPairs, Verbatim};
    pub use crate::layout::directory::{Inline, Masked, Offsets, Slots, Wide};
    pub use crate::layout::{Blocks, Recipe, Table, Variant, WithTable};
    pub use crate::storage::{Reader, Section, Sections};
    pub use crate::vector::{Core, Generated};
}
