//! Vectors and indexes whose combination is chosen at run time, and saved files of any kind
//! (feature `matrix`).
//!
//! It takes every SPEC that the macro does. The presets and the tuner's candidates run on the same
//! code as the macro's structs; the others share a copy of their layout that is a little slower.

mod convert;
mod description;
mod erased;
#[cfg(feature = "fm")]
mod index;
mod rebuild;
mod registry;
mod spec;
mod vector;

pub use convert::convert;
pub use description::Description;
#[cfg(feature = "fm")]
pub use index::AnyIndex;
pub use spec::Spec;
pub use vector::AnyVector;

pub use crate::file::Content;
