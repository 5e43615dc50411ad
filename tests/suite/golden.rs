//! Files that a release wrote must open in every later one. Never rewrite a file in `golden/`;
//! for a new variant or format version, add one.

use crate::common::Naive;
use rank_select::presets::*;
use rank_select::wavelet::{Shape, WaveletTree};
use rank_select::{RankSelect, rank_select};

fn read(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/golden/{name}", env!("CARGO_MANIFEST_DIR"))).expect(name)
}

/// The golden file, once today's writer has given the same bytes.
fn golden(name: &str, written: Vec<u8>) -> Vec<u8> {
    let file = read(&format!("{name}.v1"));
    assert!(file == written, "{name} is now written differently");
    file
}

fn input() -> Naive {
    let bytes = read("input.bits");
    Naive::new((0..bytes.len() * 8 - 3).map(|i| (bytes[i / 8] >> (i % 8)) & 1 == 1))
}

fn check_variant<V: RankSelect>() {
    check_vector::<V>(V::__SPEC.split(',').next().unwrap());
}

fn check_vector<V: RankSelect>(name: &str) {
    let naive = input();
    let v = V::from_bytes(&golden(name, naive.build::<V>().to_bytes())).unwrap();
    for i in 0..=naive.len() {
        assert_eq!(
            (v.get(i), v.rank1(i)),
            (naive.bits.get(i).copied(), naive.rank(true, i)),
            "{name}"
        );
        assert_eq!(
            (v.select0(i), v.select1(i)),
            (naive.select(false, i), naive.select(true, i)),
            "{name}"
        );
    }
}

#[test]
fn vectors() {
    rank_select!(struct WithTable: bch, l = 16, thr = 512);
    for_each_variant!(check_variant());
    check_vector::<WithTable>("bch-with-table");
}

#[test]
fn tables() {
    let naive = input();
    macro_rules! check {
        ($($name:literal: $type:ident),*) => {$(
            let written = $type::from_words(&naive.words, naive.len()).unwrap().to_bytes();
            let table = $type::from_bytes(&golden($name, written)).unwrap();
            assert!((0..=naive.len()).all(|j| table.select1(j) == naive.select(true, j)), $name);
        )*};
    }
    check!(
        "basic-table": BasicH16L128Thr4096SelectOnly,
        "bch-table": BchH16L128Thr4096SelectOnly,
        "mpe1-table": Mpe1H16L128Thr4096SelectOnly,
        "mpe2-table": Mpe2H16L128Thr4096SelectOnly,
        "mpe3-table": Mpe3H16L128Thr4096SelectOnly
    );
}

#[test]
fn wavelet_trees() {
    type Tree = WaveletTree<Mpe2K128H16>;
    let text = read("input.txt");
    for (name, shape) in
        [("wavelet-balanced", Shape::Balanced), ("wavelet-huffman", Shape::Huffman)]
    {
        let tree =
            Tree::from_bytes(&golden(name, Tree::new(&text, shape).unwrap().to_bytes())).unwrap();
        assert!((0..=text.len()).all(|i| tree.get(i) == text.get(i).copied()), "{name}");
    }
}

#[cfg(feature = "fm")]
#[test]
fn fm_indexes() {
    use rank_select::fm::{FmIndex, Sampling};
    type Index = FmIndex<Mpe2K128H16>;
    let text = read("input.txt");
    let open = |name, sampling| {
        Index::from_bytes(&golden(name, Index::with_sampling(&text, sampling).unwrap().to_bytes()))
            .unwrap()
    };
    let expected = crate::common::occurrences(&text, b"the");
    assert_eq!(open("fm-count-only", Sampling::COUNT_ONLY).count("the"), expected.len());
    let index = open("fm", Sampling::new(8, 16));
    assert_eq!(crate::common::sorted(index.locate("the")), expected);
    assert_eq!(index.extract(0..text.len()).unwrap(), text);

    let written = FmIndex::<MidpeK128H16>::new(&text).unwrap().to_bytes();
    let index = FmIndex::<MidpeK128H16>::from_bytes(&golden("fm-midpe", written)).unwrap();
    assert_eq!(crate::common::sorted(index.locate("the")), expected);
}
