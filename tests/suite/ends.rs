//! What `plain` and `entropy` promise of their sizes, and the structures that stand on them.

use rank_select::RankSelect;
use rank_select::presets::{Entropy, Plain};
use rank_select::wavelet::{Shape, WaveletMatrix, WaveletTree};

use crate::common::{Naive, backends, file, oracles, patchwork, random};

fn ratio(vector: &impl RankSelect) -> f64 {
    vector.size_in_bytes() as f64 * 8.0 / vector.len() as f64
}

#[test]
fn plain_is_small_at_any_density_and_length() {
    for density in [0.0, 0.0001, 0.01, 0.5, 0.99, 1.0] {
        assert!(ratio(&Plain::from_iter(random(1, 100_000, density))) <= 1.2, "{density}");
    }
    for bits in 0..4 {
        assert!(Plain::from_words(&[bits], 2).unwrap().size_in_bytes() <= 256);
    }
}

#[test]
fn the_bytes_of_a_short_plain_vector() {
    let bytes = Plain::from_words(&[0b0110], 4).unwrap().to_bytes();
    let expected = [
        &[0, !0b0110, 0u64].map(u64::to_le_bytes).concat()[..],
        &[0, 0, 0, 0, 0, 0, 0, 2u16].map(u16::to_le_bytes).concat(),
        &[0, 4, 1, 4u32].map(u32::to_le_bytes).concat(),
        &4u64.to_le_bytes(),
    ];
    assert_eq!(file::section(&bytes, "plain"), expected.concat());
}

#[test]
fn entropy_stays_near_the_entropy_of_independent_bits() {
    for density in [0.01, 0.02, 0.04, 0.07, 0.1, 0.16, 0.25, 0.35, 0.5, 0.9f64] {
        let entropy =
            -[density, 1.0 - density].map(|share| share * share.log2()).iter().sum::<f64>();
        let size = ratio(&Entropy::from_iter(random(2, 1 << 22, density)));
        assert!(entropy < size && size < (entropy + 0.05).min(1.02), "{density}: {size}");
    }
}

#[test]
fn long_stretches_of_one_digit_cost_entropy_almost_nothing() {
    let vector = Entropy::from_runs([5..30_000_000, 70_000_001..99_000_000], 100_000_000).unwrap();
    assert!(ratio(&vector) < 0.003, "{vector:?}");
}

/// Runs of every density and mean length, so that every dictionary occurs, with and without inversion.
fn varied_runs() -> Naive {
    let (rng, mut bits) = (&mut fastrand::Rng::with_seed(3), Vec::new());
    while bits.len() < 1_500_000 {
        let density = 0.5 * 0.002f64.powf(rng.f64().powi(2));
        let run = if rng.bool() { 1.0 / (1.0 - density) } else { 300f64.powf(rng.f64()) };
        let (chances, is_inverted, mut bit) =
            ([density / (1.0 - density) / run, 1.0 - 1.0 / run], rng.bool(), false);
        bits.extend((0..rng.usize(2000..6000)).map(|_| {
            bit = rng.f64() < chances[usize::from(bit)];
            bit != is_inverted
        }));
    }
    Naive::new(bits)
}

#[test]
fn every_position_under_every_dictionary() {
    let naive = varied_runs();
    let built: Entropy = naive.build();
    let bytes = built.to_bytes();
    let codes = file::section(&bytes, "groups").chunks_exact(5).map(|entry| entry[4] >> 3);
    assert_eq!(
        std::collections::BTreeSet::from_iter(codes).len(),
        31,
        "a verbatim side is never inverted"
    );
    for (number, backend) in backends().into_iter().rev().enumerate() {
        let (v, step) = (built.clone().with_backend(backend).unwrap(), 1 + 16 * number);
        assert!(v.to_words() == naive.words);
        for (digit, positions) in [false, true].into_iter().zip(&naive.positions) {
            for (index, &position) in positions.iter().enumerate().step_by(step) {
                let rank = if digit { index } else { position - index };
                assert_eq!(v.get_rank1(position), Some((digit, rank)), "{backend}");
                assert_eq!(
                    if digit { v.select1(index) } else { v.select0(index) },
                    Some(position),
                    "{backend}"
                );
            }
        }
    }
}

fn check_pieces<V: RankSelect>() {
    let words = Naive::new(patchwork(4, 640_000)).words.repeat(9);
    let (whole, mut builder) = (V::from_words(&words, words.len() * 64).unwrap(), V::builder());
    words.chunks(1237).for_each(|piece| builder.push_words(piece, piece.len() * 64).unwrap());
    assert!(builder.finish().unwrap() == whole && whole.to_words() == words);
}

#[test]
fn the_bytes_do_not_depend_on_how_the_bits_arrive() {
    check_pieces::<Plain>();
    check_pieces::<Entropy>();
}

fn check_sequences<V: RankSelect>() {
    let text = include_bytes!("../golden/input.txt").repeat(9);
    let symbols: Vec<_> = text.iter().map(|&byte| u64::from(byte) * 3).collect();
    oracles::matrix(&WaveletMatrix::<V>::new(&symbols).unwrap(), &symbols, &backends());
    let tree = WaveletTree::<V>::new(&text, Shape::Shallow).unwrap();
    assert!(tree.iter().eq(text.iter().copied()));
    #[cfg(feature = "fm")]
    {
        let index = rank_select::fm::FmIndex::<V>::new(&text).unwrap();
        let patterns: Vec<_> =
            (0..300).map(|number| &text[number * 3..][..1 + number % 30]).collect();
        for (pattern, found) in patterns.iter().zip(index.locate_batch(&patterns).unwrap()) {
            assert_eq!(index.count(pattern), found.len());
            assert_eq!(crate::common::sorted(found), crate::common::occurrences(&text, pattern));
        }
        assert_eq!(index.extract(0..text.len()).unwrap(), text);
    }
}

#[test]
fn trees_matrices_and_indexes_stand_on_both() {
    check_sequences::<Plain>();
    check_sequences::<Entropy>();
}
