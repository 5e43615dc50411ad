//! What both halves of the search share: the budget, and stages of timing.

use std::time::Instant;

use rank_select_gen::Spec;

use super::Tuner;
use super::built::Built;

/// Rounds of timing, after which the slow drop out.
#[derive(Clone, Copy)]
pub struct Stage {
    /// The share of the budget that it lasts at least. On a shared machine the order of close
    /// candidates changes from one second to the next.
    pub share: f64,
    /// The share of the budget, from the start of the search, past which it runs only one round.
    pub deadline: f64,
    /// How much slower than the aim allows a candidate may be, and still go on.
    pub slack: f64,
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub spec: Spec,
    pub size: f64,
    pub time: f64,
}

pub fn specs(entries: &[Entry]) -> Vec<Spec> {
    entries.iter().map(|entry| entry.spec).collect()
}

pub struct Trial<'a> {
    pub tuner: &'a Tuner,
    pub start: Instant,
    pub progress: &'a mut dyn FnMut(&str),
}

impl Trial<'_> {
    /// A count for the default budget, scaled to the user's.
    pub fn scaled(&self, count: usize, most: usize) -> usize {
        let scale = self.tuner.budget.as_secs_f64() / Tuner::DEFAULT_BUDGET.as_secs_f64();
        ((count as f64 * scale) as usize).clamp(3, most)
    }

    fn has_spent(&self, since: Instant, share_of_budget: f64) -> bool {
        since.elapsed().as_secs_f64() >= self.tuner.budget.as_secs_f64() * share_of_budget
    }

    pub fn is_past(&self, share_of_budget: f64) -> bool {
        self.has_spent(self.start, share_of_budget)
    }

    /// Runs a stage's rounds, then sorts the entries by time, and by size among equals.
    pub fn time(&mut self, built: &mut Built, entries: &mut [Entry], stage: Stage, place: &str) {
        let (start, count) = (Instant::now(), entries.len());
        for round in 1.. {
            (self.progress)(&format!("timing {place}: round {round}, {count} still in"));
            built.run_round(&specs(entries));
            let is_over = round >= 2 && (count < 2 || self.has_spent(start, stage.share));
            if is_over || self.is_past(stage.deadline) {
                break;
            }
        }
        entries.iter_mut().for_each(|entry| entry.time = built.time(entry.spec, 0.5));
        entries.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.size.total_cmp(&b.size)));
    }
}
