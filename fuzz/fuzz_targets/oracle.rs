//! Compares every variant on every back end with a naive oracle.
#![no_main]

use rank_select::rank_select;
use rank_select_fuzz::vectors::{bits, check};

include!(concat!(env!("OUT_DIR"), "/test_lists.rs"));

rank_select!(struct WithTable: mpe2, k = 32, h = 2, l = 20, thr = 700);

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let naive = bits(data);
    for_each_variant!(check(&naive));
    check::<WithTable>(&naive);
});
