//! Select for either digit over the rank data.
//!
//! Two samples bound the block. A window of directory entries, placed between them by
//! interpolation, is compared at once; if the block lies outside it, a binary search follows.

use core::hint::select_unpredictable;

use super::Blocks;
use super::codec::{Body, Codec};
use super::directory::Directory;
use super::pipeline::{Query, Started};
use super::samples::{Samples, Span};
use crate::kernel::{EntrySearch, Kernel, rarely};

pub struct Select<'a, D, C, K> {
    blocks: &'a Blocks<D, C>,
    kernel: K,
    digit: bool,
}

impl<D, C, K: Copy> Copy for Select<'_, D, C, K> {}

impl<D, C, K: Copy> Clone for Select<'_, D, C, K> {
    fn clone(&self) -> Self {
        *self
    }
}

#[derive(Clone, Copy, Default)]
pub struct Probe {
    index: usize,
    /// The window's first block, which is at most the last block.
    window: usize,
}

#[derive(Clone, Copy, Default)]
pub struct Job {
    body: Body,
    block_start: usize,
    /// The occurrence's number in the block.
    index: usize,
}

impl<'a, D: Directory, C: Codec, K: Kernel> Select<'a, D, C, K> {
    #[inline(always)]
    pub fn new(blocks: &'a Blocks<D, C>, kernel: K, digit: bool) -> Self {
        Self { blocks, kernel, digit }
    }

    #[inline(always)]
    fn samples(self) -> &'a Samples {
        &self.blocks.samples[usize::from(self.digit)]
    }

    /// A search for occurrence `index` among the entries from block `first` on.
    #[inline(always)]
    fn search(self, first: usize, index: usize) -> EntrySearch {
        let target = if self.digit { index } else { index.wrapping_sub(first * D::BLOCK_BITS) };
        EntrySearch {
            entry_bytes: D::ENTRY_BYTES,
            block_bits: D::BLOCK_BITS,
            digit: self.digit,
            target: target as u16,
        }
    }

    /// The block of an occurrence that lies before or after its window; at most the last block.
    #[inline(always)]
    fn search_outside(self, Probe { index, window }: Probe, is_before: bool) -> usize {
        rarely();
        let Span { first, last } = self.samples().span(index).unwrap_or_default();
        let (mut low, high) = match is_before {
            true => (first as usize, window),
            false => (window + D::WINDOW - 1, last as usize),
        };
        let high = high.min(self.blocks.last_block());
        low = low.min(high);
        let (search, mut count) = (self.search(0, index), high - low + 1);
        while count > 1 {
            let middle = low + count / 2;
            // SAFETY: `middle` is at most `high`.
            let low_rank = unsafe { self.blocks.directory.low_rank_unchecked(middle) };
            low = select_unpredictable(search.is_at_most(middle, low_rank), middle, low);
            count -= count / 2;
        }
        low
    }
}

impl<D: Directory, C: Codec, K: Kernel> Query for Select<'_, D, C, K> {
    type Answer = Option<usize>;
    type Probe = Probe;
    type Job = Job;
    const DECODERS: usize = C::DECODERS;

    #[inline(always)]
    fn footprint_bytes(self) -> usize {
        self.blocks.footprint_bytes()
    }

    #[inline(always)]
    fn prefetch_probe(self, index: usize) {
        self.samples().prefetch(index);
    }

    #[inline(always)]
    fn probe(self, index: usize) -> Probe {
        let Some(Span { first, last }) = self.samples().span(index) else {
            return Probe { index, window: 0 };
        };
        // The window's last entry only tells that the block is not further on.
        let slack = last.wrapping_sub(first).saturating_sub(D::WINDOW as u32 - 2);
        let window = first.wrapping_add(self.samples().interpolate(index, slack));
        Probe { index, window: (window as usize).min(self.blocks.last_block()) }
    }

    #[inline(always)]
    fn prefetch_start(self, probe: Probe) {
        self.blocks.directory.prefetch_window(probe.window);
    }

    #[inline(always)]
    unsafe fn start(self, probe @ Probe { index, window }: Probe) -> Started<Self> {
        if index >= self.samples().occurrences() {
            rarely();
            return Started::done(None);
        }
        let directory = &self.blocks.directory;
        // SAFETY: a probe's window starts at or before the last block.
        let at_most =
            unsafe { directory.search_unchecked(self.kernel, window, self.search(window, index)) };
        let found = match (1..D::WINDOW).contains(&at_most) {
            true => window + at_most - 1,
            false => self.search_outside(probe, at_most == 0),
        };
        // SAFETY: the block is inside a window, or at most the last one.
        let (block, low_rank) = unsafe {
            (directory.block_unchecked(self.kernel, found), directory.low_rank_unchecked(found))
        };
        let low_rank = usize::from(low_rank);
        let block_start = found * D::BLOCK_BITS;
        let before = if self.digit { low_rank } else { block_start.wrapping_sub(low_rank) };
        let index = index.wrapping_sub(before) % D::BLOCK_BITS;
        Started {
            answer: Some(block_start + index),
            job: Job { body: block.body, block_start, index },
            is_done: block.is_mono,
            decoder: C::decoder(block.body),
        }
    }

    #[inline(always)]
    fn prefetch_finish(self, job: Job) {
        C::prefetch_select(self.blocks.view(self.kernel, job.body));
    }

    #[inline(always)]
    fn finish(self, job: Job, decoder: usize) -> Option<usize> {
        let view = self.blocks.view(self.kernel, job.body);
        Some(job.block_start + C::select(view, decoder, self.digit, job.index))
    }
}
