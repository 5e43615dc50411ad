//! What the benchmarks that take files share.

use std::time::Instant;

/// The raw vectors named on the command line.
pub fn read_words() -> impl Iterator<Item = (String, Vec<u64>)> {
    std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).map(|path| {
        let bytes = std::fs::read(&path).unwrap_or_else(|error| panic!("{path}: {error}"));
        (path, bytes.as_chunks().0.iter().map(|word| u64::from_le_bytes(*word)).collect())
    })
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Each contestant's median seconds over interleaved turns. A turn counts as a share of its round,
/// so that a change in the machine's load between rounds cancels out.
pub fn medians(rounds: usize, contestants: &[&dyn Fn()]) -> Vec<f64> {
    let turn = |contestant: &&dyn Fn()| {
        let start = Instant::now();
        contestant();
        start.elapsed().as_secs_f64()
    };
    let rounds: Vec<Vec<_>> = (0..rounds).map(|_| contestants.iter().map(turn).collect()).collect();
    let mean = |round: &[f64]| round.iter().product::<f64>().powf(1.0 / round.len() as f64);
    let typical = median(rounds.iter().map(|round| mean(round)));
    let share = |index: usize| median(rounds.iter().map(|round| round[index] / mean(round)));
    (0..contestants.len()).map(|index| share(index) * typical).collect()
}
