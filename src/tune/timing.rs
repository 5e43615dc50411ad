//! Times vectors with the same bits against each other, in turns, so that noise hits them alike.

use std::hint::black_box;
use std::time::Instant;

use fastrand::Rng;

use super::{Mode, Operation};
use crate::matrix::AnyVector;
use crate::matrix::inspect::Inspect;

/// Brings a vector's directory back into the caches after the others' turns; a line of it covers
/// about 2 KiB of bits. The mode must be the turn's, or more stays cached than does in use.
fn warm_up_queries(len: usize) -> usize {
    (len / 8 / 2048).clamp(10_000, 100_000)
}

/// A turn takes a few milliseconds in each mode.
fn queries_per_turn(mode: Mode) -> usize {
    match mode {
        Mode::Loop => 50_000,
        Mode::Chain => 20_000,
        Mode::Batch => 120_000,
    }
}

/// Enough queries to show a wrong vector, and too few to warm a cache.
const CHECKED_QUERIES: usize = 256;

/// The nanoseconds a query that `run` takes on fresh arguments below `limit`, in a vector of
/// `len` bits.
pub fn turn(
    len: usize,
    limit: usize,
    mode: Mode,
    rng: &mut Rng,
    run: &dyn Fn(&[usize]) -> usize,
) -> f64 {
    let mut arguments = |count| -> Vec<usize> { (0..count).map(|_| rng.usize(..limit)).collect() };
    let (warm_up, timed) = (arguments(warm_up_queries(len)), arguments(queries_per_turn(mode)));
    black_box(run(&warm_up));
    let start = Instant::now();
    black_box(run(&timed));
    start.elapsed().as_secs_f64() * 1e9 / timed.len() as f64
}

/// One turn for each vector, in a random order: its nanoseconds a query. Each gets queries of its
/// own, so that none finds what another has left in a cache. No two may share their bytes, and the
/// operation must have a valid argument.
pub fn round(vectors: &[&AnyVector], operation: Operation, mode: Mode, rng: &mut Rng) -> Vec<f64> {
    let Some(first) = vectors.first() else { return Vec::new() };
    let limit = first.argument_count(operation);
    let (mut order, mut times): (Vec<_>, _) =
        ((0..vectors.len()).collect(), vec![0.0; vectors.len()]);
    rng.shuffle(&mut order);
    for index in order {
        let run = |arguments: &[usize]| vectors[index].run(operation, mode, arguments);
        times[index] = turn(first.len(), limit, mode, rng, &run);
    }
    let checked: Vec<_> = (0..CHECKED_QUERIES).map(|_| rng.usize(..limit)).collect();
    let expected = first.run(operation, mode, &checked);
    for vector in vectors {
        let sum = vector.run(operation, mode, &checked);
        assert_eq!(sum, expected, "{vector:?} and {first:?} disagree on {operation}");
    }
    times
}

/// A turn at loading one random word of the plain vector, which no structure that reads it beats.
#[cfg(feature = "cli")]
pub fn word_load_turn(words: &[u64], mode: Mode, rng: &mut Rng) -> f64 {
    const AHEAD: usize = 32;
    let load = |position: usize| words.get(position / 64).map_or(0, |&word| word as usize);
    let batch = |positions: &[usize], answers: &mut [usize]| {
        for (index, answer) in answers.iter_mut().enumerate() {
            let ahead = positions.get(index + AHEAD).map_or(0, |position| position / 64);
            crate::kernel::prefetch(words.as_ptr().wrapping_add(ahead).cast());
            *answer = load(positions[index]);
        }
    };
    let run = |positions: &[usize]| crate::matrix::timed::run(mode, positions, load, &batch);
    turn(words.len() * 64, words.len() * 64, mode, rng, &run)
}

/// The time that this share of the times lie below.
pub fn quantile(times: &[f64], share: f64) -> f64 {
    let mut sorted = times.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[((sorted.len() - 1) as f64 * share) as usize]
}

pub fn median(times: &[f64]) -> f64 {
    quantile(times, 0.5)
}

/// Whether no other (size, time) is as good in both and better in one.
pub fn is_pareto_optimal(point: (f64, f64), mut others: impl Iterator<Item = (f64, f64)>) -> bool {
    !others.any(|other| other.0 <= point.0 && other.1 <= point.1 && other != point)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_frontier_drops_only_dominated_points() {
        let points = [(0.3, 90.0), (0.5, 50.0), (0.5, 60.0), (0.9, 50.0), (1.0, 20.0)];
        let optimal = points.map(|point| is_pareto_optimal(point, points.into_iter()));
        assert_eq!(optimal, [true, true, false, false, true]);
    }
}
