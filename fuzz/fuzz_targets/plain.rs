//! Compares `plain` with a naive oracle, and queries it with forged bytes.
#![no_main]

use rank_select::presets::Plain;
use rank_select_fuzz::vectors::check_and_forge;

libfuzzer_sys::fuzz_target!(|data: &[u8]| check_and_forge::<Plain>(data));
