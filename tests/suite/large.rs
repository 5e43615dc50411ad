//! Lengths, counts and offsets past 2^32.
#![cfg(all(target_pointer_width = "64", feature = "std"))]

use crate::common::{backends, file};
use fastrand::Rng;
use rank_select::presets::*;
use rank_select::{Builder, RankSelect, rank_select};

fn check_all_ones<V: RankSelect>() {
    const LEN: usize = (1 << 32) + 100;
    // It would take 1.3 GB. Its 64-bit paths are crossed by few ones that lie far apart.
    if V::__SPEC == "sparse" {
        return;
    }
    let mut builder = V::builder();
    builder.push_run(true, LEN).unwrap();
    let built = builder.finish().unwrap();
    for backend in backends() {
        let v = built.clone().with_backend(backend).unwrap();
        assert_eq!((v.count_ones(), v.select1(LEN), v.select0(0)), (LEN, None, None));
        for j in [0, (1 << 31) - 1, 1 << 31, (1 << 32) - 1, 1 << 32, LEN - 1] {
            assert_eq!((v.rank1(j), v.rank1(j + 1), v.select1(j)), (j, j + 1, Some(j)), "{v:?}");
        }
    }
}

#[test]
fn more_than_2_to_the_32_ones() {
    for_each_variant!(check_all_ones());
    rank_select!(struct WithTable: mpe2, l = 4096, thr = 8192);
    check_all_ones::<WithTable>();
}

/// Clusters of one digit with gaps of about a billion bits, across two multiples of 2^32.
fn clusters() -> Vec<usize> {
    let starts = [5, 1_000_000_007, (1 << 32) - 300, 6_999_999_000, (1 << 33) + 1];
    starts.into_iter().flat_map(|start| (0..700).map(move |i| start + i + i / 3 * 2)).collect()
}

fn with_rare_digit<V>(mut builder: Builder<V>, digit: bool, positions: &[usize]) -> V {
    for &position in positions {
        builder.push_run(!digit, position - builder.len()).unwrap();
        builder.push(digit).unwrap();
    }
    builder.finish().unwrap()
}

fn check_rare_zeros<V: RankSelect>() {
    let zeros = clusters();
    let built = with_rare_digit(V::builder(), false, &zeros);
    assert!(built.iter_zeros().eq(zeros.iter().copied()), "{built:?}");
    for backend in backends() {
        let v = built.clone().with_backend(backend).unwrap();
        let mut ranks = vec![0; zeros.len()];
        v.rank0_batch(&zeros, &mut ranks);
        // In an order that keeps a batch from answering out of the block in hand.
        let order: Vec<_> = (0..zeros.len()).map(|index| index * 1009 % zeros.len()).collect();
        let ones: Vec<_> = order.iter().map(|&index| zeros[index] - index).collect();
        let [mut found_zeros, mut found_ones] = [(); 2].map(|()| vec![None; zeros.len()]);
        v.select0_batch(&order, &mut found_zeros);
        v.select1_batch(&ones, &mut found_ones);
        for (slot, &index) in order.iter().enumerate() {
            let position = zeros[index];
            assert_eq!((v.rank0(position), ranks[index]), (index, index), "{v:?}");
            assert_eq!([v.select0(index), found_zeros[slot]], [Some(position); 2], "{v:?}");
            assert_eq!([v.select1(ones[slot]), found_ones[slot]], [v.successor1(position); 2]);
        }
    }
}

#[test]
fn billions_of_ones_with_zeros_in_clusters() {
    check_rare_zeros::<Plain>();
    check_rare_zeros::<Entropy>();
    check_rare_zeros::<MidK64H64>();
    check_rare_zeros::<MidpeK128H16>();
    check_rare_zeros::<BasicK64H16>();
    check_rare_zeros::<BchK64H32>();
    check_rare_zeros::<Mpe2K128H16>();
    check_rare_zeros::<CfK64H16>();
    check_rare_zeros::<MixK128H16>();
    check_rare_zeros::<CfcK128H16>();
}

#[test]
fn tables_span_gaps_past_2_to_the_32() {
    let ones = [clusters(), vec![(3 << 32) + 1_000_000]].concat();
    let wide = with_rare_digit(BasicH16L128Thr4096SelectOnly::builder(), true, &ones);
    let narrow = with_rare_digit(Mpe2H16L128Thr4096SelectOnly::builder(), true, &ones);
    for (index, &position) in ones.iter().enumerate() {
        assert_eq!([wide.select1(index), narrow.select1(index)], [Some(position); 2]);
    }
    // One number 1580 is the first past 2^32, but lies in a dense block; 1664 starts the next.
    let steps = [1664u64, 2800, 3500].map(u64::to_le_bytes);
    assert_eq!(file::section(&narrow.to_bytes(), "t-steps")[..24], steps.concat());
}

#[test]
fn the_top_table_holds_a_rank_and_an_offset_for_each_region() {
    let file = with_rare_digit(Mpe2K128H16::builder(), true, &[0, 1, (1 << 32) + 5]).to_bytes();
    // The first block follows the block of zeros, and takes a mask and one pair.
    assert_eq!(
        file::section(&file, "top")[..48],
        [0u64, 128, 2, 138, 2, 138].map(u64::to_le_bytes).concat()
    );
}

/// Builds 2^35 bits and a little more from a repeating pattern, saves them, maps them and checks them.
fn check_huge<V: RankSelect>() {
    // An odd period makes every block different from the one a period before.
    let mut bits = crate::common::random(1, 64 * 1_000_003, 0.5);
    bits[..8192].copy_from_slice(&crate::common::patchwork(1, 8192));
    let period = crate::common::Naive::new(bits);
    let periods = (1usize << 35).div_ceil(period.len()) + 30;
    let mut builder = V::builder();
    (0..periods).for_each(|_| builder.push_words(&period.words, period.len()).unwrap());
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("huge");
    builder.finish().unwrap().save(&path).unwrap();

    // SAFETY: nothing else knows the file.
    let v = unsafe { V::map(&path) }.unwrap();
    assert!(v.count_ones() > 1 << 32 && v.size_in_bytes() > (1 << 32) + (1 << 28), "{v:?}");
    let mut rng = Rng::with_seed(1);
    let positions: Vec<_> =
        (0..200_000).map(|_| rng.usize(..v.len())).chain([v.len() - 1]).collect();
    assert!(v.rank1_each(positions.clone()).eq(positions.iter().map(|&i| v.rank1(i))));
    let indexes = positions.iter().map(|position| position / 2);
    assert!(v.select0_each(indexes.clone()).eq(indexes.map(|j| v.select0(j))));
    for position in positions {
        let (before, within) = (position / period.len(), position % period.len());
        let bit = period.bits[within];
        let rank = |digit| before * period.rank(digit, usize::MAX) + period.rank(digit, within);
        assert_eq!(v.get_rank1(position), Some((bit, rank(true))));
        assert_eq!(if bit { v.select1(rank(bit)) } else { v.select0(rank(bit)) }, Some(position));
    }
}

#[test]
#[ignore = "needs 12 GB of memory and of disk"]
fn more_than_4_gb_of_stored_blocks() {
    rank_select!(struct WithTable: mpe2, l = 512, thr = 8192);
    check_huge::<WithTable>();
    check_huge::<Plain>();
    check_huge::<Entropy>();
    check_huge::<MidK64H64>();
    check_huge::<MidpeK128H16>();
    check_huge::<BchK64H32>();
    check_huge::<CfK64H16>();
    check_huge::<CfcK128H16>();
}
