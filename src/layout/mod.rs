//! How bits are arranged in sections, and the queries over them. Nothing here knows of files, or
//! detects a CPU: a query gets a kernel, or a [`Cpu`] to dispatch on.
//!
//! A rank layout, [`Blocks`], is a [`directory`] and a [`codec`]. [`Table`] is the paper's
//! dedicated select structure. [`plain`] and [`entropy`] each have one fixed form, and the
//! [`listed`] layouts have no blocks.
//!
//! Queries are generic over their [`constants`]. Encoders take the same
//! constants at run time, in a [`Recipe`], and produce sections; every structure, built or
//! loaded, is then opened from its sections by the same checks.

mod ascending;
mod batches;
mod block_encoder;
mod blocks;
pub mod codec;
pub mod constants;
pub mod directory;
pub mod elias_fano;
mod encoder;
pub mod entropy;
#[cfg_attr(not(x86_kernels), allow(unused, reason = "only x86-64 has such kernels"))]
mod lanes;
pub mod listed;
mod objects;
pub mod parallel;
pub mod pipeline;
pub mod plain;
mod rank;
mod samples;
mod scan;
mod select;
pub mod single;
pub mod table;

pub use blocks::Blocks;
pub use encoder::{Encoder, Recipe};
pub use objects::{Decodes, OnBackend, Ranks};
pub use parallel::ROUND_BYTES;
use rank::Rank;
pub use rank::{BatchAnswer, RankAndBits, RankAnswer};
pub use scan::{BUFFERED_NUMBERS, NumberBuffer, Window};
use select::Select;
pub use table::Table;

use core::ops::Range;

use self::codec::Rule;
use crate::backend::Cpu;
use crate::storage::Reader;
use crate::{Error, kernel::Kernel};

/// Below this size there are so few misses to hide that prefetches cost more than they save. With
/// debug assertions it is low, so that small tests reach both sides of it.
pub const CACHED_BYTES: usize = if cfg!(debug_assertions) { 1 << 11 } else { 1 << 20 };

/// The greatest length in bits: 10^12, or 4 × 10^9 where `usize` has 32 bits.
// Blocks of 32 bytes are then numbered in 32 bits, with room for padding.
pub const MAX_LEN: usize =
    if usize::BITS < 64 { 4_000_000_000 } else { 1_000_000_000_000_u64 as usize };

/// The largest block. Encoders take whole multiples of it.
pub const MAX_BLOCK_BYTES: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Counts {
    pub len: usize,
    pub ones: usize,
}

impl Counts {
    fn checked(len: usize, ones: usize) -> Result<Self, Error> {
        if len > MAX_LEN {
            return Err(Error::TooLong);
        }
        if ones > len {
            return Err(Error::damaged("it counts more ones than bits"));
        }
        Ok(Self { len, ones })
    }

    #[inline(always)]
    pub fn of(self, digit: bool) -> usize {
        if digit { self.ones } else { self.len - self.ones }
    }

    /// The two halves of one structure must describe the same bits.
    pub fn check_same(self, other: Self) -> Result<(), Error> {
        if self == other { Ok(()) } else { Err(Error::damaged("its parts disagree on the counts")) }
    }
}

/// What every layout does.
pub trait Layout: Clone + Send + Sync + 'static {
    /// Its parameters.
    type Sizes: Copy;
    /// Those of a type that fixes them.
    const FIXED: Option<Self::Sizes>;
    /// Whether single selects are inlined into their callers.
    const INLINES_SELECT: bool = false;

    fn recipe(sizes: Self::Sizes, rule: Rule) -> Recipe;
    fn open(reader: &mut Reader, sizes: Self::Sizes) -> Result<Self, Error>;
    fn counts(&self) -> Counts;
    fn select1(&self, kernel: impl Kernel, index: usize) -> Option<usize>;

    /// The slices of every batch have equal lengths.
    fn select1_batch(&self, cpu: Cpu, indexes: &[usize], answers: &mut [Option<usize>]);
}

/// Tells how a layout's blocks are stored.
#[cfg(feature = "matrix")]
pub trait Census {
    fn block_encodings(&self) -> impl Iterator<Item = &'static str> {
        core::iter::empty()
    }
}

#[cfg(feature = "matrix")]
impl Census for listed::OneList {}

#[cfg(feature = "matrix")]
impl Census for listed::RunList {}

#[cfg(feature = "matrix")]
impl Census for plain::PlainWords {}

/// A layout that answers rank, itself or by a part.
pub trait RankLayout: Layout {
    type RankData: RankData;

    fn rank_data(&self) -> &Self::RankData;

    #[inline(always)]
    fn successor1(&self, cpu: Cpu, position: usize) -> Option<usize> {
        single::select1(self, cpu, single::rank1(self.rank_data(), cpu, position))
    }

    #[inline(always)]
    fn predecessor1(&self, cpu: Cpu, position: usize) -> Option<usize> {
        let ones: usize = single::rank1(self.rank_data(), cpu, position.saturating_add(1));
        single::select1(self, cpu, ones.checked_sub(1)?)
    }
}

/// What answers every query by itself.
pub trait RankData: Layout {
    /// Whether single ranks are inlined into their callers.
    const INLINES_RANK: bool = false;
    /// Whether its entries are so many that they leave the cache too.
    const HAS_ROUGH_RANKS: bool = false;
    /// Whether `word` costs less than a select.
    const HAS_CHEAP_WORDS: bool = false;
    /// Whether a batch of ranks in cache is no more than a loop of them.
    const RANKS_SINGLY_IN_CACHE: bool = false;

    /// # Safety
    /// `position` must be at most the length.
    unsafe fn rank1_unchecked<A: RankAnswer>(&self, kernel: impl Kernel, position: usize) -> A;
    fn select0(&self, kernel: impl Kernel, index: usize) -> Option<usize>;

    fn rank1_batch<A: BatchAnswer>(&self, cpu: Cpu, positions: &[usize], answers: &mut [A]);
    fn select0_batch(&self, cpu: Cpu, indexes: &[usize], answers: &mut [Option<usize>]);

    /// Asks for the first thing that a rank will read.
    fn prefetch(&self, position: usize);

    /// About the ones before a position, from what mostly stays in cache. Asks for the rest of
    /// what the rank will read.
    fn estimate_rank1(&self, position: usize) -> usize;

    /// A rougher estimate from the bases alone, which asks for what `estimate_rank1` will read. Only a
    /// layout with `HAS_ROUGH_RANKS` has one of its own.
    #[inline(always)]
    fn rough_rank1(&self, position: usize) -> usize {
        self.estimate_rank1(position)
    }

    /// The bytes that ranks read.
    fn footprint_bytes(&self) -> usize;

    #[inline(always)]
    fn is_cached(&self) -> bool {
        self.footprint_bytes() < CACHED_BYTES
    }

    /// The bits that `decode` gives at once: a power of two.
    fn block_bits(&self) -> usize;

    /// Writes a block's bits to the start of `out`. Those past the end are zero.
    fn decode(&self, cpu: Cpu, block: usize, out: &mut [u8; MAX_BLOCK_BYTES]);

    /// The 64 bits from bit `64 * index` on, which exists. Those past the end are zero.
    #[inline]
    fn word(&self, cpu: Cpu, index: usize) -> u64 {
        let (mut bytes, words) = ([0; MAX_BLOCK_BYTES], self.block_bits() / 64);
        self.decode(cpu, index / words, &mut bytes);
        crate::kernel::scalar::word(&bytes, index % words)
    }

    /// Where the run starts that comes after so many others from a position on, if the layout can tell
    /// without a scan. It is the length if there is no such run.
    #[inline]
    fn later_run(&self, _cpu: Cpu, _from: usize, _skipped: usize) -> Option<usize> {
        None
    }

    /// Writes the positions of these occurrences, which exist and fit, to the start of `out`.
    /// `vector` is this layout on its back end.
    fn decode_positions(
        &self,
        vector: &dyn Decodes,
        digit: bool,
        indexes: Range<usize>,
        out: &mut NumberBuffer,
    ) {
        scan::positions(vector, digit, indexes, out)
    }

    /// Writes the next runs of ones from a position on that no run lies across, and returns how
    /// many. That is none only at the end.
    fn decode_runs(&self, vector: &dyn Decodes, from: usize, out: &mut [Range<usize>]) -> usize {
        scan::runs(vector, from, out)
    }
}

/// A rank layout whose `select1` is answered by the paper's table.
#[derive(Clone)]
pub struct WithTable<R, T>(R, T);

impl<R: RankLayout, T: Layout> Layout for WithTable<R, T> {
    type Sizes = (R::Sizes, T::Sizes);
    const FIXED: Option<Self::Sizes> = match (R::FIXED, T::FIXED) {
        (Some(rank), Some(table)) => Some((rank, table)),
        _ => None,
    };

    fn recipe((rank, table): Self::Sizes, rule: Rule) -> Recipe {
        R::recipe(rank, rule).and(T::recipe(table, rule))
    }

    fn open(reader: &mut Reader, (rank, table): Self::Sizes) -> Result<Self, Error> {
        let (rank, table) = (R::open(reader, rank)?, T::open(reader, table)?);
        rank.counts().check_same(table.counts())?;
        Ok(Self(rank, table))
    }

    #[inline(always)]
    fn counts(&self) -> Counts {
        self.0.counts()
    }

    #[inline(always)]
    fn select1(&self, kernel: impl Kernel, index: usize) -> Option<usize> {
        self.1.select1(kernel, index)
    }

    #[inline(always)]
    fn select1_batch(&self, cpu: Cpu, indexes: &[usize], answers: &mut [Option<usize>]) {
        self.1.select1_batch(cpu, indexes, answers)
    }
}

impl<R: RankLayout, T: Layout> RankLayout for WithTable<R, T> {
    type RankData = R::RankData;

    #[inline(always)]
    fn rank_data(&self) -> &R::RankData {
        self.0.rank_data()
    }
}
