//! The layout of `entropy`: bytes that stand for phrases of bits.
//!
//! ```text
//! counts, shifts, samples0, samples1: as for blocks, but a sample names a superblock
//! bases:   [ rank: 40 bits | group: 24 | offset: 40 ] for each superblock of 2^16 bits
//! groups:  16 entries for a superblock of zeros, 16 for one of ones, and 16 for each other one
//! phrases: [ 256 zeros | side | side | ... | padding ]
//!
//! an entry: [ rank: 16 bits | offset: 14 | code before: 5 | code after: 5 ], from its base's
//!
//!                    an entry's offset
//!                            v
//!   ... third  second  first | first  second  third ...
//!      the 2048 bits before    the 2048 bits after
//! ```
//!
//! An entry lies in the middle of 4096 bits, and each of its two [`side`]s is written outwards from
//! there. A side with one digit takes no bytes. Any other takes a byte for each phrase of a
//! [`dictionary`], or if those would be too many, its bits as they are. A rank adds up the lengths
//! and the ones of phrases from a table, and decodes only the last one.

mod dictionary;
mod encoder;
mod keys;
mod rank;
mod select;
mod side;

use alloc::boxed::Box;

use keys::{SIDE_BITS, SIDE_BYTES};
use rank::Rank;
use select::Select;
use side::Side;

use super::codec::Rule;
use super::pipeline::{Query, dispatch_rounds, in_rounds};
use super::samples::{Samples, Spacing};
use super::{
    BatchAnswer, Counts, Layout, MAX_BLOCK_BYTES, MAX_LEN, RankAnswer, RankData, RankLayout,
    Recipe, ascending, single,
};
use crate::Error;
use crate::backend::{Cpu, dispatch};
use crate::kernel::Kernel;
use crate::storage::{Clamped, Reader, Section};

const ENTRIES: usize = 16;
const ENTRY_BYTES: usize = 5;
const GROUP_BYTES: usize = ENTRIES * ENTRY_BYTES;
const BASE_BYTES: usize = 13;
const SUPERBLOCK_BITS: usize = ENTRIES * 2 * SIDE_BITS;
const _: () = assert!((MAX_LEN as u64) < 1 << 40 && MAX_LEN / SUPERBLOCK_BITS + 3 < 1 << 24);

/// About one sample for each superblock and digit, so that a select mostly compares one base.
const SPACING: Spacing =
    Spacing { block_bits: SUPERBLOCK_BITS, bits_per_sample: SUPERBLOCK_BITS / 2, most_shift: 20 };

#[derive(Clone)]
pub struct Phrases {
    counts: Counts,
    samples: [Samples; 2],
    /// `open` checks that it reaches the last superblock.
    bases: Section,
    groups: Clamped,
    data: Clamped,
}

#[derive(Clone, Copy)]
struct Base {
    rank: usize,
    /// Where its entries start.
    group: usize,
    offset: usize,
}

#[derive(Clone, Copy)]
struct Entry(u64);

impl Entry {
    /// The ones between its superblock's start and the middle.
    #[inline(always)]
    fn rank(self) -> u32 {
        (self.0 as u16).into()
    }

    #[inline(always)]
    fn side(self, base: Base, is_before: bool) -> Side {
        let offset = base.offset.wrapping_add((self.0 >> 16) as usize % (1 << 14));
        Side { offset, code: (self.0 >> (35 - 5 * u32::from(is_before))) as u8 % 32, is_before }
    }
}

impl Phrases {
    /// The superblock that holds the position just past the end.
    #[inline(always)]
    fn last_superblock(&self) -> usize {
        self.counts.len / SUPERBLOCK_BITS
    }

    /// # Safety
    /// `superblock` must be at most the last.
    #[inline(always)]
    unsafe fn base(&self, superblock: usize) -> Base {
        let start = superblock * BASE_BYTES;
        // SAFETY: the caller's promise.
        let (low, high) = unsafe {
            (u64::from_le(self.bases.item(start, 0)), u64::from_le(self.bases.item(start + 5, 0)))
        };
        Base {
            rank: (low % (1 << 40)) as usize,
            group: (low >> 40) as usize * GROUP_BYTES,
            offset: (high >> 24) as usize,
        }
    }

    /// The rank at the middle that is next to a position, and the position's side.
    #[inline(always)]
    fn locate(&self, base: Base, position: usize) -> (usize, Side) {
        let entry = Entry(self.groups.word(entry_offset(base, position)));
        (base.rank.wrapping_add(entry.rank() as usize), entry.side(base, position & SIDE_BITS == 0))
    }

    /// A number past the last side gives the last.
    #[inline(always)]
    fn side(&self, number: usize) -> Side {
        let position = number.saturating_mul(SIDE_BITS).min(self.counts.len);
        // SAFETY: the position is at most the length.
        self.locate(unsafe { self.base(position / SUPERBLOCK_BITS) }, position).1
    }

    #[inline]
    fn select_batch(
        &self,
        cpu: Cpu,
        digit: bool,
        indexes: &[usize],
        answers: &mut [Option<usize>],
    ) {
        ascending::select(&(self, cpu), digit, indexes, answers, &|indexes, answers| {
            let select = &|index| single::select(self, cpu, digit, index);
            dispatch_rounds!(
                cpu,
                for Self,
                has_lanes: false,
                skip_if: self.is_cached(),
                |kernel| in_rounds(Select { layout: self, kernel, digit }, indexes, answers),
                else (select, indexes, answers)
            )
        })
    }
}

#[inline(always)]
fn entry_offset(base: Base, position: usize) -> usize {
    base.group + position / (2 * SIDE_BITS) % ENTRIES * ENTRY_BYTES
}

impl Layout for Phrases {
    type Sizes = ();
    const FIXED: Option<()> = Some(());

    #[inline]
    fn recipe((): (), _: Rule) -> Recipe {
        Recipe { whole: Some(|| Box::<encoder::Encoder>::default()), ..Recipe::default() }
    }

    #[inline]
    fn open(reader: &mut Reader, (): ()) -> Result<Self, Error> {
        let [len, ones] = reader.numbers("counts")?;
        let counts = Counts::checked(len, ones)?;
        Ok(Self {
            counts,
            samples: Samples::open(reader, counts, SPACING.most_shift)?,
            bases: reader.at_least("bases", ((len / SUPERBLOCK_BITS + 1) * BASE_BYTES) as u64)?,
            groups: Clamped::open(reader, "groups")?,
            data: Clamped::open(reader, "phrases")?,
        })
    }

    #[inline(always)]
    fn counts(&self) -> Counts {
        self.counts
    }

    #[inline(always)]
    fn select1(&self, kernel: impl Kernel, index: usize) -> Option<usize> {
        Select { layout: self, kernel, digit: true }.answer(index)
    }

    #[inline(always)]
    fn select1_batch(&self, cpu: Cpu, indexes: &[usize], answers: &mut [Option<usize>]) {
        Self::select_batch(self, cpu, true, indexes, answers)
    }
}

impl RankLayout for Phrases {
    type RankData = Self;

    #[inline(always)]
    fn rank_data(&self) -> &Self {
        self
    }
}

impl RankData for Phrases {
    #[inline(always)]
    unsafe fn rank1_unchecked<A: RankAnswer>(&self, kernel: impl Kernel, position: usize) -> A {
        Rank::new(self, kernel).answer(position)
    }

    #[inline(always)]
    fn select0(&self, kernel: impl Kernel, index: usize) -> Option<usize> {
        Select { layout: self, kernel, digit: false }.answer(index)
    }

    #[inline(never)]
    fn rank1_batch<A: BatchAnswer>(&self, cpu: Cpu, positions: &[usize], answers: &mut [A]) {
        let rank = &|position| single::rank1(self, cpu, position);
        dispatch_rounds!(
            cpu,
            for Self,
            has_lanes: false,
            skip_if: self.is_cached(),
            |kernel| in_rounds(Rank::new(self, kernel), positions, answers),
            else (rank, positions, answers)
        )
    }

    #[inline(always)]
    fn select0_batch(&self, cpu: Cpu, indexes: &[usize], answers: &mut [Option<usize>]) {
        Self::select_batch(self, cpu, false, indexes, answers)
    }

    #[inline(always)]
    fn prefetch(&self, position: usize) {
        self.bases.prefetch(position / SUPERBLOCK_BITS * BASE_BYTES);
    }

    #[inline(always)]
    fn estimate_rank1(&self, position: usize) -> usize {
        let position = position.min(self.counts.len);
        // SAFETY: the position is at most the length.
        let (middle, side) =
            self.locate(unsafe { self.base(position / SUPERBLOCK_BITS) }, position);
        let distance = side.mirror((position % SIDE_BITS) as u32);
        side.prefetch(&self.data, distance);
        let ones = (side.typical_count(true) * distance) as usize / SIDE_BITS;
        middle.wrapping_add(crate::kernel::negated_if(side.is_before, ones))
    }

    #[inline(always)]
    fn footprint_bytes(&self) -> usize {
        self.groups.len() + self.data.len()
    }

    #[inline(always)]
    fn block_bits(&self) -> usize {
        SIDE_BITS
    }

    #[inline]
    fn decode(&self, cpu: Cpu, block: usize, out: &mut [u8; MAX_BLOCK_BYTES]) {
        const { assert!(SIDE_BYTES == MAX_BLOCK_BYTES) };
        dispatch!(cpu, [Avx2], |kernel| self.side(block).decode(kernel, &self.data, out))
    }
}

#[cfg(feature = "matrix")]
impl super::Census for Phrases {
    fn block_encodings(&self) -> impl Iterator<Item = &'static str> {
        (0..self.counts.len.div_ceil(SIDE_BITS)).map(|number| match self.side(number).encoding() {
            dictionary::MONO => "mono",
            dictionary::VERBATIM => "verbatim",
            _ => "phrases",
        })
    }
}
