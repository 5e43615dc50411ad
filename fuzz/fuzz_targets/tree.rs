//! Compares a tree with arrays of parents and children.
#![no_main]

use rank_select::Backend;
use rank_select_fuzz::common::trees;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // Each pair closes so many nodes before each of so many new ones.
    let closed = data.as_chunks().0.iter().flat_map(|&[closed, repeats]| {
        std::iter::repeat_n(
            usize::from(closed % 4) << (closed / 32),
            1 + 9 * usize::from(repeats.saturating_sub(128)),
        )
    });
    let depth = |open: &mut usize, closed| {
        *open = open.saturating_sub(closed) + 1;
        Some(*open - 1)
    };
    trees::tree(&Vec::from_iter(closed.take(20_000).scan(0, depth)), 30, &Backend::available());
});
