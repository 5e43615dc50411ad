//! The parts that the iterators of all structures are made of.

pub mod buffered;
mod each;
pub mod named;

pub use each::{each, each_or};
