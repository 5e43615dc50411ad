//! One file for each family of formats that hold a bit vector. Those without an order use `unsorted`.

pub mod binary;
pub mod bits;
pub mod npy;
pub mod npy_header;
pub mod positions;
pub mod roaring;
pub mod unsorted;
