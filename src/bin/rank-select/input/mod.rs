//! What commands read: files, bit vectors, patterns and regions, with their options and warnings.

pub mod bits;
pub mod choices;
pub mod files;
pub mod letters;
pub mod list;
pub mod loose;
pub mod misread;
pub mod patterns;
pub mod region;
