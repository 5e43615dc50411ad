//! Many walks at once through a tree or a matrix, a level at a time, so that each level is one
//! batch of ranks. Each field of the walks has its own array, and no walk takes a branch of its own.

use alloc::vec::Vec;

use crate::kernel::simd::{MAX_LANES, Simd, SimdKernel, Word};
use crate::layout::RankAndBits;
use crate::wavelet::BitRanks;

/// How many walks a batch keeps in flight: enough to fill the pipeline on the deep levels, and
/// few enough for their state to stay in cache.
pub const IN_FLIGHT: usize = 1024;

/// A walk follows its route with a position, or with a range; or it follows the bit at its
/// position; or its range goes down every side on which it has bits.
pub type Mode = u8;
pub const POINT: Mode = 0;
pub const RANGE: Mode = 1;
pub const READ: Mode = 2;
pub const FORK: Mode = 3;

/// A walk's tag has its query's number in these low bits, and above them the width of its range.
pub const QUERY_BITS: u64 = 20;
pub const QUERY_MASK: u64 = (1 << QUERY_BITS) - 1;

/// A node's record has the ones before the node above these low bits. The highest of them says on
/// which side the route goes on, and the others are the structure's own.
pub const RECORD_BITS: u64 = 24;
pub const SIDE_BIT: u64 = 1 << (RECORD_BITS - 1);

/// No tree is deeper or has more leaves, unless it is forged.
const MOST_LEAVES: usize = 256;

/// What the engine asks of a structure. A route says where a walk is, and where it is going.
pub trait Nodes: Copy {
    /// Where each walk's node starts in the vector, and its record.
    fn nodes<K: SimdKernel<u64>>(self, depth: usize, routes: Simd<u64, K>) -> [Simd<u64, K>; 2];

    /// The routes into the children on these sides, and the condition that those are leaves.
    fn children<K: SimdKernel<u64>>(
        self,
        depth: usize,
        routes: Simd<u64, K>,
        records: Simd<u64, K>,
        sides: Simd<u64, K>,
    ) -> [Simd<u64, K>; 2];

    /// The index at which a level's ones go on in the next.
    #[inline(always)]
    fn ones_start(self, _depth: usize) -> u64 {
        0
    }
}

/// Walks: each one's index in its node, its tag and its route.
#[derive(Default)]
pub struct Queue {
    fields: [Vec<u64>; 3],
    pub len: usize,
}

/// A queue's arrays as slices, whose addresses stay in registers.
pub struct Filling<'a> {
    fields: [&'a mut [u64]; 3],
    len: usize,
    queue_len: &'a mut usize,
}

/// Lengthens an array to hold so many numbers and a whole last group.
#[inline(always)]
fn with_room<T: Copy + Default>(numbers: &mut Vec<T>, len: usize) -> &mut [T] {
    if numbers.len() < len + MAX_LANES {
        grow(numbers, len + MAX_LANES);
    }
    &mut numbers[..len + MAX_LANES]
}

#[cold]
fn grow<T: Copy + Default>(numbers: &mut Vec<T>, len: usize) {
    numbers.resize(len, T::default());
}

impl Queue {
    /// Makes room for up to `more` walks.
    #[inline(always)]
    pub fn fill(&mut self, more: usize) -> Filling<'_> {
        let ([a, b, c], room) = (&mut self.fields, self.len + more);
        let fields = [with_room(a, room), with_room(b, room), with_room(c, room)];
        Filling { fields, len: self.len, queue_len: &mut self.len }
    }

    /// The arrays, each with a whole last group.
    #[inline(always)]
    pub fn fields(&mut self) -> [&mut [u64]; 3] {
        let [a, b, c] = &mut self.fields;
        [with_room(a, self.len), with_room(b, self.len), with_room(c, self.len)]
    }
}

impl Filling<'_> {
    #[inline(always)]
    pub fn push<K: SimdKernel<u64>>(&mut self, kept: u32, walks: [Simd<u64, K>; 3]) {
        let [a, b, c] = [walks[0].compress(kept), walks[1].compress(kept), walks[2].compress(kept)];
        a.copy_to_slice(&mut self.fields[0][self.len..]);
        b.copy_to_slice(&mut self.fields[1][self.len..]);
        c.copy_to_slice(&mut self.fields[2][self.len..]);
        self.len += kept.count_ones() as usize;
    }
}

impl Drop for Filling<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.queue_len = self.len;
    }
}

/// The group at `first` of an array that has a whole last group.
#[inline(always)]
pub fn group<K: SimdKernel<u64>>(kernel: K, numbers: &[impl Word], first: usize) -> Simd<u64, K> {
    Simd::from_slice(kernel, &numbers[first..])
}

/// The arrays that batches reuse.
#[derive(Default)]
pub struct Engine {
    pub walks: Queue,
    /// The walks that are at their leaves, in no order.
    pub arrived: Queue,
    next: Queue,
    positions: Vec<usize>,
    records: Vec<u64>,
    ranks: Vec<usize>,
    answers: Vec<RankAndBits>,
    /// The ones in each range; and the walks for which that takes a second rank.
    ones: Vec<u64>,
    wide: Vec<usize>,
}

impl Engine {
    /// Takes all of `walks` to their leaves, and adds them to `arrived`.
    #[inline(always)]
    pub fn descend<const MODE: Mode>(
        &mut self,
        kernel: impl SimdKernel<u64>,
        nodes: impl Nodes,
        bits: &dyn BitRanks,
    ) {
        crate::cancel::check();
        let most = (self.walks.len + self.arrived.len) * MOST_LEAVES;
        for depth in 0..MOST_LEAVES {
            let len = self.walks.len;
            if len == 0 || len + self.arrived.len > most {
                break;
            }
            self.find_nodes(kernel, nodes, depth);
            let positions = &self.positions[..len];
            match MODE {
                POINT => bits.rank1_batch(positions, &mut with_room(&mut self.ranks, len)[..len]),
                _ => {
                    bits.read_rank1_batch(positions, &mut with_room(&mut self.answers, len)[..len])
                }
            }
            if const { MODE == RANGE || MODE == FORK } {
                self.count_ones(kernel, bits);
            }
            self.step::<MODE, _>(kernel, nodes, depth);
            self.walks.len = 0;
            core::mem::swap(&mut self.walks, &mut self.next);
        }
        self.walks.len = 0;
    }

    #[inline(always)]
    fn find_nodes<K: SimdKernel<u64>>(&mut self, kernel: K, nodes: impl Nodes, depth: usize) {
        let (len, [indexes, _, routes]) = (self.walks.len, self.walks.fields());
        let (positions, records) =
            (with_room(&mut self.positions, len), with_room(&mut self.records, len));
        for first in (0..len).step_by(K::LANES) {
            let [start, record] = nodes.nodes(depth, group(kernel, routes, first));
            (start + group(kernel, indexes, first)).copy_to_slice(&mut positions[first..]);
            record.copy_to_slice(&mut records[first..]);
        }
    }

    /// The bits that came with the rank at its start settle a narrow range.
    #[inline(always)]
    fn count_ones<K: SimdKernel<u64>>(&mut self, kernel: K, bits: &dyn BitRanks) {
        let (len, [_, tags, _]) = (self.walks.len, self.walks.fields());
        let (ones, wide) = (with_room(&mut self.ones, len), with_room(&mut self.wide, len));
        let (positions, answers, mut count) =
            (with_room(&mut self.positions, len), with_room(&mut self.answers, len), 0);
        for first in (0..len).step_by(K::LANES) {
            let width = group(kernel, tags, first) >> QUERY_BITS;
            let following = group(kernel, answers, first) >> RankAndBits::RANK_BITS;
            (following & width.low_mask()).count_ones().copy_to_slice(&mut ones[first..]);
            let is_wide =
                (following >> width).simd_eq(0).to_bitmask() & Simd::<u64, K>::occupied(first, len);
            let end = group(kernel, positions, first) + width;
            end.compress(is_wide).copy_to_slice(&mut positions[count..]);
            Simd::counting(kernel, first).compress(is_wide).copy_to_slice(&mut wide[count..]);
            count += is_wide.count_ones() as usize;
        }
        if count > 0 {
            let ranks = &mut with_room(&mut self.ranks, count)[..count];
            bits.rank1_batch(&positions[..count], ranks);
            for (&walk, &rank) in wide.iter().zip(&*ranks) {
                ones[walk] = rank.wrapping_sub(answers[walk].rank()) as u64;
            }
        }
    }

    #[inline(always)]
    fn step<const MODE: Mode, K: SimdKernel<u64>>(
        &mut self,
        kernel: K,
        nodes: impl Nodes,
        depth: usize,
    ) {
        let (len, [indexes, tags, routes]) = (self.walks.len, self.walks.fields());
        let children = if MODE == FORK { 2 } else { 1 };
        let (mut next, mut arrived) =
            (self.next.fill(children * len), self.arrived.fill(children * len));
        // Arrays of one length share one check of their bounds.
        let (records, ranks) = (with_room(&mut self.records, len), with_room(&mut self.ranks, len));
        let (answers, counts) = (with_room(&mut self.answers, len), with_room(&mut self.ones, len));
        for first in (0..len).step_by(K::LANES) {
            let (index, tag, route) = (
                group(kernel, indexes, first),
                group(kernel, tags, first),
                group(kernel, routes, first),
            );
            let record = group(kernel, records, first);
            let answer = if MODE == POINT {
                group(kernel, ranks, first)
            } else {
                group(kernel, answers, first)
            };
            let ones = (answer - (record >> RECORD_BITS)) & RankAndBits::RANK_MASK;
            for child in 0..children {
                let side = match MODE {
                    READ => answer.has(1 << RankAndBits::RANK_BITS),
                    FORK => index.splat_like((child as u64).wrapping_neg()),
                    _ => record.has(SIDE_BIT),
                };
                let (mut tag, mut occupied) = (tag, Simd::<u64, K>::occupied(first, len));
                if const { MODE == RANGE || MODE == FORK } {
                    let inside =
                        group(kernel, counts, first).simd_min(tag >> QUERY_BITS) << QUERY_BITS;
                    tag = side.select(inside | (tag & QUERY_MASK), tag - inside);
                }
                if const { MODE == FORK } {
                    occupied &= tag.simd_gt(QUERY_MASK).to_bitmask();
                }
                let [route, is_leaf] = nodes.children(depth, route, record, side);
                let walks = [side.select(ones + nodes.ones_start(depth), index - ones), tag, route];
                next.push(occupied & !is_leaf.to_bitmask(), walks);
                arrived.push(occupied & is_leaf.to_bitmask(), walks);
            }
        }
    }
}

/// A step from a node up to its parent: occurrence `index + skipped` of `digit` in the vector,
/// counted from `start`.
#[derive(Clone, Copy)]
pub struct Rise {
    pub digit: bool,
    pub skipped: usize,
    pub start: usize,
}

/// The vector's batch of selects for a digit.
pub type SelectBatch<'a> = &'a dyn Fn(bool, &[usize], &mut [Option<usize>]);

/// Takes each index in a leaf up to the root. For each height, `rises` gives the step of each query
/// that still has one.
#[inline]
pub fn climb<F: Fn(usize) -> Option<Rise>>(
    indexes: &mut [Option<usize>],
    rises: impl Fn(usize) -> F,
    select: SelectBatch,
) {
    let len = indexes.len();
    // Zeros fill the arrays from the front, and ones from the back.
    let (mut asked, mut askers, mut found) =
        (alloc::vec![0; len], alloc::vec![(0, 0); len], alloc::vec![None; len]);
    for height in 0.. {
        let (mut zeros, mut ones, rise) = (0, len, rises(height));
        for (query, index) in indexes.iter().enumerate() {
            if let (Some(index), Some(Rise { digit, skipped, start })) = (index, rise(query)) {
                let place = core::hint::select_unpredictable(digit, ones - 1, zeros);
                (asked[place], askers[place]) = (index.wrapping_add(skipped), (query, start));
                (zeros, ones) = (zeros + usize::from(!digit), ones - usize::from(digit));
            }
        }
        if zeros == 0 && ones == len {
            return;
        }
        for (digit, places) in [(false, 0..zeros), (true, ones..len)] {
            select(digit, &asked[places.clone()], &mut found[places.clone()]);
            for (&(query, start), found) in askers[places.clone()].iter().zip(&found[places]) {
                indexes[query] = found.map(|position| position.wrapping_sub(start));
            }
        }
    }
}
