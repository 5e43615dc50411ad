//! Opening files, parallel builds, and short batches, as ratios within one run:
//! `cargo bench --features rayon --bench files -- VECTOR.bits`.

mod turns;

use std::hint::black_box;

use rank_select::borrowed::View;
use rank_select::presets::*;
use rank_select::{Error, RankSelect};
use turns::{medians, read_words};

const ROUNDS: usize = 9;

fn opening(words: &[u64]) {
    let built = MidK64H64::from_words(words, words.len() * 64).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("vector");
    built.save(&path).unwrap();
    // SAFETY: nothing else knows the file.
    let map = || unsafe { MidK64H64::map(&path) }.unwrap();
    let times = medians(
        ROUNDS,
        &[
            &|| drop(black_box(std::fs::read(&path))),
            &|| drop(black_box(MidK64H64::load(&path))),
            &|| _ = black_box(map().rank1(words.len() * 32)),
        ],
    );
    println!("read {:.4} s, load {:.4} s, map and one query {:.6} s", times[0], times[1], times[2]);

    let query = |vector: &MidK64H64| {
        _ = black_box(
            (0..500_000).fold(0, |sum, _| sum ^ vector.rank1(fastrand::usize(..vector.len()))),
        )
    };
    let mapped = map();
    let times = medians(ROUNDS, &[&|| query(&built), &|| query(&mapped)]);
    println!("rank on a mapped vector takes {:.2}x the time of a built one", times[1] / times[0]);
}

fn viewing() {
    const TIMES: usize = 100_000;
    let [small, large] = [1 << 7, 1 << 27].map(|words| {
        let words: Vec<_> = (0..words).map(|_| fastrand::u64(..)).collect();
        Mid::from_words(&words, words.len() * 64).unwrap().to_bytes()
    });
    let view = |bytes: &[u8]| (0..TIMES).for_each(|_| drop(black_box(View::<Mid>::new(bytes))));
    let times = medians(ROUNDS, &[&|| view(&small), &|| view(&large)]);
    let [small, large] = [times[0], times[1]].map(|seconds| seconds * 1e9 / TIMES as f64);
    println!("View::new takes {small:.0} ns for 1 KB of bits, and {large:.0} ns for 1 GB");
}

fn building<V>(name: &str, words: &[u64], from_words: fn(&[u64], usize) -> Result<V, Error>) {
    let pools =
        [1, 2].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    let build = |pool: &rayon::ThreadPool| {
        pool.install(|| drop(black_box(from_words(words, words.len() * 64))))
    };
    let times = medians(ROUNDS, &[&|| build(&pools[0]), &|| build(&pools[1])]);
    println!(
        "{name} builds in {:.3} s on one thread, and {:.2}x as fast on two",
        times[0],
        times[0] / times[1]
    );
}

fn short_batches<V: RankSelect>(name: &str, words: &[u64]) {
    let sample: Vec<_> = words
        .chunks(words.len().div_ceil(64))
        .flat_map(|part| part.iter().take(256))
        .copied()
        .collect();
    let v = V::from_words(&sample, sample.len() * 64).unwrap();
    let positions: Vec<_> = (0..1 << 18).map(|_| fastrand::usize(..v.len())).collect();
    print!("{name} in cache, a batch's time over a loop's:");
    for len in [1, 4, 16, 64, 4096] {
        let run = |answer: &dyn Fn(&[usize], &mut [usize])| {
            let mut answers = vec![0; len];
            positions
                .chunks_exact(len)
                .for_each(|positions| answer(positions, black_box(&mut answers)));
        };
        let in_a_loop = |positions: &[usize], answers: &mut [usize]| {
            answers.iter_mut().zip(positions).for_each(|(answer, &i)| *answer = v.rank1(i))
        };
        let times = medians(
            ROUNDS,
            &[&|| run(&in_a_loop), &|| {
                run(&|positions, answers| v.rank1_batch(positions, answers))
            }],
        );
        print!(" {:.2} at {len},", times[1] / times[0]);
    }
    println!();
}

fn main() {
    viewing();
    for (path, words) in read_words() {
        println!("{path}");
        opening(&words);
        building("mid", &words, MidK64H64::from_words);
        building("midpe", &words, MidpeK128H16::from_words);
        building("mix", &words, MixK128H16::from_words);
        building("mpe2's table", &words, Mpe2H16L128Thr4096SelectOnly::from_words);
        short_batches::<MidK64H64>("mid", &words);
        short_batches::<MidpeK128H16>("midpe", &words);
    }
}
