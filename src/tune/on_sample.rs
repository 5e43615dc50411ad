//! The search's first half: prunes by size and by time on a sample.

use rank_select_gen::Spec;

use super::built::Built;
use super::sample::Sample;
use super::trial::{Entry, Stage, Trial, specs};
use crate::Error;
use crate::any::AnyVector;

/// Gives sizes within about 1%, and times good enough to drop the slow.
const SAMPLE_WORDS: usize = (16 << 20) / 8;

/// How far past the limit an estimated size may be, before the real one decides.
const SIZE_SLACK: f64 = 0.02;

/// How much slower than the aim allows a candidate may be on the sample, and still go on.
const TIME_SLACK: f64 = 1.25;

const STAGES: [Stage; 3] = [
    Stage { share: 0.0, deadline: 0.4, slack: 2.0 },
    Stage { share: 0.0, deadline: 0.4, slack: 1.5 },
    Stage { share: 0.0, deadline: 0.4, slack: TIME_SLACK },
];

impl Trial<'_> {
    /// Every candidate that may fit, the most promising first, and then the smallest of all.
    pub fn order_on_sample(
        &mut self,
        vector: &AnyVector,
        candidates: &[Spec],
    ) -> Result<Vec<Spec>, Error> {
        let sample = Sample::new(vector, self.scaled(32, 32) * SAMPLE_WORDS / 32, candidates);
        let mut built = Built::new(self.tuner, sample);
        let mut entries = Vec::new();
        for (index, &spec) in candidates.iter().enumerate() {
            (self.progress)(&format!(
                "sizing candidate {} of {} on a sample",
                index + 1,
                candidates.len()
            ));
            entries.push(Entry { spec, size: built.add(spec)?, time: 0.0 });
        }
        entries.sort_by(|a, b| a.size.total_cmp(&b.size));
        let smallest = specs(&entries[..entries.len().min(3)]);
        entries.retain(|entry| entry.size <= self.tuner.max_space + SIZE_SLACK);
        built.keep(&specs(&entries));

        // Each stage drops the slow. They keep their place at the back, in case the others turn
        // out too large.
        let mut running = entries.len();
        for stage in STAGES {
            self.time(&mut built, &mut entries[..running], stage, "on a sample");
            let fits = |entry: &&Entry| entry.size + SIZE_SLACK <= self.tuner.max_space;
            let limit = entries[..running]
                .iter()
                .find(fits)
                .map_or(f64::INFINITY, |best| best.time * self.tuner.max_slowdown * stage.slack);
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
}
