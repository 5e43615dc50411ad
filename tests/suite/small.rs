//! Short scans, tiny structures, and what dependents build with.

use fastrand::Rng;
use rank_select::bits::BitVec;
use rank_select::borrowed::{Slice, View};
use rank_select::presets::{Midpe, Plain};
use rank_select::sequence::{EliasFano, EliasFanoBuilder, PackedArray, PackedVec};
use rank_select::wavelet::{Shape, WaveletMatrix, WaveletTree};
use rank_select::{Error, RankSelect, traits};

use crate::cases::allocations;
use crate::common::{Naive, backends, iterators, patchwork, random};

fn check_scans<V: RankSelect>() {
    let (naive, rng) = (Naive::new(patchwork(5, 30_011)), &mut Rng::with_seed(1));
    let ([zeros, ones], bits) = (&naive.positions, BitVec::from(&naive.bits[..]));
    let runs = ones.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[0] + run.len());
    let runs: Vec<_> = runs.collect();
    for backend in backends() {
        let v = naive.build::<V>().with_backend(backend).unwrap();
        iterators::check(|| v.iter_ones(), ones, rng.u64(..));
        iterators::check(|| v.iter_zeros(), zeros, rng.u64(..));
        for position in (0..naive.len() + 70).step_by(61).chain([usize::MAX]) {
            let expected = ones[naive.rank(true, position)..].iter().copied();
            assert!(v.iter_ones_from(position).take(9).eq(expected.take(9)), "{position} {v:?}");
            for width in [0, 1, rng.usize(..64), 64, 65] {
                assert_eq!(v.get_bits(position, width), bits.get_bits(position, width), "{v:?}");
            }
        }
        for step in [1, 2, 70, runs.len()] {
            assert!(v.iter_runs().step_by(step).eq(runs.iter().cloned().step_by(step)), "{v:?}");
            let all = || (0..3000).map(|at| at * 11);
            assert!(
                v.rank0_each(all()).step_by(step).eq(all().step_by(step).map(|at| v.rank0(at)))
            );
            assert!(
                v.select1_each(all()).step_by(step).eq(all().step_by(step).map(|at| v.select1(at)))
            );
        }
        let slice = Slice::new(v.as_bit_vector(), 1000..20_000);
        let inside = ones.iter().filter_map(|one| one.checked_sub(1000).filter(|&at| at < 19_000));
        iterators::check(|| traits::BitVector::iter_ones(&slice), &Vec::from_iter(inside), 1);
    }
}

#[test]
fn scans_of_every_length_from_both_ends() {
    for_each_variant!(check_scans());
    let text = include_bytes!("../golden/input.txt");
    let tree = WaveletTree::<Midpe>::new(text, Shape::Huffman).unwrap();
    iterators::check(|| tree.clone().into_iter(), text, 1);
}

#[test]
fn ranks_of_each_on_plain_in_cache_and_out_of_it() {
    for len in [1000, 9_000_000] {
        let v = Plain::from_positions((0..len).step_by(3), len).unwrap();
        let (positions, rank) =
            ((0..len + 9).step_by(len / 500), |at: usize| at.min(len).div_ceil(3));
        assert!(v.rank1_each(positions.clone()).eq(positions.clone().map(rank)));
        assert_eq!(
            v.rank1_each(positions.clone()).sum::<usize>(),
            positions.map(rank).sum::<usize>()
        );
    }
}

#[test]
fn short_work_allocates_little() {
    let (bits, count) = allocations(|| Plain::from_words(&[0xf0f0_1234], 64).unwrap());
    assert!(count <= 4, "{count}");
    let (numbers, count) = allocations(|| EliasFano::new((0..20).map(|at| at * at)).unwrap());
    assert!(count <= 4, "{count}");
    assert_eq!(allocations(|| (bits.clone(), numbers.clone())).1, 2);
    let long = EliasFano::new((0..100_000).map(|at| at * 999)).unwrap();
    let scans =
        || (long.iter_from(7).take(256).sum::<u64>(), bits.iter_ones_from(3).sum::<usize>());
    assert_eq!(allocations(scans).1, 0);
}

#[test]
fn a_short_plain_vector_ignores_the_bits_past_its_end() {
    for len in (0..400).chain([1 << 13, (1 << 15) - 65, (1 << 15) - 1]) {
        for density in [0.0, 0.3, 1.0] {
            let naive = Naive::new(random(len as u64, len, density));
            let mut words = naive.words.clone();
            words
                .last_mut()
                .into_iter()
                .for_each(|last| *last |= u64::MAX << 1 << ((len + 63) % 64));
            let (short, collected) =
                (Plain::from_words(&words, len).unwrap(), Plain::from_iter(naive.bits));
            assert!(short == collected && short.iter_ones().eq(naive.positions[1].iter().copied()));
        }
    }
}

#[test]
fn the_builder_of_a_sequence_survives_a_number_that_falls() {
    let mut builder = EliasFanoBuilder::new();
    for number in (0..200).map(|at| 5 + at * at / 9) {
        builder.push(number).unwrap();
        let error = builder.push(number - 1).unwrap_err().to_string();
        assert!(error.contains(&format!("at index {} follows {number}", builder.len())), "{error}");
    }
    assert_eq!(builder.finish().unwrap(), (0..200).map(|at| 5 + at * at / 9).collect());
    for len in [0, 1, 7, 8, 9, 63, 64, 65, 128] {
        assert!(
            EliasFano::from_iter((0..len).map(|at| at * 37)).iter().eq((0..len).map(|at| at * 37))
        );
    }
}

#[test]
fn a_packed_array_of_every_width() {
    let rng = &mut Rng::with_seed(1);
    for width in 0..=64 {
        let mut numbers = PackedVec::with_capacity(width, 77).unwrap();
        let size = numbers.size_in_bytes();
        (0..77).for_each(|_| numbers.push(rng.u64(..).unbounded_shr(64 - width as u32)).unwrap());
        assert_eq!(numbers.size_in_bytes(), size);
        let bytes = [&[0][..], &PackedArray::from(&numbers).to_bytes()].concat();
        let array = PackedArray::clone(&View::new(&bytes[1..]).unwrap());
        drop(bytes);
        assert!((0..80).all(|index| array.get(index) == numbers.get(index)), "{array:?}");
        iterators::check(|| array.iter(), &Vec::from_iter(&numbers), 1);
        assert_eq!(PackedVec::from(&array), numbers);
    }
    assert!(
        PackedVec::with_capacity(65, 0).is_err()
            && PackedVec::with_capacity(64, usize::MAX).is_err()
    );
}

#[test]
fn updating_words_clears_the_bits_past_the_end_even_in_a_panic() {
    let mut bits = BitVec::zeros(70);
    assert_eq!(bits.update_words(|words| words.len()), 2);
    let update = std::panic::AssertUnwindSafe(|| {
        bits.update_words(|words| {
            words.fill(u64::MAX);
            std::panic::resume_unwind(Box::new(()))
        })
    });
    assert!(std::panic::catch_unwind::<_, ()>(update).is_err());
    assert_eq!(bits, BitVec::ones(70));
}

#[test]
fn errors_are_cloned_and_compared() {
    let mut errors = vec![
        Plain::from_words(&[], 1).unwrap_err(),
        Plain::from_words(&[], 2).unwrap_err(),
        Error::Invalid("the same".into()),
        Error::AmbiguousColumn("the same".into()),
    ];
    errors.extend(
        [Plain::from_bytes(b"x"), Plain::from_bytes(&Midpe::default().to_bytes())]
            .map(Result::unwrap_err),
    );
    #[cfg(feature = "std")]
    errors.extend([
        Plain::load("no such file").unwrap_err(),
        std::io::Error::from_raw_os_error(2).into(),
    ]);
    for (number, error) in errors.iter().enumerate() {
        assert_eq!(format!("{:?}", error.clone()), format!("{error:?}"));
        assert!(
            errors
                .iter()
                .enumerate()
                .all(|(at, other)| (*other == error.clone()) == (at == number))
        );
    }
}

#[test]
fn debug_is_the_same_on_every_back_end_and_shows_the_size() {
    macro_rules! check {
        ($($value:expr),*) => {$(
            let value = $value;
            for backend in backends() {
                assert_eq!(format!("{:?}", value.clone().with_backend(backend).unwrap()), format!("{value:?}"));
            }
            assert!(format!("{value:?}").contains(&format!("bytes: {}", value.size_in_bytes())), "{value:?}");
        )*};
    }
    check!(
        Plain::from_iter([true]),
        Midpe::from_iter([true]),
        EliasFano::from_iter([3]),
        PackedArray::from_iter([3])
    );
    check!(WaveletTree::<Midpe>::from_iter(*b"abc"), WaveletMatrix::<Plain>::from_iter([1u8, 9]));
    #[cfg(feature = "fm")]
    check!(rank_select::fm::FmIndex::<Midpe>::new("abc").unwrap());
    #[cfg(feature = "matrix")]
    check!(rank_select::any::AnyVector::from_words("mid", &[1], 1).unwrap());
}
