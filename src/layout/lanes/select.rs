//! Select in each lane. The samples, the directory and the blocks' masks are decoded across queries;
//! a window, and the line that holds the answer, each fill a vector by themselves.

use super::{Job, LaneQuery, pack};
use crate::kernel::EntryTarget;
use crate::kernel::simd::{Simd, SimdKernel};
use crate::layout::codec::Codec;
use crate::layout::directory::Directory;
use crate::layout::select::search_outside;
use crate::layout::{RankData, Select};

impl<D: Directory, C: Codec, K: SimdKernel<u32>> LaneQuery<K> for Select<'_, D, C, K> {
    type Answer = Option<usize>;
    /// Each window's first block, which is at most the last block.
    type Probe = Simd<u32, K>;

    #[inline(always)]
    fn fits(self) -> bool {
        self.blocks.fit_lanes() && self.samples().fit_lanes()
    }

    #[inline(always)]
    fn prefetch_probe(self, indexes: &[usize]) {
        if !self.blocks.is_cached() {
            self.samples().prefetch_lanes(self.kernel, indexes, !D::HAS_CLOSE_SAMPLES);
        }
    }

    #[inline(always)]
    unsafe fn probe(self, indexes: &[usize]) -> Simd<u32, K> {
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
        let windows = windows.simd_min(self.blocks.last_block() as u32);
        if !self.blocks.is_cached() {
            for lane in 0..K::LANES {
                directory.prefetch_window(windows.lane(lane));
            }
        }
        windows
    }

    #[inline(always)]
    unsafe fn start(
        self,
        windows: Simd<u32, K>,
        indexes: &[usize],
        answers: &mut [Option<usize>],
    ) -> (u32, Job<K>) {
        let (kernel, directory) = (self.kernel, &self.blocks.directory);
        let (occurrences, block_bits) =
            (self.samples().occurrences(), directory.block_bits() as u32);
        let [low, high] = Simd::halves(kernel, indexes, occurrences);
        let valid = !(low.simd_eq(occurrences as u32)
            & high.simd_eq((occurrences as u64 >> 32) as u32))
        .to_bitmask();
        let is_zero = Simd::splat(kernel, u32::from(!self.digit).wrapping_neg());
        let targets = low - ((windows * block_bits) & is_zero);
        let passed = Simd::from_fn(
            kernel,
            #[inline(always)]
            |lane| {
                let search = EntryTarget { target: targets.lane(lane) as u16, ..self.search(0, 0) };
                // SAFETY: a probe's window starts at or before the last block.
                unsafe { directory.search_unchecked(kernel, windows.lane(lane), search) }
            },
        ) - 1;
        let outside = !passed.simd_le(directory.window() as u32 - 2).to_bitmask()
            & valid
            & ((1 << K::LANES) - 1);
        let mut found = windows + passed;
        if outside != 0 {
            found = found.map_chosen(
                outside,
                #[inline(always)]
                |lane, _| {
                    let is_before = passed.lane(lane) == u32::MAX as usize;
                    search_outside(
                        self.blocks,
                        self.digit,
                        indexes[lane],
                        windows.lane(lane),
                        is_before,
                    ) as u32
                },
            );
        }
        let found = found.simd_min(self.blocks.last_block() as u32);
        // SAFETY: no block is past the last, and a probe shows that the structure fits.
        let block = unsafe { directory.blocks_unchecked(found) };
        // A block starts at a multiple of its size, so the zeros before it end as minus the ones do.
        let before = block.rank.negated_if(is_zero);
        let in_block = (low - before) & (block_bits - 1);
        let settled = in_block & block.is_mono;
        for (lane, answer) in answers[..K::LANES].iter_mut().enumerate() {
            let position = found.lane(lane) * directory.block_bits() + settled.lane(lane);
            *answer = ((valid >> lane) & 1 == 1).then_some(position);
        }
        let job = [block.offset, pack(in_block, block.encoding, block.bytes)];
        ((!block.is_mono).to_bitmask() & valid, job)
    }

    #[inline(always)]
    fn prefetch_finish(self, job: Job<K>) {
        if !self.blocks.is_cached() {
            C::prefetch_selects(self.blocks.views(job));
        }
    }

    #[inline(always)]
    fn finish(self, job: Job<K>, slots: Simd<u32, K>, answers: &mut [Option<usize>]) {
        let in_block = C::select_lanes(self.blocks.views(job), self.digit);
        for lane in 0..K::LANES {
            if let Some(Some(answer)) = answers.get_mut(slots.lane(lane)) {
                *answer += in_block.lane(lane);
            }
        }
    }
}
