//! Select in each lane. The samples and the directory are decoded across queries; the window and
//! the block each fill a vector by themselves.

use super::{Job, LaneQuery, pack, unpack};
use crate::kernel::lanes::{LaneKernel, Lanes, MAX_LANES};
use crate::kernel::rarely;
use crate::layout::Select;
use crate::layout::codec::{Body, Codec, View, encoding};
use crate::layout::directory::Directory;

impl<'a, D: Directory, C: Codec, K: LaneKernel> Select<'a, D, C, K> {
    /// A job's block, and its occurrence's number in it.
    #[inline(always)]
    fn view(self, [offsets, packed]: &Job<K>, lane: usize) -> (View<'a, K>, usize) {
        let [index, encoding, bytes] = unpack(packed.lane(lane) as u32);
        let body = Body {
            offset: offsets.lane(lane),
            ones: 0,
            bytes: bytes as u16,
            encoding: encoding as u8,
        };
        (self.blocks.view(self.kernel, body), index as usize)
    }

    #[inline(always)]
    fn finish_lane(
        self,
        job: &Job<K>,
        (lane, decoder): (usize, usize),
        slot: usize,
        answers: &mut [Option<usize>],
    ) {
        if let Some(Some(answer)) = answers.get_mut(slot) {
            let (view, index) = self.view(job, lane);
            *answer += C::select(view, decoder, self.digit, index);
        }
    }

    #[inline(always)]
    fn finish_lanes(
        self,
        job: &Job<K>,
        (mut lanes, decoder): (u32, usize),
        slots: &Lanes<K>,
        answers: &mut [Option<usize>],
    ) {
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize % K::LANES;
            self.finish_lane(job, (lane, decoder), slots.lane(lane), answers);
            lanes &= lanes - 1;
        }
    }
}

impl<D: Directory, C: Codec, K: LaneKernel> LaneQuery<K> for Select<'_, D, C, K> {
    type Answer = Option<usize>;
    /// Each window's first block, which is at most the last block.
    type Probe = Lanes<K>;

    #[inline(always)]
    fn fits(self) -> bool {
        self.blocks.fit_lanes() && self.samples().fit_lanes()
    }

    #[inline(always)]
    fn prefetch_probe(self, indexes: &[usize]) {
        self.samples().prefetch_lanes(self.kernel, indexes, !D::HAS_CLOSE_SAMPLES);
    }

    #[inline(always)]
    unsafe fn probe(self, indexes: &[usize]) -> Lanes<K> {
        let directory = &self.blocks.directory;
        // SAFETY: the caller's promise is stronger.
        let windows = unsafe {
            if const { D::HAS_CLOSE_SAMPLES } {
                self.samples().first_lanes(self.kernel, indexes)
            } else {
                self.samples().interpolate_lanes(
                    self.kernel,
                    indexes,
                    directory.window() as u32 - 2,
                )
            }
        };
        let windows = windows.min(self.blocks.last_block() as u32);
        for lane in 0..K::LANES {
            directory.prefetch_window(windows.lane(lane));
        }
        windows
    }

    #[inline(always)]
    unsafe fn start(
        self,
        windows: Lanes<K>,
        indexes: &[usize],
        answers: &mut [Option<usize>],
    ) -> (u32, Job<K>) {
        let (kernel, directory) = (self.kernel, &self.blocks.directory);
        let (indexes, mut found, mut valid) = (&indexes[..K::LANES], [0; MAX_LANES], u32::MAX);
        for (lane, &index) in indexes.iter().enumerate() {
            if index < self.samples().occurrences() {
                // SAFETY: a probe's window starts at or before the last block.
                found[lane] = unsafe { self.find_block(index, windows.lane(lane)) } as u32;
            } else {
                rarely();
                valid ^= 1 << lane;
            }
        }
        let found = Lanes::load(kernel, &found).min(self.blocks.last_block() as u32);
        // SAFETY: no block is past the last, and a probe shows that the structure fits.
        let block = unsafe { directory.blocks_unchecked(found) };
        let block_bits = directory.block_bits() as u32;
        // A block starts at a multiple of its size, so the zeros before it end as minus the ones do.
        let before =
            block.rank.negated_if(Lanes::splat(kernel, u32::from(!self.digit).wrapping_neg()));
        let in_block = (Lanes::low_halves(kernel, indexes) - before) & (block_bits - 1);
        let settled = in_block & block.is_mono;
        for (lane, answer) in answers[..K::LANES].iter_mut().enumerate() {
            let position = found.lane(lane) * directory.block_bits() + settled.lane(lane);
            *answer = ((valid >> lane) & 1 == 1).then_some(position);
        }
        let job = [block.offset, pack(in_block, block.encoding, block.bytes)];
        ((!block.is_mono).bits() & valid, job)
    }

    #[inline(always)]
    fn prefetch_finish(self, job: Job<K>) {
        for lane in 0..K::LANES {
            C::prefetch_select(self.view(&job, lane).0);
        }
    }

    #[inline(always)]
    fn finish(self, job: Job<K>, slots: Lanes<K>, answers: &mut [Option<usize>]) {
        if const { C::DECODERS == 1 } {
            for lane in 0..K::LANES {
                self.finish_lane(&job, (lane, 0), slots.lane(lane), answers);
            }
            return;
        }
        // Each decoder has its own loop, so that no branch depends on one block's encoding.
        let verbatim = unpack(job[1])[1].equals(u32::from(encoding::VERBATIM)).bits();
        self.finish_lanes(&job, (verbatim, 0), &slots, answers);
        self.finish_lanes(&job, (verbatim ^ ((1 << K::LANES) - 1), 1), &slots, answers);
    }
}
