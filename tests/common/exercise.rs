//! Asks every kind of query of a structure whose contents may be hostile. The answers may be
//! anything; a crash, a panic or a hang is the failure.

use std::hint::black_box;

use rank_select::wavelet::WaveletTree;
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
            ));
        }
    }
    black_box((
        vector.to_words(),
        vector.iter_ones().step_by(997).count(),
        vector.iter_zeros().count(),
    ));
}

pub fn wavelet_tree<V: RankSelect>(tree: WaveletTree<V>) {
    let queries: Vec<_> = b"abe \0".iter().copied().cycle().zip(arguments(&[tree.len()])).collect();
    tree.rank_batch(&queries, black_box(&mut vec![0; queries.len()]));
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
    let cursor = index.cursor().extend_left(b'e');
    black_box(cursor.extensions().map(|(_, next)| next.extensions().len()).sum::<usize>());
    black_box((index.records().next_back(), index.record_at(index.len() / 2)));
    // A forged step may be 65536, which is slow though it ends.
    if index.sampling().locate_step().max(index.sampling().extract_step()) <= 256 {
        let _ = black_box((index.locate_batch(&patterns), index.extract(0..index.len().min(5000))));
    }
}
