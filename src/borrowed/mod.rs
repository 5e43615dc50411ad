//! Structures that borrow their bytes.
//!
//! A saved structure needs no unpacking, since its file has the bytes that queries read. So a
//! [`View`] can answer from a part of your own buffer or mapped file, and copies nothing. A [`Slice`]
//! makes a stretch of a vector act as a vector of its own, so that many short ones can share one
//! directory.

mod slice;
mod view;

pub use slice::Slice;
pub use view::View;

pub use crate::file::Saved;
