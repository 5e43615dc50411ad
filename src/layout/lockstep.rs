//! Select batches for a directory whose entries are scattered among its blocks.
//!
//! A window there would cost a cache miss for each entry. So many searches advance together, one
//! entry at a time, and each step's misses overlap.

use core::hint::select_unpredictable;

use super::Select;
use super::codec::Codec;
use super::directory::Directory;
use super::pipeline::{self, Query};
use super::samples::Span;
use crate::kernel::Kernel;

/// The searches that advance together.
const ROUND: usize = 128;

/// After this many steps by interpolation a search halves its range, which bounds the worst case.
const GUESSES: usize = 4;

/// The block lies in `low..high`. The distances are in occurrences, from each end to the target.
#[derive(Clone, Copy, Default)]
struct Search {
    low: usize,
    high: usize,
    from_low: f32,
    to_high: f32,
    next: usize,
}

impl Search {
    /// Chooses the next entry to read, and returns whether one is needed.
    #[inline(always)]
    fn aim(&mut self, step: usize) -> bool {
        let width = self.high - self.low;
        let share =
            if step < GUESSES { self.from_low / (self.from_low + self.to_high) } else { 0.5 };
        let guess = (share * width as u32 as f32 + 0.5) as u32 as usize;
        self.next = self.low + guess.max(1).min(width - 1);
        width > 1
    }
}

impl<D: Directory, C: Codec, K: Kernel> Select<'_, D, C, K> {
    /// Leaves each search's `low` at its block, which is at most the last block.
    #[inline(always)]
    fn search_together(self, indexes: &[usize], searches: &mut [Search; ROUND]) {
        let (directory, samples) = (&self.blocks.directory, self.samples());
        let (mut active, mut count) = ([0u8; ROUND], 0);
        indexes.iter().for_each(|&index| samples.prefetch(index));
        for (slot, (search, &index)) in searches.iter_mut().zip(indexes).enumerate() {
            let Span { first, last } = samples.span(index).unwrap_or_default();
            let high = (last as usize).min(self.blocks.last_block()) + 1;
            let [from_low, to_high] = samples.distances(index).map(|distance| distance as f32);
            *search =
                Search { low: (first as usize).min(high - 1), high, from_low, to_high, next: 0 };
            active[count % ROUND] = slot as u8;
            count += usize::from(search.aim(0));
            directory.prefetch_entry(search.next);
        }
        for step in 1.. {
            for place in 0..core::mem::take(&mut count) {
                let slot = usize::from(active[place % ROUND]) % ROUND;
                let (search, entries) = (&mut searches[slot], self.search(0, indexes[slot]));
                // SAFETY: `next` is below `high`, which is at most one past the last block.
                let low_rank = unsafe { directory.low_rank_unchecked(search.next) };
                let excess = entries.excess(search.next, low_rank);
                let (is_before, distance) = (excess <= 0, f32::from(excess).abs());
                search.low = select_unpredictable(is_before, search.next, search.low);
                search.high = select_unpredictable(is_before, search.high, search.next);
                search.from_low = select_unpredictable(is_before, distance, search.from_low);
                search.to_high = select_unpredictable(is_before, search.to_high, distance);
                active[count % ROUND] = slot as u8;
                count += usize::from(search.aim(step));
                directory.prefetch_entry(search.next);
            }
            if count == 0 {
                return;
            }
        }
    }

    #[inline(always)]
    fn batch_in_lockstep(self, indexes: &[usize], answers: &mut [Option<usize>]) {
        let mut searches = [Search::default(); ROUND];
        let mut jobs = [Default::default(); ROUND];
        for (indexes, answers) in indexes.chunks(ROUND).zip(answers.chunks_mut(ROUND)) {
            self.search_together(indexes, &mut searches);
            let mut count = 0;
            for (slot, (&index, search)) in indexes.iter().zip(&searches).enumerate() {
                // SAFETY: the block is at most the last.
                let started = unsafe { self.start_in(index, search.low) };
                let is_valid = index < self.samples().occurrences();
                answers[slot] = started.answer.filter(|_| is_valid);
                jobs[count % ROUND] = (slot, started.job, started.decoder);
                count += usize::from(is_valid & !started.is_done);
            }
            jobs[..count].iter().for_each(|&(_, job, _)| self.prefetch_finish(job));
            for &(slot, job, decoder) in &jobs[..count] {
                answers[slot] = self.finish(job, decoder);
            }
        }
    }

    /// Answers each index in turn. The slices have equal lengths.
    #[inline(always)]
    pub fn batch(self, indexes: &[usize], answers: &mut [Option<usize>]) {
        if const { D::IS_SCATTERED } {
            self.batch_in_lockstep(indexes, answers)
        } else {
            pipeline::in_rounds(self, indexes, answers)
        }
    }
}
