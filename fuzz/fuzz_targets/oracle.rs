//! Compares every variant on every back end with a naive oracle.
#![no_main]

use rank_select::{Backend, RankSelect, rank_select};
use rank_select_fuzz::common::Naive;

include!(concat!(env!("OUT_DIR"), "/test_lists.rs"));

rank_select!(struct WithTable: mpe2, k = 32, h = 2, l = 20, thr = 700);

fn check<V: RankSelect>(naive: &Naive) {
    let built: V = naive.build();
    let arguments: Vec<_> =
        (0..naive.len() + 2).step_by(naive.len() / 64 + 1).chain([naive.len()]).collect();
    let (mut ranks, mut ones) = (vec![0; arguments.len()], vec![None; arguments.len()]);
    for backend in Backend::available() {
        let v = built.clone().with_backend(backend).unwrap();
        assert_eq!(v.to_words(), naive.words);
        v.rank1_batch(&arguments, &mut ranks);
        v.select1_batch(&arguments, &mut ones);
        for (slot, &i) in arguments.iter().enumerate() {
            assert_eq!((ranks[slot], ones[slot]), (naive.rank(true, i), naive.select(true, i)));
            assert_eq!(v.get_rank1(i), naive.bits.get(i).map(|&bit| (bit, ranks[slot])));
            assert_eq!(v.select0(i), naive.select(false, i));
        }
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // Each pair of bytes is a literal byte or a run, so that short inputs reach every encoding.
    let piece = |&[kind, value]: &[u8; 2]| -> Vec<bool> {
        match kind % 4 {
            0 | 1 => vec![kind % 2 == 1; usize::from(value) << (kind / 4 % 5)],
            _ => (0..8).map(|bit| (value >> bit) & 1 == 1).collect(),
        }
    };
    let naive = Naive::new(data.as_chunks().0.iter().flat_map(piece).take(40_000));
    for_each_variant!(check(&naive));
    check::<WithTable>(&naive);
});
