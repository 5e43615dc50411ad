//! Checks the tuner against an exhaustive search, with timing code of its own:
//! `cargo bench --features tune,rayon --bench tuning -- [--by-parts] VECTOR.bits...`.
//!
//! The search builds every combination at the real size, and times it. `--by-parts` finds the same
//! best sooner: it measures each rank layout and each select table once, and adds up their pairs.

mod turns;

use std::cell::RefCell;
use std::time::Instant;

use rank_select::any::AnyVector;
use rank_select::tune::{Operation, Tuner};
use rank_select_gen::Spec;
use turns::{medians, read_words};

const WORKLOADS: [Operation; 2] = [Operation::Rank1, Operation::Select1];

/// Each workload's size limit, over the smallest size reachable; for select, the smallest with a
/// table, so that tables compete.
const ROOM: f64 = 1.3;

/// Rounds, and the queries in each.
const SEARCH: (usize, usize) = (7, 50_000);
const PLAY_OFF: (usize, usize) = (15, 150_000);
const SIDE_BY_SIDE: (usize, usize) = (75, 150_000);

/// Noise can misplace the best by a little, so this many of the search's fastest have a play-off.
const RIVALS: usize = 5;

/// Each vector's median time in a loop. A round gives all the same fresh queries.
fn times(
    vectors: &[&AnyVector],
    operation: Operation,
    (rounds, queries): (usize, usize),
) -> Vec<f64> {
    let is_rank = operation == Operation::Rank1;
    let limit = if is_rank { vectors[0].len() } else { vectors[0].count_ones() };
    let arguments: Vec<_> = (0..rounds * queries).map(|_| fastrand::usize(..limit)).collect();
    let sums = vec![RefCell::new(Vec::new()); vectors.len()];
    let turn = |index: usize| {
        let (vector, mut sums) = (vectors[index], sums[index].borrow_mut());
        let arguments = arguments[sums.len() * queries..][..queries].iter();
        sums.push(match is_rank {
            true => arguments.fold(0, |sum, &i| sum ^ vector.rank1(i)),
            false => arguments.fold(0, |sum, &j| sum ^ vector.select1(j).unwrap_or(0)),
        });
    };
    let turns: Vec<_> = (0..vectors.len()).map(|index| move || turn(index)).collect();
    let times = medians(rounds, &turns.iter().map(|turn| turn as &dyn Fn()).collect::<Vec<_>>());
    assert!(sums.iter().all(|sum| *sum == sums[0]), "{vectors:?} disagree on {operation}");
    times
}

#[derive(Clone, Copy)]
struct Measured {
    spec: Spec,
    size: f64,
    /// For each workload, over the time of one fixed vector that took turns with it.
    times: [f64; 2],
}

fn search(build: &dyn Fn(&str) -> AnyVector, by_parts: bool) -> Vec<Measured> {
    let yardstick = build("bch");
    let measure = |spec: Spec| {
        let vector = build(&spec.to_string());
        let times = WORKLOADS.map(|operation| {
            if operation == Operation::Rank1 && !vector.has_rank() {
                return f64::INFINITY;
            }
            let times = times(&[&vector, &yardstick], operation, SEARCH);
            times[0] / times[1]
        });
        Measured { spec, size: vector.size_in_bytes() as f64 * 8.0 / vector.len() as f64, times }
    };
    let (tables, ranks): (Vec<_>, Vec<_>) =
        rank_select_gen::registry().into_iter().partition(|s| s.select_only);
    let ranks: Vec<_> = ranks.into_iter().map(measure).collect();
    let mut all = ranks.clone();
    for table in tables {
        let alone = by_parts.then(|| measure(table));
        for rank in ranks.iter().filter(|rank| rank.spec.variant == table.variant) {
            let spec = Spec { table: table.table, ..rank.spec };
            all.push(match alone {
                Some(Measured { size, times, .. }) => {
                    Measured { spec, size: rank.size + size, times: [rank.times[0], times[1]] }
                }
                None => measure(spec),
            });
        }
    }
    all
}

fn main() {
    let by_parts = std::env::args().any(|argument| argument == "--by-parts");
    for (path, words) in read_words() {
        let len = words.len() * 64;
        let build = |spec: &str| AnyVector::from_words(spec, &words, len).unwrap();
        let start = Instant::now();
        let mut all = search(&build, by_parts);
        println!("{path}: {} combinations searched in {:.0?}", all.len(), start.elapsed());
        for (index, operation) in WORKLOADS.into_iter().enumerate() {
            let sizes = all
                .iter()
                .filter(|measured| operation == Operation::Rank1 || measured.spec.table.is_some());
            let limit = sizes.map(|measured| measured.size).fold(f64::INFINITY, f64::min) * ROOM;
            let start = Instant::now();
            let tuner = Tuner::new().workload(&[(operation, 1.0)]).max_space(limit);
            let tuning = tuner.run(&words, len).unwrap();
            let (elapsed, choice) = (start.elapsed(), build(&tuning.winner().spec));
            let size = choice.size_in_bytes() as f64 * 8.0 / len as f64;
            assert!(size <= limit, "{choice:?} takes {size}, past the limit of {limit}");

            all.sort_by(|a, b| {
                a.times[index].total_cmp(&b.times[index]).then(a.size.total_cmp(&b.size))
            });
            let mut best: Vec<_> = all.iter().filter(|measured| measured.size <= limit).collect();
            best.dedup_by_key(|measured| measured.times[index]);
            let rivals: Vec<_> =
                best.iter().take(RIVALS).map(|rival| build(&rival.spec.to_string())).collect();
            let play_off = times(&rivals.iter().collect::<Vec<_>>(), operation, PLAY_OFF);
            let (best, _) = rivals.iter().zip(play_off).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();

            let times = times(&[&choice, best], operation, SIDE_BY_SIDE);
            println!(
                "  {operation} within {limit:.3}: {} ({size:.3}) in {elapsed:.1?}, {:.2}x the time of {}",
                choice.spec(),
                times[0] / times[1],
                best.spec()
            );
        }
    }
}
