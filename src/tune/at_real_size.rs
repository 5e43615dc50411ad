//! The search's second half: times finalists at the real size.
//!
//! A sample favours small blocks and simple directories. So each layout sends its best, and the
//! leaders' neighbours then join them.

use rank_select_gen::Spec;

use super::Measurement;
use super::built::Built;
use super::candidates::distance;
use super::sample::Sample;
use super::timing::is_pareto_optimal;
use super::trial::{Entry, Stage, Trial, specs};
use crate::Error;
use crate::any::AnyVector;

/// Finalists are timed on at most this much, which is far past the caches of one core.
const MOST_TIMED_WORDS: usize = (128 << 20) / 8;

/// When the finalists hold more than this, the slowest make room before the next is built.
const MOST_BUILT_BYTES: usize = 512 << 20;

/// Decides which make room. Those that stay carry its times over to the later stages.
const MAKING_ROOM: Stage = Stage { share: 0.008, deadline: 0.8, slack: 1.25 };

/// How near the limit a size from the sample must be for the whole vector to decide at once.
const SIZE_DOUBT: f64 = 0.01;

/// The default budget has room for every rank layout and every form of table.
const LAYOUTS: usize = 2 * rank_select_gen::VARIANTS.len();

/// After each, the leaders' neighbours join. Three steps span the tuned `k` and the tables.
const WIDENING_STAGES: [Stage; 3] = [Stage { share: 0.015, deadline: 0.8, slack: 1.25 }; 3];

const LAST_STAGES: [Stage; 3] = [
    Stage { share: 0.025, deadline: 1.0, slack: 1.08 },
    Stage { share: 0.035, deadline: 1.0, slack: 1.0 },
    Stage { share: 0.04, deadline: 1.0, slack: 1.0 },
];

/// The layouts whose fastest finalists bring in their neighbours.
const LEADING_LAYOUTS: usize = 3;

/// The candidates that were built at the real size.
struct Finalists<'a> {
    sample: Sample<'a>,
    built: Built<'a>,
    running: Vec<Entry>,
    beaten: Vec<Entry>,
    too_large: Vec<Entry>,
}

impl Trial<'_> {
    /// Builds a candidate, unless it was tried, or one that answers from the same parts fitted.
    fn admit(&mut self, finalists: &mut Finalists, spec: Spec) -> Result<(), Error> {
        let mut fitted = finalists.running.iter().chain(&finalists.beaten);
        if fitted.any(|entry| distance(self.tuner, entry.spec, spec) == Some(0))
            || specs(&finalists.too_large).contains(&spec)
        {
            return Ok(());
        }
        if finalists.built.bytes() > MOST_BUILT_BYTES {
            self.make_room(finalists);
        }
        (self.progress)(&format!("building {spec} at the real size"));
        let mut size = finalists.built.add(spec)?;
        if !finalists.sample.is_whole() && size > self.tuner.max_space - SIZE_DOUBT {
            finalists.built.keep(&specs(&finalists.running));
            size = self.whole_size(finalists, spec)?;
        }
        if size <= self.tuner.max_space {
            finalists.built.add(spec)?;
            finalists.running.push(Entry { spec, size, time: 0.0 });
        } else {
            finalists.too_large.push(Entry { spec, size, time: 0.0 });
            finalists.built.keep(&specs(&finalists.running));
        }
        Ok(())
    }

    /// Builds one part at a time, and keeps none.
    fn whole_size(&self, finalists: &Finalists, spec: Spec) -> Result<f64, Error> {
        spec.parts().map(|part| Built::new(self.tuner, finalists.sample.whole()).add(part)).sum()
    }

    /// Frees the slowest finalists until the rest hold two thirds of what they may.
    fn make_room(&mut self, finalists: &mut Finalists) {
        self.drop_slow(finalists, MAKING_ROOM);
        while finalists.built.bytes() > MOST_BUILT_BYTES / 3 * 2 && finalists.running.len() > 1 {
            finalists.beaten.extend(finalists.running.pop());
            finalists.built.keep(&specs(&finalists.running));
        }
    }

    /// Admits the most promising candidate of each layout that fits.
    fn admit_layouts(&mut self, finalists: &mut Finalists, queue: &[Spec]) -> Result<(), Error> {
        for &spec in queue {
            let admitted = specs(&[&finalists.running[..], &finalists.beaten].concat());
            if admitted.len() == self.scaled(LAYOUTS, usize::MAX)
                || (!admitted.is_empty() && self.is_past(0.6))
            {
                break;
            }
            if self.is_new_layout(spec, &admitted) {
                self.admit(finalists, spec)?;
            }
        }
        if finalists.running.is_empty() { Err(self.nothing_fits(finalists)) } else { Ok(()) }
    }

    fn nothing_fits(&self, finalists: &Finalists) -> Error {
        let least = finalists.too_large.iter().min_by(|a, b| a.size.total_cmp(&b.size));
        let least = least.expect("the queue ends with the smallest candidates");
        Error::invalid(format_args!(
            "no combination fits {} of the plain size; the smallest reachable is {:.4}, with {}",
            self.tuner.max_space,
            // Rounded up, so that the figure works as a limit.
            (least.size * 1e4).ceil() / 1e4,
            least.spec
        ))
    }

    /// Times the finalists, and frees those that are too slow even in their better turns. Noise
    /// alone can double a turn's time.
    fn drop_slow(&mut self, finalists: &mut Finalists, stage: Stage) {
        let Finalists { built, running, beaten, .. } = finalists;
        self.time(built, running, stage, "at the real size");
        let limit = running[0].time * self.tuner.max_slowdown * stage.slack;
        beaten.extend(running.extract_if(.., |entry| built.time(entry.spec, 0.25) > limit));
        built.keep(&specs(running));
    }

    /// The fastest of each leading layout, and the smallest finalist if that may win.
    fn leaders(&self, by_time: &[Entry]) -> Vec<Spec> {
        let mut leaders = Vec::new();
        for entry in by_time {
            if leaders.len() < LEADING_LAYOUTS && self.is_new_layout(entry.spec, &leaders) {
                leaders.push(entry.spec);
            }
        }
        let smallest = by_time.iter().min_by(|a, b| a.size.total_cmp(&b.size));
        leaders.extend(smallest.filter(|_| self.tuner.max_slowdown > 1.0).map(|entry| entry.spec));
        leaders
    }

    fn is_new_layout(&self, spec: Spec, others: &[Spec]) -> bool {
        others.iter().all(|&other| distance(self.tuner, other, spec).is_none())
    }

    /// The finalists, all within the size limit, from the smallest up.
    pub fn measure_at_real_size(
        &mut self,
        queue: &[Spec],
        vector: &AnyVector,
    ) -> Result<Vec<Measurement>, Error> {
        let sample = Sample::new(vector, MOST_TIMED_WORDS, queue);
        let built = Built::new(self.tuner, sample);
        let (running, beaten, too_large) = Default::default();
        let mut finalists = Finalists { sample, built, running, beaten, too_large };
        self.admit_layouts(&mut finalists, queue)?;
        for stage in WIDENING_STAGES {
            self.drop_slow(&mut finalists, stage);
            let admitted = |finalists: &Finalists| finalists.running.len() + finalists.beaten.len();
            let (leaders, before) = (self.leaders(&finalists.running), admitted(&finalists));
            for &spec in queue {
                let is_next = |&leader: &Spec| distance(self.tuner, leader, spec) == Some(1);
                if leaders.iter().any(is_next) && !self.is_past(stage.deadline) {
                    self.admit(&mut finalists, spec)?;
                }
            }
            if admitted(&finalists) == before {
                break;
            }
        }
        for stage in LAST_STAGES {
            self.drop_slow(&mut finalists, stage);
        }

        finalists.built.keep(&[]);
        let mut all = [&finalists.running[..], &finalists.beaten].concat();
        if !sample.is_whole() {
            for entry in &mut all {
                (self.progress)(&format!("sizing {} on the whole vector", entry.spec));
                entry.size = self.whole_size(&finalists, entry.spec)?;
            }
            finalists
                .too_large
                .extend(all.extract_if(.., |entry| entry.size > self.tuner.max_space));
        }
        if all.is_empty() {
            return Err(self.nothing_fits(&finalists));
        }
        all.sort_by(|a, b| a.size.total_cmp(&b.size));
        let points = || all.iter().map(|entry| (entry.size, entry.time));
        let measurement = |entry: &Entry| Measurement {
            spec: entry.spec.to_string(),
            size_ratio: entry.size,
            nanoseconds: entry.time,
            is_on_frontier: is_pareto_optimal((entry.size, entry.time), points()),
        };
        Ok(all.iter().map(measurement).collect())
    }
}
