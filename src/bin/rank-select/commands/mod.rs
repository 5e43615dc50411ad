//! One file for each command or pair of commands, with its options. `strands` serves `extract`.

pub mod bench;
pub mod build;
pub mod convert;
pub mod extract;
pub mod index;
pub mod info;
pub mod matches;
pub mod plot;
pub mod query;
pub mod search;
mod strands;
pub mod tune;
