//! The vectors that every combination is checked on.

use std::iter::repeat_n;
use std::sync::LazyLock;

use crate::common::{Naive, patchwork, random};

pub struct Input {
    pub name: String,
    pub naive: Naive,
    /// Arguments for every query: near each edge, at random, and out of range.
    pub arguments: Vec<usize>,
}

fn input(name: String, bits: Vec<bool>) -> Input {
    let naive = Naive::new(bits);
    let len = naive.len();
    let mut rng = fastrand::Rng::with_seed(len as u64);
    let edges = (5..21).map(|power| 1 << power).filter(|&edge| edge < len);
    let edges = edges.chain([1, len, naive.positions[0].len(), naive.positions[1].len()]);
    let mut arguments: Vec<_> =
        edges.flat_map(|edge: usize| edge.saturating_sub(2)..edge + 2).collect();
    for limit in [len, naive.positions[0].len(), naive.positions[1].len()] {
        arguments.extend((0..(len / 300).clamp(8, 500)).map(|_| rng.usize(..=limit)));
    }
    arguments.extend([usize::MAX, usize::MAX / 2 + 1, usize::MAX - 63]);
    Input { name, naive, arguments }
}

/// The bits in the largest superblock.
const SUPERBLOCK: usize = 1 << 16;

/// Blocks with each number of mono-chunks, of either digit or both, across every threshold.
fn mono_chunks(chunk_bits: usize, block_bits: usize) -> Vec<bool> {
    let mut rng = fastrand::Rng::with_seed(7);
    let count = block_bits / chunk_bits;
    let mut bits = Vec::new();
    for (monos, kind) in (0..=count)
        .step_by(count.div_ceil(64))
        .flat_map(|monos| [0, 1, 2].map(|kind| (monos, kind)))
    {
        let mut chunks: Vec<Vec<bool>> = (0..count)
            .map(|chunk| match chunk < monos {
                true => vec![kind == 1 || (kind == 2 && rng.bool()); chunk_bits],
                false => [vec![true, false], random(rng.u64(..), chunk_bits - 2, 0.5)].concat(),
            })
            .collect();
        rng.shuffle(&mut chunks);
        bits.extend(chunks.concat());
    }
    bits
}

/// Stretches of `ones` ones that each span `span` bits, with no mono-pair if they are dense enough.
fn spans(ones: usize, span: usize, count: usize) -> Vec<bool> {
    let mut stretch = vec![false; span];
    (0..ones).for_each(|one| stretch[one * span / ones] = true);
    stretch.repeat(count)
}

pub static INPUTS: LazyLock<Vec<Input>> = LazyLock::new(|| {
    let mut inputs = Vec::new();
    let mut add = |name: String, bits| inputs.push(input(name, bits));
    for len in (6..=16).flat_map(|power| (1 << power) - 1..=(1 << power) + 1).chain([0, 1, 2, 10]) {
        add(format!("{len} zeros"), vec![false; len]);
        add(format!("{len} ones"), vec![true; len]);
        add(format!("{len} random bits"), random(len as u64, len, 0.5));
    }
    for digit in [false, true] {
        // Every block is stored and nearly full, which drives ranks and offsets to their maxima.
        add(
            format!("nearly all {digit}"),
            (0..3 * SUPERBLOCK).map(|i| (i % 256 != 77) == digit).collect(),
        );
        add(
            format!("runs of {digit}"),
            (0..3 * SUPERBLOCK).map(|i| (i % SUPERBLOCK != SUPERBLOCK - 1) == digit).collect(),
        );
        let cluster = || repeat_n(digit, 5000).chain(repeat_n(!digit, 400_000)).chain([digit]);
        add(format!("clusters of {digit}"), cluster().chain(cluster()).collect());
        add(
            format!("short runs of {digit}"),
            (0..SUPERBLOCK).map(|i| (i % 1021 < i / 500) == digit).collect(),
        );
    }
    for density in [0.0005, 0.01, 0.05, 0.17, 0.5, 0.83, 0.95, 0.9999] {
        add(format!("density {density}"), random(1, 3 * SUPERBLOCK + 5, density));
    }
    for seed in 0..3 {
        add(format!("patchwork {seed}"), patchwork(seed, 500_000 + seed as usize));
    }
    for (chunk_bits, block_bits) in [(16, 256), (16, 1024), (16, 2048), (8, 1024)] {
        add(
            format!("mono-chunks of {chunk_bits} in {block_bits}"),
            mono_chunks(chunk_bits, block_bits),
        );
    }
    // Blocks at and just past the thresholds of the tables under test, which fills their offsets.
    for (ones, threshold) in [(128, 4096), (1024, 8737), (2048, 17473), (4096, 34953)] {
        for span in [threshold, threshold + 1] {
            add(format!("{ones} ones in each {span} bits"), spans(ones, span, 18));
        }
    }
    inputs
});
