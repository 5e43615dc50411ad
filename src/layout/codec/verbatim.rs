//! A block stored as it is.

use super::{View, bit};
use crate::kernel::{Kernel, LINE_BITS, LINE_BYTES, scalar};

#[inline(always)]
pub fn get_rank(view: View<impl Kernel>, position: usize) -> (bool, usize) {
    let half_bytes = view.block_bytes / 2;
    let start = view.body.offset.wrapping_add((position / 8) & half_bytes);
    let (half, split) = (&view.data.window(start)[..half_bytes], position % (half_bytes * 8));
    let side = view.kernel.count_side(half, split, view.in_second_half(position));
    (bit(half, split), view.rank_from_side(position, side))
}

#[inline(always)]
pub fn select(view: View<impl Kernel>, digit: bool, index: usize) -> usize {
    let block = &view.data.window(view.body.offset)[..view.block_bytes];
    if block.len() < LINE_BYTES {
        return scalar::select(view.kernel, block, digit, index);
    }
    let lines = block.as_chunks().0;
    let (line, index) = view.find_line(
        digit,
        index,
        #[inline(always)]
        |line| view.kernel.count_line(&lines[line]),
    );
    line * LINE_BITS + view.kernel.select_in_line(&lines[line], digit, index)
}

#[inline(always)]
pub fn decode(view: View<impl Kernel>, out: &mut [u8]) {
    out[..view.block_bytes]
        .copy_from_slice(&view.data.window(view.body.offset)[..view.block_bytes]);
}
