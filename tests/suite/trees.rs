//! `BpTree`, `Dacs` and `RangeMin`, against plain arrays.

use fastrand::Rng;
use rank_select::bits::BitVec;
use rank_select::borrowed::View;
use rank_select::sequence::{Dacs, RangeMin};
use rank_select::tree::BpTree;

use crate::common::{backends, trees};

/// Each node is its predecessor's child by this chance, and else closes one more.
fn random_depths(seed: u64, len: usize, rise: impl Fn(usize) -> f64) -> Vec<usize> {
    let (mut rng, mut open) = (Rng::with_seed(seed), 0);
    let depth = |number| {
        while open > 0 && rng.f64() >= rise(number) {
            open -= 1;
        }
        open += 1;
        open - 1
    };
    (0..len).map(depth).collect()
}

#[test]
fn small_trees_and_forests() {
    for depths in [&[][..], &[0], &[0, 0], &[0, 1, 2, 1]] {
        trees::tree(depths, 9, &backends());
    }
    for len in (1..70).chain([511, 512, 513, 545]) {
        trees::tree(&random_depths(len as u64, len, |_| 0.5), len, &backends());
    }
}

#[test]
fn trees_that_fill_every_level() {
    for (len, rise) in [(8192, 0.3), (8193, 0.5), (30_000, 0.55), (140_000, 0.5)] {
        trees::tree(&random_depths(1, len, |_| rise), 500, &backends());
    }
    // Deep valleys make the minima's low bits wrap.
    for period in [150, 3000, 70_000] {
        let rise = |number: usize| if (number / period).is_multiple_of(2) { 0.99 } else { 0.35 };
        trees::tree(&random_depths(2, 150_000, rise), 150, &backends());
    }
    trees::tree(&Vec::from_iter(0..140_000), 100, &backends());
    trees::tree(&Vec::from_iter((0..140_000).map(|number: usize| number.min(1))), 300, &backends());
}

#[test]
fn unbalanced_input_is_refused_with_its_position() {
    let late = format!("{}0", "10".repeat(500));
    for (bits, cause) in [
        ("01", "0 at position 0 closes no node"),
        ("110", "1 at position 0 opens a node that is never closed"),
        ("10110", "1 at position 2"),
        (&late, "0 at position 1000"),
    ] {
        let bits = BitVec::from_iter(bits.bytes().map(|bit| bit == b'1'));
        let error = BpTree::new(&bits).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    for (depths, cause) in [
        (&[0, 2][..], "position 1 has depth 2"),
        (&[1], "position 0"),
        (&[0, usize::MAX], "position 1"),
    ] {
        let error = BpTree::from_depths(depths.iter().copied()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_tree_and_range_minima_take_under_three_bits_each() {
    let depths = random_depths(1, 300_000, |_| 0.5);
    let bits = |bytes: usize| bytes as f64 * 8.0 / depths.len() as f64;
    assert!(bits(BpTree::from_depths(depths.iter().copied()).unwrap().size_in_bytes()) < 2.8);
    assert!(bits(RangeMin::new(&depths).unwrap().size_in_bytes()) < 2.7);
}

#[cfg(target_pointer_width = "64")]
#[test]
#[ignore = "it takes 2 GB"]
fn a_path_of_2_to_the_31_nodes_and_a_root_with_10_to_the_8_leaves() {
    let len = (1 << 31) + 1;
    let mut bits = BitVec::ones(len);
    bits.resize(2 * len, false);
    let (path, last) = (BpTree::new(&bits).unwrap(), len - 1);
    assert_eq!(
        (path.close(0), path.open(2 * len - 1), path.depth(last)),
        (Some(2 * len - 1), Some(0), Some(last))
    );
    assert_eq!(
        (path.ancestor(last, last), path.lca(5, last), path.leaf(0)),
        (Some(0), Some(5), Some(last))
    );
    let star = BpTree::from_depths((0..=100_000_000).map(|number: usize| number.min(1))).unwrap();
    let last = star.last_child(0).unwrap();
    assert_eq!((last, star.parent(last), star.lca(1, last)), (199_999_999, Some(0), Some(0)));
    assert_eq!((star.leaf_rank(last), star.leaf(99_999_999)), (Some(99_999_999), Some(last)));
}

#[test]
fn codes_of_every_length() {
    let rng = &mut Rng::with_seed(1);
    for numbers in [&[][..], &[0], &[0; 3000], &[u64::MAX], &[u64::MAX; 99], &[0, u64::MAX, 1]] {
        trees::dacs(numbers, 64, &backends());
    }
    for (zeros, most_levels) in [(0, 1), (0, 2), (0, 4), (0, 64), (90, 3), (99, 64)] {
        let mut number = || {
            let bits = (64.0 * rng.f64().powi(6)) as u32 + 1;
            if rng.u8(..100) < zeros { 0 } else { rng.u64(..) >> (64 - bits) }
        };
        trees::dacs(&Vec::from_iter((0..20_000).map(|_| number())), most_levels, &backends());
    }
    assert!(Dacs::with_levels(&[1], 0).unwrap_err().to_string().contains("at least one level"));
}

#[test]
fn codes_get_the_widths_of_least_size() {
    let rng = &mut Rng::with_seed(1);
    let numbers = Vec::from_iter((0..100_000).map(|_| (1.0 / (rng.f64() + 1e-3).powf(1.3)) as u64));
    let longer = |bits: usize| numbers.iter().filter(|&&number| number >> bits != 0).count();
    let (all, longer) =
        (numbers.iter().max().unwrap().ilog2() as usize + 1, Vec::from_iter((0..20).map(longer)));
    let bits = |first: usize, second: usize| {
        let flags = 1.16 * (numbers.len() + longer[first]) as f64;
        flags
            + (numbers.len() * first
                + longer[first] * second
                + longer[first + second] * (all - first - second)) as f64
    };
    let every = (0..all).flat_map(|first| (1..all - first).map(move |second| (first, second)));
    let least = every.map(|(first, second)| bits(first, second)).fold(f64::MAX, f64::min);
    let [three, any] = [3, 64].map(|most| Dacs::with_levels(&numbers, most).unwrap());
    assert_eq!(bits(three.widths()[0], three.widths()[1]), least);
    assert!(
        any.size_in_bytes() < three.size_in_bytes()
            && (three.size_in_bytes() as f64) < least / 8.0 + 2000.0
    );
}

#[test]
fn range_minima_of_equal_rising_falling_and_random_values() {
    let rng = &mut Rng::with_seed(1);
    for len in [0, 1, 2, 31, 32, 33, 600, 9000, 140_000] {
        type Shape<'a> = &'a dyn Fn(usize, &mut Rng) -> usize;
        let shapes: [Shape; 6] = [
            &|_, _| 7,
            &|at, _| at,
            &|at, _| len - at,
            &|_, rng| rng.usize(..),
            &|_, rng| rng.usize(..4),
            &|at, rng| at % 50_000 + rng.usize(..3) + at / 700 % 2 * 900,
        ];
        for shape in shapes {
            trees::range_min(&Vec::from_iter((0..len).map(|at| shape(at, rng))), 400, &backends());
        }
    }
    trees::range_min(&["pear", "fig", "plum", "fig"], 50, &backends());
}

#[test]
fn each_is_saved_viewed_and_cloned() {
    macro_rules! check {
        ($($type:ident = $value:expr),*) => {$(
            let value = $value;
            let bytes = [&[0][..], &value.to_bytes()].concat();
            let copy = $type::clone(&View::new(&bytes[1..]).unwrap());
            assert_eq!($type::from_bytes(&bytes[1..]).unwrap(), value);
            drop(bytes);
            assert!(copy == value && $type::default() != value && $type::default().is_empty());
            assert_eq!(std::collections::HashSet::from([copy, value.clone()]).len(), 1);
            assert!(format!("{value:?}").contains(&format!("bytes: {}", value.size_in_bytes())));
            assert!(rank_select::presets::Plain::from_bytes(&value.to_bytes()).is_err());
            #[cfg(feature = "serde")]
            assert_eq!(serde_json::from_str::<$type>(&serde_json::to_string(&value).unwrap()).unwrap(), value);
        )*};
    }
    let depths = random_depths(1, 3000, |_| 0.5);
    check!(
        BpTree = BpTree::from_depths(depths.iter().copied()).unwrap(),
        RangeMin = RangeMin::new(&depths).unwrap(),
        Dacs = Dacs::from_iter(depths.iter().map(|&depth| 1 << (depth % 8 * (depth % 8))))
    );
}

#[cfg(feature = "cli")]
#[test]
fn the_program_describes_their_files() {
    let folder = crate::folder::Folder::new();
    for (name, fact) in
        [("bp-tree", "leaves"), ("dacs", "widths"), ("range-min", "values"), ("packed", "width")]
    {
        folder.write(name, crate::golden::read(&format!("{name}.v5")));
        let report = folder.ok(&format!("info {name}"));
        assert!(report.contains(name) && report.contains(fact), "{report}");
        folder.ok(&format!("verify {name}"));
    }
}
