//! Asks every kind of query of a structure whose contents may be hostile. The answers may be
//! anything; a crash, a panic or a hang is the failure.

use std::hint::black_box;

use rank_select::sequence::{Dacs, EliasFano, PackedArray, RangeMin};
use rank_select::tree::BpTree;
use rank_select::wavelet::{WaveletMatrix, WaveletTree};
use rank_select::{Backend, RankSelect};

fn arguments(limits: &[usize]) -> Vec<usize> {
    let spread = |&limit: &usize| {
        (0..=24).map(move |step| limit / 24 * step).chain([limit.saturating_sub(1), limit])
    };
    limits.iter().flat_map(spread).chain([usize::MAX]).collect()
}

/// Enough to fill a batch's pipeline, and then a run of close ones.
fn batch_arguments(limit: usize) -> Vec<usize> {
    let shifted = (0..4).flat_map(|shift| arguments(&[limit.saturating_sub(shift * 601)]));
    shifted.chain(limit / 2..limit / 2 + 80).collect()
}

pub fn select1(
    ones: usize,
    single: impl Fn(usize) -> Option<usize>,
    batch: impl Fn(&[usize], &mut [Option<usize>]),
) {
    let arguments = batch_arguments(ones);
    let mut answers = vec![None; arguments.len()];
    batch(&arguments, &mut answers);
    for (index, answer) in arguments.into_iter().zip(answers) {
        // The unchecked calls rely on this.
        assert_eq!((single(index).is_some(), answer.is_some()), (index < ones, index < ones));
    }
}

pub fn vector<V: RankSelect>(vector: V) {
    for backend in Backend::available() {
        let v = vector.clone().with_backend(backend).unwrap();
        select1(v.count_ones(), |j| v.select1(j), |j, out| v.select1_batch(j, out));
        select1(v.count_zeros(), |j| v.select0(j), |j, out| v.select0_batch(j, out));
        let positions = batch_arguments(v.len());
        v.rank0_batch(&positions, black_box(&mut vec![0; positions.len()]));
        for i in arguments(&[v.len()]) {
            black_box((
                v.get_rank1(i),
                v.rank0(i),
                v.rank0_range(i / 2..i),
                v.predecessor0(i),
                v.successor1(i),
                v.get_bits(i, 61),
                v.iter_ones_from(i).nth(3),
            ));
        }
    }
    // A forged length may be 10^12 with no bytes behind it.
    const MOST: usize = 80_000;
    black_box((
        vector.iter_words().take(MOST / 64).count(),
        vector.iter_ones().step_by(997).take(99).count(),
        vector.iter_ones_from(999).rev().take(999).fold(0, usize::wrapping_add),
        vector.iter_zeros().take(MOST).fold(0, usize::wrapping_add),
        vector.iter_runs().take(999).count(),
        vector.iter_runs().step_by(70).take(9).count(),
    ));
}

pub fn sequence(numbers: EliasFano) {
    let (indexes, last) = (batch_arguments(numbers.len()), numbers.iter().next_back().unwrap_or(0));
    let values = || (0..=99).map(|step| last / 99 * step).chain([u64::MAX, 1 << 40, 999]);
    for backend in Backend::available() {
        let s = numbers.clone().with_backend(backend).unwrap();
        assert!(
            s.get_each(indexes.clone())
                .zip(&indexes)
                .all(|(number, &index)| number.is_some() == (index < s.len()))
        );
        values().for_each(|value| {
            _ = black_box((
                s.get(value as usize),
                s.rank(value),
                s.successor(value),
                s.predecessor(value),
            ))
        });
        black_box(
            s.rank_each(values())
                .zip(s.successor_each(values()))
                .zip(s.predecessor_each(values()))
                .last(),
        );
        black_box(s.iter().take(9999).fold(0, u64::wrapping_add));
        let mut cursor = s.cursor(s.len() / 2);
        for value in values() {
            let near = cursor.get().unwrap_or(0);
            let found = [near.wrapping_add(1), near, value].map(|value| cursor.seek(value));
            black_box((found, cursor.move_next(), cursor.move_prev(), cursor.move_prev()));
        }
    }
}

pub fn packed_array(numbers: PackedArray) {
    for index in arguments(&[numbers.len()]) {
        black_box((numbers.get(index), numbers.iter_from(index).next_back()));
    }
}

pub fn dacs(numbers: Dacs) {
    let indexes = batch_arguments(numbers.len());
    for (found, &index) in numbers.get_each(indexes.clone()).zip(&indexes) {
        assert_eq!([found.is_some(), numbers.get(index).is_some()], [index < numbers.len(); 2]);
    }
    black_box(numbers.iter_from(numbers.len() / 3).take(9999).fold(0, u64::wrapping_add));
}

pub fn range_min(least: RangeMin) {
    for backend in Backend::available() {
        let (least, ends) =
            (least.clone().with_backend(backend).unwrap(), arguments(&[least.len()]));
        for (&start, &end) in
            ends.iter().flat_map(|start| ends.iter().step_by(3).map(move |end| (start, end)))
        {
            black_box((
                least.position(start..end),
                least.position(start..start.saturating_add(40)),
            ));
        }
    }
}

pub fn tree(tree: BpTree) {
    let positions = batch_arguments(tree.bits().len());
    for backend in Backend::available() {
        let t = tree.clone().with_backend(backend).unwrap();
        black_box(t.close_each(positions.clone()).zip(t.parent_each(positions.clone())).last());
        for &at in &positions {
            black_box((
                t.open(at),
                t.last_child(at),
                t.previous_sibling(at),
                t.depth(at),
                t.node(at),
            ));
            black_box((
                t.ancestor(at, at % 90),
                t.lca(at, at / 2),
                t.leaf_rank(at),
                t.leaf(at / 4),
            ));
            black_box((t.children(at).nth(9), t.subtree(at).next_back(), t.leaf_count()));
        }
    }
}

pub fn wavelet_matrix<V: RankSelect>(matrix: WaveletMatrix<V>) {
    let positions = arguments(&[matrix.len(), 99]);
    let queries: Vec<_> =
        [0, 32, 101, 3200, 10_100, u64::MAX].into_iter().cycle().zip(positions.clone()).collect();
    matrix.get_batch(&positions, black_box(&mut vec![None; queries.len()]));
    matrix.rank_batch(&queries, black_box(&mut vec![0; queries.len()]));
    matrix.select_batch(&queries, black_box(&mut vec![None; queries.len()]));
    for (symbol, position) in queries {
        let range = || position / 2..position;
        black_box((
            matrix.get(position),
            matrix.get_rank(position),
            matrix.rank(symbol, position),
            matrix.select(symbol, position / 16),
        ));
        black_box((
            matrix.count_range(range(), 5..symbol),
            matrix.quantile(range(), 3),
            matrix.next_symbol(range(), symbol),
        ));
        black_box((matrix.distinct(range()).nth(9), matrix.iter_range(range()).nth(20)));
    }
}

pub fn wavelet_tree<V: RankSelect>(tree: WaveletTree<V>) {
    let queries: Vec<_> = b"abe \0".iter().copied().cycle().zip(arguments(&[tree.len()])).collect();
    tree.rank_batch(&queries, black_box(&mut vec![0; queries.len()]));
    tree.select_batch(&queries, black_box(&mut vec![None; queries.len()]));
    tree.get_batch(&arguments(&[tree.len()]), black_box(&mut vec![None; queries.len()]));
    for (symbol, position) in queries {
        black_box((
            tree.get(position),
            tree.rank(symbol, position),
            tree.select(symbol, position / 16),
            tree.count_range(position / 2..position, symbol..),
            tree.quantile(position / 2..position, 3),
        ));
    }
}

#[cfg(feature = "fm")]
pub fn fm_index<V: RankSelect>(index: rank_select::fm::FmIndex<V>) {
    let patterns = ["ab", "the", "e t", "abracadabra", "\0"];
    index.count_batch(&patterns, black_box(&mut [0; 5]));
    black_box(patterns.map(|pattern| index.count(pattern)));
    black_box([1, 6].map(|least| index.longest_matches("the theme of abracadabra", least)));
    let _ = black_box(index.longest_str_matches("thé ─── theme", 2));
    let cursor = index.cursor().extend_left(b'e');
    black_box(cursor.extensions().map(|(_, next)| next.extensions().len()).sum::<usize>());
    black_box((index.records().next_back(), index.record_at(index.len() / 2)));
    let _ =
        black_box(index.count_hits(&patterns[..3], rank_select::fm::Search::new().mismatches(1)));
    if let Some(cursor) = index.two_way_cursor() {
        let cursor = cursor.extend_right(b'e').extend_left(b'h');
        black_box(
            cursor.right_extensions().map(|(_, next)| next.left_extensions().len()).sum::<usize>(),
        );
    }
    // A forged step may be 65536, which is slow though it ends.
    if index.sampling().locate_step().max(index.sampling().extract_step()) <= 256 {
        let _ = black_box((index.records_with("the"), index.records_with("e ")));
        let _ = black_box((index.locate_batch(&patterns), index.extract(0..index.len().min(5000))));
        let _ = black_box(index.overlap("the theme of abracadabra", 3));
        #[cfg(feature = "regex")]
        if index.len() < 100_000 {
            use rank_select::fm::{Pattern, PatternOptions, Plan};
            static PATTERNS: std::sync::LazyLock<[Pattern; 3]> = std::sync::LazyLock::new(|| {
                let options = PatternOptions::new().plan(Plan::Walk);
                [
                    ("th.?e", options.regex(true)),
                    ("The", options.ignore_case(true)),
                    ("theme", options.edits(1)),
                ]
                .map(|(text, options)| Pattern::new(text, options).unwrap())
            });
            let _ = black_box((
                index.count_matches(&*PATTERNS),
                index.records_where(&PATTERNS[..2], &[], &PATTERNS[2..]),
            ));
            let _ = black_box((index.next_characters("th"), index.count_next_words(" ", &["the"])));
        }
        if index.len() < 100_000 {
            let _ = black_box((index.decode(), index.extract_batch(&[1..2, 0..index.len() / 9])));
        }
    }
}
