//! Searches with options and two-way cursors, against a scan of the text.
#![cfg(feature = "fm")]

use fastrand::Rng;
use rank_select::RankSelect;
use rank_select::fm::{
    FmIndex, Options, Sampling, Search, Strand, TwoWayCursor, reverse_complement,
};
use rank_select::presets::*;

use crate::common::{backends, occurrences, sorted};

type Found = (usize, Strand, usize);

fn options(bidirectional: bool) -> Options {
    Options::new().sampling(Sampling::new(4, 16)).table_share(1.0).bidirectional(bidirectional)
}

fn matches(letter: u8, symbol: u8, are_bases: bool, is_degenerate: bool) -> bool {
    const CODES: [&str; 11] =
        ["RAG", "YCT", "SCG", "WAT", "KGT", "MAC", "BCGT", "DAGT", "HACT", "VACG", "NACGT"];
    let as_dna = |symbol| if are_bases && symbol == b'U' { b'T' } else { symbol };
    let code =
        CODES.iter().map(|code| code.as_bytes()).find(|code| is_degenerate && code[0] == letter);
    code.unwrap_or(&[as_dna(letter)]).contains(&as_dna(symbol))
}

fn scan(
    records: &[Vec<u8>],
    pattern: &[u8],
    most: usize,
    both_strands: bool,
    is_degenerate: bool,
) -> Vec<Found> {
    let keys =
        [(Strand::Forward, pattern.to_vec()), (Strand::Reverse, reverse_complement(pattern))];
    let (mut found, mut start) = (Vec::new(), 0);
    for record in records {
        for offset in 0..(record.len() + 1).saturating_sub(pattern.len()) {
            for (strand, key) in &keys[..1 + usize::from(both_strands)] {
                let differs = |(a, b): &(&u8, &u8)| {
                    !matches(**a, **b, both_strands || is_degenerate, is_degenerate)
                };
                let mismatches =
                    key.iter().zip(&record[offset..]).filter(differs).take(most + 1).count();
                found.extend((mismatches <= most).then_some((start + offset, *strand, mismatches)));
            }
        }
        start += record.len() + 1;
    }
    found
}

/// Records with repeats that differ a little, and patterns from them with a few changes.
fn draw(
    rng: &mut Rng,
    alphabet: &[u8],
    letters: &[u8],
    len: usize,
) -> (Vec<Vec<u8>>, Vec<Vec<u8>>) {
    let mut text: Vec<u8> = (0..len / 2).map(|_| alphabet[rng.usize(..alphabet.len())]).collect();
    while text.len() < len {
        let start = rng.usize(..text.len() - 60);
        text.extend_from_within(start..start + rng.usize(..60));
        text.push(alphabet[rng.usize(..alphabet.len())]);
    }
    let pattern = |number: usize| {
        let size = if number < 9 && len < 9000 { number } else { rng.usize(9..40) };
        let mut pattern = text[rng.usize(..len - 40)..][..size].to_vec();
        (0..rng.usize(..4).min(size))
            .for_each(|_| pattern[rng.usize(..size)] = letters[rng.usize(..letters.len())]);
        pattern
    };
    let mut patterns: Vec<_> = (0..30).map(pattern).collect();
    patterns.extend([text[len / 3 - 6..][..12].into(), b"GAATTCGAATTC".into(), text[..12].into()]);
    text.extend(b"GAATTCGAATTC");
    (vec![text[..len / 3].into(), vec![], text[len / 3..].into()], patterns)
}

fn check<V: RankSelect>(
    (records, patterns): &(Vec<Vec<u8>>, Vec<Vec<u8>>),
    searches: &[(usize, bool, bool)],
) {
    let named = || records.iter().map(|record| ("name", record));
    let indexes = [false, true]
        .map(|both_ways| FmIndex::<V>::from_records(named(), options(both_ways)).unwrap());
    for &(most, both_strands, is_degenerate) in searches {
        let expected: Vec<_> = patterns
            .iter()
            .map(|pattern| scan(records, pattern, most, both_strands, is_degenerate))
            .collect();
        let search =
            Search::new().mismatches(most).both_strands(both_strands).degenerate(is_degenerate);
        for (index, backend) in indexes
            .iter()
            .flat_map(|index| backends().into_iter().map(move |backend| (index, backend)))
        {
            let index = index.clone().with_backend(backend).unwrap();
            let hits = |search| {
                let found = index.search_batch(patterns, search).unwrap().map(Result::unwrap);
                found.map(|hits| {
                    hits.iter()
                        .map(|hit| (hit.position, hit.strand, hit.mismatches))
                        .collect::<Vec<_>>()
                })
            };
            let context = format!("{search:?} {index:?}");
            for (((all, few), expected), pattern) in
                hits(search).zip(hits(search.max_hits(3))).zip(&expected).zip(patterns)
            {
                assert!(all == *expected, "{} {context}", pattern.escape_ascii());
                let fewest = |hits: &[Found]| sorted(hits.iter().map(|hit| hit.2));
                assert!(
                    few.iter().all(|hit| all.binary_search(hit).is_ok())
                        && few.is_sorted_by(|a, b| a < b),
                    "{context}"
                );
                assert_eq!(fewest(&few), fewest(&all)[..all.len().min(3)], "{context}");
            }
            assert!(
                index
                    .count_hits(patterns, search)
                    .unwrap()
                    .into_iter()
                    .eq(expected.iter().map(Vec::len)),
                "{context}"
            );
        }
    }
}

#[test]
fn nucleotides() {
    let rng = &mut Rng::with_seed(1);
    let all: Vec<_> = (0..4)
        .flat_map(|most| [(most, false, false), (most, true, false), (most, most % 2 == 0, true)])
        .collect();
    check::<Midpe>(&draw(rng, b"ACGTACGTACGTACGTNRU", b"ACGTUNRYSWKMBDHV", 1500), &all);
    check::<Midpe>(
        &draw(rng, b"ACGU", b"ACGT", 900),
        &[(0, true, false), (2, true, false), (4, true, false)],
    );
    // Several blocks of the tree, so that some ranges lie in two.
    check::<Mid>(&draw(rng, b"ACGT", b"ACGTN", 150_000), &[(1, true, false), (3, false, true)]);
}

#[test]
fn other_alphabets() {
    let (rng, all) = (&mut Rng::with_seed(2), [0, 1, 2, 3].map(|most| (most, false, false)));
    let bytes: Vec<u8> = (0..=255).filter(|&byte| byte != b'\n').collect();
    check::<Mpe2K128H16>(&draw(rng, &bytes, b"\0\n\xff", 2000), &all);
    check::<Runs>(&draw(rng, b"aaaaaaab", b"abc", 600), &all);
}

#[test]
fn a_thousand_ns_match_everywhere() {
    let (records, _) = draw(&mut Rng::with_seed(3), b"ACGT", b"A", 3000);
    let index = FmIndex::<Midpe>::with_options(&records[2], options(true)).unwrap();
    for most in [0, 2] {
        let counts =
            index.count_hits(&[[b'N'; 1000]], Search::new().degenerate(true).mismatches(most));
        assert_eq!(counts.unwrap(), [index.len() - 999]);
    }
}

#[test]
fn cursors_grow_on_both_sides() {
    let rng = &mut Rng::with_seed(4);
    assert!(FmIndex::<Midpe>::new("one way").unwrap().two_way_cursor().is_none());
    let empty = FmIndex::<Midpe>::with_options("", options(true)).unwrap();
    assert_eq!(
        empty.two_way_cursor().map(|cursor| (cursor.count(), cursor.extend_right(0).count())),
        Some((1, 0))
    );
    for (alphabet, len) in [(&b"AC"[..], 300), (b"\0etaoin \xff", 140_000)] {
        let records = draw(rng, alphabet, alphabet, len).0;
        let index = FmIndex::<Midpe>::from_records(
            records.iter().map(|record| ("name", record)),
            options(true),
        );
        let (index, text) = (
            FmIndex::<Midpe>::from_bytes(&index.unwrap().to_bytes()).unwrap(),
            records.join(&b'\n'),
        );
        assert_eq!(index.two_way_cursor().unwrap().extend_right(b'\n').count(), 0);
        for _ in 0..12 {
            let (mut cursor, mut pattern) = (index.two_way_cursor().unwrap(), Vec::new());
            while pattern.len() < 12 {
                let is_left = rng.bool();
                let longer = |symbol: u8| {
                    if is_left {
                        [&[symbol], &pattern[..]].concat()
                    } else {
                        [&pattern[..], &[symbol]].concat()
                    }
                };
                let listed: Vec<(u8, TwoWayCursor)> = if is_left {
                    cursor.left_extensions().collect()
                } else {
                    cursor.right_extensions().collect()
                };
                let expected = (0..=255)
                    .map(|symbol| (symbol, index.count(longer(symbol))))
                    .filter(|found| found.1 > 0);
                assert!(listed.iter().map(|(symbol, next)| (*symbol, next.count())).eq(expected));
                let Some((symbol, next)) = rng.choice(listed) else { break };
                let extended =
                    if is_left { cursor.extend_left(symbol) } else { cursor.extend_right(symbol) };
                (cursor, pattern) = (if rng.bool() { next } else { extended }, longer(symbol));
            }
            assert_eq!(sorted(cursor.locate()), occurrences(&text, &pattern));
        }
    }
}
