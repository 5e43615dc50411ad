//! Structures whose variant is chosen at run time, and saved files of any kind (feature `matrix`).
//! The module is also named `matrix`.
//!
//! The macro fixes a variant when you compile. A tool that opens its users' files, or that takes the
//! variant from its command line, cannot do that. It names the variant by a SPEC, which is the macro's
//! syntax as a string, and gets an [`AnyVector`], an [`AnyWaveletTree`], an [`AnyWaveletMatrix`] or,
//! with feature `fm`, an `AnyIndex`.
//!
//! A vector of a preset or of one of the tuner's candidates runs the same code as the macro's struct.
//! The others share a slower copy of their layout, which takes its constants at run time.

mod convert;
mod description;
mod erased;
#[cfg(feature = "fm")]
mod index;
mod rebuild;
mod registry;
mod saved;
mod spec;
mod vector;
mod wavelet;

pub use convert::convert;
pub use description::Description;
#[cfg(feature = "fm")]
pub use index::AnyIndex;
pub use spec::Spec;
pub use vector::AnyVector;
pub use wavelet::{AnyWaveletMatrix, AnyWaveletTree};

pub use crate::file::Content;
