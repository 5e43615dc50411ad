//! Reading an index's text back, in every way.
#![cfg(feature = "fm")]

use fastrand::Rng;
use rank_select::RankSelect;
use rank_select::fm::{FmIndex, Options, Sampling};
use rank_select::presets::*;

use crate::common::backends;

fn check<V: RankSelect>(text: &[u8], sampling: Sampling) {
    let (built, rng) =
        (FmIndex::<V>::with_sampling(text, sampling).unwrap(), &mut Rng::with_seed(1));
    let range = |_| {
        let start = rng.usize(..=text.len());
        start..text.len().min(start + rng.usize(..[2, 70, 300][start % 3]))
    };
    let mut ranges: Vec<_> = (0..text.len().clamp(1, 2500) / 2).map(range).collect();
    ranges.extend([0..0, text.len()..text.len(), text.len() / 10 * 9..text.len()]);
    let expected: Vec<_> = ranges.iter().map(|range| &text[range.clone()]).collect();
    for backend in backends() {
        let index = built.clone().with_backend(backend).unwrap();
        assert!(index.decode().unwrap() == text, "{index:?}");
        assert!(index.extract_batch(&ranges).unwrap() == expected, "{index:?}");
    }
    for (memory, has_table) in [(u64::MAX, !text.is_empty()), (text.len() as u64 * 4, false)] {
        let decoder = built.decoder(text.len(), memory);
        assert!(format!("{decoder:?}").contains(&has_table.to_string()));
        assert!(decoder.extract_batch(&ranges).unwrap() == expected, "{built:?}");
    }
}

/// Words over an alphabet that drifts, so that the tree's blocks differ.
fn words(len: usize, most: u8) -> Vec<u8> {
    let (rng, mut text) = (&mut Rng::with_seed(2), Vec::new());
    while text.len() < len {
        let word = &mut Rng::with_seed(rng.u64(..=text.len() as u64 / 50));
        text.extend((0..word.usize(1..12)).map(|_| word.u8(..=most)));
    }
    text.truncate(len);
    text
}

#[test]
fn any_steps_and_lengths() {
    for len in [0, 1, 2, 63, 64, 4096, 5001] {
        for (locate, extract) in [(1, 1), (2, 3), (4, 4), (1, 5), (0, 7), (9, 2), (32, 64)] {
            check::<Midpe>(&words(len, [0, 3, 255][len % 3]), Sampling::new(locate, extract));
        }
    }
}

#[test]
fn several_blocks() {
    let sampling = Sampling::default();
    for text in [words(1 << 17, 20), words(300_001, 255), b"ab".repeat(70_000), vec![255; 1 << 16]]
    {
        check::<Midpe>(&text, sampling);
    }
    check::<Entropy>(&words(150_000, 30), sampling);
    check::<Plain>(&words(150_000, 30), sampling);
    check::<Runs>(&words(70_000, 3), sampling);
}

#[test]
fn wrong_ranges_and_missing_samples_are_errors() {
    let index = FmIndex::<Midpe>::new("banana").unwrap();
    assert!(index.extract_batch(&[0..1, 5..7]).unwrap_err().to_string().contains("5..7"));
    let index = FmIndex::<Midpe>::with_sampling("banana", Sampling::new(1, 0)).unwrap();
    assert!(index.decode().is_err() && index.decoder(6, 99).extract(0..1).is_err());
}

#[test]
fn many_records_are_small_and_found() {
    for (count, has_names) in [(16, true), (17, true), (5000, true), (5000, false)] {
        let record = |number: usize| {
            ("n".repeat(number % 4 * usize::from(has_names)), "t".repeat(number % 7 / 2 * 9))
        };
        let index = FmIndex::<Midpe>::from_records((0..count).map(record), Options::new()).unwrap();
        assert_eq!(index.records().len(), count);
        assert!(has_names || index.size_in_bytes() < 8 * count, "{}", index.size_in_bytes());
        let text = index.decode().unwrap();
        for found in index.records() {
            let (name, own) = record(found.number);
            assert_eq!((found.name, &text[found.range.clone()]), (name.as_bytes(), own.as_bytes()));
            for offset in [0, own.len()] {
                let at = index.record_at(found.range.start + offset);
                assert_eq!(at, Some((found.clone(), offset)));
            }
        }
        assert_eq!(index.record_at(index.len() + 1), None);
    }
}
