//! A block without its mono-chunks: the pairs of bytes (mpe) or the bytes (mix) that are all zeros
//! or all ones.
//!
//! ```text
//! without zeros, or without ones: [ stored: a bit for each chunk | stored chunks ]
//! without both:                   [ stored: a bit for each chunk | values | stored chunks ]
//! ```
//!
//! For pairs, `values` has a bit for each chunk, as in the paper. Bytes are twice as many, so
//! theirs has a bit only for each chunk that is left out, rounded up to whole bytes.

use core::hint::select_unpredictable;

use super::{BlockView, bit, bits_at, encoding, set_bit};
use crate::kernel::{Kernel, LINE_BITS, LINE_BYTES, Line, fill, negated_if, scalar};

pub const BYTE: usize = 1;
pub const PAIR: usize = 2;

/// How far past its end a compressed block is usually read, by a load of fixed width.
const OVERREAD_BYTES: usize = 16;

/// The values of the chunks that are left out, given the bits where `values` would be.
#[inline(always)]
pub fn values(encoding: u8, field: u64) -> u64 {
    // A table, because the compiler turns a choice of loads into a branch, which is mispredicted.
    const KEEP_AND_SET: [[u64; 2]; 4] = {
        let mut table = [[0; 2]; 4];
        table[encoding::WITHOUT_BOTH as usize][0] = u64::MAX;
        table[encoding::WITHOUT_ONES as usize][1] = u64::MAX;
        table
    };
    let [keep, set] = KEEP_AND_SET[usize::from(encoding % 4)];
    (field & keep) | set
}

/// The bytes before the stored pairs.
#[inline(always)]
pub fn pair_header_bytes(encoding: u8, mask_bytes: usize) -> usize {
    mask_bytes << u8::from(encoding == encoding::WITHOUT_BOTH)
}

pub(super) struct Chunks<'a, K> {
    view: BlockView<'a, K>,
    chunk_bytes: usize,
    /// The chunks in a block.
    count: usize,
    header: &'a [u8],
}

impl<'a, K: Kernel> Chunks<'a, K> {
    #[inline(always)]
    pub fn new(view: BlockView<'a, K>, chunk_bytes: usize) -> Self {
        Self {
            view,
            chunk_bytes,
            count: view.block_bytes / chunk_bytes,
            header: view.data.window(view.body.offset),
        }
    }

    #[inline(always)]
    fn stored_before(&self, chunk: usize) -> usize {
        let (kernel, mut stored) = (self.view.kernel, 0);
        for word in 0..self.count.div_ceil(64) {
            let bits = chunk.saturating_sub(word * 64).min(64);
            stored += kernel.count_word(kernel.low_bits(scalar::word(self.header, word), bits));
        }
        stored
    }

    /// Which of `count` chunks from `first` on are stored, and which are ones that are left out.
    /// Both arguments are multiples of 8, and `count` is at most 64.
    #[inline(always)]
    fn masks(&self, first: usize, count: usize) -> (u64, u64) {
        let all = u64::MAX >> (64 - count);
        let word_at = |bit: usize| scalar::word(&self.header[bit / 8..], 0);
        let (stored, encoding) = (word_at(first) & all, self.view.body.encoding);
        let ones = if self.chunk_bytes == PAIR {
            values(encoding, word_at(self.count + first)) & (all ^ stored)
        } else {
            let left_out_before = first.wrapping_sub(self.stored_before(first)) % self.count;
            let field = bits_at(self.header, self.count + left_out_before);
            self.view.kernel.deposit(values(encoding, field), all ^ stored)
        };
        (stored, ones)
    }

    /// The offset just past the stored chunks.
    #[inline(always)]
    fn end(&self) -> usize {
        self.view.body.offset.wrapping_add(self.view.body.bytes.into())
    }

    /// The offset of the first stored chunk.
    #[inline(always)]
    fn start(&self) -> usize {
        if self.chunk_bytes == PAIR {
            self.view
                .body
                .offset
                .wrapping_add(pair_header_bytes(self.view.body.encoding, self.count / 8))
        } else {
            self.end().wrapping_sub(self.stored_before(self.count))
        }
    }

    /// Counts on the stored chunks where they lie, with no expansion.
    #[inline(always)]
    pub fn get_rank1(&self, position: usize) -> (bool, usize) {
        let BlockView { kernel, block_bytes, data, .. } = self.view;
        let (chunk_bits, half_chunks, half_bytes) =
            (self.chunk_bytes * 8, self.count / 2, block_bytes / 2);
        let second = self.view.in_second_half(position);
        let first_chunk = (position / chunk_bits) & half_chunks;
        let chunk = position / chunk_bits % half_chunks;

        // The side runs from the chunk's start to the block's nearer end.
        let (mut stored_side, mut ones_side, mut is_stored, mut is_ones) = (0, 0, false, false);
        for word in 0..half_chunks.div_ceil(64) {
            let (stored, ones) = self.masks(first_chunk + word * 64, half_chunks.min(64));
            let side = kernel.low_bits(u64::MAX, chunk.saturating_sub(word * 64)) ^ fill(second);
            stored_side += kernel.count_word(stored & side) * chunk_bits;
            ones_side += kernel.count_word(ones & side) * chunk_bits;
            is_stored |= (chunk / 64 == word) & ((stored >> (chunk % 64)) & 1 == 1);
            is_ones |= (chunk / 64 == word) & ((ones >> (chunk % 64)) & 1 == 1);
        }

        let in_chunk = position % chunk_bits;
        let start = select_unpredictable(second, self.end().wrapping_sub(half_bytes), self.start());
        let half = &data.window(start)[..half_bytes];
        let split = select_unpredictable(second, half_bytes * 8 - stored_side, stored_side)
            + select_unpredictable(is_stored, in_chunk, 0);
        let rank = self
            .view
            .rank_at_near_end(position)
            .wrapping_add(negated_if(second, kernel.count_side(half, split, second) + ones_side));
        (
            is_ones | (is_stored & bit(half, split)),
            rank.wrapping_add(select_unpredictable(is_ones, in_chunk, 0)),
        )
    }

    /// The stored chunks from a line's first on, and the line's two masks.
    #[inline(always)]
    fn packed_line(&self, line: usize) -> (&'a Line, u64, u64) {
        let per_line = LINE_BYTES / self.chunk_bytes;
        let (stored, ones) = self.masks(line * per_line, per_line.min(self.count));
        let offset =
            self.start().wrapping_add(self.stored_before(line * per_line) * self.chunk_bytes);
        (self.view.data.array(offset), stored, ones)
    }

    #[inline(always)]
    fn line(&self, line: usize) -> Line {
        let (chunks, stored, ones) = self.packed_line(line);
        match self.chunk_bytes {
            PAIR => self.view.kernel.expand::<PAIR>(chunks, stored, ones),
            _ => self.view.kernel.expand::<BYTE>(chunks, stored, ones),
        }
    }

    #[inline(always)]
    pub fn select(&self, digit: bool, index: usize) -> usize {
        let (kernel, chunk_bits) = (self.view.kernel, self.chunk_bytes * 8);
        let (line, index) = self.view.find_line(
            digit,
            index,
            #[inline(always)]
            |line| {
                let (chunks, stored, ones) = self.packed_line(line);
                kernel.count_side(chunks, stored.count_ones() as usize * chunk_bits, false)
                    + ones.count_ones() as usize * chunk_bits
            },
        );
        line * LINE_BITS + kernel.select_in_line(&self.line(line), digit, index)
    }

    #[inline(always)]
    pub fn decode(&self, out: &mut [u8]) {
        for line in 0..self.view.block_bytes.div_ceil(LINE_BYTES) {
            out.as_chunks_mut().0[line] = self.line(line);
        }
    }
}

/// The most bytes that may precede a block's first stored chunk.
#[inline(always)]
fn longest_header(view: BlockView<impl Kernel>, chunk_bytes: usize) -> usize {
    let is_verbatim = view.body.encoding == encoding::VERBATIM;
    select_unpredictable(is_verbatim, 0, view.block_bytes / chunk_bytes / 4)
}

/// Asks for what a rank reads, with no branch on whether the block is verbatim, chunks or a list.
#[inline(always)]
pub fn prefetch_rank(
    view: BlockView<impl Kernel>,
    chunk_bytes: usize,
    is_list: bool,
    position: usize,
) {
    let (half, offset, bytes) = (view.block_bytes / 2, view.body.offset, view.body.bytes.into());
    // The half that is counted ends with the block, or starts after a header of unknown size.
    let first_end = half + longest_header(view, chunk_bytes);
    let end = select_unpredictable(view.in_second_half(position), bytes, first_end);
    let end = offset.wrapping_add(select_unpredictable(is_list, bytes + OVERREAD_BYTES, end));
    let is_verbatim = view.body.encoding == encoding::VERBATIM;
    view.data.prefetch(select_unpredictable(is_verbatim, end.wrapping_sub(half), offset));
    view.data.prefetch_range(end.wrapping_sub(half), half);
}

/// Likewise for a select.
#[inline(always)]
pub fn prefetch_select(view: BlockView<impl Kernel>, chunk_bytes: usize) {
    let is_verbatim = view.body.encoding == encoding::VERBATIM;
    let read = usize::from(view.body.bytes) + select_unpredictable(is_verbatim, 0, OVERREAD_BYTES);
    let last = read.max(LINE_BYTES + longest_header(view, chunk_bytes)) - 1;
    for line in 0..=view.block_bytes.div_ceil(LINE_BYTES) {
        view.data.prefetch(view.body.offset.wrapping_add(last.min(line * LINE_BYTES)));
    }
}

/// The size of each encoding of `block`, which is a whole number of chunks.
#[inline(always)]
pub fn sizes<const CHUNK_BYTES: usize>(block: &[u8]) -> [(u8, usize); 3] {
    let chunks = block.as_chunks::<CHUNK_BYTES>().0;
    let (mut zeros, mut ones) = (0, 0);
    // Narrow sums let the compiler use whole vectors.
    for part in chunks.chunks(128) {
        let (mut part_zeros, mut part_ones) = (0u8, 0u8);
        for chunk in part {
            part_zeros += u8::from(*chunk == [0; CHUNK_BYTES]);
            part_ones += u8::from(*chunk == [0xff; CHUNK_BYTES]);
        }
        zeros += usize::from(part_zeros);
        ones += usize::from(part_ones);
    }
    let size = |left_out: usize| chunks.len().div_ceil(8) + block.len() - left_out * CHUNK_BYTES;
    let values = if CHUNK_BYTES == PAIR { chunks.len() } else { zeros + ones };
    [
        (encoding::WITHOUT_ZEROS, size(zeros)),
        (encoding::WITHOUT_ONES, size(ones)),
        (encoding::WITHOUT_BOTH, size(zeros + ones) + values.div_ceil(8)),
    ]
}

/// `out` is zeroed and has the encoding's size.
pub fn write<const CHUNK_BYTES: usize>(block: &[u8], encoding: u8, out: &mut [u8]) {
    let chunks = block.as_chunks::<CHUNK_BYTES>().0;
    let mask_bytes = chunks.len().div_ceil(8);
    let (drop_zeros, drop_ones) =
        (encoding != encoding::WITHOUT_ONES, encoding != encoding::WITHOUT_ZEROS);
    let is_ones = |chunk: &[u8; CHUNK_BYTES]| *chunk == [0xff; CHUNK_BYTES];
    let is_stored =
        |chunk| !((drop_ones & is_ones(chunk)) | (drop_zeros & (*chunk == [0; CHUNK_BYTES])));

    // Backwards and without branches: a chunk that is left out is overwritten by the one before
    // it, or at last by the header.
    let mut start = out.len();
    for chunk in chunks.iter().rev() {
        if let Some(place) = out[..start].last_chunk_mut() {
            *place = *chunk;
        }
        start -= usize::from(is_stored(chunk)) * CHUNK_BYTES;
    }
    out[..start].fill(0);
    let (masks, values) = out[..start].split_at_mut(mask_bytes);
    for (mask, group) in masks.iter_mut().zip(chunks.chunks(8)) {
        *mask = group.iter().rev().fold(0, |mask, chunk| (mask << 1) | u8::from(is_stored(chunk)));
    }
    if encoding == encoding::WITHOUT_BOTH {
        let mut next = 0;
        for chunk in chunks {
            if next < values.len() * 8 {
                set_bit(values, next, is_ones(chunk));
            }
            next += usize::from(CHUNK_BYTES == PAIR || !is_stored(chunk));
        }
    }
}
