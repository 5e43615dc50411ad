//! Select batches for a directory whose entries are scattered among its blocks.
//!
//! Each entry there may be a cache miss. So a batch tries a narrow window where interpolation
//! points, and sets aside the tenth of its queries that lie outside. Those are then searched
//! together, one entry at a time, so that each step's misses overlap.

use core::hint::select_unpredictable;

use super::Select;
use super::codec::Codec;
use super::directory::Directory;
use super::pipeline::{self, Query, Started};
use super::samples::Span;
use super::select::Job;
use crate::kernel::{Kernel, rarely};

/// The entries around three blocks.
const WINDOW: usize = 4;

/// Stands for the answer of a query that is set aside.
const OUTSIDE: Option<usize> = Some(usize::MAX);

/// The searches that advance together.
const TOGETHER: usize = 64;

struct InWindow<'a, D, C, K>(Select<'a, D, C, K>);

impl<D, C, K: Copy> Copy for InWindow<'_, D, C, K> {}

impl<D, C, K: Copy> Clone for InWindow<'_, D, C, K> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<D: Directory, C: Codec, K: Kernel> Query for InWindow<'_, D, C, K> {
    type Answer = Option<usize>;
    /// The occurrence, and the window's first block, which is at most the last block.
    type Probe = (usize, usize);
    type Job = Job;
    const DECODERS: usize = C::DECODERS;

    #[inline(always)]
    fn prefetch_probe(self, index: usize) {
        self.0.prefetch_probe(index);
    }

    #[inline(always)]
    fn probe(self, index: usize) -> Self::Probe {
        let Span { first, last } = self.0.samples().span(index).unwrap_or_default();
        let half_blocks = self.0.samples().interpolate(index, last.wrapping_sub(first) << 1);
        let window = first.wrapping_add(half_blocks.saturating_sub(1) / 2) as usize;
        (index, window.min(self.0.blocks.last_block()))
    }

    #[inline(always)]
    fn prefetch_start(self, (_, window): Self::Probe) {
        for block in window..window + WINDOW {
            self.0.blocks.directory.prefetch_entry(block);
        }
    }

    #[inline(always)]
    unsafe fn start(self, (index, window): Self::Probe) -> Started<Self> {
        if index >= self.0.samples().occurrences() {
            rarely();
            return Started::done(None);
        }
        let (search, mut at_most) = (self.0.search(window, index), 0);
        for entry in 0..WINDOW {
            // SAFETY: a probe's window starts at or before the last block.
            let low_rank = unsafe { self.0.blocks.directory.low_rank_unchecked(window + entry) };
            at_most += usize::from(search.is_at_most(entry, low_rank));
        }
        let step = at_most.wrapping_sub(1).min(WINDOW - 2);
        // SAFETY: the block is in the window.
        let Started { is_done, answer, job, decoder } =
            unsafe { self.0.start_in(index, window + step) };
        let is_outside = step + 1 != at_most;
        let answer = select_unpredictable(is_outside, OUTSIDE, answer);
        Started { is_done: is_done | is_outside, answer, job, decoder }
    }

    #[inline(always)]
    fn prefetch_finish(self, job: Job) {
        self.0.prefetch_unaligned(job);
    }

    #[inline(always)]
    fn finish(self, job: Job, decoder: usize) -> Option<usize> {
        self.0.finish(job, decoder)
    }
}

/// The block is one of `count` from `low` on, none of which is past the last.
#[derive(Clone, Copy, Default)]
struct Search {
    slot: usize,
    low: usize,
    count: usize,
}

impl<D: Directory, C: Codec, K: Kernel> Select<'_, D, C, K> {
    /// Blocks that lie among entries are not aligned, and reach into one more line.
    #[inline(always)]
    fn prefetch_unaligned(self, job: Job) {
        let directory = &self.blocks.directory;
        directory.common().data.prefetch_range(job.body.offset, directory.block_bytes());
    }

    /// Answers the queries at the searches' slots.
    #[inline(always)]
    fn search_together(
        self,
        searches: &mut [Search],
        indexes: &[usize],
        answers: &mut [Option<usize>],
    ) {
        let (directory, mut longest) = (&self.blocks.directory, 0);
        for search in searches.iter_mut() {
            let Span { first, last } =
                self.samples().span(indexes[search.slot]).unwrap_or_default();
            let last = (last as usize).min(self.blocks.last_block());
            search.low = (first as usize).min(last);
            search.count = last - search.low + 1;
            longest = longest.max(search.count);
            directory.prefetch_entry(search.low + search.count / 2);
        }
        while longest > 1 {
            for Search { slot, low, count } in searches.iter_mut() {
                let middle = *low + *count / 2;
                // SAFETY: the middle is one of the search's blocks.
                let low_rank = unsafe { directory.low_rank_unchecked(middle) };
                let is_passed = self.search(0, indexes[*slot]).is_at_most(middle, low_rank);
                *low = select_unpredictable(is_passed, middle, *low);
                *count -= *count / 2;
                directory.prefetch_entry(*low + count.div_ceil(2));
            }
            longest -= longest / 2;
        }
        let mut jobs = [None; TOGETHER];
        for (place, search) in jobs.iter_mut().zip(&*searches) {
            // SAFETY: the block is at most the last.
            let started = unsafe { self.start_in(indexes[search.slot], search.low) };
            answers[search.slot] = started.answer;
            if !started.is_done {
                self.prefetch_unaligned(started.job);
                *place = Some((search.slot, started.job, started.decoder));
            }
        }
        for (slot, job, decoder) in jobs.into_iter().flatten() {
            answers[slot] = self.finish(job, decoder);
        }
    }

    /// Answers each index in turn. The slices have equal lengths.
    #[inline(always)]
    pub fn batch(self, indexes: &[usize], answers: &mut [Option<usize>]) {
        if const { !D::IS_SCATTERED } {
            return pipeline::in_rounds(self, indexes, answers);
        }
        pipeline::in_rounds(InWindow(self), indexes, answers);
        let (mut searches, mut count) = ([Search::default(); TOGETHER], 0);
        for slot in 0..answers.len() {
            searches[count % TOGETHER].slot = slot;
            count += usize::from(answers[slot] == OUTSIDE);
            if count == TOGETHER || slot + 1 == answers.len() {
                self.search_together(
                    &mut searches[..core::mem::take(&mut count)],
                    indexes,
                    answers,
                );
            }
        }
    }
}
