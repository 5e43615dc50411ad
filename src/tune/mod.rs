//! Finds the best variant and parameters for your bits, your queries and this CPU (feature `tune`).
//!
//! No variant wins everywhere. A [`Tuner`] builds the candidates on your data, times them in turns, and
//! returns a [`Tuning`] with the winner. Save that in a [`profile`], and `rank_select!(struct Name: auto)`
//! compiles to the winner. [`compare`] times vectors that you choose yourself.

mod at_real_size;
mod built;
mod candidates;
pub(crate) mod loops;
mod machine;
mod on_sample;
mod outcome;
pub mod profile;
mod sample;
mod timing;
mod trial;

use std::time::{Duration, Instant};

pub use loops::{Mode, Operation};
pub use machine::cpu_name;
pub use outcome::{Measurement, Tuning};
pub use timing::{Timing, compare, time_word_load};

use crate::Error;
use crate::any::AnyVector;

/// Searches the [`matrix`](crate::any) for the smallest combination within `max_slowdown` of the
/// fastest one that fits `max_space`. By default that is simply the fastest, for `rank1` in a loop.
///
/// It times real code, so it must be compiled with optimisation.
///
/// ```
/// use rank_select::tune::{Mode, Operation, Tuner};
///
/// let words: Vec<u64> = (0..20_000).map(|i| if i % 500 < 90 { i * 0x9e37_79b9_7f4a } else { 0 }).collect();
/// let tuning = Tuner::new()
///     .workload(&[(Operation::Rank1, 3.0), (Operation::Select1, 1.0)])
///     .mode(Mode::Batch)
///     .max_space(0.5)
///     .budget(std::time::Duration::from_secs(1))
///     .run(&words, words.len() * 64)?;
/// assert!(tuning.winner().size_ratio <= 0.5);
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tuner {
    weights: Vec<(Operation, f64)>,
    mode: Mode,
    max_space: f64,
    max_slowdown: f64,
    select_only: bool,
    budget: Duration,
}

impl Default for Tuner {
    fn default() -> Self {
        Self {
            weights: vec![(Operation::Rank1, 1.0)],
            mode: Mode::Loop,
            max_space: f64::INFINITY,
            max_slowdown: 1.0,
            select_only: false,
            budget: Self::DEFAULT_BUDGET,
        }
    }
}

impl Tuner {
    const DEFAULT_BUDGET: Duration = Duration::from_secs(60);

    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The operations with their shares of the queries, in any unit.
    pub fn workload(self, weights: &[(Operation, f64)]) -> Self {
        Self {
            weights: weights.iter().copied().filter(|&(_, weight)| weight != 0.0).collect(),
            ..self
        }
    }

    /// How the queries arrive.
    pub fn mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// The largest size allowed, over the plain vector's.
    pub fn max_space(self, max_space: f64) -> Self {
        Self { max_space, ..self }
    }

    /// Prefers a smaller combination that takes up to this factor of the fastest one's time.
    pub fn max_slowdown(self, max_slowdown: f64) -> Self {
        Self { max_slowdown, ..self }
    }

    /// Lets a `select_only` table win, though such a struct lacks every other query.
    pub fn allow_select_only(self, select_only: bool) -> Self {
        Self { select_only, ..self }
    }

    /// About the most time to take; 60 seconds by default. More buys more rounds, and less gives
    /// a smaller sample and fewer finalists.
    pub fn budget(self, budget: Duration) -> Self {
        Self { budget, ..self }
    }

    /// Finds a mistake in the options, as `run` would, before any input is read.
    ///
    /// # Errors
    /// If the workload is empty, a weight, the size limit or the slowdown is out of range, or
    /// `select_only` is allowed for other queries than `select1`.
    pub fn check(&self) -> Result<(), Error> {
        let problem = if self.weights.is_empty()
            || self.weights.iter().any(|(_, weight)| !weight.is_finite() || *weight < 0.0)
        {
            "the workload needs an operation, and weights above 0"
        } else if self.max_space.is_nan() || self.max_space <= 0.0 {
            "the size limit must be above 0"
        } else if !self.max_slowdown.is_finite() || self.max_slowdown < 1.0 {
            "the slowdown must be a factor of at least 1"
        } else if self.select_only
            && self.weights.iter().any(|&(operation, _)| operation != Operation::Select1)
        {
            "`select_only` needs a workload of select1 alone"
        } else {
            return Ok(());
        };
        Err(Error::invalid(problem))
    }

    /// Tunes for the first `len` bits of `words`.
    ///
    /// # Errors
    /// If [`Self::check`] fails, if `len` is 0 or more than `words` has, or if nothing meets
    /// the size limit. That error gives the smallest size reachable.
    pub fn run(&self, words: &[u64], len: usize) -> Result<Tuning, Error> {
        self.run_with_progress(words, len, |_| ())
    }

    /// `run`, which describes each step to `progress` as it begins.
    ///
    /// # Errors
    /// As for [`Self::run`].
    pub fn run_with_progress(
        &self,
        words: &[u64],
        len: usize,
        progress: impl FnMut(&str),
    ) -> Result<Tuning, Error> {
        self.check()?;
        self.run_on(&AnyVector::from_words("bch", words, len)?, progress)
    }

    /// `run_with_progress` for the bits of a vector, which are never expanded. So it suits a
    /// `sparse` or `runs` vector of any length.
    ///
    /// # Errors
    /// As for [`Self::run`].
    pub fn run_on(
        &self,
        vector: &AnyVector,
        mut progress: impl FnMut(&str),
    ) -> Result<Tuning, Error> {
        self.check()?;
        if vector.is_empty() {
            return Err(Error::invalid("there are no bits to tune on"));
        }
        let mut search =
            trial::Trial { tuner: self, start: Instant::now(), progress: &mut progress };
        let (candidates, not_built) = candidates::worth_building(self, vector)?;
        let queue = search.order_on_sample(vector, &candidates)?;
        let finalists = search.measure_at_real_size(&queue, vector)?;
        Ok(Tuning { tuner: self.clone(), len: vector.len(), finalists, not_built })
    }
}
