//! Every variant on every back end, against a naive oracle.

use crate::common::backends;
use crate::oracle_inputs::{INPUTS, Input};
use rank_select::{Queries, QueryLoop, RankSelect, rank_select};

type Select<'a> = &'a dyn Fn(usize) -> Option<usize>;
type Batch<'a, T> = &'a dyn Fn(&[usize], &mut [T]);

/// Compares single calls, and batches of several lengths, with `expected`.
fn check_calls<T: Copy + Default + PartialEq + std::fmt::Debug>(
    context: &str,
    arguments: &[usize],
    expected: &dyn Fn(usize) -> T,
    single: &dyn Fn(usize) -> T,
    batch: Batch<T>,
) {
    let expected: Vec<T> = arguments.iter().map(|&argument| expected(argument)).collect();
    for (&argument, &expected) in arguments.iter().zip(&expected) {
        assert_eq!(single(argument), expected, "{context}({argument})");
    }
    for len in [0, 1, arguments.len() % 67, arguments.len()] {
        let mut answers = vec![T::default(); len];
        batch(&arguments[..len], &mut answers);
        assert!(answers == expected[..len], "{context}, in a batch of {len}");
    }
}

fn check_select(
    context: &str,
    input: &Input,
    digit: bool,
    single: Select,
    batch: Batch<Option<usize>>,
) {
    let context = format!("{context}: select{}", u8::from(digit));
    for arguments in [&input.arguments, &close_arguments(input)] {
        check_calls(&context, arguments, &|index| input.naive.select(digit, index), single, batch);
    }
}

/// Runs of arguments that rise in small steps, which select batches answer from the block in hand.
fn close_arguments(input: &Input) -> Vec<usize> {
    let starts = input.arguments.iter().step_by(input.arguments.len() / 6).enumerate();
    let run = |(number, &start): (usize, &usize)| {
        // Some steps go back, which the batch cannot see from a group's ends.
        (0..70).map(move |step: usize| start.saturating_add((step * number / 2) ^ (number % 2)))
    };
    starts.flat_map(run).collect()
}

fn check_rank_select<V: RankSelect>() {
    for input @ Input { name, naive, arguments } in INPUTS.iter() {
        let built: V = naive.build();
        let counts = [built.len(), built.count_zeros(), built.count_ones()];
        assert_eq!(
            counts,
            [naive.len(), naive.positions[0].len(), naive.positions[1].len()],
            "{name}"
        );
        for backend in backends() {
            let v = built.clone().with_backend(backend).unwrap();
            let context = &format!("{v:?} on {name}");
            assert_eq!(v.backend(), backend);
            check_calls(
                context,
                arguments,
                &|i| naive.rank(true, i),
                &|i| v.rank1(i),
                &|i, out| v.rank1_batch(i, out),
            );
            check_calls(
                context,
                arguments,
                &|i| naive.rank(false, i),
                &|i| v.rank0(i),
                &|i, out| v.rank0_batch(i, out),
            );
            check_select(context, input, true, &|j| v.select1(j), &|j, out| {
                v.select1_batch(j, out)
            });
            check_select(context, input, false, &|j| v.select0(j), &|j, out| {
                v.select0_batch(j, out)
            });
            for &i in arguments {
                assert_eq!(v.get(i), naive.bits.get(i).copied(), "{context}: get({i})");
            }
            assert!(v.to_words() == naive.words, "{context}: to_words");
        }
    }
}

/// The registry must open a struct's file and give its answers, whichever code it uses.
#[cfg(feature = "matrix")]
fn check_any_vector(spec: &str, bytes: &dyn Fn(&crate::common::Naive) -> Vec<u8>) {
    let file = tempfile::NamedTempFile::new().unwrap();
    for input @ Input { name, naive, arguments } in INPUTS.iter().rev().step_by(8) {
        let built = rank_select::any::AnyVector::from_words(spec, &naive.words, naive.len());
        std::fs::write(&file, bytes(naive)).unwrap();
        let loaded = rank_select::any::AnyVector::load(&file).unwrap();
        assert_eq!(loaded.size_in_bytes(), built.as_ref().unwrap().size_in_bytes(), "{name}");
        for (backend, v) in backends().into_iter().zip([built.unwrap(), loaded].iter().cycle()) {
            let v = v.clone().with_backend(backend).unwrap();
            let context = &format!("{v:?} on {name}, {backend}");
            check_select(context, input, true, &|j| v.select1(j), &|j, out| {
                v.select1_batch(j, out)
            });
            if v.has_rank() {
                let ranks: Batch<_> = &|i, out| v.rank1_batch(i, out);
                check_calls(context, arguments, &|i| naive.rank(true, i), &|i| v.rank1(i), ranks);
                check_select(context, input, false, &|j| v.select0(j), &|j, out| {
                    v.select0_batch(j, out)
                });
            }
        }
    }
}

macro_rules! rank_select_tests {
    ($($test:ident: [$($spec:tt)*])*) => {$(
        #[test]
        fn $test() {
            rank_select!(struct Vector: $($spec)*);
            check_rank_select::<Vector>();
            #[cfg(feature = "matrix")]
            check_any_vector(stringify!($($spec)*), &|naive| naive.build::<Vector>().to_bytes());
        }
    )*};
}

with_corners!(rank_select_tests);

rank_select_tests! {
    bch_smallest: [bch, k = 32, h = 1]
    bch_one_mask_word: [bch, k = 128, h = 64]
    bch_with_table: [bch, l = 512, thr = 8192]
    mpe2_with_table: [mpe2, l = 128, thr = 4096]
}

macro_rules! table_tests {
    ($($test:ident: [$($spec:tt)*])*) => {$(
        #[test]
        fn $test() {
            rank_select!(struct Table: $($spec)*, select_only);
            #[cfg(feature = "matrix")]
            check_any_vector(stringify!($($spec)*, select_only), &|naive| Table::from_words(&naive.words, naive.len()).unwrap().to_bytes());
            for input @ Input { name, naive, .. } in INPUTS.iter() {
                let built = Table::from_words(&naive.words, naive.len()).unwrap();
                assert_eq!((built.len(), built.count_ones()), (naive.len(), naive.positions[1].len()));
                for backend in backends() {
                    let v = built.clone().with_backend(backend).unwrap();
                    check_select(&format!("{v:?} on {name}"), input, true, &|j| v.select1(j), &|j, out| v.select1_batch(j, out));
                }
            }
        }
    )*};
}

table_tests! {
    table_basic: [basic, l = 128, thr = 4096]
    table_basic_smallest: [basic, l = 1, thr = 1]
    table_basic_largest: [basic, l = 1048576, thr = 1048576]
    table_bch: [bch, l = 128, thr = 4096]
    table_bch_odd: [bch, h = 1, l = 3, thr = 7]
    table_bch_most_blocks: [bch, h = 256, l = 2, thr = 2057]
    table_bch_largest: [bch, l = 4096, thr = 34953]
    table_mpe1: [mpe1, l = 128, thr = 4096]
    table_mpe1_largest: [mpe1, l = 2048, thr = 17473]
    table_mpe2: [mpe2, l = 128, thr = 4096]
    table_mpe2_odd: [mpe2, h = 2, l = 100, thr = 999]
    table_mpe2_largest: [mpe2, l = 1024, thr = 8737]
    table_mpe3: [mpe3, l = 128, thr = 4096]
    table_mpe3_all_sparse: [mpe3, l = 8737, thr = 8737]
}

/// Asks everything of one argument from inside a dispatched loop.
struct AskAll<'a>(&'a Input);

impl QueryLoop for AskAll<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, v: impl Queries) {
        let naive = &self.0.naive;
        for &i in &self.0.arguments {
            v.prefetch(i);
            assert_eq!(v.get(i), naive.bits.get(i).copied());
            assert_eq!((v.rank0(i), v.rank1(i)), (naive.rank(false, i), naive.rank(true, i)));
            assert_eq!(
                (v.select0(i), v.select1(i)),
                (naive.select(false, i), naive.select(true, i))
            );
        }
    }
}

fn check_derived_queries<V: RankSelect>() {
    for (input, backend) in
        INPUTS.iter().flat_map(|input| backends().into_iter().map(move |b| (input, b)))
    {
        let Input { name, naive, arguments } = input;
        let v = naive.build::<V>().with_backend(backend).unwrap();
        let context = format!("{v:?} on {name}");
        v.dispatch(AskAll(input));
        for pair in arguments.windows(2) {
            let (i, end) = (pair[0], pair[1]);
            v.prefetch(i);
            let [zeros, ones] =
                [false, true].map(|digit| naive.rank(digit, i)..naive.rank(digit, end));
            assert_eq!(
                v.get_rank1(i),
                naive.bits.get(i).map(|&bit| (bit, ones.start)),
                "{context}"
            );
            assert_eq!(
                [v.rank0_range(i..end), v.rank1_range(i..end)],
                [zeros.clone(), ones.clone()],
                "{context}"
            );
            let around = naive.positions.each_ref().map(|positions| {
                let (before, from) =
                    (positions.partition_point(|&p| p <= i), positions.partition_point(|&p| p < i));
                (positions[..before].last().copied(), positions.get(from).copied())
            });
            assert_eq!(
                [(v.predecessor0(i), v.successor0(i)), (v.predecessor1(i), v.successor1(i))],
                around,
                "{context}"
            );
            // SAFETY: each call is made only with an argument in its range.
            unsafe {
                assert!(
                    i > v.len()
                        || (v.rank0_unchecked(i), v.rank1_unchecked(i))
                            == (zeros.start, ones.start)
                );
                assert!(i >= v.len() || v.get_unchecked(i) == naive.bits[i]);
                assert!(i >= v.count_zeros() || v.select0_unchecked(i) == naive.positions[0][i]);
                assert!(i >= v.count_ones() || v.select1_unchecked(i) == naive.positions[1][i]);
            }
        }
    }
}

#[test]
fn derived_queries() {
    for_each_variant!(check_derived_queries());
}

#[test]
fn each_answers_in_order_and_reads_a_bounded_distance_ahead() {
    let naive = &crate::common::Naive::new(crate::common::patchwork(2, 9000));
    let v: rank_select::presets::MidpeK128H16 = naive.build();
    for len in [0, 1, 63, 64, 65, 320, 5000] {
        let all = || (0..len).map(|i| i * 7919 % 9100);
        assert!(v.rank1_each(all()).eq(all().map(|i| naive.rank(true, i))));
        assert!(v.rank0_each(all()).eq(all().map(|i| naive.rank(false, i))));
        assert!(v.select1_each(all()).eq(all().map(|j| naive.select(true, j))));
        assert!(v.select0_each(all()).eq(all().map(|j| naive.select(false, j))));
        let mut rest = v.rank1_each(all());
        let first = rest.next();
        assert_eq!(rest.size_hint(), (len.saturating_sub(1), Some(len.saturating_sub(1))));
        assert_eq!(
            rest.sum::<usize>() + first.unwrap_or(0),
            all().map(|i| v.rank1(i)).sum::<usize>()
        );
    }
    let read = std::cell::Cell::new(0);
    let answers = v.rank1_each((0..).inspect(|_| read.set(read.get() + 1)));
    assert_eq!(read.get(), 0);
    for (position, rank) in answers.take(5000).enumerate() {
        assert!(rank == naive.rank(true, position) && read.get() <= position + 1024);
    }
}

pub fn check_iterator<T: Copy + PartialEq>(
    mut items: impl ExactSizeIterator<Item = T> + DoubleEndedIterator + Clone,
    expected: &[T],
    name: &str,
) {
    let mut expected = expected.iter().copied();
    assert!(items.clone().eq(expected.clone()), "{name}");
    assert!(items.clone().rev().eq(expected.clone().rev()), "{name}");
    for (turn, skipped) in
        [0, 1, 0, 70, 0, 0, 0, 2, 3000, 0, 1, 500, usize::MAX, 0].into_iter().enumerate()
    {
        let is_same = match turn % 3 {
            2 => items.nth_back(skipped) == expected.nth_back(skipped),
            _ => items.nth(skipped) == expected.nth(skipped),
        };
        assert!(is_same && items.len() == expected.len(), "{name}");
        if turn == 4 {
            let mut rest = expected.clone();
            items.clone().for_each(|item| assert!(Some(item) == rest.next(), "{name}"));
            assert!(rest.next().is_none(), "{name}");
        }
    }
}

fn check_iterators<V: RankSelect>() {
    for Input { name, naive, .. } in INPUTS.iter() {
        let v: V = naive.build();
        check_iterator(v.iter(), &naive.bits, name);
        check_iterator(v.iter_words(), &naive.words, name);
        check_iterator(v.iter_zeros(), &naive.positions[0], name);
        for backend in backends() {
            let v = v.clone().with_backend(backend).unwrap();
            check_iterator(v.iter_ones(), &naive.positions[1], name);
        }
    }
}

#[test]
fn iterators() {
    for_each_variant!(check_iterators());
}
