//! Locating hits, whether their samples lie before them or inside them.
#![cfg(feature = "fm")]

use fastrand::Rng;
use rank_select::fm::{FmIndex, Options, Sampling, Search};
use rank_select::presets::Midpe;

use crate::common::{backends, occurrences, sorted};

/// Copies of a few phrases with rare changes, so that a pattern's suffixes are not much commoner than it.
fn phrases(len: usize, count: u64, longest: usize) -> Vec<u8> {
    let (rng, mut text) = (&mut Rng::with_seed(1), Vec::new());
    while text.len() < len {
        let phrase = &mut Rng::with_seed(rng.u64(..count));
        text.extend(
            (0..phrase.usize(1..=longest)).map(|_| phrase.u8(..4) ^ u8::from(rng.u8(..) < 5)),
        );
    }
    text
}

/// A cursor knows no suffixes, so it walks from every row. All ways give the order of the rows.
fn check(built: &FmIndex<Midpe>, text: &[u8], patterns: &[&[u8]]) {
    let walked = |pattern: &&[u8]| {
        let cursor = pattern.iter().rfold(built.cursor(), |rows, &next| rows.extend_left(next));
        let positions = Vec::from_iter(cursor.locate());
        assert!(sorted(positions.clone()) == occurrences(text, pattern), "{pattern:?}");
        positions
    };
    let expected = Vec::from_iter(patterns.iter().map(walked));
    for backend in backends() {
        let index = built.clone().with_backend(backend).unwrap();
        assert!(index.locate_batch(patterns).unwrap() == expected, "{index:?}");
        for (pattern, expected) in patterns.iter().zip(&expected).take(100) {
            assert!(index.locate(pattern).eq(expected.iter().copied()), "{index:?}: {pattern:?}");
        }
    }
    for most in [usize::MAX, 3] {
        let found = built.search_batch(patterns, Search::new().max_hits(most)).unwrap();
        let positions =
            found.map(|hits| Vec::from_iter(hits.unwrap().iter().map(|hit| hit.position)));
        let first_rows = expected.iter().map(|all| sorted(all[..most.min(all.len())].to_vec()));
        assert!(positions.eq(first_rows), "at most {most}");
    }
}

fn parts(text: &[u8], count: usize, lens: std::ops::Range<usize>) -> Vec<&[u8]> {
    let rng = &mut Rng::with_seed(2);
    let part = |_| &text[rng.usize(..text.len() - lens.end)..][..rng.usize(lens.clone())];
    (0..count).map(part).collect()
}

#[test]
fn any_step_and_length_with_or_without_a_start_table() {
    let text = phrases(6000, 12, 50);
    for (step, table_share) in [(1, 0.0), (2, 1.0), (5, 0.0), (32, 0.0), (32, 1.0), (100, 0.1)] {
        let options = Options::new().sampling(Sampling::new(step, 0)).table_share(table_share);
        check(&FmIndex::with_options(&text, options).unwrap(), &text, &parts(&text, 100, 1..70));
    }
}

/// The text's start is a marked row of the suffix, from which no step can be taken.
#[test]
fn suffixes_at_the_ends_of_the_text() {
    let rng = &mut Rng::with_seed(3);
    let options = Options::new().sampling(Sampling::new(8, 0)).table_share(0.0);
    for len in 30..90 {
        let text = Vec::from_iter((0..len).map(|_| u8::from(rng.u8(..4) == 0)));
        let patterns = Vec::from_iter(text.windows(4).chain((0..20).map(|at| &text[at..])));
        check(&FmIndex::with_options(&text, options).unwrap(), &text, &patterns);
    }
}

#[test]
fn more_hits_than_are_located_at_once() {
    let text = phrases(100_000, 1, 6);
    let (index, mut patterns) = (FmIndex::new(&text).unwrap(), parts(&text, 6, 3..20));
    patterns.extend([&text[..2], &text[..0]]);
    assert!(patterns[..6].iter().any(|pattern| index.count(pattern) > 6000));
    check(&index, &text, &patterns);
}

#[test]
fn more_patterns_than_are_searched_at_once() {
    let text = phrases(3000, 100, 50);
    let mut patterns = parts(&text, 4500, 8..40);
    patterns.extend([&[9, 0, 1][..], &[0, 1, 9], &[]]);
    check(&FmIndex::new(&text).unwrap(), &text, &patterns);
}
