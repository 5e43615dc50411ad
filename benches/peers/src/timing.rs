//! Interleaved rounds, with the answers compared.

use std::time::Instant;

use crate::contestants::Contestant;

/// One contestant's work for a round. It returns a checksum, or `None` if it has none to compare.
pub type Turn<'a, Input> = (&'a str, Box<dyn Fn(&Input) -> Option<usize> + 'a>);

/// Each contestant's median seconds. Every round has fresh input, and starts each turn with an
/// untimed run on other input, so that a contestant finds its own data in the caches.
pub fn median_seconds<Input>(
    rounds: usize,
    mut input: impl FnMut() -> Input,
    turns: &[Turn<Input>],
) -> anyhow::Result<Vec<f64>> {
    let mut seconds = vec![Vec::new(); turns.len()];
    for _ in 0..rounds {
        let (warm_up, timed) = (input(), input());
        let mut first = None;
        for ((name, turn), seconds) in turns.iter().zip(&mut seconds) {
            turn(&warm_up);
            let start = Instant::now();
            let checksum = turn(&timed);
            seconds.push(start.elapsed().as_secs_f64());
            if let Some(checksum) = checksum {
                let (first_name, first_checksum) = *first.get_or_insert((name, checksum));
                anyhow::ensure!(checksum == first_checksum, "{name} and {first_name} disagree");
            }
        }
    }
    seconds.iter_mut().for_each(|seconds| seconds.sort_by(f64::total_cmp));
    Ok(seconds.iter().map(|seconds| seconds[rounds / 2]).collect())
}

/// Each contestant's median seconds to build.
pub fn build_seconds(
    rounds: usize,
    contestants: &[&Contestant],
    words: &[u64],
) -> anyhow::Result<Vec<f64>> {
    let turns = contestants.iter().map(|contestant| -> Turn<()> {
        (
            &contestant.name,
            Box::new(|()| {
                drop((contestant.build)(words));
                None
            }),
        )
    });
    median_seconds(rounds, || (), &turns.collect::<Vec<_>>())
}

pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value.ln(), count + 1.0));
    (sum / count).exp()
}
