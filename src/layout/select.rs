//! Select for either digit over the rank data.
//!
//! Two samples bound the block. A window of directory entries, placed between them by
//! interpolation, is compared at once; if the block lies outside it, a binary search follows.

use core::hint::select_unpredictable;

use super::codec::{Body, Codec};
use super::directory::{Directory, Span};
use super::pipeline::{Query, Started};
use super::samples::Samples;
use super::{Blocks, RankData};
use crate::kernel::{EntryTarget, Kernel, Portable, rarely};

pub struct Select<'a, D, C, K> {
    pub(super) blocks: &'a Blocks<D, C>,
    pub(super) kernel: K,
    pub(super) digit: bool,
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
    pub(super) fn samples(self) -> &'a Samples {
        &self.blocks.samples[usize::from(self.digit)]
    }

    /// Where interpolation puts an occurrence: mostly in this block or the next. It is at most the
    /// last block.
    #[inline(always)]
    fn likely_block(self, index: usize) -> usize {
        let Span { first, last } = self.samples().span(index).unwrap_or_default();
        let passed = self.samples().interpolate(index, last.wrapping_sub(first));
        (first.wrapping_add(passed) as usize).min(self.blocks.last_block())
    }

    /// A search for occurrence `index` among the entries from block `first` on.
    #[inline(always)]
    pub(super) fn search(self, first: usize, index: usize) -> EntryTarget {
        let target =
            if self.digit { index } else { index.wrapping_sub(first * self.blocks.block_bits()) };
        EntryTarget {
            entry_bytes: D::ENTRY_BYTES,
            block_bits: self.blocks.block_bits(),
            digit: self.digit,
            target: target as u16,
        }
    }

    /// The block of an occurrence; at most the last block plus `MAX_WINDOW`.
    ///
    /// # Safety
    /// `window` must be at most the last block.
    #[inline(always)]
    unsafe fn find_block(self, index: usize, window: usize) -> usize {
        let directory = &self.blocks.directory;
        // SAFETY: the caller's promise is the same.
        let at_most =
            unsafe { directory.search_unchecked(self.kernel, window, self.search(window, index)) };
        match (1..directory.window()).contains(&at_most) {
            true => window + at_most - 1,
            false => search_outside(self.blocks, self.digit, index, window, at_most == 0),
        }
    }

    /// Starts the query for an occurrence in block `found`.
    ///
    /// # Safety
    /// `found` must be at most the last block plus `MAX_WINDOW`.
    #[inline(always)]
    unsafe fn start_in(self, index: usize, found: usize) -> Started<Self> {
        let directory = &self.blocks.directory;
        // SAFETY: the caller's promise is the same.
        let (block, low_rank) = unsafe {
            (directory.block_unchecked(self.kernel, found), directory.low_rank_unchecked(found))
        };
        let low_rank = usize::from(low_rank);
        let block_start = found * self.blocks.block_bits();
        let before = if self.digit { low_rank } else { block_start.wrapping_sub(low_rank) };
        let index = index.wrapping_sub(before) % self.blocks.block_bits();
        Started {
            answer: Some(block_start + index),
            job: Job { body: block.body, block_start, index },
            is_done: block.is_mono,
            decoder: C::decoder(block.body),
        }
    }
}

/// The block of an occurrence that lies before or after its window; at most the last block.
/// It needs no kernel, so one copy serves them all.
#[cold]
#[inline(never)]
pub(super) fn search_outside<D: Directory, C: Codec>(
    blocks: &Blocks<D, C>,
    digit: bool,
    index: usize,
    window: usize,
    is_before: bool,
) -> usize {
    let select = Select::new(blocks, Portable, digit);
    let Span { first, last } = select.samples().span(index).unwrap_or_default();
    let (mut low, high) = match is_before {
        true => (first as usize, window),
        false => (window + blocks.directory.window() - 1, last as usize),
    };
    let high = high.min(blocks.last_block());
    low = low.min(high);
    let (search, mut count) = (select.search(0, index), high - low + 1);
    while count > 1 {
        let middle = low + count / 2;
        // SAFETY: `middle` is at most `high`.
        let low_rank = unsafe { blocks.directory.low_rank_unchecked(middle) };
        low = select_unpredictable(search.is_at_most(middle, low_rank), middle, low);
        count -= count / 2;
    }
    low
}

impl<D: Directory, C: Codec, K: Kernel> Query for Select<'_, D, C, K> {
    type Answer = Option<usize>;
    type Probe = Probe;
    type Job = Job;
    const DECODERS: usize = C::DECODERS;

    #[inline(always)]
    fn prefetch_probe(self, index: usize) {
        self.samples().prefetch(index);
    }

    #[inline(always)]
    fn probe(self, index: usize) -> Probe {
        let Some(span @ Span { first, last }) = self.samples().span(index) else {
            return Probe { index, window: 0 };
        };
        // The window's last entry only tells that the block is not further on.
        let slack =
            last.wrapping_sub(first).saturating_sub(self.blocks.directory.window() as u32 - 2);
        let step = if D::HAS_CLOSE_SAMPLES { 0 } else { self.samples().interpolate(index, slack) };
        let guess = first.wrapping_add(step) as usize;
        let window = self.blocks.directory.place_window(guess, span, self.digit, index);
        Probe { index, window: window.min(self.blocks.last_block()) }
    }

    #[inline(always)]
    fn prefetch_guess(self, probe: Probe) {
        self.blocks.directory.prefetch_base(probe.window);
        if const { D::HAS_CLOSE_SAMPLES } {
            let likely = self.likely_block(probe.index);
            // SAFETY: the likely block is at most the last.
            unsafe { self.blocks.directory.prefetch_likely_unchecked(self.kernel, likely) };
        }
    }

    #[inline(always)]
    fn prefetch_start(self, probe: Probe) {
        self.blocks.directory.prefetch_window(probe.window);
    }

    #[inline(always)]
    unsafe fn start(self, Probe { index, window }: Probe) -> Started<Self> {
        if index >= self.samples().occurrences() {
            rarely();
            return Started::done(None);
        }
        // SAFETY: a probe's window starts at or before the last block.
        unsafe { self.start_in(index, self.find_block(index, window)) }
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
