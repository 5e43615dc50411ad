//! Compares directly addressable codes with a slice.
#![no_main]

use rank_select::Backend;
use rank_select_fuzz::common::trees;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // Each triple is a number, its rotation and its repeats.
    let numbers = data.as_chunks().0.iter().flat_map(|&[low, turn, repeats]| {
        std::iter::repeat_n(u64::from(low).rotate_left(turn.into()), 1 + usize::from(repeats))
    });
    trees::dacs(&Vec::from_iter(numbers.take(5000)), 1 + data.len() % 9, &Backend::available());
});
