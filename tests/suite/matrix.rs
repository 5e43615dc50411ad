//! The wavelet matrix, against a slice.

use fastrand::Rng;
use rank_select::RankSelect;
use rank_select::borrowed::View;
use rank_select::presets::*;
use rank_select::wavelet::WaveletMatrix;

use crate::common::{backends, oracles};

fn sequences() -> Vec<Vec<u64>> {
    let rng = &mut Rng::with_seed(1);
    let mut draw = |len, symbol: fn(&mut Rng) -> u64| (0..len).map(|_| symbol(rng)).collect();
    vec![
        vec![],
        vec![0],
        vec![u64::MAX; 700],
        vec![0, u64::MAX, 0, 1, u64::MAX - 1],
        draw(4500, |rng| rng.u64(..256)),
        draw(3000, |rng| rng.u64(..) >> rng.u32(52..64)),
        draw(2000, |rng| rng.u64(..) >> rng.u32(..64)),
        draw(1000, |rng| rng.u64(..5) * 100),
    ]
}

fn check<V: RankSelect>() {
    for symbols in sequences() {
        oracles::matrix(&WaveletMatrix::<V>::new(&symbols).unwrap(), &symbols, &backends());
    }
}

#[test]
fn every_variant() {
    for_each_variant!(check());
}

#[test]
fn every_width_of_symbol_gives_the_same_bytes() {
    let bytes: Vec<u8> = (0..9000u32).map(|index| (index * index % 251) as u8 | 1).collect();
    let matrix = WaveletMatrix::<Midpe>::new(&bytes).unwrap();
    assert_eq!(
        matrix,
        WaveletMatrix::new(&bytes.iter().map(|&byte| u16::from(byte)).collect::<Vec<_>>()).unwrap()
    );
    assert_eq!(
        matrix,
        WaveletMatrix::new(&bytes.iter().map(|&byte| u32::from(byte)).collect::<Vec<_>>()).unwrap()
    );
    let file = matrix.to_bytes();
    let copy = WaveletMatrix::clone(&View::<WaveletMatrix<Midpe>>::new(&file).unwrap());
    drop(file);
    assert!(copy.iter_range(0..9000).eq(bytes.iter().map(|&byte| u64::from(byte))));
    assert!(WaveletMatrix::<Midpe>::new(&[0u64, u64::MAX]).unwrap().size_in_bytes() < 8000);
}

#[cfg(feature = "rayon")]
#[test]
fn threads_give_the_same_bytes() {
    let symbols: Vec<u32> = (0..2_000_000u32)
        .map(|index| index.wrapping_mul(2_654_435_761) >> (20 + index % 9))
        .collect();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| WaveletMatrix::<Midpe>::new(&symbols).unwrap())
    });
    assert_eq!(one, three);
}

#[cfg(feature = "cli")]
#[test]
fn the_program_knows_the_file() {
    let (folder, symbols) = (crate::folder::Folder::new(), &sequences()[6]);
    folder.write("matrix", WaveletMatrix::<Mid>::new(symbols).unwrap().to_bytes());
    assert!(
        folder.ok("verify matrix").contains("a wavelet matrix")
            && folder.ok("info matrix").contains("levels")
    );
    folder.ok("convert matrix -o matrix --variant runs");
    assert!(folder.read("matrix") == WaveletMatrix::<Runs>::new(symbols).unwrap().to_bytes());
    folder.fails("count matrix A", 1, "a wavelet matrix");
}
