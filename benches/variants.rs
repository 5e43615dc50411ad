//! Times building, rank and select for each variant on each back end: `cargo bench --bench variants`.
//! Name raw vectors after `--`, or it makes one of 32 MiB.

#[macro_use]
#[path = "../tests/common/mod.rs"]
mod common;
mod turns;

use std::any::type_name;
use std::cell::RefCell;
use std::hint::black_box;

use rank_select::{Backend, RankSelect};

const QUERIES: usize = 100_000;
const ROUNDS: usize = 9;

/// Each call gets fresh arguments, so that it does not find its blocks in the cache.
fn on_fresh(limit: usize, run: impl FnMut(&[usize])) -> impl Fn() {
    let all: Vec<_> = (0..ROUNDS * QUERIES).map(|_| fastrand::usize(..limit.max(1))).collect();
    let state = RefCell::new((0, run));
    move || {
        let (round, run) = &mut *state.borrow_mut();
        run(&all[*round * QUERIES..][..QUERIES]);
        *round += 1;
    }
}

fn variant<V: RankSelect>(words: &[u64]) {
    let name = type_name::<V>().rsplit("::").next().unwrap_or_default();
    let build = || V::from_words(words, words.len() * 64).unwrap();
    let seconds = turns::medians(3, &[&|| drop(build())])[0];
    let (built, megabytes) = (build(), size_of_val(words) as f64 / 1e6);
    for backend in Backend::available() {
        let v = built.clone().with_backend(backend).unwrap();
        let (mut ranks, mut positions) = (vec![0; QUERIES], vec![None; QUERIES]);
        let times = turns::medians(
            ROUNDS,
            &[
                &on_fresh(v.len(), |all| {
                    black_box(all.iter().fold(0, |sum, &at| sum ^ v.rank1(at)));
                }),
                &on_fresh(v.len(), |all| v.rank1_batch(all, black_box(&mut ranks))),
                &on_fresh(v.count_ones(), |all| {
                    black_box(all.iter().filter_map(|&index| v.select1(index)).max());
                }),
                &on_fresh(v.count_ones(), |all| v.select1_batch(all, black_box(&mut positions))),
            ],
        );
        let cells = times.iter().map(|seconds| format!(" {:.1} |", seconds * 1e9 / QUERIES as f64));
        println!("| {name} | {backend} | {:.0} |{}", megabytes / seconds, String::from_iter(cells));
    }
}

fn main() {
    let mut inputs: Vec<_> = turns::read_words().collect();
    if inputs.is_empty() {
        let words = common::Naive::new(common::patchwork(1, 1 << 22)).words.repeat(64);
        inputs.push(("patchwork".into(), words));
    }
    for (name, words) in inputs {
        println!(
            "| {name} | back end | build, MB/s | rank loop, ns | batch | select loop | batch |"
        );
        println!("|---|---|---:|---:|---:|---:|---:|");
        for_each_variant!(variant(&words));
    }
}
