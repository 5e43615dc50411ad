//! The layout of `plain`: uncompressed words, with a short rank after every other one.
//!
//! ```text
//! plain: [ blocks | bases | entries | samples of zeros | samples of ones | padding | length u64 ]
//!
//! blocks:  [ a word of zeros | !word 0 ] [ word 1 | !word 2 ] [ word 3 | !word 4 ] ...
//! bases:   [ rank u64 ] at every 2^16 bits
//! entries: six zeros, then [ rank u16 ] at the start of each block and after the last
//! ```
//!
//! Every word touches an entry at one of its ends, so a rank counts a part of one word. The words
//! before an entry are inverted: to count back from it, a rank adds their zeros and subtracts the
//! distance. An entry holds the low bits of the whole rank, which lets a [`select`] compare its
//! neighbours with no base. It is all one section, so that a short vector takes one line.

mod encoder;
mod select;

use alloc::boxed::Box;

use select::{Samples, Select};

use super::codec::Rule;
use super::pipeline::{Query, dispatch_rounds, in_steps};
use super::{
    BatchAnswer, Counts, Layout, MAX_BLOCK_BYTES, MAX_LEN, RankAnswer, RankData, RankLayout,
    Recipe, ascending, single,
};
use crate::Error;
use crate::backend::Cpu;
use crate::kernel::{Kernel, Portable, fill, scalar};
use crate::storage::{Reader, Section};

const SECTION: &str = "plain";
const BLOCK_BITS: usize = 128;
const BLOCK_BYTES: usize = BLOCK_BITS / 8;
const BASE_BITS: usize = 1 << 16;

/// The entries before the first block's, so that a select's window may start before its guess.
const LEADING_ENTRIES: usize = 6;

/// How many queries ahead a rank batch prefetches. It must cover one memory latency.
const AHEAD: usize = 48;

/// For the lowest byte of a position: the bits of its word between it and its entry, and what to add
/// to their count. Two loads are fewer instructions than the arithmetic, so more queries overlap.
static SIDES: [[u64; 256]; 2] = {
    let (mut sides, mut position) = ([[0; 256]; 2], 0);
    while position < 256 {
        let before = (1 << (position % 64)) - 1;
        (sides[0][position], sides[1][position]) = if position & 64 == 0 {
            (!before, (position as u64 % 64).wrapping_sub(64))
        } else {
            (before, 0)
        };
        position += 1;
    }
    sides
};

/// Where the parts start whose sizes follow the length alone.
#[derive(Clone, Copy)]
struct Offsets {
    /// The block that holds the position just past the end.
    last_block: usize,
    bases: usize,
    entries: usize,
}

impl Offsets {
    fn new(len: usize) -> Self {
        let last_block = (len + 64) / BLOCK_BITS;
        let bases = (last_block + 1) * BLOCK_BYTES;
        Self { last_block, bases, entries: bases + (len / BASE_BITS + 1) * 8 }
    }

    fn samples(self) -> usize {
        self.entries + (LEADING_ENTRIES + self.last_block + 2) * 2
    }
}

#[derive(Clone)]
pub struct PlainWords {
    /// `open` checks that it holds every part.
    data: Section,
    counts: Counts,
    offsets: Offsets,
    samples: [Samples; 2],
    /// See [`select::guess_shift`].
    guess_shift: usize,
}

impl PlainWords {
    /// The low 16 bits of the ones before a block.
    ///
    /// # Safety
    /// `block` must be at most the last block plus one.
    #[inline(always)]
    unsafe fn entry(&self, block: usize) -> u16 {
        // SAFETY: the caller's promise.
        u16::from_le(unsafe { self.data.item(self.offsets.entries + 2 * LEADING_ENTRIES, block) })
    }

    /// Where the entry lies that a position's word touches.
    #[inline(always)]
    fn entry_offset(&self, position: usize) -> usize {
        self.offsets.entries + 2 * (LEADING_ENTRIES + 1) + position / BLOCK_BITS * 2
    }

    /// The rank at most 2^16 bits before a position, which makes an entry there a whole rank.
    ///
    /// # Safety
    /// `position` must be at most the length.
    #[inline(always)]
    unsafe fn base(&self, position: usize) -> usize {
        // SAFETY: the caller's promise.
        u64::from_le(unsafe { self.data.item(self.offsets.bases, position / BASE_BITS) }) as usize
    }

    /// An index past the word that holds the length gives that word.
    #[inline(always)]
    pub(crate) fn word_at(&self, index: usize) -> u64 {
        let index = index.min(self.counts.len / 64);
        // SAFETY: the length lies in the last block.
        u64::from_le(unsafe { self.data.item(8, index) }) ^ fill(index.is_multiple_of(2))
    }

    #[inline(always)]
    pub(crate) fn prefetch_word(&self, index: usize) {
        self.data.prefetch(index.wrapping_add(1).wrapping_mul(8));
    }

    /// The 64 bits from a position on, of which those past the length's word may be anything.
    #[inline(always)]
    pub(crate) fn bits_from(&self, position: usize) -> u64 {
        let index = position.min(self.counts.len) / 64;
        // SAFETY: the length lies in the last block, and a base follows that.
        let (low, high) = unsafe { (self.data.item(8, index), self.data.item(16, index)) };
        let inverted = fill(index.is_multiple_of(2));
        let (low, high) = (u64::from_le(low) ^ inverted, u64::from_le(high) ^ !inverted);
        (((u128::from(high) << 64) | u128::from(low)) >> (position % 64)) as u64
    }

    /// Asks for so many words, a constant, from this one on.
    #[inline(always)]
    pub(crate) fn prefetch_words(&self, first: usize, count: usize) {
        self.data.prefetch_range(first.wrapping_add(1).wrapping_mul(8), 8 * count);
    }

    #[inline(never)]
    fn select_batch<const DIGIT: bool>(
        &self,
        cpu: Cpu,
        indexes: &[usize],
        answers: &mut [Option<usize>],
    ) {
        ascending::select(&(self, cpu), DIGIT, indexes, answers, &|indexes, answers| {
            self.select_far_apart::<DIGIT>(cpu, indexes, answers)
        })
    }

    #[inline(never)]
    fn select_far_apart<const DIGIT: bool>(
        &self,
        cpu: Cpu,
        indexes: &[usize],
        answers: &mut [Option<usize>],
    ) {
        let select = &|index| match DIGIT {
            true => single::select1(self, cpu, index),
            false => single::select0(self, cpu, index),
        };
        dispatch_rounds!(
            cpu,
            for Self,
            has_lanes: false,
            skip_if: self.is_cached(),
            |kernel| in_steps(Select::<_, DIGIT>(self, kernel), indexes, answers),
            else (select, indexes, answers)
        )
    }
}

impl Layout for PlainWords {
    type Sizes = ();
    const FIXED: Option<()> = Some(());
    const INLINES_SELECT: bool = true;

    #[inline]
    fn recipe((): (), _: Rule) -> Recipe {
        Recipe {
            whole: Some(|| Box::<encoder::Encoder>::default()),
            short: Some(encoder::encode_short),
            ..Recipe::default()
        }
    }

    #[inline]
    fn open(reader: &mut Reader, (): ()) -> Result<Self, Error> {
        let data = reader.at_least(SECTION, 8)?;
        let len = scalar::word(&data[data.len() - 8..], 0);
        let len = usize::try_from(len).ok().filter(|&len| len <= MAX_LEN).ok_or(Error::TooLong)?;
        let (offsets, bytes) = (Offsets::new(len), data.len());
        let holds = |end: usize| match end + 8 <= bytes {
            true => Ok(()),
            false => Err(Error::damaged("section `plain` is too short for its length")),
        };
        holds(offsets.samples())?;
        let (counts, guess_shift) = (Counts { len, ones: 0 }, select::guess_shift(len));
        let mut layout = Self { data, counts, offsets, samples: Default::default(), guess_shift };
        // SAFETY: the section holds all that a rank reads.
        layout.counts = Counts::checked(len, unsafe { layout.rank1_unchecked(Portable, len) })?;
        let end;
        (layout.samples, end) = Samples::place(layout.counts, offsets.samples());
        holds(end).map(|()| layout)
    }

    #[inline(always)]
    fn counts(&self) -> Counts {
        self.counts
    }

    #[inline(always)]
    fn select1(&self, kernel: impl Kernel, index: usize) -> Option<usize> {
        Select::<_, true>(self, kernel).answer(index)
    }

    #[inline(always)]
    fn select1_batch(&self, cpu: Cpu, indexes: &[usize], answers: &mut [Option<usize>]) {
        self.select_batch::<true>(cpu, indexes, answers)
    }
}

impl RankLayout for PlainWords {
    type RankData = Self;

    #[inline(always)]
    fn rank_data(&self) -> &Self {
        self
    }
}

impl RankData for PlainWords {
    const INLINES_RANK: bool = true;
    const HAS_ROUGH_RANKS: bool = true;
    const HAS_CHEAP_WORDS: bool = true;
    const RANKS_SINGLY_IN_CACHE: bool = true;

    #[inline(always)]
    unsafe fn rank1_unchecked<A: RankAnswer>(&self, kernel: impl Kernel, position: usize) -> A {
        // SAFETY: the length lies in the last block, which has an entry at each end.
        unsafe {
            let (word, side) = (u64::from_le(self.data.item(8, position / 64)), position % 256);
            let (base, entry) = (self.base(position), self.entry(position / BLOCK_BITS + 1));
            let rank = kernel
                .add_difference(base.wrapping_add(SIDES[1][side] as usize), base as u16, entry)
                .wrapping_add(kernel.count_word(word & SIDES[0][side]));
            match const { A::HAS_BIT } {
                true => A::with_bits(
                    kernel.shift_right(word, position) ^ fill(position & 64 == 0),
                    64 - position % 64,
                    rank,
                ),
                false => A::new(false, rank),
            }
        }
    }

    #[inline(always)]
    fn select0(&self, kernel: impl Kernel, index: usize) -> Option<usize> {
        Select::<_, false>(self, kernel).answer(index)
    }

    #[inline(never)]
    fn rank1_batch<A: BatchAnswer>(&self, cpu: Cpu, positions: &[usize], answers: &mut [A]) {
        let ahead = if self.is_cached() { &[] } else { positions };
        let (first, ahead) = ahead.split_at(ahead.len().min(AHEAD));
        first.iter().for_each(|&position| self.prefetch(position));
        let (early, late) = answers.split_at_mut(ahead.len());
        for ((answer, &position), &later) in early.iter_mut().zip(positions).zip(ahead) {
            self.prefetch(later);
            *answer = single::rank1(self, cpu, position);
        }
        for (answer, &position) in late.iter_mut().zip(&positions[ahead.len()..]) {
            *answer = single::rank1(self, cpu, position);
        }
    }

    #[inline(always)]
    fn select0_batch(&self, cpu: Cpu, indexes: &[usize], answers: &mut [Option<usize>]) {
        self.select_batch::<false>(cpu, indexes, answers)
    }

    #[inline(always)]
    fn prefetch(&self, position: usize) {
        self.data.prefetch(8 + position / 64 * 8);
        self.data.prefetch(self.entry_offset(position));
    }

    #[inline(always)]
    fn estimate_rank1(&self, position: usize) -> usize {
        let position = position.min(self.counts.len);
        self.data.prefetch_near(8 + position / 64 * 8);
        let (block, within) = ((position + 64) / BLOCK_BITS, (position + 64) % BLOCK_BITS);
        // SAFETY: the position is at most the length, and so its block at most the last.
        unsafe {
            let (start, end) = (self.entry(block), self.entry(block + 1));
            let passed = usize::from(end.wrapping_sub(start)) * within / BLOCK_BITS;
            let base = self.base(position);
            Portable.add_difference(base, base as u16, start.wrapping_add(passed as u16))
        }
    }

    #[inline(always)]
    fn rough_rank1(&self, position: usize) -> usize {
        // An estimate is seldom off by more than this many bytes of entries.
        const MARGIN: usize = 24;
        let position = position.min(self.counts.len);
        let entry = self.entry_offset(position);
        self.data.prefetch_near(entry.wrapping_sub(MARGIN));
        self.data.prefetch_near(entry + MARGIN);
        // SAFETY: the position is at most the length. After the last base come the entries, which
        // only make a poor estimate.
        let base = |next| unsafe {
            u64::from_le(self.data.item(self.offsets.bases, position / BASE_BITS + next))
        };
        let (start, end) = (base(0), base(1));
        let passed = end.wrapping_sub(start).wrapping_mul((position % BASE_BITS) as u64);
        start.wrapping_add(passed / BASE_BITS as u64) as usize
    }

    #[inline(always)]
    fn footprint_bytes(&self) -> usize {
        self.offsets.samples()
    }

    #[inline(always)]
    fn block_bits(&self) -> usize {
        MAX_BLOCK_BYTES * 8
    }

    #[inline(always)]
    fn word(&self, _: Cpu, index: usize) -> u64 {
        self.word_at(index)
    }

    #[inline]
    fn decode(&self, _: Cpu, block: usize, out: &mut [u8; MAX_BLOCK_BYTES]) {
        let words = &self.data[8..self.offsets.bases];
        let rest = words.get(block.saturating_mul(MAX_BLOCK_BYTES)..).unwrap_or_default();
        let (present, missing) = out.split_at_mut(rest.len().min(MAX_BLOCK_BYTES));
        for (index, (place, &word)) in
            present.as_chunks_mut().0.iter_mut().zip(rest.as_chunks().0).enumerate()
        {
            *place = (u64::from_ne_bytes(word) ^ fill(index % 2 == 0)).to_ne_bytes();
        }
        missing.fill(0);
    }
}
