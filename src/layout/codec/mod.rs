//! A codec counts and selects inside one block.
//!
//! | Codec | Variants | Encodings |
//! |---|---|---|
//! | [`Verbatim`] | basic, bch, cf | verbatim |
//! | [`MonoPairs`] | mpe1, mpe2, mpe3, cfc | verbatim, or [`chunks`] of 2 bytes |
//! | [`Mix`] | mix | verbatim, [`chunks`] of 1 byte, or a [`list`] |
//!
//! Each stores nothing for a mono-block.

pub mod chunks;
mod list;
pub mod plan;
mod verbatim;

use core::hint::select_unpredictable;

pub use plan::Plan;

use super::MAX_BLOCK_BYTES;
use crate::kernel::{Kernel, LINE_BITS, LINE_BYTES};
use crate::storage::Clamped;

/// The numbers that directories store.
pub mod encoding {
    pub const VERBATIM: u8 = 0;
    pub const WITHOUT_BOTH: u8 = 1;
    pub const WITHOUT_ZEROS: u8 = 2;
    pub const WITHOUT_ONES: u8 = 3;
    pub const LIST: u8 = 4;

    #[cfg(feature = "matrix")]
    pub fn name(encoding: u8) -> &'static str {
        match encoding {
            VERBATIM => "verbatim",
            WITHOUT_BOTH => "without mono-chunks",
            WITHOUT_ZEROS => "without zero chunks",
            WITHOUT_ONES => "without one chunks",
            _ => "position list",
        }
    }
}

/// The pieces of code that the encodings need. A batch runs each over all of its blocks in turn.
pub mod decoder {
    pub const VERBATIM: usize = 0;
    pub const CHUNKS: usize = 1;
    pub const LIST: usize = 2;
}

/// How far past its end a compressed block is usually read, by a load of fixed width.
const OVERREAD_BYTES: usize = 16;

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
pub struct View<'a, K> {
    pub kernel: K,
    pub data: &'a Clamped,
    pub block_bytes: usize,
    pub body: Body,
}

impl<K> View<'_, K> {
    /// Rank counts from the nearer end of a block, so it reads only half of it.
    #[inline(always)]
    fn in_second_half(&self, position: usize) -> bool {
        position & (self.block_bytes * 4) != 0
    }

    /// A rank in the block, from the ones between the position and the nearer end.
    #[inline(always)]
    fn rank_from_side(&self, position: usize, side_ones: usize) -> usize {
        let from_end = (self.body.ones as usize).wrapping_sub(side_ones);
        select_unpredictable(self.in_second_half(position), from_end, side_ones)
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

/// The decoders are numbered below `DECODERS`; the methods take the block's.
pub trait Codec: Clone + Send + Sync + 'static {
    const DECODERS: usize;
    /// The size of the all-zero and all-one pieces that [`chunks`] leaves out.
    const CHUNK_BYTES: usize;

    #[inline(always)]
    fn decoder(body: Body) -> usize {
        let compressed = Self::DECODERS > decoder::CHUNKS && body.encoding != encoding::VERBATIM;
        let listed = Self::DECODERS > decoder::LIST && body.encoding >= encoding::LIST;
        usize::from(compressed) + usize::from(listed)
    }

    /// The bit at a position of the vector that lies in this block, and the block's ones before it.
    #[inline(always)]
    fn get_rank(view: View<impl Kernel>, decoder: usize, position: usize) -> (bool, usize) {
        match decoder {
            decoder::VERBATIM => verbatim::get_rank(view, position),
            decoder::CHUNKS => chunks::Chunks::new(view, Self::CHUNK_BYTES).get_rank(position),
            _ => list::List::new(view).get_rank(position % (view.block_bytes * 8)),
        }
    }

    #[inline(always)]
    fn select(view: View<impl Kernel>, decoder: usize, digit: bool, index: usize) -> usize {
        match decoder {
            decoder::VERBATIM => verbatim::select(view, digit, index),
            decoder::CHUNKS => chunks::Chunks::new(view, Self::CHUNK_BYTES).select(digit, index),
            _ => list::List::new(view).select(digit, index),
        }
    }

    /// Writes the block's bits to the start of `out`.
    #[inline(always)]
    fn decode(view: View<impl Kernel>, out: &mut [u8; MAX_BLOCK_BYTES]) {
        match Self::decoder(view.body) {
            decoder::VERBATIM => verbatim::decode(view, out),
            decoder::CHUNKS => chunks::Chunks::new(view, Self::CHUNK_BYTES).decode(out),
            _ => list::List::new(view).decode(out),
        }
    }

    /// The most bytes that may precede the block's first stored chunk.
    #[inline(always)]
    fn longest_header(view: View<impl Kernel>) -> usize {
        select_unpredictable(
            view.body.encoding == encoding::VERBATIM,
            0,
            view.block_bytes / Self::CHUNK_BYTES / 4,
        )
    }

    /// Asks for what `get_rank` will read.
    #[inline(always)]
    fn prefetch_rank(view: View<impl Kernel>, position: usize) {
        let (half, Body { offset, bytes, .. }) = (view.block_bytes / 2, view.body);
        if Self::DECODERS == 1 {
            let start = offset.wrapping_add((position / 8) & half);
            return (0..half)
                .step_by(LINE_BYTES)
                .for_each(|line| view.data.prefetch(start.wrapping_add(line)));
        }
        // The half that is counted ends with the block, or starts after a header of unknown size.
        let is_verbatim = view.body.encoding == encoding::VERBATIM;
        let end = select_unpredictable(
            view.in_second_half(position),
            bytes.into(),
            half + Self::longest_header(view),
        );
        let is_list = Self::decoder(view.body) == decoder::LIST;
        let end = offset.wrapping_add(select_unpredictable(
            is_list,
            usize::from(bytes) + OVERREAD_BYTES,
            end,
        ));
        view.data.prefetch(select_unpredictable(is_verbatim, end.wrapping_sub(half), offset));
        view.data.prefetch_range(end.wrapping_sub(half), half);
    }

    /// Asks for what `select` will read.
    #[inline(always)]
    fn prefetch_select(view: View<impl Kernel>) {
        let Body { offset, bytes, .. } = view.body;
        if Self::DECODERS == 1 {
            return (0..view.block_bytes)
                .step_by(LINE_BYTES)
                .for_each(|line| view.data.prefetch(offset.wrapping_add(line)));
        }
        let overread =
            select_unpredictable(view.body.encoding == encoding::VERBATIM, 0, OVERREAD_BYTES);
        let last = (usize::from(bytes) + overread).max(LINE_BYTES + Self::longest_header(view)) - 1;
        for line in 0..=view.block_bytes.div_ceil(LINE_BYTES) {
            view.data.prefetch(offset.wrapping_add(last.min(line * LINE_BYTES)));
        }
    }
}

#[derive(Clone)]
pub struct Verbatim;

impl Codec for Verbatim {
    const DECODERS: usize = 1;
    const CHUNK_BYTES: usize = 0;
}

#[derive(Clone)]
pub struct MonoPairs;

impl Codec for MonoPairs {
    const DECODERS: usize = 2;
    const CHUNK_BYTES: usize = chunks::PAIR;
}

#[derive(Clone)]
pub struct Mix;

impl Codec for Mix {
    const DECODERS: usize = 3;
    const CHUNK_BYTES: usize = chunks::BYTE;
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
