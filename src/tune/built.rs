//! Candidates built on one set of bits, with their times.
//!
//! A candidate's rank data and its table are independent, so each such part is built and timed
//! once, however many candidates share it.

use fastrand::Rng;
use rank_select_gen::Spec;

use super::Tuner;
use super::candidates::answering;
use super::sample::Sample;
use super::timing::{self, median};
use crate::Error;
use crate::any::AnyVector;

struct Part {
    spec: Spec,
    vector: AnyVector,
    /// For each operation of the workload, each turn's time, as if under the first round's load.
    turns: Vec<Vec<f64>>,
}

/// How much slower a round ran than those before it, given each part's earlier turns and its new
/// one. The machine's load swings by more than close candidates differ.
fn load<'a>(parts: impl Iterator<Item = (&'a [f64], f64)>) -> f64 {
    let known = parts.filter(|(turns, _)| !turns.is_empty());
    let ratios: Vec<_> = known.map(|(turns, time)| (time / median(turns)).ln()).collect();
    (ratios.iter().sum::<f64>() / ratios.len().max(1) as f64).exp()
}

pub struct Built<'a> {
    tuner: &'a Tuner,
    sample: Sample<'a>,
    parts: Vec<Part>,
    rng: Rng,
}

impl<'a> Built<'a> {
    pub fn new(tuner: &'a Tuner, sample: Sample<'a>) -> Self {
        Self { tuner, sample, parts: Vec::new(), rng: Rng::with_seed(sample.bytes() as u64) }
    }

    fn part(&self, spec: Spec) -> Option<&Part> {
        self.parts.iter().find(|part| part.spec == spec)
    }

    /// Builds what the candidate lacks, and returns its size over the plain vector's.
    pub fn add(&mut self, candidate: Spec) -> Result<f64, Error> {
        for spec in candidate.parts() {
            if self.part(spec).is_none() {
                let vector = self.sample.build(spec)?;
                self.parts.push(Part {
                    spec,
                    vector,
                    turns: vec![Vec::new(); self.tuner.weights.len()],
                });
            }
        }
        Ok(candidate
            .parts()
            .filter_map(|spec| self.part(spec))
            .map(|part| part.vector.size_in_bytes() as f64 * 8.0 / part.vector.len() as f64)
            .sum())
    }

    pub fn bytes(&self) -> usize {
        self.parts.iter().map(|part| part.vector.size_in_bytes()).sum()
    }

    /// Frees every part that none of these candidates needs.
    pub fn keep(&mut self, candidates: &[Spec]) {
        self.parts.retain(|part| {
            candidates.iter().any(|&candidate| candidate.parts().any(|spec| spec == part.spec))
        });
    }

    /// Gives each candidate one more turn at each operation.
    pub fn run_round(&mut self, candidates: &[Spec]) {
        for (index, &(operation, _)) in self.tuner.weights.iter().enumerate() {
            let is_needed = |part: &&mut Part| {
                timing::argument_count(&part.vector, operation) > 0
                    && candidates
                        .iter()
                        .any(|&candidate| answering(candidate, operation) == Some(part.spec))
            };
            let mut needed: Vec<_> = self.parts.iter_mut().filter(is_needed).collect();
            let vectors: Vec<_> = needed.iter().map(|part| &part.vector).collect();
            let times = timing::round(&vectors, operation, self.tuner.mode, &mut self.rng)
                .expect("every layout gives the same answers");
            let load = load(needed.iter().map(|part| &part.turns[index][..]).zip(times.clone()));
            for (part, time) in needed.iter_mut().zip(times) {
                part.turns[index].push(time / load);
            }
        }
    }

    /// A candidate's mean nanoseconds for a query of the workload, at a quantile of its turns.
    pub fn time(&self, candidate: Spec, share: f64) -> f64 {
        // Over the largest weight, so that no sum overflows.
        let largest = self.tuner.weights.iter().map(|share| share.1).fold(0.0, f64::max);
        let mix: Vec<_> = self
            .tuner
            .weights
            .iter()
            .map(|&(operation, weight)| (operation, weight / largest))
            .collect();
        let weighted = mix.iter().enumerate().filter_map(|(index, &(operation, weight))| {
            let turns = &self.part(answering(candidate, operation)?)?.turns[index];
            (!turns.is_empty()).then(|| weight * timing::quantile(turns, share))
        });
        // `sum` would give -0 where no operation has a valid argument.
        weighted.fold(0.0, |sum, time| sum + time)
            / mix.iter().map(|(_, weight)| weight).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_round_is_judged_by_the_parts_that_ran_before() {
        let parts: [(&[f64], f64); 3] = [(&[10.0, 11.0, 90.0], 22.0), (&[50.0], 100.0), (&[], 7.0)];
        assert!((load(parts.into_iter()) - 2.0).abs() < 1e-9);
        assert_eq!(load(parts[2..].iter().copied()), 1.0);
    }
}
