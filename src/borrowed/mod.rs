//! Structures that borrow: a saved one inside your own bytes, and a stretch of a vector.

mod slice;
mod view;

pub use slice::Slice;
pub use view::View;

pub use crate::file::Saved;
