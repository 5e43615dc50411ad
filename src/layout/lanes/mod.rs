//! Batches that decode a query in each lane of a vector.
//!
//! Groups of queries flow through the steps of a query, each step some groups behind the one that
//! prefetched for it. The queries that the directory does not settle queue up as jobs, so the
//! blocks are decoded in full groups too.

mod rank;
mod select;

use super::codec::Codec;
use super::codec::sides::BlockViews;
use super::directory::Directory;
use super::{Blocks, Layout};
use crate::kernel::simd::{MAX_LANES, Simd, SimdKernel};
use crate::kernel::{LINE_BYTES, prefetch_near};

/// A block's offset, and the rest of what finishing a query needs: a number in the low 12 bits,
/// then 8 bits of encoding, then the block's size.
type Job<K> = [Simd<u32, K>; 2];

#[inline(always)]
fn pack<K: SimdKernel<u32>>(
    number: Simd<u32, K>,
    encoding: Simd<u32, K>,
    bytes: Simd<u32, K>,
) -> Simd<u32, K> {
    number | (encoding << 12) | (bytes << 20)
}

/// The slices of arguments and of a group's answers have a place for each lane.
pub trait LaneQuery<K: SimdKernel<u32>>: Copy {
    type Answer: Copy + Default;
    type Probe: Copy;

    /// Whether the structure is small enough for lanes of 32 bits.
    fn fits(self) -> bool;

    #[inline(always)]
    fn prefetch_probe(self, _arguments: &[usize]) {}

    /// Finds where in the directory to look, and asks for that.
    ///
    /// # Safety
    /// The structure must fit.
    unsafe fn probe(self, arguments: &[usize]) -> Self::Probe;

    /// Reads the directory, and writes what it tells of each answer. Returns the lanes that need
    /// their blocks.
    ///
    /// # Safety
    /// `probe` must be one that this query gave.
    unsafe fn start(
        self,
        probe: Self::Probe,
        arguments: &[usize],
        answers: &mut [Self::Answer],
    ) -> (u32, Job<K>);

    fn prefetch_finish(self, job: Job<K>);

    /// Reads the blocks, and completes the answers at `slots`. A slot past them is a filler.
    fn finish(self, job: Job<K>, slots: Simd<u32, K>, answers: &mut [Self::Answer]);
}

impl<D: Directory, C: Codec> Blocks<D, C> {
    /// Whether rank batches have a form on lanes.
    pub const RANKS_ON_LANES: bool = match Self::FIXED {
        Some(sizes) if sizes.blocks_per_superblock() <= D::LANE_SUPERBLOCK => {
            let mut supported = C::LANE_BLOCK_BYTES;
            while let [first, rest @ ..] = supported
                && *first != sizes.block_bytes()
            {
                supported = rest;
            }
            !supported.is_empty()
        }
        _ => false,
    };

    /// Whether select batches have. A job has no room for what a list needs, so `mix` selects in rounds.
    pub const SELECTS_ON_LANES: bool = Self::RANKS_ON_LANES && C::DECODERS <= 2;

    #[inline(always)]
    fn views<K: SimdKernel<u32>>(&self, [offset, packed]: Job<K>) -> BlockViews<'_, K> {
        let (data, block_bytes) = (&self.directory.common().data, self.directory.block_bytes());
        let (within, encoding, bytes) = (packed & 0xfff, (packed >> 12) & 0xff, packed >> 20);
        BlockViews { data, block_bytes, offset, bytes, encoding, within }
    }

    #[inline(always)]
    fn fit_lanes(&self) -> bool {
        self.last_block() < 1 << 28 && self.directory.common().data.len() <= MOST_BLOCK_BYTES
    }
}

/// What a lane's offset reaches. Unit tests cross a lower limit.
const MOST_BLOCK_BYTES: usize = if cfg!(test) { 1 << 16 } else { u32::MAX as usize };

/// A lone group waits for memory twice, and fewer queries than this are no faster in one.
const SHORTEST_BATCH: usize = 6;

/// How many queries ahead each step is prefetched. It must cover one memory latency.
const AHEAD: usize = 32;

/// More than the jobs that can be waiting.
const QUEUE: usize = 128;
const _: () = assert!(AHEAD + 4 * MAX_LANES <= QUEUE && QUEUE.is_multiple_of(MAX_LANES));

/// A ring of jobs, with each field in its own array and the answers' slots in the last.
#[repr(align(64))]
struct Queue {
    fields: [[u32; QUEUE + MAX_LANES]; 3],
    len: usize,
}

impl Queue {
    #[inline(always)]
    fn push<K: SimdKernel<u32>>(&mut self, kept: u32, fields: [Simd<u32, K>; 3]) {
        let start = self.len % QUEUE;
        self.len += kept.count_ones() as usize;
        for (number, field) in self.fields.iter_mut().enumerate() {
            fields[number].compress(kept).copy_to_slice(&mut field[start..]);
        }
        if start + K::LANES > QUEUE {
            for field in &mut self.fields {
                Simd::from_slice(fields[0].kernel(), &field[QUEUE..]).copy_to_slice(field);
            }
        }
    }

    /// The group from job `first` on, which is a multiple of the lanes.
    #[inline(always)]
    fn group<K: SimdKernel<u32>>(&self, kernel: K, first: usize) -> (Job<K>, Simd<u32, K>) {
        let [offsets, rest, slots] = &self.fields;
        let start = first % QUEUE;
        let job =
            [Simd::from_slice(kernel, &offsets[start..]), Simd::from_slice(kernel, &rest[start..])];
        (job, Simd::from_slice(kernel, &slots[start..]))
    }
}

/// Among so many other misses, the CPU does not see that these are read in order.
#[inline(always)]
fn prefetch_group<K: SimdKernel<u32>, T>(items: &[T], first: usize) {
    for offset in (0..K::LANES * size_of::<T>()).step_by(LINE_BYTES) {
        prefetch_near(items.as_ptr().wrapping_add(first).cast::<u8>().wrapping_add(offset));
    }
}

/// Answers the arguments from the first on, and returns how many it answered: none if the batch or
/// the structure does not suit lanes. The slices have equal lengths.
#[inline(always)]
pub fn batch<K: SimdKernel<u32>, Q: LaneQuery<K>>(
    kernel: K,
    query: Q,
    arguments: &[usize],
    answers: &mut [Q::Answer],
) -> usize {
    let len = arguments.len().min(answers.len()).min(1 << 30);
    if len < SHORTEST_BATCH || !query.fits() {
        return 0;
    }
    // Zeros fill a short batch, since queries outside a group would wait for memory in turn.
    let (mut filled, mut spare) = ([0; MAX_LANES], [Default::default(); MAX_LANES]);
    let (asked, places) = if len < K::LANES {
        filled[..len].copy_from_slice(&arguments[..len]);
        (&filled[..K::LANES], &mut spare[..K::LANES])
    } else {
        (&arguments[..len], &mut answers[..len])
    };
    // SAFETY: the structure fits.
    unsafe { in_groups(kernel, query, asked, places) };
    if len < K::LANES {
        answers[..len].copy_from_slice(&spare[..len]);
    }
    len
}

/// The slices have one length, of at least a group. A last group that is not whole starts early,
/// and repeats queries whose jobs are still waiting.
///
/// # Safety
/// The structure must fit.
#[inline(always)]
unsafe fn in_groups<K: SimdKernel<u32>, Q: LaneQuery<K>>(
    kernel: K,
    query: Q,
    arguments: &[usize],
    answers: &mut [Q::Answer],
) {
    const { assert!(AHEAD >= MAX_LANES) };
    let (len, last) = (arguments.len(), arguments.len() - K::LANES);
    let group = |first: usize| (first < len).then(|| &arguments[first.min(last)..][..K::LANES]);
    let mut probes = [const { core::mem::MaybeUninit::uninit() }; 2 * AHEAD / 8];
    let mut queue = Queue { fields: [[0; QUEUE + MAX_LANES]; 3], len: 0 };
    let (mut fetched, mut finished) = (0, 0);

    // The first steps run before there is a group to start, at numbers below 0.
    let mut next = 0usize.wrapping_sub(2 * AHEAD);
    loop {
        prefetch_group::<K, _>(arguments, next.wrapping_add(4 * AHEAD));
        prefetch_group::<K, _>(answers, next.wrapping_add(2 * AHEAD));
        if let Some(arguments) = group(next.wrapping_add(2 * AHEAD)) {
            query.prefetch_probe(arguments);
        }
        let place = |first: usize| first / K::LANES % (2 * AHEAD / K::LANES);
        if let Some(arguments) = group(next.wrapping_add(AHEAD)) {
            // SAFETY: the structure fits.
            probes[place(next.wrapping_add(AHEAD))].write(unsafe { query.probe(arguments) });
        }
        // Before the next push: a load across stores that are still under way would stall.
        if queue.len - fetched >= K::LANES {
            query.prefetch_finish(queue.group(kernel, fetched).0);
            fetched += K::LANES;
        }
        let is_draining = next as isize >= len as isize;
        if let Some(arguments) = group(next) {
            let first = next.min(last);
            let places = &mut answers[first..][..K::LANES];
            // SAFETY: this group's probe was written `AHEAD` queries ago, and the ring holds twice that.
            let (open, [offsets, rest]) =
                unsafe { query.start(probes[place(next)].assume_init(), arguments, places) };
            let open = open & (u32::MAX << (next - first));
            queue.push(open, [offsets, rest, Simd::counting(kernel, first)]);
        } else if is_draining && !queue.len.is_multiple_of(K::LANES) {
            let (fillers, none) = (K::LANES - queue.len % K::LANES, Simd::splat(kernel, 0));
            queue.push(!(u32::MAX << fillers), [none, none, !none]);
        }
        if fetched - finished > if is_draining { 0 } else { AHEAD } {
            let (job, slots) = queue.group(kernel, finished);
            query.finish(job, slots, answers);
            finished += K::LANES;
        } else if is_draining && finished == queue.len {
            return;
        }
        next = next.wrapping_add(K::LANES);
    }
}

#[cfg(test)]
mod tests {
    use crate::Backend;
    use crate::presets::Mid;
    use crate::vector::Generated;

    #[test]
    fn blocks_past_the_reach_of_lanes_are_answered_in_rounds() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let words: Vec<_> = (0..super::MOST_BLOCK_BYTES / 4).map(|_| rng.u64(..)).collect();
        let is_one = |position: &usize| (words[position / 64] >> (position % 64)) & 1 == 1;
        let ones: Vec<_> = (0..words.len() * 64).filter(is_one).collect();
        let indexes: Vec<_> = (0..1000).map(|_| rng.usize(..ones.len())).collect();
        let positions = || indexes.iter().map(|&index| ones[index]);
        for backend in Backend::available() {
            let v = Mid::from_words(&words, words.len() * 64).unwrap();
            let v = v.with_backend(backend).unwrap();
            assert!(!v.__core().layout.fit_lanes());
            assert!(v.rank1_each(positions()).eq(indexes.clone()));
            assert!(v.select1_each(indexes.clone()).eq(positions().map(Some)));
        }
    }
}
