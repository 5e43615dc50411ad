//! Compares a sequence, and `sparse` and `runs` on the same numbers, with a slice.
#![no_main]

use rank_select::presets::{Runs, Sparse};
use rank_select::{Backend, MAX_LEN, RankSelect};
use rank_select_fuzz::common::oracles;

fn check<V: RankSelect>(ones: &[usize]) {
    let v =
        V::from_positions(ones.iter().copied(), ones.last().map_or(0, |last| last + 1)).unwrap();
    assert!(v.iter_runs().flatten().eq(ones.iter().copied()));
    assert!(v.rank1_each(ones.iter().copied()).eq(0..ones.len()));
    assert!(v.select1_each(0..ones.len()).flatten().eq(ones.iter().copied()));
    for (index, &one) in ones.iter().enumerate().step_by(7) {
        if one > 0 && (index == 0 || ones[index - 1] < one - 1) {
            assert_eq!(v.select0(one - 1 - index), Some(one - 1));
        }
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // Each triple is a gap, its scale and its repeats.
    let gaps = data.as_chunks().0.iter().flat_map(|&[gap, scale, repeats]| {
        std::iter::repeat_n(
            u64::from(gap) << (scale % 60),
            1 + usize::from(repeats.saturating_sub(128)),
        )
    });
    let sum = |last: &mut u64, gap| {
        *last = last.saturating_add(gap);
        Some(*last)
    };
    let mut numbers: Vec<_> = gaps.take(5000).scan(0, sum).collect();
    oracles::sequence(&numbers, &Backend::available());
    numbers.dedup();
    let ones: Vec<_> =
        numbers.iter().map(|&one| one as usize).filter(|&one| one < MAX_LEN).collect();
    check::<Sparse>(&ones);
    check::<Runs>(&ones);
});
