//! Every way to feed a builder gives the same structure.

use crate::common::{Naive, patchwork};
use fastrand::Rng;
use rank_select::presets::*;
use rank_select::{Error, MAX_LEN, RankSelect, rank_select};

rank_select!(struct WithTable: mpe2, l = 128, thr = 4096);

fn check_mixed_pushes<V: RankSelect>() {
    for seed in 0..30 {
        let (mut rng, mut builder, mut bits) = (Rng::with_seed(seed), V::builder(), Vec::new());
        for _ in 0..rng.usize(..40) {
            let scale = rng.u32(..14);
            let piece = Naive::new(patchwork(rng.u64(..), rng.usize(..1 << scale)));
            match rng.u8(..5) {
                0 => piece.bits.iter().try_for_each(|&bit| builder.push(bit)),
                1 => builder.push_words(&piece.words, piece.len()),
                2 => piece
                    .bits
                    .chunk_by(bool::eq)
                    .try_for_each(|run| builder.push_run(run[0], run.len())),
                3 => builder
                    .push_positions(piece.positions[1].iter().map(|one| bits.len() + one))
                    .and_then(|()| {
                        builder.push_run(false, bits.len() + piece.len() - builder.len())
                    }),
                _ => {
                    let bytes: Vec<u8> =
                        piece.words.iter().flat_map(|word| word.to_le_bytes()).collect();
                    builder.push_bytes(&bytes[..piece.len() / 8]).unwrap();
                    piece.bits[piece.len() / 8 * 8..].iter().try_for_each(|&bit| builder.push(bit))
                }
            }
            .unwrap();
            bits.extend(piece.bits);
        }
        assert_eq!(builder.finish().unwrap(), Naive::new(bits).build(), "seed {seed}");
    }
}

#[test]
fn any_mix_of_pushes_equals_from_words() {
    for_each_variant!(check_mixed_pushes());
    check_mixed_pushes::<WithTable>();
}

/// More than the builder stages at once, so that large pushes and threads come into play.
fn long_words() -> Vec<u64> {
    Naive::new(patchwork(3, 64 * 10_007)).words.repeat(230)
}

#[test]
fn long_inputs_are_the_same_whole_shifted_or_streamed() {
    let words = long_words();
    let whole = WithTable::from_words(&words, words.len() * 64).unwrap();
    assert!(whole.to_words() == words);

    let mut shifted = WithTable::builder();
    shifted.push_words(&words, 3).unwrap();
    let rest: Vec<_> = (0..words.len())
        .map(|i| (words[i] >> 3) | (words.get(i + 1).unwrap_or(&0) << 61))
        .collect();
    shifted.push_words(&rest, words.len() * 64 - 3).unwrap();
    assert_eq!(shifted.finish().unwrap(), whole);

    #[cfg(feature = "std")]
    {
        let (mut streamed, bytes) = (
            WithTable::builder(),
            words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>(),
        );
        streamed.push_bytes(&bytes[..5]).unwrap();
        streamed.push_reader(&bytes[5..]).unwrap();
        assert_eq!(streamed.finish().unwrap(), whole);
    }
}

#[cfg(feature = "rayon")]
#[test]
fn threads_do_not_change_the_bytes() {
    fn check<V: RankSelect>(words: &[u64]) {
        let build = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| V::from_words(words, words.len() * 64 - 7).unwrap())
        };
        assert_eq!(build(1), build(3));
    }
    let words = long_words();
    for_each_variant!(check(&words));
    check::<WithTable>(&words);
}

#[test]
fn a_rejected_argument_loses_nothing() {
    let mut builder = BchK64H32::builder();
    builder.push_positions([3, 9]).unwrap();
    assert!(builder.push_positions([9]).unwrap_err().to_string().contains("positions must rise"));
    assert!(matches!(builder.push_positions([MAX_LEN]), Err(Error::TooLong)));
    assert!(matches!(builder.push_run(true, usize::MAX), Err(Error::TooLong)));
    assert!(matches!(builder.reserve(MAX_LEN), Err(Error::TooLong)));
    assert!(matches!(builder.push_words(&[1], 65), Err(Error::TooFewWords { .. })));
    assert_eq!(builder.finish().unwrap(), BchK64H32::from_words(&[0b10_0000_1000], 10).unwrap());
}
