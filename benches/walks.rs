//! What a tree's and an index's batches cost, over the batches of ranks that they stand on:
//! `cargo bench --features fm --bench walks -- TEXT`.

mod turns;

use std::hint::black_box;

use rank_select::fm::{FmIndex, bwt};
use rank_select::presets::Midpe;
use rank_select::wavelet::{Shape, WaveletTree};
use turns::{medians, read_words};

const QUERIES: usize = 1 << 20;
const SNIPPET: usize = 160;

fn main() {
    for (path, words) in read_words() {
        let (text, rng): (&[u8], _) =
            (bytemuck::cast_slice(&words), &mut fastrand::Rng::with_seed(1));
        let (index, bwt) = (FmIndex::<Midpe>::new(text).unwrap(), bwt(text).unwrap());
        let tree = WaveletTree::<Midpe>::new(&bwt, Shape::Shallow).unwrap();
        let levels = tree.bits().len() as f64 / text.len() as f64;
        let bits: Vec<_> = (0..QUERIES).map(|_| rng.usize(..tree.bits().len())).collect();
        let ranks: Vec<_> =
            (0..QUERIES).map(|_| rng.usize(..text.len())).map(|at| (bwt[at], at)).collect();

        // Short patterns have many hits, so that finding their rows costs next to nothing.
        let pattern = |_| &text[rng.usize(..text.len() - 10)..][..10];
        let is_frequent = |pattern: &&[u8]| (20..2000).contains(&index.count(pattern));
        let patterns: Vec<_> = (0..200_000).map(pattern).filter(is_frequent).take(1000).collect();
        let hits: usize = patterns.iter().map(|pattern| index.count(pattern)).sum();
        let extracted = text.len().min(QUERIES);
        let range = |_| rng.usize(..text.len() - SNIPPET);
        let snippets: Vec<_> = (0..1000).map(range).map(|start| start..start + SNIPPET).collect();

        let times = medians(
            15,
            &[
                &|| {
                    bits.chunks(4096)
                        .for_each(|part| tree.bits().rank1_batch(part, black_box(&mut [0; 4096])))
                },
                &|| {
                    ranks
                        .chunks(4096)
                        .for_each(|part| tree.rank_batch(part, black_box(&mut [0; 4096])))
                },
                &|| drop(black_box(index.extract(0..extracted))),
                &|| drop(black_box(index.locate_batch(&patterns))),
                &|| snippets.iter().for_each(|range| drop(black_box(index.extract(range.clone())))),
                &|| drop(black_box(index.extract_batch(&snippets))),
            ],
        );
        let rank = times[0] * 1e9 / QUERIES as f64;
        println!(
            "{path}: {levels:.2} levels, a rank in a batch {rank:.1} ns, an index of {} bytes",
            index.size_in_bytes()
        );
        for (name, seconds, count) in [
            ("the tree's rank_batch", times[1], QUERIES),
            ("a byte of extract", times[2], extracted),
        ] {
            let nanoseconds = seconds * 1e9 / count as f64;
            println!(
                "  {name}: {nanoseconds:.1} ns, {:.2}x its ranks",
                nanoseconds / rank / levels
            );
        }
        println!("  a hit of locate_batch: {:.0} ns", times[3] * 1e9 / hits as f64);
        let [single, batch] = [4, 5].map(|turn| times[turn] * 1e6 / snippets.len() as f64);
        println!("  {SNIPPET} bytes: {single:.0} us by extract, {batch:.0} us by extract_batch");
        assert!(index.decode().unwrap() == text);
        let seconds = medians(3, &[&|| drop(black_box(index.decode()))])[0];
        println!("  a byte of decode: {:.0} ns", seconds * 1e9 / text.len() as f64);
    }
}
