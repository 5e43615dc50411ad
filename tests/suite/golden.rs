//! Files that a release wrote must open in every later one. Never rewrite a file in `golden/`;
//! for a new variant or format version, add one.

use crate::common::{Naive, backends, oracles};
use rank_select::presets::*;
use rank_select::sequence::{Dacs, EliasFano, PackedArray, RangeMin};
use rank_select::tree::BpTree;
use rank_select::wavelet::{Shape, WaveletMatrix, WaveletTree};
use rank_select::{RankSelect, rank_select};

pub fn read(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/golden/{name}", env!("CARGO_MANIFEST_DIR"))).expect(name)
}

/// The golden file, once today's writer has given the same bytes.
fn golden(name: &str, written: Vec<u8>) -> Vec<u8> {
    let name = &if name.contains('.') { name.into() } else { format!("{name}.v1") };
    let file = read(name);
    assert!(file == written, "{name} is now written differently");
    file
}

fn input() -> Naive {
    let bytes = read("input.bits");
    Naive::new((0..bytes.len() * 8 - 3).map(|i| (bytes[i / 8] >> (i % 8)) & 1 == 1))
}

fn check_variant<V: RankSelect>() {
    match V::__SPEC.split(',').next().unwrap() {
        name @ ("sparse" | "runs") => check_vector::<V>(&format!("{name}.v3")),
        name @ ("plain" | "entropy") => check_vector::<V>(&format!("{name}.v4")),
        name => check_vector::<V>(name),
    }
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

#[test]
fn a_shallow_tree_of_several_blocks() {
    type Tree = WaveletTree<MidpeK128H16>;
    let text = [vec![b'a'; 70_000], read("input.txt"), vec![b'b'; 70_000]].concat();
    let written = Tree::new(&text, Shape::Shallow).unwrap().to_bytes();
    let tree = Tree::from_bytes(&golden("wavelet-shallow.v2", written)).unwrap();
    assert!((0..=text.len()).all(|i| tree.get(i) == text.get(i).copied()));
}

#[test]
fn sequences_and_matrices() {
    let ones: Vec<_> = input().positions[1].iter().map(|&one| one as u64 / 2 * 1001).collect();
    let written = EliasFano::new(ones.iter().copied()).unwrap().to_bytes();
    assert!(EliasFano::from_bytes(&golden("elias-fano.v3", written)).unwrap().iter().eq(ones));
    for (name, scale) in [("matrix.v3", 1), ("matrix-with-alphabet.v3", 100)] {
        let symbols: Vec<_> =
            read("input.txt").iter().map(|&byte| u64::from(byte % 16) * scale).collect();
        let written = WaveletMatrix::<Midpe>::new(&symbols).unwrap().to_bytes();
        oracles::matrix(
            &WaveletMatrix::<Midpe>::from_bytes(&golden(name, written)).unwrap(),
            &symbols,
            &backends(),
        );
    }
}

#[test]
fn a_packed_array() {
    let numbers = || read("input.txt").into_iter().map(|byte| u64::from(byte) * 37);
    let written = PackedArray::from_iter(numbers()).to_bytes();
    assert!(PackedArray::from_bytes(&golden("packed.v5", written)).unwrap().iter().eq(numbers()));
}

#[test]
fn a_tree_codes_and_range_minima() {
    let text = read("input.txt").repeat(3);
    let step = |open: &mut usize, &byte: &u8| {
        *open = open.saturating_sub(usize::from(byte % 3)) + 1;
        Some(*open - 1)
    };
    let depths: Vec<_> = text.iter().scan(0, step).collect();
    let written = BpTree::from_depths(depths.iter().copied()).unwrap().to_bytes();
    let tree = BpTree::from_bytes(&golden("bp-tree.v5", written)).unwrap();
    for (number, &depth) in depths.iter().enumerate().step_by(7) {
        let parent = depths[..number].iter().rposition(|&other| other < depth);
        assert_eq!(tree.parent(tree.node(number).unwrap()), parent.and_then(|up| tree.node(up)));
    }

    let numbers: Vec<_> =
        text.iter().map(|&byte| u64::from(byte % 4) << (byte % 8 / 7 * (byte / 3))).collect();
    let codes =
        Dacs::from_bytes(&golden("dacs.v5", Dacs::new(&numbers).unwrap().to_bytes())).unwrap();
    assert!(codes.widths().len() > 1 && codes.iter().eq(numbers));

    let least =
        RangeMin::from_bytes(&golden("range-min.v5", RangeMin::new(&text).unwrap().to_bytes()))
            .unwrap();
    for start in (0..text.len()).step_by(7) {
        let range = start..text.len().min(start + start % 300);
        assert_eq!(least.position(range.clone()), range.min_by_key(|&at| text[at]));
    }
}

#[cfg(feature = "fm")]
mod fm {
    use rank_select::fm::{FmIndex, Options, Sampling};

    use super::*;
    use crate::common::{occurrences, sorted};

    type Index = FmIndex<Mpe2K128H16>;

    const RECORDS: [(&str, &str); 3] = [("chr1", "ACGTAC"), ("empty", ""), ("chr2", "GTACG")];

    /// The index in both versions. The older is mapped too, and is saved again as it was.
    fn versions(name: &str, built: Index) -> Vec<Index> {
        let (old, new) =
            (read(&format!("{name}.v1")), golden(&format!("{name}.v2"), built.to_bytes()));
        // SAFETY: golden files never change.
        let mapped =
            unsafe { Index::map(format!("{}/tests/golden/{name}.v1", env!("CARGO_MANIFEST_DIR"))) };
        let opened = [Index::from_bytes(&old), mapped, Index::from_bytes(&new)].map(Result::unwrap);
        assert!(opened[0].to_bytes() == old && (old[8], new[8]) == (1, 2), "{name}");
        opened.into()
    }

    #[test]
    fn indexes() {
        let text = read("input.txt");
        let expected = occurrences(&text, b"the");
        for index in
            versions("fm-count-only", Index::with_sampling(&text, Sampling::COUNT_ONLY).unwrap())
        {
            assert_eq!(index.count("the"), expected.len());
        }
        for index in versions("fm", Index::with_sampling(&text, Sampling::new(8, 16)).unwrap()) {
            assert_eq!(sorted(index.locate("the")), expected);
            assert_eq!(index.extract(0..text.len()).unwrap(), text);
            assert_eq!(index.decode().unwrap(), text);
            assert_eq!(
                index.cursor().extensions().map(|(_, next)| next.count()).sum::<usize>(),
                text.len()
            );
        }
    }

    #[test]
    fn records() {
        type Small = FmIndex<MidpeK128H16>;
        let written =
            Small::from_records(RECORDS, Options::new().table_share(1.0)).unwrap().to_bytes();
        let new = Small::from_bytes(&golden("fm-records.v2", written)).unwrap();
        let old = Index::from_bytes(&read("fm-fasta.v1")).unwrap();
        assert!(old.records().eq(new.records()));
        let listed = new.records().map(|record| (record.name, new.extract(record.range).unwrap()));
        assert!(listed.eq(RECORDS.map(|(name, text)| (name.as_bytes(), text.into()))));
        assert_eq!(
            [old.count("TAC"), new.count("TAC"), old.count("C\n"), new.count("C\n")],
            [2, 2, 0, 0]
        );
    }

    #[test]
    fn shortcuts_and_compact_records() {
        let text = read("input.txt").repeat(5);
        let records = text.chunks(100).enumerate().map(|(number, text)| (number.to_string(), text));
        let options = Options::new().sampling(Sampling::new(2, 2));
        let written = FmIndex::<Midpe>::from_records(records.clone(), options).unwrap().to_bytes();
        let index = FmIndex::<Midpe>::from_bytes(&golden("fm-shortcuts.v5", written)).unwrap();
        let found = index
            .records()
            .map(|record| (record.name.to_vec(), index.extract(record.range).unwrap()));
        assert!(found.eq(records.map(|(name, text)| (name.into_bytes(), text.to_vec()))));
    }

    #[cfg(feature = "formats")]
    #[test]
    fn both_directions_and_case() {
        let (text, options) = (
            b"theabracadabraTHEtheme",
            Options::new().bidirectional(true).keep_case(true).table_share(1.0),
        );
        let written = FmIndex::<Midpe>::from_fasta(
            &[b">one\n", &text[..], b"\n>two\nHe\n"].concat()[..],
            options,
        )
        .unwrap()
        .to_bytes();
        let index = FmIndex::<Midpe>::from_bytes(&golden("fm-both-ways.v3", written)).unwrap();
        let cursor =
            index.two_way_cursor().unwrap().extend_right(b'H').extend_right(b'E').extend_left(b'T');
        assert_eq!(
            (sorted(cursor.locate()), index.extract(0..text.len()).unwrap()),
            (vec![0, 14, 17], text.into())
        );
    }

    #[cfg(feature = "cli")]
    #[test]
    fn converting_an_old_index_gives_the_new_one() {
        let folder = crate::folder::Folder::new();
        folder.write("genome", RECORDS.map(|(name, text)| format!(">{name}\n{text}\n")).concat());
        folder.ok("index genome --fasta -o fasta");
        for (name, new) in [
            ("fm", read("fm.v2")),
            ("fm-count-only", read("fm-count-only.v2")),
            ("fm-fasta", folder.read("fasta")),
        ] {
            folder.write("old", read(&format!("{name}.v1")));
            assert_eq!(folder.ok("count old the acg"), {
                folder.ok("convert old -o old");
                folder.ok("count old the acg")
            });
            assert!(folder.read("old") == new, "{name}");
        }
    }
}
