//! Compares a wavelet matrix with a slice.
#![no_main]

use rank_select::Backend;
use rank_select::presets::Midpe;
use rank_select::wavelet::WaveletMatrix;
use rank_select_fuzz::common::oracles;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // Each pair is a symbol and its rotation.
    let symbols: Vec<_> = data
        .as_chunks()
        .0
        .iter()
        .map(|&[low, turn]| u64::from(low).rotate_left(turn.into()))
        .collect();
    oracles::matrix(
        &WaveletMatrix::<Midpe>::new(&symbols).unwrap(),
        &symbols,
        &Backend::available(),
    );
});
