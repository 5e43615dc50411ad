//! What commands write: files, results in order, messages and progress.

mod files;
pub mod interrupt;
pub mod messages;
pub mod ordered;
pub mod progress;

pub use files::*;
