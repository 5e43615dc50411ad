//! What the benchmarks that take files share.

use std::time::Instant;

/// The raw vectors named on the command line.
pub fn read_words() -> impl Iterator<Item = (String, Vec<u64>)> {
    std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).map(|path| {
        let bytes = std::fs::read(&path).unwrap_or_else(|error| panic!("{path}: {error}"));
        (path, bytes.as_chunks().0.iter().map(|word| u64::from_le_bytes(*word)).collect())
    })
}

/// Each contestant's median seconds over interleaved turns.
pub fn medians(contestants: &[&dyn Fn()]) -> Vec<f64> {
    const ROUNDS: usize = 9;
    let mut turns = vec![Vec::new(); contestants.len()];
    for _ in 0..ROUNDS {
        for (contestant, turns) in contestants.iter().zip(&mut turns) {
            let start = Instant::now();
            contestant();
            turns.push(start.elapsed().as_secs_f64());
        }
    }
    turns
        .iter_mut()
        .map(|turns| *turns.select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1)
        .collect()
}
