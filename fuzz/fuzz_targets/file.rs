//! Opens a file with repaired checksums as whatever it claims to be, and queries it.
#![no_main]

use rank_select::fm::FmIndex;
use rank_select::presets::*;
use rank_select::sequence::{Dacs, EliasFano, PackedArray, RangeMin};
use rank_select::tree::BpTree;
use rank_select::wavelet::{WaveletMatrix, WaveletTree};
use rank_select::{RankSelect, rank_select};
use rank_select_fuzz::common::{exercise, file};

include!(concat!(env!("OUT_DIR"), "/test_lists.rs"));

rank_select!(struct WithTable: bch, l = 16, thr = 512);

fn open<V: RankSelect>(file: &[u8]) {
    let _ = V::from_bytes(file).map(exercise::vector);
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut file = data.to_vec();
    file::repair_checksums(&mut file);
    for_each_variant!(open(&file));
    open::<WithTable>(&file);
    macro_rules! open_tables {
        ($($type:ident)*) => {$(
            if let Ok(v) = $type::read_from(&file[..]) {
                exercise::select1(v.count_ones(), |j| v.select1(j), |j, out| v.select1_batch(j, out));
            }
        )*};
    }
    open_tables!(BasicH16L128Thr4096SelectOnly Mpe1H16L128Thr4096SelectOnly Mpe2H16L128Thr4096SelectOnly);
    let _ = WaveletTree::<Mpe2K128H16>::from_bytes(&file).map(exercise::wavelet_tree);
    let _ = WaveletTree::<MidpeK128H16>::from_bytes(&file).map(exercise::wavelet_tree);
    let _ = EliasFano::from_bytes(&file).map(exercise::sequence);
    let _ = BpTree::from_bytes(&file).map(exercise::tree);
    let _ = Dacs::from_bytes(&file).map(exercise::dacs);
    let _ = RangeMin::from_bytes(&file).map(exercise::range_min);
    let _ = PackedArray::from_bytes(&file).map(exercise::packed_array);
    let _ = WaveletMatrix::<Midpe>::from_bytes(&file).map(exercise::wavelet_matrix);
    let _ = WaveletMatrix::<Plain>::from_bytes(&file).map(exercise::wavelet_matrix);
    let _ = FmIndex::<Plain>::from_bytes(&file).map(exercise::fm_index);
    let _ = FmIndex::<Entropy>::from_bytes(&file).map(exercise::fm_index);
    let _ = FmIndex::<MidpeK128H16>::from_bytes(&file).map(exercise::fm_index);
    let _ = FmIndex::<Mpe2K128H16>::from_bytes(&file).map(exercise::fm_index);
});
