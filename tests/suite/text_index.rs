//! The wavelet tree and the FM-index, against naive searches.

use crate::common::backends;
use fastrand::Rng;
use rank_select::RankSelect;
use rank_select::presets::*;
use rank_select::wavelet::{Shape, WaveletTree};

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
    for (text, shape) in
        texts().iter().flat_map(|text| [(text, Shape::Balanced), (text, Shape::Huffman)])
    {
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
    use rank_select::fm::{FmIndex, Sampling};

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
