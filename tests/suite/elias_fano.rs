//! `EliasFano`, against a sorted slice.

use fastrand::Rng;
use rank_select::borrowed::View;
use rank_select::sequence::EliasFano;

use crate::common::{backends, oracles};

fn with_gaps(rng: &mut Rng, count: usize, gap: impl Fn(&mut Rng) -> u64) -> Vec<u64> {
    let mut last = 0u64;
    let next = || {
        last = last.saturating_add(gap(rng));
        last
    };
    std::iter::repeat_with(next).take(count).collect()
}

#[test]
fn edge_cases() {
    let max = u64::MAX;
    for numbers in [
        &[][..],
        &[0],
        &[7],
        &[0; 300],
        &[0, max],
        &[max; 3],
        &[5, 5, 5, 9],
        &[0, 7, 7, max - 1, max],
    ] {
        oracles::sequence(numbers, &backends());
    }
    let numbers = EliasFano::new([5, 5, 5, 9]).unwrap();
    assert_eq!(
        (numbers.successor(5), numbers.predecessor(5), numbers.rank(9)),
        (Some((0, 5)), Some((2, 5)), 3)
    );
    assert!(EliasFano::new([4, 3]).unwrap_err().to_string().contains("3 at index 1 follows 4"));
}

#[test]
fn every_width_and_spread() {
    let rng = &mut Rng::with_seed(1);
    for width in (0..62).step_by(3).chain([1, 2, 56, 57, 58]) {
        let count = rng.usize(1..3000).min(40 << (62 - width).min(10));
        oracles::sequence(&with_gaps(rng, count, |rng| rng.u64(..2 << width)), &backends());
        let clustered =
            |rng: &mut Rng| if rng.u16(..400) == 0 { rng.u64(..2 << width) } else { rng.u64(..3) };
        oracles::sequence(&with_gaps(rng, 2 * count, clustered), &backends());
    }
}

#[test]
fn a_million_numbers_in_one_bucket() {
    for step in [0, 1] {
        let numbers: Vec<u64> =
            (0..1_000_000).map(|index| 9 + index * step).chain([1 << 60]).collect();
        oracles::sequence(&numbers, &backends());
    }
}

#[test]
fn ten_numbers_are_small_and_open_anywhere() {
    let numbers = EliasFano::new((1..=10).map(|index| index * 1_000_003)).unwrap();
    let bytes = numbers.to_bytes();
    assert!(numbers.size_in_bytes() <= 256 && bytes.len() <= 512, "{numbers:?}");
    assert_eq!(EliasFano::from_bytes(&bytes).unwrap(), numbers);
    let shifted = [&[0; 3], &bytes[..], b"more"].concat();
    let copy = EliasFano::clone(&View::<EliasFano>::new(&shifted[3..]).unwrap());
    drop(shifted);
    assert!(copy.iter().eq(numbers.iter()));
}

#[test]
fn buckets_about_as_long_as_a_load_at_each_alignment() {
    for width in 0..5 {
        for (before, repeats) in
            (0..8).flat_map(|before| [55, 56, 57, 58, 64, 65, 130].map(|repeats| (before, repeats)))
        {
            let mut numbers = [vec![0; before], vec![2 << width; repeats]].concat();
            numbers.push((numbers.len() as u64 + 1) << width);
            oracles::sequence(&numbers, &backends());
        }
    }
}
