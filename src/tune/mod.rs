//! Finds the best combination for a vector, a workload and this CPU (feature `tune`).

mod field;
pub(crate) mod profile;
mod search;
pub(crate) mod timing;

use std::fmt;
use std::time::{Duration, Instant};

use crate::Error;
pub use crate::matrix::timed::{Mode, Operation};

/// Searches the [`matrix`](crate::matrix) for the smallest combination within `max_slowdown` of the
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

    /// About the most time to take; 60 seconds by default. More buys more finalists and rounds.
    pub fn budget(self, budget: Duration) -> Self {
        Self { budget, ..self }
    }

    fn mix(&self) -> &[(Operation, f64)] {
        &self.weights
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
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

    /// Tunes for the first `len` bits of `words`. A size limit that nothing meets is an error that
    /// gives the smallest size reachable.
    pub fn run(&self, words: &[u64], len: usize) -> Result<Tuning, Error> {
        self.run_with_progress(words, len, |_| ())
    }

    /// `run`, which describes each step to `progress` as it begins.
    pub fn run_with_progress(
        &self,
        words: &[u64],
        len: usize,
        mut progress: impl FnMut(&str),
    ) -> Result<Tuning, Error> {
        self.check()?;
        let words = crate::builder::first_words(words, len)?;
        if len == 0 {
            return Err(Error::invalid("there are no bits to tune on"));
        }
        let finalists =
            search::Search { tuner: self, start: Instant::now(), progress: &mut progress }
                .run(words, len)?;
        Ok(Tuning { tuner: self.clone(), len, finalists })
    }
}

/// One combination, measured at the real size.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measurement {
    /// The combination, in the macro's syntax.
    pub spec: String,
    /// Its size over the plain vector's.
    pub size_ratio: f64,
    /// Its mean time for a query of the workload.
    pub nanoseconds: f64,
    /// Whether no other finalist is both smaller and faster.
    pub is_on_frontier: bool,
}

impl fmt::Display for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}: {:.4} of the plain size, {:.1} ns",
            self.spec, self.size_ratio, self.nanoseconds
        )
    }
}

/// What the tuner found. It displays as the finalists, the winner and the reason.
#[derive(Clone, Debug)]
pub struct Tuning {
    tuner: Tuner,
    len: usize,
    /// Never empty, and sorted by size.
    finalists: Vec<Measurement>,
}

impl Tuning {
    /// Every finalist, from the smallest up. All fit the size limit.
    pub fn finalists(&self) -> &[Measurement] {
        &self.finalists
    }

    /// The smallest finalist within a factor of the fastest.
    fn smallest_within(&self, factor: f64) -> &Measurement {
        let fastest = self
            .finalists
            .iter()
            .map(|finalist| finalist.nanoseconds)
            .fold(f64::INFINITY, f64::min);
        self.finalists
            .iter()
            .find(|finalist| finalist.nanoseconds <= fastest * factor)
            .expect("the fastest qualifies")
    }

    /// The finalist that meets the aim best.
    pub fn winner(&self) -> &Measurement {
        self.smallest_within(self.tuner.max_slowdown)
    }
}

impl fmt::Display for Tuning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:<34} {:>7} {:>9}", "finalist (* on the frontier)", "size", "ns/query")?;
        for Measurement { spec, size_ratio, nanoseconds, is_on_frontier } in &self.finalists {
            writeln!(
                f,
                "{spec:<34} {size_ratio:>7.4} {nanoseconds:>9.1}{}",
                if *is_on_frontier { " *" } else { "" }
            )?;
        }
        write!(f, "\nwinner: {}\nwhy: it is the ", self.winner())?;
        let Tuner { max_space, max_slowdown, .. } = self.tuner;
        if max_slowdown > 1.0 {
            write!(
                f,
                "smallest within {max_slowdown} times the {:.1} ns of the ",
                self.smallest_within(1.0).nanoseconds
            )?;
        }
        write!(f, "fastest finalist")?;
        if max_space.is_finite() {
            write!(f, " that takes at most {max_space} of the plain size")?;
        }
        Ok(())
    }
}
