//! The bytes that each layout stores, against figures worked out by hand.

use crate::common::file::section;
use rank_select::presets::*;
use rank_select::{RankSelect, rank_select};

const MIXED: u16 = 0x5a3c;

/// A block of 64 pairs.
fn block(zeros: usize, ones: usize) -> Vec<u16> {
    [vec![0; zeros], vec![0xffff; ones], vec![MIXED; 64 - zeros - ones]].concat()
}

fn words(pairs: &[u16]) -> Vec<u64> {
    pairs
        .chunks(4)
        .map(|pairs| pairs.iter().rev().fold(0, |word, &pair| (word << 16) | u64::from(pair)))
        .collect()
}

fn file<V: RankSelect>(pairs: &[u16]) -> Vec<u8> {
    V::from_words(&words(pairs), pairs.len() * 16).unwrap().to_bytes()
}

/// What one more copy of `pairs` adds to a section, whatever its padding.
fn cost(file: impl Fn(&[u16]) -> Vec<u8>, name: &str, pairs: &[u16]) -> f64 {
    let size = |copies: usize| section(&file(&pairs.repeat(copies)), name).len();
    (size(1024) - size(512)) as f64 / 512.0
}

#[test]
fn each_mpe_variant_follows_its_own_rule() {
    // A mask takes 8 bytes, and each pair that stays takes 2.
    for (zeros, ones, expected) in [
        (0, 0, [128, 128, 128]),
        (64, 0, [0, 0, 0]),
        (0, 64, [0, 0, 0]),
        (4, 0, [128, 128, 128]),
        (5, 0, [128, 126, 128]),
        (0, 5, [128, 126, 128]),
        (4, 3, [128, 128, 128]),
        (5, 4, [126, 126, 128]),
        (5, 5, [124, 124, 128]),
        (16, 0, [112, 104, 128]),
        (17, 0, [110, 102, 102]),
        (10, 10, [104, 104, 128]),
        (11, 10, [102, 102, 102]),
        (2, 60, [20, 16, 16]),
        (32, 32, [16, 16, 16]),
    ] {
        let sizes = [file::<Mpe1K128H16>, file::<Mpe2K128H16>, file::<Mpe3K128H16>]
            .map(|file| cost(file, "blocks", &block(zeros, ones)));
        assert_eq!(sizes, expected.map(f64::from), "{zeros} pairs of zeros and {ones} of ones");
    }
}

#[test]
fn a_mono_pair_block_is_two_masks_and_the_other_pairs() {
    let file = file::<Mpe1K128H16>(&block(60, 3));
    let expected = [(1u64 << 63).to_le_bytes(), (0b111u64 << 60).to_le_bytes()].concat();
    assert_eq!(
        section(&file, "blocks")[128..][..18],
        [&expected[..], &MIXED.to_le_bytes()].concat()
    );
}

#[test]
fn mix_takes_the_smallest_encoding() {
    let sparse: Vec<u16> = (0..64).map(|pair| u16::from(pair < 50) << (pair % 16)).collect();
    let inverse: Vec<u16> = sparse.iter().map(|pair| !pair).collect();
    // 64 buckets and 50 positions make 15 bytes of high parts, and the low parts take 25.
    for (pairs, bytes) in [
        (sparse, 40),
        (inverse, 40),
        (block(0, 0), 128),
        (block(20, 0), 16 + 88),
        (block(20, 20), 16 + 10 + 48),
    ] {
        assert_eq!(cost(file::<MixK128H16>, "blocks", &pairs), f64::from(bytes));
    }
}

#[test]
fn headers_have_the_documented_sizes() {
    // Four blocks of 64 bytes, two of them mono-blocks; or two blocks of 128.
    let pairs = [block(32, 0), block(0, 32)].concat();
    let costs = |file: fn(&[u16]) -> Vec<u8>, names: &[&str]| -> Vec<f64> {
        names.iter().map(|name| cost(file, name, &pairs)).collect()
    };
    assert_eq!(costs(file::<BasicK64H16>, &["entries", "blocks"]), [4.0 * 8.0, 128.0]);
    assert_eq!(
        costs(file::<BchK64H32>, &["entries", "bases", "blocks"]),
        [4.0 * 2.0, 4.0 * 12.0 / 32.0, 128.0]
    );
    assert_eq!(costs(file::<Mpe2K128H16>, &["entries", "bases"]), [2.0 * 4.0, 2.0 * 8.0 / 16.0]);
    assert_eq!(
        costs(file::<MidK64H64>, &["entries", "bases", "blocks"]),
        [4.0 * 2.0, 4.0 * 16.0 / 64.0, 128.0]
    );
    assert_eq!(
        costs(file::<MidpeK128H16>, &["entries", "bases", "blocks"]),
        [2.0 * 4.0, 2.0 * 8.0 / 16.0, 128.0]
    );
    assert_eq!(costs(file::<CfK64H16>, &["blocks"]), [2.0 * 68.0 + 2.0 * 8.0]);
}

#[test]
fn a_base_of_mid_marks_its_stored_lines_and_where_they_end() {
    let file =
        file::<MidK64H64>(&[[[1; 32], [0xffff; 32], [3; 32]].concat(), vec![0; 2048]].concat());
    assert_eq!(section(&file, "entries")[..8], [0u16, 32, 544, 608].map(u16::to_le_bytes).concat());
    // The second superblock's rank is 608 / 256, and both end after the line of zeros and two more.
    let bases = [0b101u32, 0, 0, 3, 0, 0, 2, 3];
    assert_eq!(section(&file, "bases")[..32], bases.map(u32::to_le_bytes).concat());
}

#[test]
fn midpe_writes_each_half_outwards_from_its_entry() {
    let mut pairs = [[0; 32], [0xffff; 32]].concat();
    (pairs[1], pairs[32], pairs[62]) = (MIXED, 0, MIXED);
    let file = file::<MidpeK128H16>(&pairs);
    let mixed = &MIXED.to_le_bytes()[..];
    let halves = [&2u32.to_le_bytes(), mixed, &[0, 0], mixed, &(1u32 << 30 | 1).to_le_bytes()];
    assert_eq!(section(&file, "blocks")[128..][..14], halves.concat());
    let entry = |rank: u32, after: u32, before: u32, offset: u32| {
        (rank | after << 16 | before << 19 | (offset / 2) << 22).to_le_bytes()
    };
    assert_eq!(
        section(&file, "entries")[..8],
        [entry(0, 2, 0, 128), entry(496, 6, 3, 142)].concat()
    );
}

#[test]
fn cf_moves_right_blocks_into_the_slots_of_left_mono_blocks() {
    let file = file::<CfK64H16>(&[[0; 32], [1; 32], [0xffff; 32], [3; 32]].concat());
    let ranks = |numbers: &[u32]| -> Vec<u8> {
        numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
    };
    let expected = [
        ranks(&[0]),
        [3, 0].repeat(32),
        ranks(&[0]),
        [1, 0].repeat(32),
        ranks(&[32, 0, 544, 0, 608]),
    ]
    .concat();
    assert_eq!(section(&file, "split")[0], 2);
    assert_eq!(section(&file, "blocks")[64..][..expected.len()], expected);
}

#[test]
fn cfc_stores_entries_only_for_superblocks_with_both_digits() {
    let mixed = [block(60, 0), block(64, 0).repeat(15)].concat();
    let pairs = [mixed, block(0, 64).repeat(16), block(64, 0).repeat(16)].concat();
    assert_eq!(cost(file::<CfcK128H16>, "bases", &pairs), 3.0 * 8.0);
    assert_eq!(cost(file::<CfcK128H16>, "blocks", &pairs), 17.0 * 4.0 + 16.0);
}

#[test]
fn shared_select_stays_within_its_budget() {
    for density in [0.0, 0.001, 0.3, 0.5, 0.62, 0.999] {
        let naive = crate::common::Naive::new(crate::common::random(1, 1 << 22, density));
        let files = [naive.build::<BchK64H32>().to_bytes(), naive.build::<MidK64H64>().to_bytes()];
        for (file, share) in files.iter().zip([0.005, 0.008]) {
            // Each section is padded to 64 bytes.
            let samples = section(file, "samples0").len() + section(file, "samples1").len() - 128;
            assert!(samples as f64 <= f64::from(1 << 19) * share, "{samples} bytes at {density}");
        }
    }
}

#[test]
fn a_table_stores_runs_dense_blocks_and_sparse_blocks() {
    rank_select!([basic, bch, mpe1, mpe2], l = 16, thr = 256, select_only);
    macro_rules! table {
        ($type:ident) => {
            |pairs: &[u16]| $type::from_words(&words(pairs), pairs.len() * 16).unwrap().to_bytes()
        };
    }
    let tables = [
        table!(BasicH16L16Thr256SelectOnly),
        table!(BchH16L16Thr256SelectOnly),
        table!(Mpe1H16L16Thr256SelectOnly),
        table!(Mpe2H16L16Thr256SelectOnly),
    ];
    let spanning = |pairs: usize| [vec![0xffff], vec![0; pairs - 1]].concat();
    assert_eq!(tables.map(|file| cost(file, "t-entries", &spanning(1))), [8.0, 6.0, 6.0, 6.0]);
    assert_eq!(tables.map(|file| cost(file, "t-bases", &spanning(1))), [0.0, 0.25, 0.25, 0.25]);
    assert_eq!(tables.map(|file| cost(file, "t-blocks", &spanning(1))), [0.0; 4]);
    // 255 bits are 16 pairs, of which only the first is not all zeros; a mask takes 2 bytes.
    assert_eq!(tables.map(|file| cost(file, "t-blocks", &spanning(16))), [32.0, 32.0, 6.0, 4.0]);
    assert_eq!(tables.map(|file| cost(file, "t-blocks", &spanning(17))), [15.0 * 4.0; 4]);
}
