//! Times vectors with the same bits against each other, in turns, so that noise hits them alike.

use std::hint::black_box;
use std::time::Instant;

use fastrand::Rng;

use super::candidates::answering;
use super::{Mode, Operation};
use crate::Error;
use crate::any::AnyVector;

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
fn turn(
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
pub fn round(
    vectors: &[&AnyVector],
    operation: Operation,
    mode: Mode,
    rng: &mut Rng,
) -> Result<Vec<f64>, Error> {
    let Some(first) = vectors.first() else { return Ok(Vec::new()) };
    let limit = argument_count(first, operation);
    let (mut order, mut times): (Vec<_>, _) =
        ((0..vectors.len()).collect(), vec![0.0; vectors.len()]);
    rng.shuffle(&mut order);
    for index in order {
        let run = |arguments: &[usize]| run(vectors[index], operation, mode, arguments);
        times[index] = turn(first.len(), limit, mode, rng, &run);
    }
    let checked: Vec<_> = (0..CHECKED_QUERIES).map(|_| rng.usize(..limit)).collect();
    let expected = run(first, operation, mode, &checked);
    match vectors.iter().find(|vector| run(vector, operation, mode, &checked) != expected) {
        Some(other) => {
            Err(Error::invalid(format_args!("{other:?} and {first:?} disagree on {operation}")))
        }
        None => Ok(times),
    }
}

/// How many valid arguments an operation has.
pub fn argument_count(vector: &AnyVector, operation: Operation) -> usize {
    match operation {
        Operation::Select1 => vector.count_ones(),
        _ if !vector.has_rank() => 0,
        Operation::Select0 => vector.count_zeros(),
        Operation::Rank1 | Operation::Get => vector.len(),
    }
}

/// The sum of the answers.
fn run(vector: &AnyVector, operation: Operation, mode: Mode, arguments: &[usize]) -> usize {
    match operation {
        Operation::Select1 => vector.ones.timed_selects().run_select1(mode, arguments),
        _ => vector.ranks().timed_ranks().run(operation, mode, arguments),
    }
}

/// How fast a vector answered.
///
/// ```
/// use rank_select::any::AnyVector;
/// use rank_select::tune::{Mode, Operation, compare};
///
/// let build = |spec| AnyVector::from_words(spec, &[0b1011; 1000], 64_000);
/// let timings = compare(&[build("mid")?, build("bch,h=2")?], Operation::Rank1, Mode::Loop, 1)?;
/// assert!(!timings[0].unwrap().is_approximate && timings[1].unwrap().is_approximate);
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Timing {
    /// The time of a query, in the median turn.
    pub nanoseconds: f64,
    /// Whether the code took its constants at run time, so that the macro's struct is faster.
    pub is_approximate: bool,
}

/// Times vectors that hold the same bits, in `rounds` turns each, on uniform random queries. One
/// that has no valid query gets `None`.
///
/// No two should share their bytes, as clones do: they would warm the caches for each other.
///
/// # Errors
/// If the vectors give different answers.
pub fn compare(
    vectors: &[AnyVector],
    operation: Operation,
    mode: Mode,
    rounds: usize,
) -> Result<Vec<Option<Timing>>, Error> {
    let has_queries = |vector: &AnyVector| argument_count(vector, operation) > 0;
    let (timed, rng): (Vec<_>, _) =
        (vectors.iter().filter(|vector| has_queries(vector)).collect(), &mut Rng::new());
    let rounds = (0..rounds.max(1)).map(|_| round(&timed, operation, mode, rng));
    let rounds = rounds.collect::<Result<Vec<_>, _>>()?;
    let mut timings = timed.iter().enumerate().map(|(index, vector)| Timing {
        nanoseconds: median(&rounds.iter().map(|round| round[index]).collect::<Vec<_>>()),
        is_approximate: answering(vector.spec, operation)
            .is_none_or(|part| !rank_select_gen::registry().contains(&part)),
    });
    Ok(vectors.iter().map(|vector| has_queries(vector).then(|| timings.next())?).collect())
}

/// The nanoseconds that loading one random word of a plain vector takes, timed as [`compare`] would.
/// No structure that reads as much memory beats it.
pub fn time_word_load(words: &[u64], mode: Mode, rounds: usize) -> f64 {
    const AHEAD: usize = 32;
    let load = |position: usize| words.get(position / 64).map_or(0, |&word| word as usize);
    let batch = |positions: &[usize], answers: &mut [usize]| {
        for (index, answer) in answers.iter_mut().enumerate() {
            let ahead = positions.get(index + AHEAD).map_or(0, |position| position / 64);
            crate::kernel::prefetch(words.as_ptr().wrapping_add(ahead).cast());
            *answer = load(positions[index]);
        }
    };
    let run = |positions: &[usize]| super::loops::run(mode, positions, load, &batch);
    let (len, rng) = (words.len().max(1).saturating_mul(64), &mut Rng::new());
    median(&(0..rounds.max(1)).map(|_| turn(len, len, mode, rng, &run)).collect::<Vec<_>>())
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
