//! Searches in any case, for words, by regular expression and with edits, against scans.
#![cfg(feature = "regex")]

use std::cmp::Reverse;
use std::collections::HashMap;
use std::ops::Range;

use fastrand::Rng;
use rank_select::fm::{FmIndex, Options, Pattern, PatternOptions, Plan};
use rank_select::presets::Midpe;
use regex_automata::meta::Regex;

use crate::common::backends;

const PLANS: [Plan; 4] = [Plan::Cheapest, Plan::Walk, Plan::Literal, Plan::Scan];
const PIECES: [&str; 16] =
    ["a", "a", "b", "ab", "B", "k", "\u{212a}", "é", "É", "日", "😀", " ", " ", "\n", "-", "1"];

fn text(rng: &mut Rng, most: usize) -> String {
    (0..rng.usize(..=most)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect()
}

fn corpus(count: usize) -> (Vec<String>, Vec<FmIndex<Midpe>>) {
    let rng = &mut Rng::with_seed(1);
    let texts: Vec<_> = (0..count).map(|number| text(rng, [2, 60][number % 2])).collect();
    let index = FmIndex::<Midpe>::from_records(texts.iter().map(|text| ("", text)), Options::new());
    let index = index.unwrap();
    (
        texts,
        backends()
            .into_iter()
            .map(|backend| index.clone().with_backend(backend).unwrap())
            .collect(),
    )
}

fn expression(rng: &mut Rng, depth: usize) -> String {
    let atoms = [
        "a", "b", "ab", "k", "é", "日", " ", ".", r"\s", r"\d", "[^a]", "[aéB]", r"\p{Lu}", r"\b",
        r"\B", "^", "$", "(?m:^)", "(?m:$)",
    ];
    let part = |_| match rng.usize(..if depth > 0 { 8 } else { 1 }) {
        5 => format!("({}|{})", expression(rng, depth - 1), expression(rng, depth - 1)),
        6 | 7 => format!(
            "(?:{}){}",
            expression(rng, depth - 1),
            ["*", "+", "?", "+?", "{2}", "{0,3}"][rng.usize(..6)]
        ),
        _ => atoms[rng.usize(..atoms.len())].into(),
    };
    (0..1 + depth + depth / 2).map(part).collect()
}

type Found = Vec<(usize, Range<usize>)>;

/// Each match's record and its place there, once every query has agreed with it.
fn found(index: &FmIndex<Midpe>, pattern: Pattern) -> Found {
    let matches = index.find_matches(&pattern, usize::MAX).unwrap();
    let place = |range: Range<usize>| {
        let (record, offset) = index.record_at(range.start).unwrap();
        (record.number, offset..offset + range.len())
    };
    let mut found: Found =
        matches.ranges(0..matches.len()).unwrap().into_iter().map(place).collect();
    found.sort_by_key(|(record, range)| (*record, range.start));
    let mut records: Vec<_> = found.iter().map(|(record, _)| *record).collect();
    records.dedup();
    assert_eq!(index.records_matching(&pattern).unwrap(), records, "{pattern:?}");
    assert!(index.find_matches(&pattern, 2).unwrap().len() >= found.len().min(2));
    assert_eq!(index.count_matches(&[pattern]).unwrap(), [found.len()]);
    found
}

fn options(rng: &mut Rng) -> (PatternOptions, bool, bool) {
    let (ignore_case, whole_words) = (rng.bool(), rng.u8(..3) == 0);
    (
        PatternOptions::new().ignore_case(ignore_case).whole_words(whole_words),
        ignore_case,
        whole_words,
    )
}

#[test]
fn every_plan_gives_what_a_scan_does() {
    let ((texts, indexes), rng) = (corpus(120), &mut Rng::with_seed(2));
    let mut matched = 0;
    for round in 0..240 {
        let (is_regex, (options, ignore_case, whole_words)) = (round % 3 > 0, options(rng));
        let source = if is_regex { expression(rng, 1 + round % 2) } else { text(rng, 3) };
        if Pattern::new(&source, options.regex(is_regex)).is_err() {
            continue;
        }
        let [start, end] = if whole_words { [r"\b{start-half}", r"\b{end-half}"] } else { [""; 2] };
        let scan =
            Regex::new(&format!("{start}(?{}:{source}){end}", ["", "i"][usize::from(ignore_case)]))
                .unwrap();
        let mut expected = Found::new();
        for (record, text) in texts.iter().enumerate() {
            let at = |start| {
                scan.find(regex_automata::Input::new(text).range(start..))
                    .filter(|one| one.start() == start)
            };
            let own: Vec<_> = if is_regex {
                scan.find_iter(text).collect()
            } else {
                (0..text.len()).filter_map(at).collect()
            };
            expected.extend(own.iter().map(|one| (record, one.range())));
        }
        matched += usize::from(!expected.is_empty());
        for plan in PLANS {
            let pattern = Pattern::new(&source, options.regex(is_regex).plan(plan)).unwrap();
            assert_eq!(
                found(&indexes[round % indexes.len()], pattern),
                expected,
                "{source:?} {options:?} {plan:?}"
            );
        }
    }
    assert!(matched > 80, "{matched}");
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric()
}

fn distance(a: &str, b: &str) -> usize {
    let mut row: Vec<_> = (0..=b.chars().count()).collect();
    for (at, x) in a.chars().enumerate() {
        let mut next = vec![at + 1];
        for (j, y) in b.chars().enumerate() {
            next.push((row[j] + usize::from(x != y)).min(row[j + 1] + 1).min(next[j] + 1));
        }
        row = next;
    }
    row[row.len() - 1]
}

#[test]
fn edits_find_the_closest_of_each_overlapping_group() {
    let ((texts, indexes), rng) = (corpus(16), &mut Rng::with_seed(3));
    for round in 0..36 {
        let (edits, (options, ignore_case, whole_words)) = (round % 3 + 1, options(rng));
        let source: String = texts
            .concat()
            .chars()
            .skip(rng.usize(..150))
            .take(2 * edits + rng.usize(1..4))
            .collect();
        let fold = |text: &str| if ignore_case { text.to_lowercase() } else { text.into() };
        let pattern = |plan| Pattern::new(&source, options.edits(edits).plan(plan)).unwrap();
        let found = PLANS.map(|plan| found(&indexes[round % indexes.len()], pattern(plan)));
        assert!(found.iter().all(|own| *own == found[0]), "{source:?} {options:?}");
        for (record, text) in texts.iter().enumerate() {
            let cuts: Vec<_> = (0..=text.len()).filter(|&at| text.is_char_boundary(at)).collect();
            let ranges = (0..cuts.len())
                .flat_map(|at| cuts[at..].iter().take(14).map(move |&end| (at, end)));
            let ranges = ranges.map(|(at, end)| cuts[at]..end).filter(|range| {
                !whole_words
                    || !(text[..range.start].ends_with(is_word)
                        || text[range.end..].starts_with(is_word))
            });
            let cost = |range: &Range<usize>| distance(&fold(&source), &fold(&text[range.clone()]));
            let all: Vec<_> =
                ranges.map(|range| (cost(&range), range)).filter(|one| one.0 <= edits).collect();
            let own: Vec<_> = found[0]
                .iter()
                .filter(|one| one.0 == record)
                .map(|one| (cost(&one.1), one.1.clone()))
                .collect();
            assert!(own.iter().all(|one| all.contains(one)), "{source:?} {options:?}");
            assert!(own.windows(2).all(|pair| pair[0].1.end <= pair[1].1.start));
            assert_eq!(
                own.iter().map(|one| one.0).min(),
                all.iter().map(|one| one.0).min(),
                "{source:?}"
            );
        }
    }
}

/// Each piece of a pattern is common here, so the index checks what lies before it.
#[test]
fn edits_among_many_near_copies() {
    let rng = &mut Rng::with_seed(6);
    let original: Vec<_> = (0..90).map(|_| rng.char('a'..='e')).collect();
    let changed = |rng: &mut Rng, skipped: usize, changes: usize| {
        let mut copy = original[skipped..].to_vec();
        for _ in 0..changes {
            let (at, other) = (rng.usize(..copy.len()), ['a', 'B', 'é'][rng.usize(..3)]);
            copy.splice(at..at + rng.usize(..2), vec![other; rng.usize(..2)]);
        }
        String::from_iter(copy)
    };
    let texts = Vec::from_iter((0..300).map(|number| changed(rng, number % 4, number % 9)));
    let index = FmIndex::<Midpe>::from_records(texts.iter().map(|text| ("", text)), Options::new());
    let (index, mut matches) = (index.unwrap(), 0);
    for round in 0..24 {
        let options = PatternOptions::new().ignore_case(rng.bool()).edits(round % 3 + 1);
        let source: String = changed(rng, round % 5, 4).chars().take(rng.usize(9..90)).collect();
        let [filtered, scanned] = [Plan::Literal, Plan::Scan]
            .map(|plan| found(&index, Pattern::new(&source, options.plan(plan)).unwrap()));
        assert_eq!(filtered, scanned, "{source:?} {options:?}");
        matches += scanned.len();
    }
    assert!(matches > 500, "{matches}");
}

#[test]
fn all_any_and_none() {
    let ((texts, indexes), rng) = (corpus(400), &mut Rng::with_seed(4));
    for _ in 0..100 {
        let lists =
            [(); 3].map(|()| Vec::from_iter((0..rng.usize(..3)).map(|_| text(rng, 3) + "a")));
        let [all, any, none] = &lists;
        let has =
            |text: &String, list: &[String]| list.iter().filter(|one| text.contains(*one)).count();
        let fits = |text| {
            has(text, all) == all.len()
                && has(text, any) >= any.len().min(1)
                && has(text, none) == 0
        };
        let [all, any, none] = lists.each_ref().map(|list| {
            Vec::from_iter(list.iter().map(|one| Pattern::new(one, PatternOptions::new()).unwrap()))
        });
        let found = indexes[0].records_where(&all, &any, &none).unwrap();
        assert!(found.into_iter().eq((0..texts.len()).filter(|&at| fits(&texts[at]))), "{lists:?}");
    }
}

fn by_count<T: Ord + std::hash::Hash>(items: impl Iterator<Item = T>) -> Vec<(T, usize)> {
    let mut counts = HashMap::new();
    items.for_each(|item| *counts.entry(item).or_insert(0) += 1);
    let mut all: Vec<_> = counts.into_iter().collect();
    all.sort_by(|a, b| (Reverse(a.1), &a.0).cmp(&(Reverse(b.1), &b.0)));
    all
}

#[test]
fn what_comes_next() {
    let mut texts = corpus(300).0;
    texts.extend(vec![format!("-{}é {}", "long".repeat(40), "é".repeat(12)); 20]);
    let index = FmIndex::<Midpe>::from_records(texts.iter().map(|text| ("", text)), Options::new())
        .unwrap();
    for pattern in [" ", "-", "é", "a ", "😀1", "missing", &"long".repeat(30)] {
        let rests = || {
            texts.iter().flat_map(|text| {
                (0..text.len()).filter_map(|at| text.get(at..)?.strip_prefix(pattern))
            })
        };
        assert_eq!(
            index.next_characters(pattern),
            by_count(rests().filter_map(|rest| rest.chars().next()))
        );
        let words = rests().filter_map(|rest| rest.split(|one| !is_word(one)).next());
        let (words, counts): (Vec<_>, Vec<_>) =
            by_count(words.filter(|word| !word.is_empty()).map(String::from)).into_iter().unzip();
        assert_eq!(index.count_next_words(pattern, &words), counts);
        for limit in [0, 1, 7, usize::MAX] {
            let expected = words.iter().cloned().zip(counts.iter().copied()).take(limit);
            assert_eq!(
                index.next_words(pattern, limit).unwrap(),
                Vec::from_iter(expected),
                "{pattern}"
            );
        }
    }
}

#[test]
fn overlap_is_that_of_the_best_record() {
    let (mut texts, rng) = (corpus(80).0, &mut Rng::with_seed(5));
    texts.iter_mut().step_by(2).for_each(|text| *text += &"=".repeat(40));
    let index = FmIndex::<Midpe>::from_records(texts.iter().map(|text| ("", text)), Options::new())
        .unwrap();
    for _ in 0..200 {
        let part = |_| {
            texts[rng.usize(..80)]
                .chars()
                .skip(rng.usize(..3))
                .take(rng.usize(..30))
                .collect::<String>()
        };
        let query: String = (0..3).map(part).collect();
        let starts: Vec<_> = (0..=query.len()).filter(|&at| query.is_char_boundary(at)).collect();
        let min_length = [1, 4, 9, 20, 99][rng.usize(..5)];
        let least = min_length.min(starts.len() - 1).max(1);
        let covered = |texts: &[String]| {
            let windows = starts
                .windows(least + 1)
                .filter(|own| texts.iter().any(|text| text.contains(&query[own[0]..own[least]])));
            std::collections::BTreeSet::from_iter(windows.flat_map(|own| own[..least].to_vec()))
        };
        let listed = |spans: &[Range<usize>]| {
            spans.iter().cloned().flatten().filter(|at| starts.contains(at)).collect()
        };
        let overlap = index.overlap(&query, min_length).unwrap();
        assert_eq!(covered(&texts), listed(&overlap.anywhere));
        let best = overlap.record.map_or(0..0, |record| record..record + 1);
        assert_eq!(covered(&texts[best]), listed(&overlap.spans), "{query:?} {least}");
        let most = texts.chunks(1).map(|text| covered(text).len()).max();
        assert!(least == 1 || Some(listed(&overlap.spans).len()) == most, "{query:?} {least}");
    }
}

#[test]
fn refusals_give_their_reason() {
    let (plain, regex) = (PatternOptions::new(), PatternOptions::new().regex(true));
    for (pattern, options, reason) in [
        (&b""[..], plain, "empty"),
        (b"\xff", plain.ignore_case(true), "UTF-8"),
        (b"abcd", plain.edits(2), "too short"),
        (b"abcdefghij", plain.edits(4), "at most 3"),
        (b"abc", regex.edits(1), "cannot have edits"),
        (b"a(?=b)", regex, "look-around"),
        (br"(a)\1", regex, "backreferences"),
        (br"a*|\b", regex, "empty string"),
        (br"\w{9999}", regex, "10 MiB"),
    ] {
        let message = Pattern::new(pattern, options).unwrap_err().to_string();
        assert!(message.contains(reason), "{message}");
    }
}

#[cfg(feature = "cli")]
#[test]
fn the_program_takes_them_for_plain_text() {
    let folder = crate::folder::Folder::new();
    folder.write("text", "Colour, colors and a collar");
    folder.ok("index text -o index");
    assert_eq!(folder.ok("count index -i COLO"), "2\n");
    assert_eq!(folder.ok("locate index -iwE colou?rs?"), "0\n8\n");
    assert_eq!(folder.ok("locate index --edits 1 dollar"), "21\n");
    folder.fails("count index -E a*", 1, "empty string");
    folder.fails("count index -i --mismatches 1 a", 2, "cannot be used with");
    folder.write("genome", ">a\nACGT\n");
    folder.ok("index genome --fasta -o index");
    folder.fails("count index -E A.G", 1, "for plain text");
}
