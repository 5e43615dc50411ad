//! A library for a target with an allocator and no operating system.
#![no_std]

use rank_select::borrowed::View;
use rank_select::presets::Sparse;
use rank_select::wavelet::{Shape, WaveletMatrix, WaveletTree};
use rank_select::{Error, rank_select};

rank_select!(struct Pages: mix);

/// The next `found.len()` free pages from page `first` on, in a saved map with a one for each used page.
pub fn free_pages(
    map: &'static [u8],
    first: usize,
    found: &mut [Option<usize>],
) -> Result<(), Error> {
    let pages = Pages::from_owned_bytes(map)?;
    for (place, index) in found.iter_mut().zip(pages.rank0(first)..) {
        *place = pages.select0(index);
    }
    Ok(())
}

/// Where line `number` of a text ends, counted from 0.
pub fn line_end(text: &[u8], number: usize) -> Result<Option<usize>, Error> {
    Ok(WaveletTree::<Pages>::new(text, Shape::Huffman)?.select(b'\n', number))
}

/// How many readings of a saved matrix are below `limit`, without copying it.
pub fn readings_below(saved: &[u8], limit: u64) -> Result<usize, Error> {
    Ok(View::<WaveletMatrix<Sparse>>::new(saved)?.count_range(0..usize::MAX, ..limit))
}
