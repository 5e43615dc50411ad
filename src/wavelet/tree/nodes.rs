//! The tables, read for a group of walks at once.
//!
//! ```text
//! route:  [ child: 16 bits | the leaf to go to: 16 | its block's first node: 32 ]
//! record: [ child 0: 9 bits | child 1: 9 | unused: 5 | side: 1 | ones before: 40 ]
//! ```

use alloc::boxed::Box;

use super::{LEAF_BITS, NODE_BYTES, ORIGIN_SHIFT, Tree};
use crate::kernel::simd::{Simd, SimdKernel};
use crate::wavelet::code::{ABSENT, LEAF};
use crate::wavelet::engine::{Nodes, RECORD_BITS, SIDE_BIT};

const CHILD_MASK: u64 = 2 * LEAF as u64 - 1;

/// For each symbol: `[ column: 8 bits | ABSENT or 0: 8 | what its ranks start from: 48 ]`.
pub struct LeafKeys(Box<[[u8; 8]; 256]>);

impl LeafKeys {
    #[inline(always)]
    pub fn of<K: SimdKernel<u64>>(&self, symbols: Simd<u64, K>) -> Simd<u64, K> {
        (symbols << 3).gather_word(bytemuck::bytes_of(&*self.0))
    }
}

#[inline(always)]
pub fn is_leaf<K: SimdKernel<u64>>(routes: Simd<u64, K>) -> Simd<u64, K> {
    routes.has(LEAF.into())
}

impl Tree {
    #[inline(always)]
    pub fn node_table(&self) -> impl Nodes {
        NodeTable(&self.nodes)
    }

    pub fn leaf_keys(&self, firsts: &[usize]) -> LeafKeys {
        LeafKeys(Box::new(core::array::from_fn(|symbol| {
            let column =
                if self.counts[symbol] == 0 { ABSENT } else { self.columns[symbol].into() };
            (((firsts[symbol] as u64) << 16) | u64::from(column)).to_le_bytes()
        })))
    }

    #[inline(always)]
    pub fn are_in_one_block<K: SimdKernel<u64>>(
        &self,
        starts: Simd<u64, K>,
        ends: Simd<u64, K>,
    ) -> Simd<u64, K> {
        ((starts ^ ends) >> u64::from(self.shift)).simd_eq(0)
    }

    /// Each position's index in its block, and the route at that block's root.
    #[inline(always)]
    pub fn roots<K: SimdKernel<u64>>(&self, positions: Simd<u64, K>) -> [Simd<u64, K>; 2] {
        let record = (positions >> u64::from(self.shift) << 3).gather_word(&self.roots);
        [positions & !(u64::MAX << self.shift), (record >> 16 << 32) | (record & CHILD_MASK)]
    }

    /// [`Tree::entry`] for any symbols, with what their ranks start from added.
    #[inline(always)]
    pub fn entries<K: SimdKernel<u64>>(
        &self,
        positions: Simd<u64, K>,
        keys: Simd<u64, K>,
    ) -> [Simd<u64, K>; 2] {
        let (alphabet, column) = (self.alphabet as u64, keys & 0xff);
        let block = (positions >> u64::from(self.shift)).mul_low_halves(alphabet);
        let origin =
            (positions >> u64::from(self.shift.max(ORIGIN_SHIFT))).mul_low_halves(alphabet);
        let record = ((block + column) << 2).gather_word(&self.ranks) & u64::from(u32::MAX);
        let before =
            ((origin + column) << 3).gather_word(&self.origins) + (record >> u64::from(LEAF_BITS));
        let absent = keys & u64::from(ABSENT);
        [(keys >> 16) + (before & absent.simd_eq(0)), (record & CHILD_MASK) | absent]
    }
}

/// The table of nodes as a slice, whose address stays in a register.
#[derive(Clone, Copy)]
struct NodeTable<'a>(&'a [u8]);

impl Nodes for NodeTable<'_> {
    #[inline(always)]
    fn nodes<K: SimdKernel<u64>>(self, _: usize, routes: Simd<u64, K>) -> [Simd<u64, K>; 2] {
        let offsets = ((routes >> 32) + (routes & 0xff)) << u64::from(NODE_BYTES.ilog2());
        let [left, right] = offsets.gather_clamped::<2>(self.0);
        let side = !(routes & 0xffff_0000).simd_lt(right & 0xff_0000) & SIDE_BIT;
        let children = (left & CHILD_MASK) | ((right & CHILD_MASK) << 9);
        [left >> 16, (right & (u64::MAX << RECORD_BITS)) | side | children]
    }

    #[inline(always)]
    fn children<K: SimdKernel<u64>>(
        self,
        _: usize,
        routes: Simd<u64, K>,
        records: Simd<u64, K>,
        sides: Simd<u64, K>,
    ) -> [Simd<u64, K>; 2] {
        let routes = (routes & !CHILD_MASK) | (sides.select(records >> 9, records) & CHILD_MASK);
        [routes, is_leaf(routes)]
    }
}
