//! Candidates built on one set of bits, with their times.
//!
//! A candidate's rank data and its table are independent, so each such part is built and timed
//! once, however many candidates share it.

use fastrand::Rng;
use rank_select_gen::Spec;

use super::timing::{self, median};
use super::{Operation, Tuner};
use crate::Error;
use crate::matrix::{AnyVector, Combination};

pub fn parts(spec: Spec) -> impl Iterator<Item = Spec> {
    [spec.rank_part(), spec.table_part()].into_iter().flatten()
}

/// The part of a candidate that answers an operation.
pub fn answering(spec: Spec, operation: Operation) -> Option<Spec> {
    spec.table_part().filter(|_| operation == Operation::Select1).or(spec.rank_part())
}

struct Part {
    spec: Spec,
    vector: AnyVector,
    /// For each operation of the workload, each turn's time.
    turns: Vec<Vec<f64>>,
}

pub struct Field<'a> {
    tuner: &'a Tuner,
    words: &'a [u64],
    len: usize,
    parts: Vec<Part>,
    rng: Rng,
}

impl<'a> Field<'a> {
    pub fn new(tuner: &'a Tuner, words: &'a [u64], len: usize) -> Self {
        Self { tuner, words, len, parts: Vec::new(), rng: Rng::with_seed(len as u64) }
    }

    fn part(&self, spec: Spec) -> Option<&Part> {
        self.parts.iter().find(|part| part.spec == spec)
    }

    /// Builds what the candidate lacks, and returns its size over the plain vector's.
    pub fn add(&mut self, candidate: Spec) -> Result<f64, Error> {
        for spec in parts(candidate) {
            if self.part(spec).is_none() {
                let vector = AnyVector::build(Combination::find(spec)?, self.words, self.len)?;
                self.parts.push(Part {
                    spec,
                    vector,
                    turns: vec![Vec::new(); self.tuner.mix().len()],
                });
            }
        }
        let bytes: usize = parts(candidate)
            .filter_map(|spec| self.part(spec))
            .map(|part| part.vector.size_in_bytes())
            .sum();
        Ok(bytes as f64 * 8.0 / self.len as f64)
    }

    /// Frees every part that none of these candidates needs.
    pub fn keep(&mut self, candidates: &[Spec]) {
        self.parts.retain(|part| {
            candidates.iter().any(|&candidate| parts(candidate).any(|spec| spec == part.spec))
        });
    }

    /// Gives each candidate one more turn at each operation.
    pub fn run_round(&mut self, candidates: &[Spec]) {
        for (index, &(operation, _)) in self.tuner.mix().iter().enumerate() {
            let is_needed = |part: &&mut Part| {
                part.vector.argument_count(operation) > 0
                    && candidates
                        .iter()
                        .any(|&candidate| answering(candidate, operation) == Some(part.spec))
            };
            let mut needed: Vec<_> = self.parts.iter_mut().filter(is_needed).collect();
            self.rng.shuffle(&mut needed);
            let vectors: Vec<_> = needed.iter().map(|part| &part.vector).collect();
            let times = timing::round(&vectors, operation, self.tuner.mode, &mut self.rng);
            needed.iter_mut().zip(times).for_each(|(part, time)| part.turns[index].push(time));
        }
    }

    /// A candidate's mean nanoseconds for a query of the workload.
    pub fn time(&self, candidate: Spec) -> f64 {
        let mix = self.tuner.mix();
        let weighted = mix.iter().enumerate().filter_map(|(index, &(operation, weight))| {
            let turns = &self.part(answering(candidate, operation)?)?.turns[index];
            (!turns.is_empty()).then(|| weight * median(turns))
        });
        weighted.sum::<f64>() / mix.iter().map(|(_, weight)| weight).sum::<f64>()
    }
}
