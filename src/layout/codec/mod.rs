//! A codec counts and selects inside one block, and writes it.
//!
//! | Codec | Encodings |
//! |---|---|
//! | [`Verbatim`] | verbatim |
//! | [`MonoPairs`] | verbatim, or [`chunks`] of 2 bytes |
//! | [`Mix`] | verbatim, [`chunks`] of 1 byte, or a [`list`] |
//! | [`Halves`] | those of `MonoPairs`, for each half of a block |
//!
//! Each stores nothing for a mono-block.

pub mod chunks;
pub mod halves;
mod list;
mod mix;
mod mix_lanes;
mod mono_pairs;
pub mod plan;
mod select_lanes;
pub mod sides;
mod verbatim;

use core::hint::select_unpredictable;

pub use halves::Halves;
pub use mix::Mix;
pub use mono_pairs::MonoPairs;
pub use plan::{Plan, Rule};
pub use verbatim::Verbatim;

use super::MAX_BLOCK_BYTES;
use crate::kernel::simd::{Simd, SimdKernel};
use crate::kernel::{Kernel, LINE_BITS, LINE_BYTES, fill};
use crate::storage::Clamped;
use sides::{BlockViews, EndLanes, Side};

/// The numbers that directories store.
pub mod encoding {
    pub const VERBATIM: u8 = 0;
    pub const WITHOUT_BOTH: u8 = 1;
    pub const WITHOUT_ZEROS: u8 = 2;
    pub const WITHOUT_ONES: u8 = 3;
    pub const LIST: u8 = 4;
    /// Halves that take no bytes. Their low bits are those of the encodings that leave them out.
    pub const ALL_ZEROS: u8 = 6;
    pub const ALL_ONES: u8 = 7;

    #[inline(always)]
    pub fn all(digit: bool) -> u8 {
        if digit { ALL_ONES } else { ALL_ZEROS }
    }

    #[cfg(feature = "matrix")]
    pub fn name(encoding: u8) -> &'static str {
        match encoding {
            VERBATIM => "verbatim",
            WITHOUT_BOTH => "without mono-chunks",
            WITHOUT_ZEROS => "without zero chunks",
            WITHOUT_ONES => "without one chunks",
            LIST => "position list",
            ALL_ZEROS => "all zeros",
            _ => "all ones",
        }
    }
}

/// What a directory must record of a block. It pairs with the codecs of its own form.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// Its place, since every stored block has the same size.
    Whole,
    /// Its offset, its size and an encoding of 3 bits.
    Encoded,
    /// Its even offset and size, and an encoding of 3 bits for each half.
    Halved,
}

/// What a directory knows of a block's stored form.
#[derive(Clone, Copy, Default)]
pub struct Body {
    pub offset: usize,
    pub ones: u32,
    /// Zero where the directory holds only verbatim blocks.
    pub bytes: u16,
    pub encoding: u8,
}

impl Body {
    #[inline(always)]
    pub fn verbatim(offset: usize, ones: u32) -> Self {
        Self { offset, ones, bytes: 0, encoding: encoding::VERBATIM }
    }
}

/// A block, ready to be read. `block_bytes` is a constant after inlining.
#[derive(Clone, Copy)]
pub struct BlockView<'a, K> {
    pub kernel: K,
    pub data: &'a Clamped,
    pub block_bytes: usize,
    pub body: Body,
}

impl<K> BlockView<'_, K> {
    /// Rank counts from the nearer end of a block, so it reads only half of it.
    #[inline(always)]
    fn in_second_half(&self, position: usize) -> bool {
        position & (self.block_bytes * 4) != 0
    }

    /// The rank in the block at the end nearer a position.
    #[inline(always)]
    fn rank_at_near_end(&self, position: usize) -> usize {
        self.body.ones as usize & fill(self.in_second_half(position)) as usize
    }

    /// The line that holds occurrence `index`, and the occurrence's number in it.
    #[inline(always)]
    fn find_line(
        &self,
        digit: bool,
        index: usize,
        ones_in_line: impl Fn(usize) -> usize,
    ) -> (usize, usize) {
        let (mut found, mut before, mut total) = (0, 0, 0usize);
        for line in 0..self.block_bytes.div_ceil(LINE_BYTES) - 1 {
            let ones = ones_in_line(line);
            total = total.wrapping_add(if digit { ones } else { LINE_BITS.wrapping_sub(ones) });
            found += usize::from(total <= index);
            before = select_unpredictable(total <= index, total, before);
        }
        (found, index - before)
    }
}

/// The methods that take a `decoder` get the block's, as a constant where a batch has sorted its
/// queries by it.
pub trait Codec: Clone + Send + Sync + 'static {
    const FORM: Form;
    /// The pieces of code that the encodings need.
    const DECODERS: usize = 1;
    /// The largest `k` at which a single rank is faster inlined than as a call.
    const INLINED_BLOCK_BYTES: usize = 0;
    /// The `k` for which [`Codec::sides`] and [`Codec::prefetch_sides`] work.
    const LANE_BLOCK_BYTES: &[usize] = &[];

    /// The encoding and the size of a block with this many ones.
    fn choose(rule: Rule, block: &[u8], ones: usize) -> plan::Choice;

    /// Writes a block that is not verbatim. `out` is zeroed and has the planned size.
    fn write(block: &[u8], plan: Plan, out: &mut [u8]);

    #[inline(always)]
    fn decoder(_body: Body) -> usize {
        0
    }

    /// The bit at a position of the vector that lies in this block, and the block's ones before it.
    fn get_rank1(view: BlockView<impl Kernel>, decoder: usize, position: usize) -> (bool, usize);

    /// Where in the block occurrence `index` of `digit` is.
    fn select(view: BlockView<impl Kernel>, decoder: usize, digit: bool, index: usize) -> usize;

    /// Writes the block's bits to the start of `out`.
    fn decode(view: BlockView<impl Kernel>, out: &mut [u8; MAX_BLOCK_BYTES]);

    /// Asks for what `get_rank1` will read.
    fn prefetch_rank(view: BlockView<impl Kernel>, position: usize);

    /// Asks for what `select` will read.
    fn prefetch_select(view: BlockView<impl Kernel>);

    /// What its views on lanes hold as each block's size.
    #[inline(always)]
    fn lane_size<K: SimdKernel<u32>>(end: &EndLanes<K>) -> Simd<u32, K> {
        end.bytes
    }

    /// For a rank in each lane, what there is to count between its position and the nearer end.
    #[inline(always)]
    fn sides<K: SimdKernel<u32>>(_views: BlockViews<K>) -> Side<K> {
        const { assert!(Self::LANE_BLOCK_BYTES.is_empty()) };
        unreachable!()
    }

    /// Asks for what counting those sides will read.
    #[inline(always)]
    fn prefetch_sides<K: SimdKernel<u32>>(_views: BlockViews<K>) {
        const { assert!(Self::LANE_BLOCK_BYTES.is_empty()) };
    }

    /// `select` in each lane, where `within` is the occurrence's number.
    #[inline(always)]
    fn select_lanes<K: SimdKernel<u32>>(views: BlockViews<K>, digit: bool) -> Simd<u32, K> {
        Simd::from_fn(
            views.within.kernel(),
            #[inline(always)]
            |lane| {
                let view = views.lane(lane);
                Self::select(view, Self::decoder(view.body), digit, views.within.lane(lane))
            },
        )
    }

    /// Asks for what those selects will read.
    #[inline(always)]
    fn prefetch_selects<K: SimdKernel<u32>>(views: BlockViews<K>) {
        for lane in 0..K::LANES {
            Self::prefetch_select(views.lane(lane));
        }
    }

    /// The encoding of each part of a block that has one of its own.
    #[cfg(feature = "matrix")]
    fn encodings(body: Body, is_mono: bool) -> impl Iterator<Item = u8> {
        let mono = encoding::all(body.ones != 0);
        core::iter::once(if is_mono { mono } else { body.encoding })
    }
}

#[inline(always)]
fn bit(bytes: &[u8], position: usize) -> bool {
    (bytes[position / 8 % bytes.len()] >> (position % 8)) & 1 == 1
}

fn set_bit(bytes: &mut [u8], position: usize, bit: bool) {
    bytes[position / 8] |= u8::from(bit) << (position % 8);
}

/// The 64 bits from `position` on.
#[inline(always)]
fn bits_at(bytes: &[u8], position: usize) -> u64 {
    (u128::from_le_bytes(bytes[position / 8..].as_chunks().0[0]) >> (position % 8)) as u64
}
