//! Building, rank and select for each variant on each back end: `cargo bench --bench variants`.
//!
//! A filter follows `--`, as in `-- rank1_batch/Midpe`. The vector is the raw file that the environment
//! variable `BITS` names, or else 32 MiB of runs and noise.

use std::any::type_name;
use std::cell::LazyCell;
use std::time::Duration;

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use fastrand::Rng;
use rank_select::{Backend, RankSelect};

include!(concat!(env!("OUT_DIR"), "/test_lists.rs"));

const QUERIES: usize = 4096;

fn words() -> Vec<u64> {
    if let Ok(path) = std::env::var("BITS") {
        let bytes = std::fs::read(&path).unwrap_or_else(|error| panic!("{path}: {error}"));
        return bytes.as_chunks().0.iter().map(|word| u64::from_le_bytes(*word)).collect();
    }
    let (mut rng, mut words) = (Rng::with_seed(1), Vec::new());
    while words.len() < 4 << 20 {
        let (scale, kind) = (rng.u32(..8), rng.usize(..5));
        for _ in 0..rng.usize(1..=1 << scale) {
            let few = (0..4).fold(u64::MAX, |word, _| word & rng.u64(..));
            words.push([0, u64::MAX, rng.u64(..), few, !few][kind]);
        }
    }
    words
}

fn variant<V: RankSelect>(criterion: &mut Criterion, words: &[u64]) {
    let name = type_name::<V>().rsplit("::").next().unwrap_or_default();
    let build = || V::from_words(words, words.len() * 64).expect("the vector fits in memory");
    let mut group = criterion.benchmark_group("build");
    group.throughput(Throughput::Bytes(size_of_val(words) as u64)).sample_size(10);
    group.bench_function(name, |bencher| bencher.iter(build));
    group.finish();

    let ones: usize = words.iter().map(|word| word.count_ones() as usize).sum();
    let (mut ranks, mut positions) = (vec![0; QUERIES], vec![None; QUERIES]);
    for backend in Backend::available() {
        // What the filter leaves out is never built.
        let vector = LazyCell::new(|| build().with_backend(backend).expect("it is available"));
        let mut time = |query: &str, limit: usize, run: &mut dyn FnMut(&V, &[usize]) -> usize| {
            // Each turn gets fresh arguments, so that it does not find its blocks in the cache.
            let fresh = || Vec::from_iter((0..QUERIES).map(|_| fastrand::usize(..limit.max(1))));
            let mut group = criterion.benchmark_group(query);
            group.throughput(Throughput::Elements(QUERIES as u64));
            group.bench_function(format!("{name}/{backend}"), |bencher| {
                let vector = &*vector;
                bencher.iter_batched_ref(fresh, |all| run(vector, all), BatchSize::PerIteration);
            });
        };
        time("rank1", words.len() * 64, &mut |vector, all| {
            all.iter().fold(0, |sum, &position| sum ^ vector.rank1(position))
        });
        time("select1", ones, &mut |vector, all| {
            all.iter().filter_map(|&index| vector.select1(index)).fold(0, usize::max)
        });
        time("rank1_batch", words.len() * 64, &mut |vector, all| {
            vector.rank1_batch(all, &mut ranks);
            ranks[0]
        });
        time("select1_batch", ones, &mut |vector, all| {
            vector.select1_batch(all, &mut positions);
            positions[0].unwrap_or(0)
        });
    }
}

fn all_variants(criterion: &mut Criterion) {
    let words = words();
    for_each_variant!(variant(criterion, &words));
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2));
    targets = all_variants
}
criterion_main!(benches);
