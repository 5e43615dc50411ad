//! `select0`, for which a list has no index. An estimate of the position gives an entry near the
//! zero, and a search goes on from there.

use crate::backend::{Cpu, dispatch};
use crate::kernel::Kernel;
use crate::layout::elias_fano::{Lookup, Sequence, in_pieces};
use crate::layout::{RankData, single};

/// A list whose entries are ones, or runs of them.
pub trait Entries: RankData {
    fn starts(&self) -> &Sequence;

    /// The ones in the entries before this one.
    fn ones_before(&self, kernel: impl Kernel, entry: u64) -> u64;

    /// About how many ones precede a position, from the samples alone.
    fn estimate_ones(&self, position: u64) -> u64;

    /// Asks for what is stored of an entry.
    fn prefetch_entry(&self, entry: u64);
}

/// About where zero number `index` is. Each step shrinks the error by the density of the ones.
#[inline(always)]
fn estimate(list: &impl Entries, index: u64) -> u64 {
    // Signed numbers convert in one instruction.
    let stretch = list.counts().len as i64 as f64 / list.counts().of(false).max(1) as i64 as f64;
    let mut position = (index as i64 as f64 * stretch) as i64 as u64;
    for _ in 0..2 {
        position = index.wrapping_add(list.estimate_ones(position));
    }
    position
}

/// The first of `0..=count` that is not `is_before`, in time logarithmic in its distance from `guess`.
#[inline(always)]
fn partition_near(guess: u64, count: u64, is_before: impl Fn(u64) -> bool) -> u64 {
    let (mut low, mut high, mut next, mut step) =
        (0, count, guess.min(count.saturating_sub(1)), 1u64);
    while low < high {
        // Steps double until one passes the answer, and from then on halve what is left.
        if is_before(next) {
            low = next + 1;
            next += step.min((high - next).div_ceil(2));
        } else {
            high = next;
            next -= step.min((next - low).div_ceil(2));
        }
        step = step.saturating_mul(2);
    }
    low
}

/// Zero number `index`, given about how many entries precede it; anything, if there is none.
#[inline(always)]
fn select_near(list: &impl Entries, kernel: impl Kernel, index: u64, guess: u64) -> u64 {
    let entries = partition_near(
        guess,
        list.starts().count(),
        #[inline(always)]
        |entry| {
            list.starts().get(kernel, entry).wrapping_sub(list.ones_before(kernel, entry)) <= index
        },
    );
    index.wrapping_add(list.ones_before(kernel, entries))
}

#[inline(always)]
pub fn select(list: &impl Entries, kernel: impl Kernel, index: usize) -> Option<usize> {
    let guess = list.starts().find(kernel, estimate(list, index as u64)).index;
    let position = select_near(list, kernel, index as u64, guess);
    (index < list.counts().of(false)).then_some(position as usize)
}

#[inline]
pub fn select_batch(
    list: &impl Entries,
    cpu: Cpu,
    indexes: &[usize],
    answers: &mut [Option<usize>],
) {
    in_pieces(
        (indexes, answers),
        |index| single::select0(list, cpu, index),
        |[indexes, guesses]| {
            guesses
                .iter_mut()
                .zip(&*indexes)
                .for_each(|(guess, &index)| *guess = estimate(list, index));
            list.starts().search(cpu, Lookup::Rank, guesses, &mut []);
            guesses.iter().for_each(|&guess| list.prefetch_entry(guess));
            dispatch!(
                cpu,
                [Avx2],
                |kernel| for (index, &guess) in indexes.iter_mut().zip(&*guesses) {
                    *index = select_near(list, kernel, *index, guess);
                }
            )
        },
        |index, [position, _]| (index < list.counts().of(false)).then_some(position as usize),
    )
}
