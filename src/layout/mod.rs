//! How bits are arranged in sections, and the queries over them. Nothing here knows of files or
//! of CPU detection.
//!
//! A rank layout, [`Blocks`], is a [`directory`] and a [`codec`]. [`Table`] is the paper's
//! dedicated select structure. Queries are generic over their [`constants`]. Encoders take the same
//! constants at run time, in a [`Recipe`], and produce sections; every structure, built or
//! loaded, is then opened from its sections by the same checks.

mod block_encoder;
mod blocks;
pub mod codec;
pub mod constants;
pub mod directory;
mod encoder;
#[cfg_attr(not(x86_kernels), allow(unused, reason = "only x86-64 has such kernels"))]
pub mod lanes;
mod lockstep;
pub mod parallel;
pub mod pipeline;
mod rank;
mod samples;
mod select;
mod table;

pub use blocks::Blocks;
pub use encoder::{Encoder, Recipe};
pub use parallel::ROUND_BYTES;
pub use rank::{Rank, RankAnswer};
pub use select::Select;
pub use table::Table;

use self::codec::{Codec, Rule};
use self::directory::Directory;
use crate::storage::Reader;
use crate::{Error, kernel::Kernel};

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

    fn recipe(sizes: Self::Sizes, rule: Rule) -> Recipe;
    fn open(reader: &mut Reader, sizes: Self::Sizes) -> Result<Self, Error>;
    fn counts(&self) -> Counts;
    fn select1_query(&self, kernel: impl Kernel) -> impl pipeline::Query<Answer = Option<usize>>;

    /// Answers a batch of `select1` by way of `batcher`.
    fn select1_batch(&self, batcher: impl SelectBatcher);
}

/// A batch of selects, which a layout hands the part of itself that answers them.
pub trait SelectBatcher {
    fn on_blocks<D: Directory, C: Codec>(self, blocks: &Blocks<D, C>);
    fn on_table<L: Layout>(self, table: &L);
}

/// Tells how a layout's blocks are stored.
#[cfg(feature = "matrix")]
pub trait Census {
    fn block_encodings(&self) -> impl Iterator<Item = &'static str>;
}

/// A layout that answers rank.
pub trait RankLayout: Layout {
    type Directory: Directory;
    type Codec: Codec;
    /// Whether single ranks are inlined into their callers.
    const INLINES_RANK: bool;

    fn blocks(&self) -> &Blocks<Self::Directory, Self::Codec>;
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
    fn select1_query(&self, kernel: impl Kernel) -> impl pipeline::Query<Answer = Option<usize>> {
        self.1.select1_query(kernel)
    }

    #[inline(always)]
    fn select1_batch(&self, batcher: impl SelectBatcher) {
        self.1.select1_batch(batcher)
    }
}

impl<R: RankLayout, T: Layout> RankLayout for WithTable<R, T> {
    type Directory = R::Directory;
    type Codec = R::Codec;
    const INLINES_RANK: bool = R::INLINES_RANK;

    #[inline(always)]
    fn blocks(&self) -> &Blocks<R::Directory, R::Codec> {
        self.0.blocks()
    }
}
