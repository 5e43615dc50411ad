//! FASTA or FASTQ is read or refused, and what is read survives being written again.
#![no_main]

use rank_select_fuzz::common::sequences::parse;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Ok(records) = parse(data) else { return };
    // After a space, a name or a sequence cannot pass for anything else.
    let written =
        records.iter().flat_map(|(name, sequence)| [b"> ", &name[..], b"\n1 ", sequence, b"\n"]);
    assert_eq!(parse(&written.collect::<Vec<_>>().concat()).as_ref(), Ok(&records));
});
