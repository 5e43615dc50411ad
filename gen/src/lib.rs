//! What a combination of `rank-select` is: how it is parsed, checked, named and expanded.
//!
//! The macro, the library's build script and its run-time registry all go through this crate.
//! It has no stable interface of its own.

mod bounds;
mod compiled;
mod expand;
mod file_methods;
mod methods;
mod parse;
pub mod profile;
mod spec;
mod structs;
mod test_lists;
mod toml;
mod variants;

pub use compiled::{presets, presets_source, registry, registry_source};
pub use expand::expand;
pub use spec::{Spec, Table};
pub use structs::methods_source;
pub use test_lists::test_lists_source;
pub use variants::{Directory, Layout, Sizes, TableForm, VARIANTS, Variant};
