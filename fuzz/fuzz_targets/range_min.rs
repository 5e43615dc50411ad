//! Compares range minima with a scan.
#![no_main]

use rank_select::Backend;
use rank_select_fuzz::common::trees;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // Each pair is a step from one value to the next, and its repeats.
    let steps = data.as_chunks().0.iter().flat_map(|&[step, repeats]| {
        std::iter::repeat_n(i64::from(step as i8), 1 + 9 * usize::from(repeats.saturating_sub(128)))
    });
    let values =
        steps.take(20_000).scan(0, |value, step| Some(std::mem::replace(value, *value + step)));
    trees::range_min(&Vec::from_iter(values), 60, &Backend::available());
});
