//! The loops that the tuner and the benchmark time.

use crate::layout::{Layout, RankLayout};
use crate::vector::Core;

/// A kind of query.
///
/// ```
/// use rank_select::tune::{Operation, Tuner};
///
/// // Three ranks for each select.
/// Tuner::new().workload(&[(Operation::Rank1, 3.0), (Operation::Select1, 1.0)]).check()?;
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operation {
    /// `rank1`; `rank0` costs the same.
    Rank1,
    /// `select1`.
    Select1,
    /// `select0`.
    Select0,
    /// `get`.
    Get,
}

/// How queries arrive.
///
/// ```
/// use rank_select::tune::{Mode, Tuner};
///
/// // A walk down a tree cannot ask before it has the last answer.
/// Tuner::new().mode(Mode::Chain).check()?;
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Independent single calls.
    Loop,
    /// Each query depends on the last answer.
    Chain,
    /// Slices of queries.
    Batch,
}

macro_rules! display_in_lowercase {
    ($($name:ty),*) => {$(
        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(&format!("{self:?}").to_lowercase())
            }
        }
    )*};
}
display_in_lowercase!(Operation, Mode);

/// A layout's loops are compiled with it, as a user's would be. See [`run`].
pub trait TimedSelects {
    fn run_select1(&self, mode: Mode, arguments: &[usize]) -> usize;
}

pub trait TimedRanks {
    fn run(&self, operation: Operation, mode: Mode, arguments: &[usize]) -> usize;
}

impl<L: Layout> Core<L> {
    pub(crate) fn timed_selects(&self) -> &dyn TimedSelects {
        self
    }
}

impl<L: RankLayout> Core<L> {
    pub(crate) fn timed_ranks(&self) -> &dyn TimedRanks {
        self
    }
}

impl<L: Layout> TimedSelects for Core<L> {
    fn run_select1(&self, mode: Mode, arguments: &[usize]) -> usize {
        run(mode, arguments, |j| self.select1(j), &|j, out| self.select1_batch(j, out))
    }
}

impl<L: RankLayout> TimedRanks for Core<L> {
    fn run(&self, operation: Operation, mode: Mode, arguments: &[usize]) -> usize {
        match operation {
            Operation::Rank1 => run(
                mode,
                arguments,
                #[inline(always)]
                |i| self.rank1(i),
                &|i, out| self.rank1_batch(i, out),
            ),
            Operation::Select1 => self.run_select1(mode, arguments),
            Operation::Select0 => {
                run(mode, arguments, |j| self.select0(j), &|j, out| self.select0_batch(j, out))
            }
            Operation::Get => {
                // `get` has no batch call.
                let mode = if mode == Mode::Batch { Mode::Loop } else { mode };
                run(
                    mode,
                    arguments,
                    #[inline(always)]
                    |i| usize::from(matches!(self.get_rank1(i), Some((true, _)))),
                    &|_, _| (),
                )
            }
        }
    }
}

const BATCH: usize = 4096;

/// Runs the queries and returns the sum of their answers. A chain adds the lowest bit of each
/// answer to the next argument.
#[inline]
pub fn run<A: Copy + Default + Into<Option<usize>>>(
    mode: Mode,
    arguments: &[usize],
    single: impl Fn(usize) -> A,
    batch: &dyn Fn(&[usize], &mut [A]),
) -> usize {
    let mut sum = 0usize;
    match mode {
        Mode::Loop => {
            for &argument in arguments {
                sum = sum.wrapping_add(single(argument).into().unwrap_or(0));
            }
        }
        Mode::Chain => {
            let mut last = 0;
            for &argument in arguments {
                last = single(argument + (last & 1)).into().unwrap_or(0);
                sum = sum.wrapping_add(last);
            }
        }
        Mode::Batch => sum = run_batches(arguments, batch),
    }
    sum
}

#[inline(never)]
fn run_batches<A: Copy + Default + Into<Option<usize>>>(
    arguments: &[usize],
    batch: &dyn Fn(&[usize], &mut [A]),
) -> usize {
    let mut answers = [A::default(); BATCH];
    arguments.chunks(BATCH).fold(0, |sum: usize, arguments| {
        let answers = &mut answers[..arguments.len()];
        batch(arguments, answers);
        answers.iter().fold(sum, |sum, &answer| sum.wrapping_add(answer.into().unwrap_or(0)))
    })
}
