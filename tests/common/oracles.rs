//! Compares the structures over integers with plain slices. The tests and the fuzzer share it.

use std::collections::BTreeMap;

use fastrand::Rng;
use rank_select::sequence::EliasFano;
use rank_select::wavelet::WaveletMatrix;
use rank_select::{Backend, RankSelect};

/// Some of the numbers, their neighbours, values between them, and the extremes.
fn values_around(numbers: &[u64], rng: &mut Rng) -> Vec<u64> {
    let some = numbers.iter().step_by(numbers.len() / 300 + 1).chain(numbers.last());
    let near = some.flat_map(|&number| [number.wrapping_sub(1), number, number.wrapping_add(1)]);
    let largest = numbers.iter().copied().max().unwrap_or(0);
    near.chain([0, u64::MAX]).chain((0..200).map(|_| rng.u64(..=largest))).collect()
}

pub fn sequence(numbers: &[u64], backends: &[Backend]) {
    let (built, rng) = (EliasFano::new(numbers.iter().copied()).unwrap(), &mut Rng::with_seed(1));
    let (values, len) = (values_around(numbers, rng), numbers.len());
    let indexes: Vec<_> =
        (0..len).step_by(len / 700 + 1).chain([len.wrapping_sub(1), len, usize::MAX]).collect();
    let entry = |index: usize| numbers.get(index).map(|&number| (index, number));
    let rank = |value: &u64| numbers.partition_point(|number| number < value);
    let at_most = |value: &u64| numbers.partition_point(|number| number <= value);
    for &backend in backends {
        let s = built.clone().with_backend(backend).unwrap();
        macro_rules! check {
            ($single:ident, $each:ident, $arguments:ident, $expected:expr) => {
                let found = s.$each($arguments.iter().copied()).collect::<Vec<_>>();
                assert_eq!(found.len(), $arguments.len());
                for (argument, found) in $arguments.iter().zip(found) {
                    let expected = $expected(argument);
                    assert_eq!(
                        (s.$single(*argument), found),
                        (expected, expected),
                        "{} {argument} {s:?}",
                        stringify!($single)
                    );
                }
            };
        }
        check!(get, get_each, indexes, |&index: &usize| numbers.get(index).copied());
        check!(rank, rank_each, values, rank);
        check!(successor, successor_each, values, |value| entry(rank(value)));
        check!(predecessor, predecessor_each, values, |value| entry(
            at_most(value).wrapping_sub(1)
        ));
        assert!(s.len() == len && s.iter().eq(numbers.iter().copied()), "{s:?}");
        assert!(s.iter_from(len / 3).rev().eq(numbers[len / 3..].iter().rev().copied()), "{s:?}");
        assert_eq!(s.iter_from(usize::MAX).next(), None);
        super::iterators::check(|| s.iter_from(len / 7), &numbers[len / 7..], rng.u64(..));
        cursor(&s, numbers, rng);
    }
}

fn cursor(sequence: &EliasFano, numbers: &[u64], rng: &mut Rng) {
    let (len, mut index) = (numbers.len(), rng.usize(..=numbers.len()));
    let mut cursor = sequence.cursor(if index == len { usize::MAX } else { index });
    for _ in 0..600 {
        assert_eq!((cursor.index(), cursor.get()), (index, numbers.get(index).copied()));
        let distance = 1 << rng.u32(..12);
        let other = numbers.get((index + rng.usize(..2 * distance)).saturating_sub(distance));
        let value = other.map_or(u64::MAX, |number| number.wrapping_add_signed(rng.i64(-1..=1)));
        let found;
        (found, index) = match rng.u8(..3) {
            0 => (cursor.move_next(), len.min(index + 1)),
            1 if index == 0 => {
                assert_eq!(cursor.move_prev(), None);
                continue;
            }
            1 => (cursor.move_prev(), index - 1),
            _ => (cursor.seek(value), numbers.partition_point(|&number| number < value)),
        };
        assert_eq!(found, numbers.get(index).copied());
    }
}

pub fn matrix<V: RankSelect>(built: &WaveletMatrix<V>, symbols: &[u64], backends: &[Backend]) {
    let (rng, len) = (&mut Rng::with_seed(1), symbols.len());
    let mut places = BTreeMap::<u64, Vec<usize>>::new();
    symbols
        .iter()
        .enumerate()
        .for_each(|(position, &symbol)| places.entry(symbol).or_default().push(position));
    let places_of = |symbol: u64| places.get(&symbol).map_or(&[][..], |places| places);
    let values = values_around(symbols, rng);
    let mut draw = |limit: usize| if rng.u8(..20) == 0 { usize::MAX } else { rng.usize(..=limit) };
    let ranks: Vec<_> = values.iter().map(|&symbol| (symbol, draw(len + 1))).collect();
    let selects: Vec<_> =
        values.iter().map(|&symbol| (symbol, draw(places_of(symbol).len()))).collect();
    let positions: Vec<_> = ranks.iter().map(|query| query.1).collect();
    for &backend in backends {
        let m = built.clone().with_backend(backend).unwrap();
        let count = values.len();
        let (mut got, mut ranked, mut selected) =
            (vec![Some(1); count], vec![1; count], vec![Some(1); count]);
        m.get_batch(&positions, &mut got);
        m.rank_batch(&ranks, &mut ranked);
        m.select_batch(&selects, &mut selected);
        for (slot, (&(symbol, position), &(_, index))) in ranks.iter().zip(&selects).enumerate() {
            let places = places_of(symbol);
            let expected = (
                symbols.get(position).copied(),
                places.partition_point(|&place| place < position),
                places.get(index).copied(),
            );
            assert_eq!((got[slot], ranked[slot], selected[slot]), expected, "{symbol} {m:?}");
            assert_eq!(
                (m.get(position), m.rank(symbol, position), m.select(symbol, index)),
                expected,
                "{symbol} {m:?}"
            );
            let own =
                expected.0.map(|own| (own, places_of(own).partition_point(|&at| at < position)));
            assert_eq!(m.get_rank(position), own);
        }
        assert!(m.len() == len && m.iter_range(0..usize::MAX).eq(symbols.iter().copied()), "{m:?}");
    }
    super::iterators::check(|| built.iter_range(0..3000), &symbols[..len.min(3000)], 1);
    for pair in ranks.chunks_exact(2).step_by(ranks.len() / 60 + 1) {
        let ([low, high], range) = ([pair[0].0, pair[1].0], pair[0].1..pair[1].1);
        let mut inside: Vec<_> =
            symbols.iter().copied().take(range.end).skip(range.start).collect();
        assert!(built.iter_range(range.clone()).rev().eq(inside.iter().rev().copied()));
        inside.sort_unstable();
        let count = |is_wanted: &dyn Fn(u64) -> bool| {
            inside.iter().filter(|&&symbol| is_wanted(symbol)).count()
        };
        assert_eq!(
            built.count_range(range.clone(), low..=high),
            count(&|symbol| low <= symbol && symbol <= high)
        );
        assert_eq!(built.count_range(range.clone(), ..high), count(&|symbol| symbol < high));
        assert_eq!(
            built.count_range(range.clone(), low..=u64::MAX),
            count(&|symbol| symbol >= low)
        );
        assert_eq!(
            built.next_symbol(range.clone(), low),
            inside.iter().copied().find(|&symbol| symbol >= low)
        );
        for index in [0, inside.len() / 3, inside.len().wrapping_sub(1), inside.len()] {
            assert_eq!(built.quantile(range.clone(), index), inside.get(index).copied());
        }
        assert!(
            built
                .distinct(range)
                .eq(inside.chunk_by(|a, b| a == b).map(|same| (same[0], same.len())))
        );
    }
}
