//! Rank on `entropy`: a base, an entry, and then a side.

use core::marker::PhantomData;

use super::dictionary::{MONO, VERBATIM};
use super::keys::SIDE_BITS;
use super::side::Side;
use super::{Base, ENTRY_BYTES, Phrases, SUPERBLOCK_BITS, entry_offset};
use crate::kernel::Kernel;
use crate::layout::pipeline::{Query, Started};
use crate::layout::{RankAnswer, RankData};

#[derive(Clone, Copy)]
pub struct Rank<'a, K, A> {
    layout: &'a Phrases,
    kernel: K,
    answer: PhantomData<A>,
}

#[derive(Clone, Copy)]
pub struct Probe {
    base: Base,
    position: usize,
}

#[derive(Clone, Copy, Default)]
pub struct Job {
    side: Side,
    /// See [`Side::common_rank`].
    common: usize,
    /// The bits between the position and the middle.
    distance: u32,
}

impl<'a, K, A> Rank<'a, K, A> {
    #[inline(always)]
    pub fn new(layout: &'a Phrases, kernel: K) -> Self {
        Self { layout, kernel, answer: PhantomData }
    }
}

impl<K: Kernel, A: RankAnswer> Query for Rank<'_, K, A> {
    type Answer = A;
    type Probe = Probe;
    type Job = Job;
    const DECODERS: usize = 2;

    #[inline(always)]
    fn prefetch_probe(self, position: usize) {
        self.layout.prefetch(position);
    }

    #[inline(always)]
    fn probe(self, position: usize) -> Probe {
        let position = position.min(self.layout.counts.len);
        // SAFETY: the position is at most the length.
        Probe { base: unsafe { self.layout.base(position / SUPERBLOCK_BITS) }, position }
    }

    #[inline(always)]
    fn prefetch_start(self, Probe { base, position }: Probe) {
        self.layout.groups.prefetch_range(entry_offset(base, position), ENTRY_BYTES + 3);
    }

    #[inline(always)]
    unsafe fn start(self, Probe { base, position }: Probe) -> Started<Self> {
        let (middle, side) = self.layout.locate(base, position);
        let distance = side.mirror((position % SIDE_BITS) as u32);
        let common = side.common_rank(middle, distance);
        Started {
            is_done: side.encoding() == MONO,
            answer: side.rank_in_mono(common, distance),
            job: Job { side, common, distance },
            decoder: usize::from(side.encoding() == VERBATIM),
        }
    }

    #[inline(always)]
    fn prefetch_finish(self, Job { side, distance, .. }: Job) {
        side.prefetch(&self.layout.data, distance);
    }

    #[inline(always)]
    fn finish(self, Job { side, common, distance }: Job, decoder: usize) -> A {
        match decoder {
            0 => side.rank_in_phrases(self.kernel, &self.layout.data, common, distance),
            _ => side.rank_in_verbatim(self.kernel, &self.layout.data, common, distance),
        }
    }

    /// A side's lines are asked for together, or a walk would wait for each in turn.
    #[inline(always)]
    fn answer(self, position: usize) -> A {
        // SAFETY: the probe is this query's.
        let Started { is_done, answer, job, decoder } = unsafe { self.start(self.probe(position)) };
        if is_done {
            return answer;
        }
        self.prefetch_finish(job);
        self.finish(job, decoder)
    }
}
