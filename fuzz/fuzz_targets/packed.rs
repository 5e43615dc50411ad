//! Packed input is read or refused, never a crash.
#![no_main]

use rank_select::formats::{Format, Input};
use rank_select::presets::BchK64H32;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // This format stops at the first byte that is wrong, so little unpacks to gigabytes.
    let _ = Input::new(Format::Positions).with_len(10_000).read(data, BchK64H32::builder());
});
