//! An index of 100 copies of a text's first 2 MB, each with 0.1% of its symbols changed:
//! `cargo bench --features fm --bench repeats -- TEXT`.

mod turns;

use std::hint::black_box;

use rank_select::fm::{FmIndex, Sampling};
use rank_select::presets::{Midpe, Runs};
use turns::{medians, read_words};

const COPY_BYTES: usize = 2_000_000;

fn main() {
    for (path, words) in read_words() {
        let (original, rng) = (
            &bytemuck::cast_slice::<_, u8>(&words)[..COPY_BYTES],
            &mut fastrand::Rng::with_seed(1),
        );
        let mut text = original.repeat(100);
        for _ in 0..text.len() / 1000 {
            let position = rng.usize(..text.len());
            text[position] = original[rng.usize(..COPY_BYTES)];
        }
        let patterns: Vec<_> =
            (0..20_000).map(|_| &text[rng.usize(..text.len() - 20)..][..20]).collect();
        let runs = FmIndex::<Runs>::with_sampling(&text, Sampling::COUNT_ONLY).unwrap();
        let midpe = FmIndex::<Midpe>::with_sampling(&text, Sampling::COUNT_ONLY).unwrap();
        assert!(patterns.iter().all(|pattern| runs.count(pattern) == midpe.count(pattern)));
        let times = medians(
            9,
            &[
                &|| patterns.iter().for_each(|pattern| _ = black_box(runs.count(pattern))),
                &|| runs.count_batch(&patterns, black_box(&mut vec![0; patterns.len()])),
                &|| patterns.iter().for_each(|pattern| _ = black_box(midpe.count(pattern))),
                &|| midpe.count_batch(&patterns, black_box(&mut vec![0; patterns.len()])),
            ],
        );
        for ((name, bytes), times) in
            [("runs", runs.size_in_bytes()), ("midpe", midpe.size_in_bytes())]
                .into_iter()
                .zip(times.chunks(2))
        {
            let [single, batch] =
                [times[0], times[1]].map(|seconds| seconds * 1e6 / patterns.len() as f64);
            let bits = bytes as f64 * 8.0 / text.len() as f64;
            println!(
                "{path} on {name}: {bits:.3} bits a symbol; a count takes {single:.1} µs, or {batch:.1} in a batch"
            );
        }
    }
}
