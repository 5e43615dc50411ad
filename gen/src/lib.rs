//! What a combination of `rank-select` is: how it is parsed, checked, named and expanded.
//!
//! The macro, the library's build script and its run-time registry all go through this crate.
//! It has no stable interface of its own.

mod bounds;
mod expand;
mod matrix;
mod parse;
pub mod profile;
mod spec;

pub use expand::expand;
pub use matrix::{presets, presets_source, registry, registry_source, registry_summary};
pub use spec::{Spec, Table, Variant};
