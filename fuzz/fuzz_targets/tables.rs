//! A table of intervals, regions or patterns is read or refused.
#![no_main]

use rank_select::formats::patterns::{self, Alphabet};
use rank_select::formats::{Format, regions};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    rank_select_fuzz::check_input(Format::Intervals, data);
    let _ = regions::read(data, |word| word.starts_with(b"a"), |_| (), |_, _| Ok(()));
    for alphabet in [Alphabet::Nucleotides, Alphabet::Letters] {
        let _ = patterns::read(
            data,
            alphabet,
            |_| (),
            |_, symbols| {
                assert!(!symbols.iter().any(u8::is_ascii_lowercase));
                Ok(())
            },
        );
    }
});
