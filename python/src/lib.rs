//! The native part of the Python package. It uses only the library's public interface.

mod arrays;
mod bit_vector;
mod elias_fano;
mod errors;
mod files;
mod fm_index;
mod interrupt;
mod iterators;
mod matches;
mod symbols;
mod wavelet;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        bit_vector::BitVector,
        elias_fano::EliasFano,
        files::{from_bytes, load},
        fm_index::{FmIndex, RecordsBuilder},
        wavelet::{Symbols, WaveletMatrix, WaveletTree},
    };

    #[pymodule_export]
    #[allow(non_upper_case_globals, reason = "Python's name")]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
