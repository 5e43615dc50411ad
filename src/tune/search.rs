//! The search: prune by size and by rounds on a sample, then time finalists at the real size.

use std::borrow::Cow;
use std::time::Instant;

use rank_select_gen::Spec;

use super::field::{Field, answering};
use super::{Measurement, Operation, Tuner};
use crate::Error;

/// Gives sizes within about 1%, and times good enough to drop the slow.
const SAMPLE_WORDS: usize = (16 << 20) / 8;

/// Finalists are timed on at most this much, which is far past any cache.
const FINAL_WORDS: usize = (256 << 20) / 8;

/// A sample's pieces are whole superblocks, so they compress as they do in the vector.
const PIECE_WORDS: usize = (8 << 10) / 8;

/// How far past the limit an estimated size may be, before the real one decides.
const SIZE_SLACK: f64 = 0.02;

/// How much slower than the aim allows a candidate may be on the sample, and still go on.
const TIME_SLACK: f64 = 1.25;

/// At most `count` words, in evenly spaced pieces, with their length in bits.
fn sample(words: &[u64], len: usize, count: usize) -> (Cow<'_, [u64]>, usize) {
    if words.len() <= count {
        return (words.into(), len);
    }
    let (pieces, taken) = (words.as_chunks::<PIECE_WORDS>().0, count / PIECE_WORDS);
    let piece = |index: usize| pieces[(index as u64 * pieces.len() as u64 / taken as u64) as usize];
    ((0..taken).flat_map(piece).collect(), count * 64)
}

fn candidates(tuner: &Tuner) -> Vec<Spec> {
    let (tables, ranks): (Vec<_>, Vec<_>) =
        rank_select_gen::registry().into_iter().partition(|spec| spec.select_only);
    let is_distinct = |spec: &Spec| {
        spec.variant.has_superblocks()
            || spec.blocks_per_superblock == Spec::rank(spec.variant).blocks_per_superblock
    };
    let ranks: Vec<_> = ranks.into_iter().filter(is_distinct).collect();
    let mut candidates = ranks.clone();
    if tuner.mix().iter().any(|&(operation, _)| operation == Operation::Select1) {
        for table in tables {
            let beside = ranks.iter().filter(|rank| rank.variant == table.variant);
            candidates.extend(beside.map(|&rank| Spec { table: table.table, ..rank }));
            candidates.extend(tuner.select_only.then_some(table));
        }
    }
    candidates
}

#[derive(Clone, Copy)]
struct Entry {
    spec: Spec,
    size: f64,
    time: f64,
}

fn specs(entries: &[Entry]) -> Vec<Spec> {
    entries.iter().map(|entry| entry.spec).collect()
}

pub struct Search<'a> {
    pub tuner: &'a Tuner,
    pub start: Instant,
    pub progress: &'a mut dyn FnMut(&str),
}

impl Search<'_> {
    /// A count for the default budget, scaled to the user's.
    fn scaled(&self, count: usize, most: usize) -> usize {
        let scale = self.tuner.budget.as_secs_f64() / Tuner::DEFAULT_BUDGET.as_secs_f64();
        ((count as f64 * scale) as usize).clamp(3, most)
    }

    fn is_past(&self, share_of_budget: f64) -> bool {
        self.start.elapsed().as_secs_f64() > self.tuner.budget.as_secs_f64() * share_of_budget
    }

    /// Runs at least one round, then sorts the entries by time, and by size among equals.
    fn time(
        &mut self,
        field: &mut Field,
        entries: &mut [Entry],
        rounds: usize,
        deadline: f64,
        stage: &str,
    ) {
        for round in 1..=rounds {
            (self.progress)(&format!(
                "timing {} candidates {stage}, round {round} of {rounds}",
                entries.len()
            ));
            field.run_round(&specs(entries));
            if self.is_past(deadline) {
                break;
            }
        }
        entries.iter_mut().for_each(|entry| entry.time = field.time(entry.spec));
        entries.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.size.total_cmp(&b.size)));
    }

    /// Every candidate that may fit, the most promising first, and then the smallest of all.
    fn heats(&mut self, words: &[u64], len: usize) -> Result<Vec<Spec>, Error> {
        let (words, len) = sample(words, len, self.scaled(32, 32) * SAMPLE_WORDS / 32);
        let (mut field, candidates) = (Field::new(self.tuner, &words, len), candidates(self.tuner));
        let mut entries = Vec::new();
        for (index, &spec) in candidates.iter().enumerate() {
            (self.progress)(&format!(
                "sizing candidate {} of {} on a sample",
                index + 1,
                candidates.len()
            ));
            entries.push(Entry { spec, size: field.add(spec)?, time: 0.0 });
        }
        entries.sort_by(|a, b| a.size.total_cmp(&b.size));
        let smallest = specs(&entries[..3]);
        entries.retain(|entry| entry.size <= self.tuner.max_space + SIZE_SLACK);
        field.keep(&specs(&entries));

        // Each stage drops the slow. They keep their place at the back, in case the others turn
        // out too large.
        let mut running = entries.len();
        for slack in [2.0, 1.5, TIME_SLACK] {
            self.time(&mut field, &mut entries[..running], 2, 0.4, "on a sample");
            let fits = |entry: &&Entry| entry.size + SIZE_SLACK <= self.tuner.max_space;
            let limit = entries[..running]
                .iter()
                .find(fits)
                .map_or(f64::INFINITY, |best| best.time * self.tuner.max_slowdown * slack);
            running = entries[..running].partition_point(|entry| entry.time <= limit);
        }
        Ok([self.order_by_promise(&entries), smallest].concat())
    }

    /// Takes in turn the smallest that are fast enough, the fastest, and the smallest on each side
    /// of that limit. The first is the best guess, in case the budget ends there.
    fn order_by_promise(&self, by_time: &[Entry]) -> Vec<Spec> {
        let mut lists = Vec::new();
        for slack in [1.0, TIME_SLACK, 1.0 / TIME_SLACK]
            .into_iter()
            .filter(|_| self.tuner.max_slowdown > 1.0)
        {
            let is_fast =
                |entry: &&Entry| entry.time <= by_time[0].time * self.tuner.max_slowdown * slack;
            let mut by_size: Vec<_> = by_time.iter().filter(is_fast).copied().collect();
            by_size.sort_by(|a, b| a.size.total_cmp(&b.size));
            lists.push(by_size);
        }
        lists.insert(lists.len().min(1), by_time.to_vec());
        (0..by_time.len())
            .flat_map(|place| lists.iter().filter_map(move |list| Some(list.get(place)?.spec)))
            .collect()
    }

    /// Whether two candidates answer the workload from parts that differ at most in `h`.
    fn are_twins(&self, a: Spec, b: Spec) -> bool {
        let without_h = |spec, operation| {
            answering(spec, operation).map(|part| Spec { blocks_per_superblock: 0, ..part })
        };
        self.tuner
            .mix()
            .iter()
            .all(|&(operation, _)| without_h(a, operation) == without_h(b, operation))
    }

    /// The finalists, all within the size limit, from the smallest up.
    pub fn run(&mut self, words: &[u64], len: usize) -> Result<Vec<Measurement>, Error> {
        let queue = self.heats(words, len)?;
        let (timed_words, timed_len) = sample(words, len, FINAL_WORDS);
        let mut field = Field::new(self.tuner, &timed_words, timed_len);
        let (mut finalists, mut too_large) = (Vec::<Entry>::new(), Vec::<Entry>::new());
        for spec in queue {
            if finalists.len() == self.scaled(8, 32)
                || (!finalists.is_empty() && self.is_past(0.75))
            {
                break;
            }
            if finalists.iter().any(|entry| self.are_twins(entry.spec, spec))
                || specs(&too_large).contains(&spec)
            {
                continue;
            }
            (self.progress)(&format!("building {spec} at the real size"));
            let size = if timed_len == len {
                field.add(spec)?
            } else {
                Field::new(self.tuner, words, len).add(spec)?
            };
            if size <= self.tuner.max_space {
                field.add(spec)?;
                finalists.push(Entry { spec, size, time: 0.0 });
            } else {
                too_large.push(Entry { spec, size, time: 0.0 });
                field.keep(&specs(&finalists));
            }
        }
        if let Some(least) = too_large
            .iter()
            .min_by(|a, b| a.size.total_cmp(&b.size))
            .filter(|_| finalists.is_empty())
        {
            return Err(Error::invalid(format_args!(
                "no combination fits {} of the plain size; the smallest reachable is {:.4}, with {}",
                self.tuner.max_space,
                // Rounded up, so that the figure works as a limit.
                (least.size * 1e4).ceil() / 1e4,
                least.spec
            )));
        }
        self.time(&mut field, &mut finalists, self.scaled(25, 1000), 1.0, "at the real size");
        finalists.sort_by(|a, b| a.size.total_cmp(&b.size));
        let points = || finalists.iter().map(|entry| (entry.size, entry.time));
        let measurement = |entry: &Entry| Measurement {
            spec: entry.spec.to_string(),
            size_ratio: entry.size,
            nanoseconds: entry.time,
            is_on_frontier: super::timing::is_pareto_optimal((entry.size, entry.time), points()),
        };
        Ok(finalists.iter().map(measurement).collect())
    }
}
