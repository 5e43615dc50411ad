//! The records that have a pattern, and a query's longest matches, against a scan.
#![cfg(feature = "fm")]

use std::ops::Range;

use fastrand::Rng;
use rank_select::fm::{FmIndex, Match, Options, Sampling};
use rank_select::presets::Midpe;

use crate::common::occurrences;

fn index(records: &[Vec<u8>], options: Options) -> FmIndex<Midpe> {
    FmIndex::from_records(records.iter().map(|record| ("", record)), options).unwrap()
}

fn parts(found: Vec<Match>) -> Vec<(Range<usize>, usize)> {
    found.into_iter().map(|found| (found.range, found.count)).collect()
}

fn naive_matches(records: &[Vec<u8>], query: &[u8]) -> Vec<(Range<usize>, usize)> {
    let count = |part: &[u8]| records.iter().map(|record| occurrences(record, part).len()).sum();
    let (mut found, mut end) = (Vec::new(), 0);
    for start in 0..query.len() {
        let covered = end.max(start);
        end = (covered + 1..=query.len())
            .take_while(|&end| count(&query[start..end]) > 0)
            .last()
            .unwrap_or(covered);
        found.extend((end > covered).then(|| (start..end, count(&query[start..end]))));
    }
    found
}

#[test]
fn both_agree_with_a_scan() {
    for seed in 0..80 {
        let rng = &mut Rng::with_seed(seed);
        let letters = rng.u8(1..6);
        let records: Vec<Vec<u8>> = (0..rng.usize(1..7))
            .map(|_| {
                (0..rng.usize(..4) * rng.usize(..90)).map(|_| b'a' + rng.u8(..letters)).collect()
            })
            .collect();
        let (index, joined) = (
            index(&records, Options::new().table_share(f64::from(seed as u8 % 3))),
            records.join(&b'\n'),
        );
        // Pieces of the text, which may span its separators, and symbols that it may lack.
        let mut query = Vec::new();
        for _ in 0..rng.usize(..6) {
            query.extend(joined.iter().skip(rng.usize(..=joined.len())).take(rng.usize(..150)));
            query.extend((0..rng.usize(..3)).map(|_| b'a' + rng.u8(..=letters)));
        }
        let all = naive_matches(&records, &query);
        for min_length in [0, 1, 2, 3, 6, 7, 20, 75, usize::MAX] {
            let expected: Vec<_> =
                all.iter().filter(|(range, _)| range.len() >= min_length).cloned().collect();
            assert_eq!(
                parts(index.longest_matches(&query, min_length)),
                expected,
                "seed {seed}, at least {min_length}"
            );
        }
        for pattern in (0..query.len())
            .step_by(7)
            .map(|start| &query[start..query.len().min(start + start % 9)])
        {
            let has = |&number: &usize| !occurrences(&records[number], pattern).is_empty();
            assert_eq!(
                index.records_with(pattern).unwrap(),
                Vec::from_iter((0..records.len()).filter(has)),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_periodic_query_has_a_match_at_each_period() {
    let index = index(&[b"ab".repeat(400)], Options::new().sampling(Sampling::COUNT_ONLY));
    let expected = Vec::from_iter((0..=2100).map(|period| (2 * period..2 * period + 800, 1)));
    assert_eq!(parts(index.longest_matches(b"ab".repeat(2500), 1)), expected);
    assert!(index.records_with("ab").unwrap_err().to_string().contains("without locate samples"));
}

#[test]
fn matches_of_a_str_cut_no_character() {
    let letters = ["─", "┐", "═", "é", "è", "a", "😀", "😁"];
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let kinds = rng.usize(2..=letters.len());
        let mut draw = |most: usize| -> String {
            (0..rng.usize(..most))
                .map(|_| letters[rng.usize(..kinds)].repeat(rng.usize(1..6)))
                .collect()
        };
        let (text, query) = (draw(40), draw(40));
        let cuts: Vec<_> = (0..=query.len()).filter(|&at| query.is_char_boundary(at)).collect();
        let (mut all, mut covered) = (Vec::new(), 0);
        for &start in &cuts {
            let end = *cuts
                .iter()
                .rfind(|&&end| end >= start && text.contains(&query[start..end]))
                .unwrap();
            if end > start && end > std::mem::replace(&mut covered, end) {
                all.push((
                    start..end,
                    occurrences(text.as_bytes(), &query.as_bytes()[start..end]).len(),
                ));
            }
        }
        let index = index(&[text.into()], Options::new());
        for least in [1, 4, 13] {
            let expected: Vec<_> =
                all.iter().filter(|found| found.0.len() >= least).cloned().collect();
            assert_eq!(
                parts(index.longest_str_matches(&query, least).unwrap()),
                expected,
                "seed {seed}"
            );
        }
    }
}

#[cfg(feature = "cli")]
#[test]
fn the_program_prints_a_row_for_each_match() {
    let folder = crate::folder::Folder::new();
    folder.write("genome", ">a\nGATTACA\n>b\nCCGATT\n");
    folder.write("reads", ">r1\ngattacc\n>r2\nNNN\n>r3\nACACC\n");
    folder.ok("index genome --fasta -o g");
    assert_eq!(
        folder.ok("matches g --patterns reads"),
        "r1\t0\t6\t1\nr1\t5\t7\t1\nr3\t0\t3\t1\nr3\t2\t4\t1\nr3\t3\t5\t1\n"
    );
    assert_eq!(folder.ok("matches g TGATTT CC --min-length 3 --map"), "TGATTT\t1\t5\t2\n");
    let index = rank_select::any::AnyIndex::from_bytes(&folder.read("g")).unwrap();
    assert_eq!(
        [index.records_with("GATT").unwrap(), index.records_with("CC").unwrap()],
        [vec![0, 1], vec![1]]
    );
}
