//! The native part of the Python package. It uses only the library's public interface.

mod arrays;
mod bit_vector;
mod dacs;
mod documents;
mod elias_fano;
mod errors;
mod files;
mod fm_index;
mod interrupt;
mod iterators;
mod mapped_file;
mod matches;
mod memory;
mod patterns;
mod range_min;
mod records_builder;
mod saving;
mod small_files;
mod stored;
mod symbols;
mod texts;
mod tree;
mod unpacked;
mod wavelet;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        bit_vector::BitVector,
        dacs::Dacs,
        documents::record_texts,
        elias_fano::EliasFano,
        files::{from_bytes, load},
        fm_index::FmIndex,
        interrupt::{Stop, check},
        mapped_file::MappedFile,
        patterns::{Patterns, count_next_words, next_characters, next_words, overlaps},
        range_min::RangeMin,
        records_builder::RecordsBuilder,
        small_files::{SmallFiles, file_statuses},
        tree::BpTree,
        unpacked::{Unpacked, is_packed},
        wavelet::{Symbols, WaveletMatrix, WaveletTree},
    };

    #[pymodule_init]
    fn init(_module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        super::memory::refill().map_err(super::errors::exception)
    }

    #[pymodule_export]
    #[allow(non_upper_case_globals, reason = "Python's name")]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
