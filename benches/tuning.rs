//! Checks the tuner against an exhaustive search, with timing code of its own:
//! `cargo bench --features tune,rayon --bench tuning -- [--every-pair] VECTOR.bits...`.
//!
//! The search builds each rank layout and each select table at the real size, and times it. With
//! `--every-pair` it also builds and times each pairing of the two, instead of adding their sizes.

mod turns;

use std::hint::black_box;
use std::time::Instant;

use rank_select::matrix::AnyVector;
use rank_select::tune::{Operation, Tuner};
use rank_select_gen::Spec;
use turns::{medians, read_words};

/// Each workload's size limit, over the smallest size reachable. Both limits rule out many choices.
const WORKLOADS: [(Operation, f64); 2] = [(Operation::Rank1, 1.3), (Operation::Select1, 2.0)];

fn ask(vector: &AnyVector, operation: Operation, count: usize) {
    for _ in 0..count {
        match operation {
            Operation::Rank1 if vector.has_rank() => {
                _ = black_box(vector.rank1(fastrand::usize(..vector.len())))
            }
            Operation::Rank1 => return,
            _ => _ = black_box(vector.select1(fastrand::usize(..vector.count_ones()))),
        }
    }
}

#[derive(Clone, Copy)]
struct Measured {
    spec: Spec,
    size: f64,
    times: [f64; 2],
}

fn search(build: &dyn Fn(&str) -> AnyVector, every_pair: bool) -> Vec<Measured> {
    let measure = |spec: Spec| {
        let vector = build(&spec.to_string());
        let times =
            WORKLOADS.map(|(operation, _)| medians(&[&|| ask(&vector, operation, 40_000)])[0]);
        Measured { spec, size: vector.size_in_bytes() as f64 * 8.0 / vector.len() as f64, times }
    };
    let is_distinct =
        |spec: &Spec| spec.variant.has_superblocks() || spec.blocks_per_superblock == 16;
    let parts = rank_select_gen::registry().into_iter().filter(is_distinct).map(measure);
    let (tables, mut all): (Vec<_>, Vec<_>) = parts.partition(|part| part.spec.select_only);
    for rank in all.clone() {
        for table in tables.iter().filter(|table| table.spec.variant == rank.spec.variant) {
            let spec = Spec { table: table.spec.table, ..rank.spec };
            let added = Measured {
                spec,
                size: rank.size + table.size,
                times: [rank.times[0], table.times[1]],
            };
            all.push(if every_pair { measure(spec) } else { added });
        }
    }
    all
}

fn main() {
    let every_pair = std::env::args().any(|argument| argument == "--every-pair");
    for (path, words) in read_words() {
        let build = |spec: &str| AnyVector::from_words(spec, &words, words.len() * 64).unwrap();
        let start = Instant::now();
        let mut all = search(&build, every_pair);
        println!(
            "{path}: {} combinations searched in {:.0} s",
            all.len(),
            start.elapsed().as_secs_f64()
        );
        let smallest = all.iter().map(|measured| measured.size).fold(f64::INFINITY, f64::min);
        for (index, (operation, factor)) in WORKLOADS.into_iter().enumerate() {
            let (start, limit) = (Instant::now(), smallest * factor);
            let tuning = Tuner::new()
                .workload(&[(operation, 1.0)])
                .max_space(limit)
                .run(&words, words.len() * 64)
                .unwrap();
            let (seconds, choice) = (start.elapsed().as_secs_f64(), tuning.winner());

            // Noise can misplace the best by a little, so the first three different ones run again.
            all.sort_by(|a, b| {
                a.times[index].total_cmp(&b.times[index]).then(a.size.total_cmp(&b.size))
            });
            let mut best: Vec<_> = all.iter().filter(|measured| measured.size <= limit).collect();
            best.dedup_by_key(|measured| measured.times[index]);
            let rivals = best.iter().take(3).map(|measured| measured.spec.to_string());
            let vectors: Vec<_> =
                [choice.spec.clone()].into_iter().chain(rivals).map(|spec| build(&spec)).collect();
            let turns: Vec<_> =
                vectors.iter().map(|vector| move || ask(vector, operation, 300_000)).collect();
            let times = medians(&turns.iter().map(|turn| turn as &dyn Fn()).collect::<Vec<_>>());
            let rival = (1..times.len()).min_by(|&a, &b| times[a].total_cmp(&times[b])).unwrap();
            let (ratio, rival) = (times[0] / times[rival], vectors[rival].spec());
            println!(
                "  {operation} within {limit:.3}: {} ({:.3}) in {seconds:.0} s, {ratio:.2}x the time of {rival}",
                choice.spec, choice.size_ratio
            );
        }
    }
}
