//! Files with correct checksums and forged contents, with every section between guard pages.
#![cfg(all(feature = "std", unix))]

use crate::common::{Naive, exercise, file, patchwork};
use fastrand::Rng;
use rank_select::__private::Image;
use rank_select::borrowed::Saved;
use rank_select::presets::*;
use rank_select::sequence::{EliasFano, RangeMin};
use rank_select::tree::BpTree;
use rank_select::wavelet::{Shape, WaveletMatrix, WaveletTree};
use rank_select::{RankSelect, rank_select};

/// Bytes that touch an unreadable page at their start or at their end.
struct Guarded {
    pages: memmap2::MmapMut,
    bytes: std::ops::Range<usize>,
}

impl Guarded {
    fn new(bytes: &[u8], at_end: bool) -> Self {
        // SAFETY: `sysconf` only reads a setting.
        let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
        let inner = bytes.len().next_multiple_of(page);
        let mut pages = memmap2::MmapMut::map_anon(inner + 2 * page).unwrap();
        let start = page + if at_end { inner - bytes.len() } else { 0 };
        pages[start..][..bytes.len()].copy_from_slice(bytes);
        for guard in [0, page + inner] {
            // SAFETY: the page lies in this mapping, and nothing reads it on purpose.
            let status = unsafe {
                libc::mprotect(pages.as_mut_ptr().add(guard).cast(), page, libc::PROT_NONE)
            };
            assert_eq!(status, 0);
        }
        Self { pages, bytes: start..start + bytes.len() }
    }
}

impl AsRef<[u8]> for Guarded {
    fn as_ref(&self) -> &[u8] {
        &self.pages[self.bytes.clone()]
    }
}

/// Overwrites parts of a section with the values most likely to break a bound, or shortens it.
fn forge(section: &mut Vec<u8>, rng: &mut Rng) {
    let (len, noise) = (section.len(), rng.u8(..));
    match rng.u8(..6) {
        _ if len == 0 => section.extend((0..64).map(|_| rng.u8(..))),
        0 => section.fill([0, 0xff, noise][rng.usize(..3)]),
        1 => rng.fill(section),
        2 => section.truncate(len - 64),
        3 => section[rng.usize(..4) * 8 + rng.usize(..2)] = noise,
        _ => (0..rng.usize(1..20))
            .for_each(|_| section[rng.usize(..len)] = [0, 0xff, rng.u8(..)][rng.usize(..3)]),
    }
}

fn check_forgeries<T: Saved>(honest: Vec<u8>, exercise: impl Fn(T)) {
    let (mut rng, opened) = (Rng::with_seed(honest.len() as u64), std::cell::Cell::new(0));
    // A structure of one section has its header forged more often than not.
    for round in (0..600).take_while(|&round| round < 300 || opened.get() <= 60) {
        let count = file::sections(&honest).len();
        let image = Image::from_bytes(&honest).unwrap().replace_sections(|section| {
            let mut bytes = section.to_vec();
            // The first two rounds put the honest file against each guard.
            if round >= 2 && rng.usize(..count) < 2 {
                forge(&mut bytes, &mut rng);
            }
            Guarded::new(&bytes, round % 2 == 0)
        });
        match image.open() {
            Ok(structure) => {
                exercise(structure);
                opened.set(opened.get() + 1);
            }
            Err(error) => assert!(round >= 2, "{error}"),
        }
    }
    assert!(opened.get() > 60, "only {} forgeries got as far as the queries", opened.get());
}

fn check_vector<V: RankSelect>() {
    check_forgeries(
        Naive::new(patchwork(9, 70_000)).build::<V>().to_bytes(),
        exercise::vector::<V>,
    );
}

#[test]
fn vectors() {
    for_each_variant!(check_vector());
}

#[test]
fn extreme_vectors_and_tables() {
    rank_select!([bch, mpe2, mix], k = [32, 256], h = 32);
    rank_select!([basic, mpe2], k = 64, l = 16, thr = 1024);
    check_vector::<BchK32H32>();
    check_vector::<BchK256H32>();
    check_vector::<Mpe2K32H32>();
    check_vector::<Mpe2K256H32>();
    check_vector::<MixK32H32>();
    check_vector::<MixK256H32>();
    check_vector::<BasicK64H16L16Thr1024>();
    check_vector::<Mpe2K64H16L16Thr1024>();
}

#[test]
fn integer_structures() {
    let text = include_bytes!("../golden/input.txt");
    for scale in [0, 9, 40] {
        let sums = text.iter().scan(0, |sum, &byte| {
            Some(std::mem::replace(sum, *sum + (u64::from(byte % 4) << scale)))
        });
        check_forgeries(EliasFano::new(sums).unwrap().to_bytes(), exercise::sequence);
    }
    check_forgeries(crate::golden::read("packed.v5"), exercise::packed_array);
    for scale in [1, 100] {
        let matrix = WaveletMatrix::<Midpe>::new(&text.map(|byte| u32::from(byte) * scale));
        check_forgeries(matrix.unwrap().to_bytes(), exercise::wavelet_matrix::<Midpe>);
    }
    check_forgeries(
        include_bytes!("../golden/matrix-plain.v4").into(),
        exercise::wavelet_matrix::<Plain>,
    );
}

#[test]
fn trees_codes_and_range_minima() {
    let depths = (0..40_000usize)
        .map(|number| number.min(number % 9000).min(number % 7 + number % 9000 / 7));
    let depths = depths.scan(0, |open: &mut usize, depth| {
        Some(std::mem::replace(open, depth.min(*open) + 1).min(depth))
    });
    let depths: Vec<_> = depths.collect();
    check_forgeries(
        BpTree::from_depths(depths.iter().copied()).unwrap().to_bytes(),
        exercise::tree,
    );
    check_forgeries(RangeMin::new(&depths).unwrap().to_bytes(), exercise::range_min);
    check_forgeries(crate::golden::read("dacs.v5"), exercise::dacs);
}

/// A corpus's shards are such indexes.
#[cfg(feature = "fm")]
#[test]
fn indexes_on_plain_and_entropy() {
    use rank_select::fm::{FmIndex, Options};
    let text = include_bytes!("../golden/input.txt");
    let records = [("one", &text[..]), ("run", &[b'x'; 70_000]), ("two", &text[..99])];
    for options in [Options::new(), Options::new().table_share(1.0).bidirectional(true)] {
        let index = FmIndex::<Entropy>::from_records(records, options);
        check_forgeries(index.unwrap().to_bytes(), exercise::fm_index::<Entropy>);
        let index = FmIndex::<Plain>::from_records(records, options);
        check_forgeries(index.unwrap().to_bytes(), exercise::fm_index::<Plain>);
    }
}

#[cfg(feature = "fm")]
#[test]
fn an_index_with_shortcuts_and_compact_records() {
    let honest = include_bytes!("../golden/fm-shortcuts.v5").to_vec();
    check_forgeries(honest, exercise::fm_index::<Midpe>);
}

#[test]
fn text_structures() {
    let text = include_bytes!("../golden/input.txt");
    check_forgeries(
        WaveletTree::<MixK128H16>::new(text, Shape::Huffman).unwrap().to_bytes(),
        exercise::wavelet_tree::<MixK128H16>,
    );
    check_forgeries(
        WaveletTree::<MidpeK128H16>::new(text, Shape::Balanced).unwrap().to_bytes(),
        exercise::wavelet_tree::<MidpeK128H16>,
    );
    let blocks = [&text[..], &[b'e'; 70_000], text].concat();
    check_forgeries(
        WaveletTree::<MidpeK128H16>::new(&blocks, Shape::Shallow).unwrap().to_bytes(),
        exercise::wavelet_tree::<MidpeK128H16>,
    );
    #[cfg(feature = "fm")]
    {
        use rank_select::fm::{FmIndex, Options};
        let records = [("one", &text[..]), ("run", &[b'x'; 70_000]), ("two", &text[..99])];
        let index = FmIndex::<MixK128H16>::from_records(records, Options::new().table_share(1.0));
        check_forgeries(index.unwrap().to_bytes(), exercise::fm_index::<MixK128H16>);
        let index = FmIndex::<Midpe>::from_records(
            records,
            Options::new().table_share(1.0).bidirectional(true),
        );
        check_forgeries(index.unwrap().to_bytes(), exercise::fm_index::<Midpe>);
        check_forgeries(
            include_bytes!("../golden/fm-both-ways.v3").into(),
            exercise::fm_index::<Midpe>,
        );
        check_forgeries(
            include_bytes!("../golden/fm.v1").into(),
            exercise::fm_index::<Mpe2K128H16>,
        );
    }
}

#[test]
fn forged_headers() {
    let honest = Naive::new(patchwork(9, 9000)).build::<Mpe2K128H16>().to_bytes();
    let first_section = file::sections(&honest)[0].1.clone();
    for (index, byte) in
        (16..first_section.end).flat_map(|index| [0, 1, 0x40, 0xff].map(|byte| (index, byte)))
    {
        let mut forged = honest.clone();
        forged[index] = byte;
        file::repair_checksums(&mut forged);
        match Mpe2K128H16::from_bytes(&forged) {
            Ok(vector) => exercise::vector(vector),
            Err(error) => assert!(forged != honest, "{error}"),
        }
    }
}
