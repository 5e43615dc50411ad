//! A layout's parameters: fixed in its type by the macro, or given when it is opened.
//!
//! The constructors reject what no query could handle. A fixed type calls them at compile time:
//!
//! ```compile_fail,E0080
//! # use rank_select::__private::{Blocks, Core, Fixed, Masked, Verbatim};
//! type Layout = Blocks<Masked<Fixed<64, 80>>, Verbatim>;
//! let _ = Core::<Layout>::default();
//! ```
//!
//! So does each directory with what it alone assumes:
//!
//! ```compile_fail,E0080
//! # use rank_select::__private::{Blocks, Core, Fixed, Middles, Verbatim};
//! type Layout = Blocks<Middles<Fixed<64, 16>>, Verbatim>;
//! let _ = Core::<Layout>::default();
//! ```

use super::MAX_BLOCK_BYTES;

/// Holds a `T`. A fixed one takes no space, and its value folds into the code.
pub trait Constants<T>: Copy + Send + Sync + 'static {
    const FIXED: Option<T>;

    /// A fixed type ignores `given`.
    fn new(given: T) -> Self;
    fn get(self) -> T;
}

/// `k` and `h` as exponents, so that dividing by them is a shift even at run time.
#[derive(Clone, Copy)]
pub struct BlockSizes {
    block_doublings: u8,
    superblock_shift: u8,
}

const MIN_BLOCK_BYTES: usize = 32;

impl BlockSizes {
    pub const fn new(block_bytes: usize, blocks_per_superblock: usize) -> Self {
        assert!(block_bytes.is_power_of_two() && blocks_per_superblock.is_power_of_two());
        assert!(MIN_BLOCK_BYTES <= block_bytes && block_bytes <= MAX_BLOCK_BYTES);
        assert!(blocks_per_superblock <= 1 << 16);
        Self {
            block_doublings: (block_bytes / MIN_BLOCK_BYTES).ilog2() as u8,
            superblock_shift: blocks_per_superblock.ilog2() as u8,
        }
    }

    /// The remainder shows the compiler the range, which spares bounds checks.
    #[inline(always)]
    pub const fn block_bytes(self) -> usize {
        MIN_BLOCK_BYTES << (self.block_doublings % 4)
    }

    #[inline(always)]
    pub const fn blocks_per_superblock(self) -> usize {
        1 << (self.superblock_shift % 32)
    }

    /// Whether 2 bytes of rank reach across a superblock.
    pub const fn has_narrow_superblocks(self) -> bool {
        self.block_bytes() * 8 * self.blocks_per_superblock() <= 1 << 16
    }

    pub const fn is(self, block_bytes: usize, blocks_per_superblock: usize) -> bool {
        self.block_bytes() == block_bytes && self.blocks_per_superblock() == blocks_per_superblock
    }
}

#[derive(Clone, Copy)]
pub struct Fixed<const BLOCK_BYTES: usize, const SUPERBLOCK: usize>;

impl<const K: usize, const H: usize> Constants<BlockSizes> for Fixed<K, H> {
    const FIXED: Option<BlockSizes> = Some(BlockSizes::new(K, H));

    fn new(_: BlockSizes) -> Self {
        Self
    }

    #[inline(always)]
    fn get(self) -> BlockSizes {
        const { BlockSizes::new(K, H) }
    }
}

/// The parameters of the paper's select table.
#[derive(Clone, Copy)]
pub struct TableSizes {
    pub(super) ones_per_block: usize,
    pub(super) sparse_threshold: usize,
    /// 1 if the entries are wide.
    pub(super) blocks_per_superblock: usize,
    pub(super) wide: bool,
    pub(super) encoding_bits: u32,
}

impl TableSizes {
    pub const fn new(l: usize, thr: usize, h: usize, wide: bool, encoding_bits: u32) -> Self {
        assert!(1 <= l && l <= thr && thr <= 1 << 20 && h.is_power_of_two() && encoding_bits <= 2);
        let blocks_per_superblock = if wide { 1 } else { h };
        Self {
            ones_per_block: l,
            sparse_threshold: thr,
            blocks_per_superblock,
            wide,
            encoding_bits,
        }
    }
}

#[derive(Clone, Copy)]
pub struct FixedTable<
    const ONES_PER_BLOCK: usize,
    const SPARSE_THRESHOLD: usize,
    const SUPERBLOCK: usize,
    const WIDE: bool,
    const ENCODING_BITS: u32,
>;

impl<const L: usize, const THR: usize, const H: usize, const WIDE: bool, const BITS: u32>
    Constants<TableSizes> for FixedTable<L, THR, H, WIDE, BITS>
{
    const FIXED: Option<TableSizes> = Some(TableSizes::new(L, THR, H, WIDE, BITS));

    fn new(_: TableSizes) -> Self {
        Self
    }

    #[inline(always)]
    fn get(self) -> TableSizes {
        const { TableSizes::new(L, THR, H, WIDE, BITS) }
    }
}

/// Lets one copy of a layout's code serve every SPEC, a little more slowly.
#[cfg(feature = "matrix")]
#[derive(Clone, Copy)]
pub struct Given<T>(T);

#[cfg(feature = "matrix")]
impl<T: Copy + Send + Sync + 'static> Constants<T> for Given<T> {
    const FIXED: Option<T> = None;

    fn new(given: T) -> Self {
        Self(given)
    }

    #[inline(always)]
    fn get(self) -> T {
        self.0
    }
}

/// `require!(G, constants, |sizes| condition)` asserts at compile time if `G` is fixed, and else
/// at run time.
macro_rules! require {
    ($type:ty, $constants:expr, |$sizes:ident| $condition:expr) => {{
        const {
            if let Some($sizes) = <$type>::FIXED {
                assert!($condition);
            }
        }
        let $sizes = $constants.get();
        assert!($condition);
    }};
}
pub(super) use require;
