//! The wavelet tree and the FM-index, against naive searches.

use crate::common::backends;
use fastrand::Rng;
use rank_select::RankSelect;
use rank_select::presets::*;
use rank_select::wavelet::{Shape, WaveletTree};

const SHAPES: [Shape; 3] = [Shape::Balanced, Shape::Huffman, Shape::Shallow];

fn texts() -> Vec<Vec<u8>> {
    let mut rng = Rng::with_seed(1);
    let fibonacci = (0..18).scan((1, 1), |pair, symbol| {
        *pair = (pair.1, pair.0 + pair.1);
        Some(vec![symbol * 15; pair.0])
    });
    let mut skewed = fibonacci.collect::<Vec<_>>().concat();
    rng.shuffle(&mut skewed);
    vec![
        vec![],
        b"c".into(),
        vec![0; 2500],
        vec![255; 64],
        b"foo\0bar\0baz\0".into(),
        (0..=255).chain((0..=255).rev()).chain([0, 0, 0]).collect(),
        include_bytes!("../golden/input.txt").into(),
        (0..5000).map(|_| b"ACGT"[rng.usize(..4)]).collect(),
        skewed,
    ]
}

fn check_trees<V: RankSelect>() {
    for (text, shape) in texts().iter().flat_map(|text| SHAPES.map(|shape| (text, shape))) {
        let built = WaveletTree::<V>::new(text, shape).unwrap();
        for backend in backends() {
            let tree = built.clone().with_backend(backend).unwrap();
            let (mut seen, mut queries, mut expected) = ([0; 256], Vec::new(), Vec::new());
            for (position, &symbol) in text.iter().enumerate() {
                assert_eq!(
                    (tree.get(position), tree.select(symbol, seen[usize::from(symbol)])),
                    (Some(symbol), Some(position))
                );
                let asked = if position % 2 == 0 { symbol } else { position as u8 };
                queries.push((asked, position));
                expected.push(seen[usize::from(asked)]);
                seen[usize::from(symbol)] += 1;
            }
            let (positions, mut read) =
                ((0..text.len() + 2).collect::<Vec<_>>(), vec![Some(0); text.len() + 2]);
            tree.get_batch(&positions, &mut read);
            assert!(
                positions.iter().map(|&position| text.get(position).copied()).eq(read),
                "{tree:?}"
            );
            let asked: Vec<_> =
                queries.iter().zip(&expected).map(|(query, &rank)| (query.0, rank)).collect();
            let mut selected = vec![Some(0); asked.len()];
            tree.select_batch(&asked, &mut selected);
            assert!(
                asked.iter().map(|&(symbol, index)| tree.select(symbol, index)).eq(selected),
                "{tree:?}"
            );
            queries.extend((0..=255).map(|symbol| (symbol, usize::MAX)));
            expected.extend(seen);
            let mut answers = vec![usize::MAX; queries.len()];
            tree.rank_batch(&queries, &mut answers);
            assert!(
                answers == expected
                    && queries
                        .iter()
                        .map(|&(symbol, position)| tree.rank(symbol, position))
                        .eq(expected),
                "{tree:?}"
            );
            assert!(
                tree.get(text.len()).is_none()
                    && (0..=255)
                        .all(|symbol| tree.select(symbol, seen[usize::from(symbol)]).is_none())
            );
        }
    }
}

#[test]
fn wavelet_trees() {
    for_each_variant!(check_trees());
}

/// Several blocks of a shallow tree, with different symbols or only one, ending on a boundary.
fn long_text(alphabet: u8) -> Vec<u8> {
    let rng = &mut Rng::with_seed(3);
    let mut text = vec![7; 140_000];
    while text.len() < 3 << 17 {
        let (low, len) = (rng.u8(..=alphabet), rng.usize(..30_000));
        let high = rng.u8(low..=alphabet);
        text.extend((0..len).map(|_| rng.u8(low..=high)));
    }
    text.truncate(3 << 17);
    text
}

#[test]
fn ranges_and_block_boundaries() {
    let rng = &mut Rng::with_seed(4);
    for text in texts().into_iter().chain([long_text(9), long_text(255)]) {
        let edges = (0..7).flat_map(|block| [0, 1, 65_535].map(|step| (block << 16) + step));
        let edges: Vec<_> = edges.chain((0..20).map(|_| rng.usize(..text.len() + 2))).collect();
        for tree in SHAPES.map(|shape| WaveletTree::<MidpeK128H16>::new(&text, shape).unwrap()) {
            for &start in &edges {
                let width = [0, 1, 5, 3000, 150_000][rng.usize(..5)];
                let (range, before) = (start..start + width, &text[..start.min(text.len())]);
                let mut counts = [0; 256];
                text.iter()
                    .skip(start)
                    .take(width)
                    .for_each(|&symbol| counts[usize::from(symbol)] += 1);
                let symbol = text.get(start).copied().unwrap_or(7);
                let (high, index) =
                    (symbol.saturating_add([0, 3, 99][rng.usize(..3)]), rng.usize(..=width));
                let sum = |symbols: std::ops::Range<usize>| counts[symbols].iter().sum::<usize>();
                assert_eq!(
                    tree.count_range(range.clone(), symbol..=high),
                    sum(symbol.into()..usize::from(high) + 1)
                );
                assert_eq!(tree.count_range(range.clone(), ..symbol), sum(0..symbol.into()));
                assert_eq!(
                    [
                        tree.count_range(range.end..start, ..),
                        tree.count_range(range.clone(), high..symbol)
                    ],
                    [0; 2]
                );
                let quantile = (0..=255).find(|&symbol| sum(0..usize::from(symbol) + 1) > index);
                assert_eq!(tree.quantile(range, index), quantile, "{tree:?}");

                let (rank, mut batched) =
                    (before.iter().filter(|&&other| other == symbol).count(), [0]);
                tree.rank_batch(&[(symbol, start)], &mut batched);
                assert_eq!(
                    (tree.get(start), tree.rank(symbol, start), batched),
                    (text.get(start).copied(), rank, [rank])
                );
                assert_eq!(tree.select(symbol, rank), (start < text.len()).then_some(start));
            }
        }
    }
}

#[test]
fn a_shallow_tree_counts_past_its_first_origin() {
    let text: Vec<u8> = (0..9 << 20).map(|i: usize| u8::from(i.is_multiple_of(1000))).collect();
    let tree = WaveletTree::<MidpeK128H16>::new(&text, Shape::Shallow).unwrap();
    for i in [(1 << 23) - 1, 1 << 23, (1 << 23) + 70_000, text.len()] {
        assert_eq!([tree.rank(1, i), tree.rank(0, i)], [i.div_ceil(1000), i - i.div_ceil(1000)]);
        assert_eq!(tree.select(1, i / 1000), Some(i / 1000 * 1000));
    }
}

#[test]
fn a_balanced_tree_lists_its_nodes_level_by_level() {
    let tree =
        WaveletTree::<BchK64H32>::new([0b1000_0001, 0b0100_0000, 0b1100_0000], Shape::Balanced)
            .unwrap();
    let bits: String = tree.bits().iter().map(|bit| if bit { '1' } else { '0' }).collect();
    assert_eq!(bits, ["101", "101", "000", "000", "000", "000", "000", "010"].concat());
}

#[cfg(feature = "fm")]
mod fm {
    use crate::common::{occurrences, sorted};
    use rank_select::fm::{FmIndex, Options, Sampling};

    use super::*;

    /// Pieces of the text, the same with a wrong first byte, and patterns that end in zero bytes.
    fn patterns(text: &[u8], rng: &mut Rng) -> Vec<Vec<u8>> {
        let mut patterns = vec![
            vec![],
            b"ba".into(),
            b"c".into(),
            vec![0],
            vec![0, 0],
            vec![1, 0, 0],
            text.into(),
            [text, b"c"].concat(),
        ];
        for _ in 0..25 {
            let start = rng.usize(..=text.len());
            let piece = &text[start..text.len().min(start + rng.usize(3..20))];
            patterns.extend([piece.into(), [&[rng.u8(..)], piece].concat()]);
        }
        patterns
    }

    fn check_indexes<V: RankSelect>(samplings: &[Sampling]) {
        let mut rng = Rng::with_seed(2);
        for (text, &sampling) in
            texts().iter().flat_map(|text| samplings.iter().map(move |sampling| (text, sampling)))
        {
            let built = FmIndex::<V>::with_sampling(text, sampling).unwrap();
            let mut patterns = patterns(text, &mut rng);
            // With a long step, each occurrence walks most of the text.
            patterns.retain(|pattern| {
                sampling.locate_step() < 100 || occurrences(text, pattern).len() < 20
            });
            let expected: Vec<_> =
                patterns.iter().map(|pattern| occurrences(text, pattern)).collect();
            for backend in backends() {
                let index = built.clone().with_backend(backend).unwrap();
                let mut counts = vec![usize::MAX; patterns.len()];
                index.count_batch(&patterns, &mut counts);
                for (((pattern, expected), count), batched) in patterns
                    .iter()
                    .zip(&expected)
                    .zip(counts)
                    .zip(index.locate_batch(&patterns).unwrap())
                {
                    assert_eq!(
                        [index.count(pattern), count],
                        [expected.len(); 2],
                        "{index:?}: {pattern:?}"
                    );
                    assert!(
                        sorted(batched) == *expected
                            && (pattern.is_empty() || sorted(index.locate(pattern)) == *expected),
                        "{index:?}: {pattern:?}"
                    );
                }
                let start = rng.usize(..=text.len());
                for range in [
                    0..text.len(),
                    start..start,
                    start..text.len(),
                    start..text.len().min(start + 9),
                ] {
                    assert!(
                        index.extract(range.clone()).unwrap() == text[range.clone()],
                        "{index:?}: {range:?}"
                    );
                }
            }
        }
    }

    #[test]
    fn every_variant() {
        for_each_variant!(check_indexes(&[Sampling::new(5, 7)]));
    }

    #[test]
    fn every_kind_of_sampling() {
        check_indexes::<Mpe2K128H16>(&[
            Sampling::new(1, 1),
            Sampling::new(2, 64),
            Sampling::default(),
            Sampling::new(usize::MAX, usize::MAX),
        ]);
    }

    type Index = FmIndex<MidpeK128H16>;

    #[test]
    fn cursors_and_start_tables_agree_with_a_scan() {
        let rng = &mut Rng::with_seed(5);
        let dna = (0..150_000)
            .map(|i| if i % 9973 < 3 { b'N' } else { b"ACGT"[rng.usize(..4)] })
            .collect();
        for text in texts().into_iter().chain([dna, long_text(255)]) {
            let indexes = [0.0, 10.0].map(|share| {
                Index::with_options(&text, Options::new().table_share(share)).unwrap()
            });
            assert!(
                text.len() < 100_000 || indexes[0].size_in_bytes() < indexes[1].size_in_bytes()
            );
            let mut patterns = patterns(&text, rng);
            patterns.extend([&b"NA"[..], b"ANNNC", b"A", b"CG", &[7; 2]].map(Vec::from));
            patterns.retain(|pattern| pattern.len() < 9000);
            let mut counts = vec![0; patterns.len()];
            indexes[1].count_batch(&patterns, &mut counts);
            for (pattern, count) in patterns.iter().zip(counts) {
                let expected = occurrences(&text, pattern);
                let cursor = pattern
                    .iter()
                    .rfold(indexes[0].cursor(), |cursor, &symbol| cursor.extend_left(symbol));
                assert_eq!(
                    [cursor.count(), count, indexes[0].count(pattern), indexes[1].count(pattern)],
                    [expected.len(); 4]
                );
                assert!(expected.len() > 3000 || sorted(cursor.locate()) == expected);
                let before =
                    sorted(expected.iter().filter_map(|&at| Some(text[at.checked_sub(1)?].into())));
                let before = before.chunk_by(usize::eq).map(|same| (same[0] as u8, same.len()));
                assert!(
                    cursor.extensions().map(|(symbol, next)| (symbol, next.count())).eq(before)
                );
                assert!(cursor.extensions().take(2).all(|(symbol, next)| {
                    next.locate().take(1).eq(cursor.extend_left(symbol).locate().take(1))
                }));
            }
        }
        assert!(Index::with_options("a", Options::new().table_share(f64::NAN)).is_err());
    }

    #[test]
    fn no_match_spans_two_records() {
        let texts = [&b"ab\n\0"[..], b"", b"\0ab", b"b"];
        let index =
            Index::from_records(["x", "", "a\tb", "x"].into_iter().zip(texts), Options::new())
                .unwrap();
        assert!(index.records().map(|record| index.extract(record.range).unwrap()).eq(texts));
        let places =
            sorted(index.locate("b")).into_iter().filter_map(|position| index.record_at(position));
        assert!(places.map(|(record, offset)| (record.number, offset)).eq([
            (0, 1),
            (2, 2),
            (3, 0)
        ]));
        assert_eq!(index.record_at(index.len() + 1), None);
        let joined = index.extract(0..index.len()).unwrap();
        for pattern in joined.windows(2).chain(joined.windows(1)) {
            assert_eq!(
                index.count(pattern),
                texts.iter().map(|text| occurrences(text, pattern).len()).sum::<usize>()
            );
        }
        assert_eq!(index.cursor().extend_left(b'b').extensions().len(), 1);

        let every_byte: Vec<u8> = (0..=255).collect();
        assert_eq!(
            Index::from_records([("a", &every_byte)], Options::new()).unwrap().count([9, 10]),
            1
        );
        let refusal = Index::from_records([("a", &every_byte); 2], Options::new()).unwrap_err();
        assert!(refusal.to_string().contains("all 256"), "{refusal}");
        assert_eq!(Index::new("plain").unwrap().records().len(), 0);
    }

    #[test]
    fn the_least_memory_that_a_refusal_names_gives_the_same_index() {
        for text in
            [long_text(255), [&long_text(3)[139_000..160_000], &[b'N'; 50_000]].concat().repeat(5)]
        {
            let build = |bytes| Index::with_options(&text, Options::new().memory(bytes));
            let refusal = build(1 << 20).unwrap_err().to_string();
            let least: u64 =
                refusal.rsplit(' ').next().unwrap().trim_end_matches('M').parse().expect(&refusal);
            assert!(build((least - 1) << 20).is_err());
            assert!(build(least << 20).unwrap() == Index::new(&text).unwrap());
        }
    }

    #[test]
    fn more_patterns_than_fit_in_flight() {
        let text = &texts()[7];
        let patterns: Vec<_> = (0..4900).map(|start| &text[start..start + 4 + start % 9]).collect();
        let (index, mut counts) =
            (FmIndex::<Mpe2K128H16>::new(text).unwrap(), vec![0; patterns.len()]);
        index.count_batch(&patterns, &mut counts);
        assert!(patterns.iter().map(|pattern| occurrences(text, pattern).len()).eq(counts));
    }

    #[test]
    fn what_an_index_cannot_do_is_an_error() {
        let index = FmIndex::<Mpe2K128H16>::with_sampling("banana", Sampling::COUNT_ONLY).unwrap();
        assert!(
            index.locate_batch(&["a"]).unwrap_err().to_string().contains("without locate samples")
        );
        assert!(index.extract(0..1).unwrap_err().to_string().contains("without extract samples"));
        assert!(std::panic::catch_unwind(|| index.locate("a").count()).is_err());
        assert!(
            FmIndex::<Mpe2K128H16>::new("banana")
                .unwrap()
                .extract(3..7)
                .unwrap_err()
                .to_string()
                .contains("6 bytes")
        );
    }
}
