//! Build, rank and select, by variant and back end: `cargo bench --bench variants`.
#![allow(missing_docs, reason = "criterion's macros define public items")]

#[macro_use]
#[path = "../tests/common/mod.rs"]
mod common;

use std::any::type_name;

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use rank_select::presets::*;
use rank_select::{Backend, RankSelect};

const QUERIES: usize = 4096;

fn name<V>() -> &'static str {
    type_name::<V>().rsplit("::").next().unwrap_or_default()
}

/// Every iteration gets fresh arguments, so that it does not find its blocks in the cache.
fn queries(
    criterion: &mut Criterion,
    operation: &str,
    id: &str,
    limit: usize,
    mut run: impl FnMut(&[usize]) -> usize,
) {
    let arguments = || (0..QUERIES).map(|_| fastrand::usize(..limit)).collect::<Vec<_>>();
    let mut group = criterion.benchmark_group(operation);
    group.throughput(Throughput::Elements(QUERIES as u64));
    group.bench_function(id, |bencher| {
        bencher.iter_batched_ref(arguments, |arguments| run(arguments), BatchSize::PerIteration)
    });
}

fn build<V>(
    criterion: &mut Criterion,
    words: &[u64],
    from_words: fn(&[u64], usize) -> Result<V, rank_select::Error>,
) -> V {
    let mut group = criterion.benchmark_group("build");
    group.throughput(Throughput::Bytes(size_of_val(words) as u64)).sample_size(10);
    group.bench_function(name::<V>(), |bencher| {
        bencher.iter(|| from_words(words, words.len() * 64))
    });
    from_words(words, words.len() * 64).unwrap()
}

fn vector<V: RankSelect>(criterion: &mut Criterion, words: &[u64]) {
    let built = build(criterion, words, V::from_words);
    let (mut ranks, mut positions) = (vec![0; QUERIES], vec![None; QUERIES]);
    for backend in Backend::available() {
        let (v, id) =
            (built.clone().with_backend(backend).unwrap(), format!("{}/{backend}", name::<V>()));
        queries(criterion, "rank1", &id, v.len(), |all| {
            all.iter().fold(0, |sum, &i| sum ^ v.rank1(i))
        });
        queries(criterion, "select1", &id, v.count_ones(), |all| {
            all.iter().filter_map(|&j| v.select1(j)).fold(0, usize::max)
        });
        queries(criterion, "rank1_batch", &id, v.len(), |all| {
            v.rank1_batch(all, &mut ranks);
            ranks[0]
        });
        queries(criterion, "select1_batch", &id, v.count_ones(), |all| {
            v.select1_batch(all, &mut positions);
            positions[0].unwrap_or(0)
        });
    }
}

fn all(criterion: &mut Criterion) {
    // 32 MiB, past most caches.
    let words = common::Naive::new(common::patchwork(1, 1 << 22)).words.repeat(64);
    for_each_variant!(vector(criterion, &words));
    macro_rules! tables {
        ($($type:ident)*) => {$(
            let built = build(criterion, &words, $type::from_words);
            for backend in Backend::available() {
                let (v, id) = (built.clone().with_backend(backend).unwrap(), format!("{}/{backend}", name::<$type>()));
                queries(criterion, "select1", &id, v.count_ones(), |all| all.iter().filter_map(|&j| v.select1(j)).fold(0, usize::max));
            }
        )*};
    }
    tables!(BasicH16L128Thr4096SelectOnly BchH16L128Thr4096SelectOnly Mpe1H16L128Thr4096SelectOnly
        Mpe2H16L128Thr4096SelectOnly Mpe3H16L128Thr4096SelectOnly);
}

criterion_group!(benches, all);
criterion_main!(benches);
