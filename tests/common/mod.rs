//! Seeded test vectors, and the naive answers to compare with.
#![allow(dead_code, reason = "each test program uses its own part")]

pub mod exercise;
pub mod file;
pub mod iterators;
pub mod oracles;
#[cfg(feature = "formats")]
pub mod sequences;
pub mod trees;

use fastrand::Rng;
use rank_select::{Backend, RankSelect};

/// A plain vector that answers by looking at every bit.
pub struct Naive {
    pub bits: Vec<bool>,
    pub words: Vec<u64>,
    /// Where the zeros and the ones are.
    pub positions: [Vec<usize>; 2],
}

impl Naive {
    pub fn new(bits: impl IntoIterator<Item = bool>) -> Self {
        let bits: Vec<bool> = bits.into_iter().collect();
        let word =
            |bits: &[bool]| bits.iter().rev().fold(0, |word, &bit| (word << 1) | u64::from(bit));
        let positions =
            [false, true].map(|digit| (0..bits.len()).filter(|&i| bits[i] == digit).collect());
        Self { words: bits.chunks(64).map(word).collect(), positions, bits }
    }

    pub fn len(&self) -> usize {
        self.bits.len()
    }

    pub fn rank(&self, digit: bool, position: usize) -> usize {
        self.positions[usize::from(digit)].partition_point(|&found| found < position)
    }

    pub fn select(&self, digit: bool, index: usize) -> Option<usize> {
        self.positions[usize::from(digit)].get(index).copied()
    }

    pub fn build<V: RankSelect>(&self) -> V {
        V::from_words(&self.words, self.len()).unwrap()
    }
}

pub fn random(seed: u64, len: usize, density: f64) -> Vec<bool> {
    let mut rng = Rng::with_seed(seed);
    (0..len).map(|_| rng.f64() < density).collect()
}

/// Stretches of many lengths and kinds, so that every encoding occurs.
pub fn patchwork(seed: u64, len: usize) -> Vec<bool> {
    let mut rng = Rng::with_seed(seed);
    let mut bits = Vec::new();
    while bits.len() < len {
        let scale = rng.u32(3..14);
        let stretch = rng.usize(1..=1 << scale);
        match [0.0, 1.0, 0.0, 1.0, 0.5, 0.02, 0.98, 0.12, 0.88].get(rng.usize(..12)) {
            Some(&density) => bits.extend(random(rng.u64(..), stretch, density)),
            None => {
                // Runs among noise: of zeros, of ones, or of both.
                let (end, kind) = (bits.len() + stretch, rng.u8(..3));
                while bits.len() < end {
                    let digit = if kind == 2 { rng.bool() } else { kind == 1 };
                    bits.extend(std::iter::repeat_n(digit, rng.usize(..90)));
                    bits.extend(random(rng.u64(..), rng.usize(..24), 0.5));
                }
            }
        }
    }
    bits.truncate(len);
    bits
}

/// The back ends to test, after printing those that are skipped.
pub fn backends() -> Vec<Backend> {
    use std::io::Write;
    static REPORT: std::sync::Once = std::sync::Once::new();
    let mut available = Backend::available();
    // An emulator's script names the back end that its CPU must get, and tests that one.
    if let Ok(expected) = std::env::var("EXPECTED_BACKEND") {
        available.drain(..available.len() - 1);
        assert_eq!(available[0].to_string(), expected);
    }
    REPORT.call_once(|| {
        let mut skipped =
            vec![Backend::Portable, Backend::Popcnt, Backend::Avx2, Backend::Avx512, Backend::Neon];
        skipped.retain(|backend| !available.contains(backend));
        // Not `eprintln!`, which the test harness would swallow.
        let _ =
            writeln!(std::io::stderr(), "back ends tested: {available:?}; skipped: {skipped:?}");
    });
    available
}

include!(concat!(env!("OUT_DIR"), "/test_lists.rs"));

/// Where a pattern occurs, by trying every position.
pub fn occurrences(text: &[u8], pattern: &[u8]) -> Vec<usize> {
    (0..=text.len()).filter(|&start| text[start..].starts_with(pattern)).collect()
}

pub fn sorted(items: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut items: Vec<_> = items.into_iter().collect();
    items.sort_unstable();
    items
}
