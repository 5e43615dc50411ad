//! Times vectors with the same bits against each other, in turns, so that noise hits them alike.

use std::hint::black_box;
use std::time::Instant;

use fastrand::Rng;

use super::{Mode, Operation};
use crate::matrix::AnyVector;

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

/// One turn for each vector, on the same random queries: its nanoseconds a query.
/// The operation must have a valid argument.
pub fn round(vectors: &[&AnyVector], operation: Operation, mode: Mode, rng: &mut Rng) -> Vec<f64> {
    let Some(first) = vectors.first() else { return Vec::new() };
    let limit = first.argument_count(operation);
    let mut arguments = |count| -> Vec<usize> { (0..count).map(|_| rng.usize(..limit)).collect() };
    let (warm_up, timed) =
        (arguments(warm_up_queries(first.len())), arguments(queries_per_turn(mode)));
    let mut first_sum = None;
    let turn = |vector: &&AnyVector| {
        black_box(vector.run(operation, mode, &warm_up));
        let start = Instant::now();
        let sum = vector.run(operation, mode, &timed);
        let elapsed = start.elapsed();
        assert_eq!(
            sum,
            *first_sum.get_or_insert(sum),
            "{vector:?} and {first:?} disagree on {operation}"
        );
        elapsed.as_secs_f64() * 1e9 / timed.len() as f64
    };
    vectors.iter().map(turn).collect()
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

pub fn cpu_name() -> String {
    #[cfg(target_arch = "x86_64")]
    if let Some(brand) = raw_cpuid::CpuId::new().get_processor_brand_string() {
        return brand.as_str().trim().into();
    }
    std::env::consts::ARCH.into()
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
