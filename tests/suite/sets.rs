//! Positions and runs on every variant, and the variants whose size follows them.

use std::ops::Range;

use rank_select::RankSelect;
use rank_select::presets::*;

use crate::common::{Naive, backends, patchwork, random};

fn runs_of(ones: &[usize]) -> Vec<Range<usize>> {
    ones.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[0] + run.len()).collect()
}

fn check_lists<V: RankSelect>() {
    for bits in [
        vec![],
        vec![true; 5000],
        vec![false; 70],
        patchwork(2, 60_000),
        random(3, 90_000, 0.001),
        [true, false].repeat(900),
    ] {
        let naive = Naive::new(bits);
        let (ones, built) = (&naive.positions[1], naive.build::<V>());
        let runs = runs_of(ones);
        assert_eq!(V::from_positions(ones.iter().copied(), naive.len()).unwrap(), built);
        assert_eq!(V::from_runs(runs.iter().cloned(), naive.len()).unwrap(), built);
        for backend in backends() {
            let v = built.clone().with_backend(backend).unwrap();
            assert!(v.iter_runs().eq(runs.iter().cloned()), "{v:?}");
            assert!(v.iter_ones().rev().eq(ones.iter().rev().copied()), "{v:?}");
            assert!(v.iter_zeros().rev().eq(naive.positions[0].iter().rev().copied()), "{v:?}");
            for from in [0, naive.len() / 3, naive.len(), usize::MAX] {
                assert!(
                    v.iter_ones_from(from).eq(ones[naive.rank(true, from)..].iter().copied()),
                    "{v:?}"
                );
            }
            let (mut ends, mut expected) = (v.iter_ones(), ones.iter().copied());
            for turn in 0..900 {
                assert_eq!(
                    (ends.nth(turn % 3), ends.next_back()),
                    (expected.nth(turn % 3), expected.next_back())
                );
            }
        }
    }
    assert!(V::from_runs([0..5, 5..9, 20..20], 30).unwrap().iter_runs().eq(std::iter::once(0..9)));
    assert!(
        [[3, 3], [4, 3], [3, 10]]
            .iter()
            .all(|&positions| V::from_positions(positions, 10).is_err())
    );
    assert!(
        [[0..5, 4..6], [5..6, 0..2], [0..1, 5..11]]
            .into_iter()
            .all(|runs| V::from_runs(runs, 10).is_err())
    );
}

#[test]
fn positions_and_runs() {
    for_each_variant!(check_lists());
}

fn check_far_apart<V: RankSelect>() {
    let len = rank_select::MAX_LEN;
    let v = V::from_positions([0, len - 1], len).unwrap();
    assert!(v.size_in_bytes() < 600 && v.iter_runs().eq([0..1, len - 1..len]), "{v:?}");
    assert_eq!([0, len - 3, len - 2].map(|index| v.select0(index)), [Some(1), Some(len - 2), None]);
    assert_eq!(
        (v.rank1(len - 1), v.successor1(1), v.predecessor1(len - 2)),
        (1, Some(len - 1), Some(0))
    );
}

#[test]
fn time_and_memory_do_not_follow_the_length() {
    check_far_apart::<Sparse>();
    check_far_apart::<Runs>();
    let len = rank_select::MAX_LEN;
    let long = Runs::from_runs([5..len / 2, len / 2 + 1..len], len).unwrap();
    assert_eq!(
        (long.select0(5), long.select1(len - 7), long.rank0(len)),
        (Some(len / 2), Some(len - 1), 6)
    );
    assert!(long.size_in_bytes() < 600 && long.iter_zeros().eq([0, 1, 2, 3, 4, len / 2]));
}

#[test]
fn a_table_alone_skips_long_gaps() {
    rank_select::rank_select!(struct Table: bch, l = 128, thr = 4096, select_only);
    let build = |ones: &[usize], len: usize| {
        let mut builder = Table::builder();
        builder.push_positions(ones.iter().copied()).unwrap();
        builder.push_run(false, len - builder.len()).unwrap();
        builder.finish().unwrap()
    };
    let rng = &mut fastrand::Rng::with_seed(1);
    let gaps = (0..3000)
        .map(|_| 1 + rng.usize(..1 << 18) * usize::from(rng.u8(..8) == 0) + rng.usize(..9));
    let ones: Vec<_> =
        gaps.scan(0, |one, gap| Some(*one + gap).inspect(|&next| *one = next)).collect();
    let len = ones[ones.len() - 1] + 100_000;
    let mut words = vec![0; len.div_ceil(64)];
    ones.iter().for_each(|one| words[one / 64] |= 1 << (one % 64));
    assert!(build(&ones, len) == Table::from_words(&words, len).unwrap());

    let far: Vec<_> = (1..1000).map(|index| index * (rank_select::MAX_LEN / 1000)).collect();
    let table = build(&far, rank_select::MAX_LEN);
    assert!(table.select1_each(0..999).flatten().eq(far));
}

#[cfg(all(feature = "matrix", target_pointer_width = "64"))]
#[test]
fn a_table_is_estimated_though_its_sample_has_no_ones() {
    let ones = (1..20_000).map(|index| index * 49_999_991);
    let set =
        rank_select::any::AnyVector::from_positions("sparse", ones, 1_000_000_000_000).unwrap();
    let spec = "bch,l=128,thr=4096,select_only";
    let size = set.to_variant(spec).unwrap().size_in_bytes() as u64;
    assert!((size * 9 / 10..size * 11 / 10).contains(&set.estimate_size(spec).unwrap()));
}

#[cfg(all(feature = "cli", target_pointer_width = "64"))]
#[test]
fn the_program_leads_to_them() {
    let folder = crate::folder::Folder::new();
    folder.write(
        "far",
        (0..2000u64).map(|index| format!("{}\n", index * 499_999_999)).collect::<String>(),
    );
    folder.ok("build far --format positions --variant sparse -o set");
    folder.ok("convert set --variant runs -o runs");
    folder.ok("convert runs --variant sparse -o again");
    assert!(folder.read("set") == folder.read("again") && folder.read("set").len() < 10_000);
    folder.ok("build far --format positions --variant auto -o auto");
    assert!(folder.read("auto").len() < 20_000);
    assert!(
        folder.ok("bench far --format positions --rounds 1 --mode batch").contains("not built")
    );
    folder.ok(
        "tune far --format positions --workload select1 --allow-select-only --budget 1 -o profile",
    );
    #[cfg(target_os = "linux")]
    {
        let refused = folder.shell("ulimit -v 900000; $0 build far --format positions -o huge");
        assert!(
            refused.status.code() == Some(1)
                && String::from_utf8_lossy(&refused.stderr).contains("sparse"),
            "{refused:?}"
        );
    }
    folder.write("few", "5\n90000000\n");
    let hinted = folder.command("build few --format positions -o default").output().unwrap();
    assert!(
        String::from_utf8_lossy(&hinted.stderr).contains("sparse")
            && !folder.ok("info default").contains("sparse")
    );
}
