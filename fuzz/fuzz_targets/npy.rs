#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| rank_select_fuzz::check_input(
    rank_select::formats::Format::Npy,
    data
));
