//! Blocks stored as they are.
//!
//! ```text
//! [ k bytes ]
//! ```

use super::plan::{Choice, unless_mono};
use super::sides::{BlockViews, Side, to_end_of_pair};
use super::{BlockView, Codec, Form, MAX_BLOCK_BYTES, Plan, Rule, bit, encoding};
use crate::kernel::simd::SimdKernel;
use crate::kernel::{Kernel, LINE_BITS, LINE_BYTES, scalar};

#[derive(Clone)]
pub struct Verbatim;

/// The offset of the half that holds a position.
#[inline(always)]
fn half_offset(view: BlockView<impl Kernel>, position: usize) -> usize {
    view.body.offset.wrapping_add((position & (view.block_bytes * 4)) / 8)
}

impl Codec for Verbatim {
    const FORM: Form = Form::Whole;
    const INLINED_BLOCK_BYTES: usize = 64;
    const LANE_BLOCK_BYTES: &[usize] = &[64, 128];

    #[inline(always)]
    fn choose(_: Rule, block: &[u8], ones: usize) -> Choice {
        unless_mono(
            block,
            ones,
            #[inline(always)]
            || (encoding::VERBATIM, block.len()),
        )
    }

    #[inline]
    fn write(block: &[u8], _: Plan, out: &mut [u8]) {
        out.copy_from_slice(block)
    }

    #[inline(always)]
    fn get_rank1(view: BlockView<impl Kernel>, _: usize, position: usize) -> (bool, usize) {
        let half = &view.data.window(half_offset(view, position))[..view.block_bytes / 2];
        let split = position % (half.len() * 8);
        let side = view.kernel.count_from_end(half, split, view.in_second_half(position));
        (bit(half, split), view.rank_at_near_end(position).wrapping_add(side))
    }

    #[inline(always)]
    fn select(view: BlockView<impl Kernel>, _: usize, digit: bool, index: usize) -> usize {
        let block = &view.data.window(view.body.offset)[..view.block_bytes];
        if block.len() < LINE_BYTES {
            return scalar::select(view.kernel, &block[..LINE_BYTES / 2], digit, index);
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
    fn decode(view: BlockView<impl Kernel>, out: &mut [u8; MAX_BLOCK_BYTES]) {
        out[..view.block_bytes]
            .copy_from_slice(&view.data.window(view.body.offset)[..view.block_bytes]);
    }

    #[inline(always)]
    fn prefetch_rank(view: BlockView<impl Kernel>, position: usize) {
        for line in 0..(view.block_bytes / 2).div_ceil(LINE_BYTES) {
            view.data.prefetch(half_offset(view, position).wrapping_add(line * LINE_BYTES));
        }
    }

    #[inline(always)]
    fn prefetch_select(view: BlockView<impl Kernel>) {
        for line in 0..view.block_bytes.div_ceil(LINE_BYTES) {
            view.data.prefetch(view.body.offset.wrapping_add(line * LINE_BYTES));
        }
    }

    #[inline(always)]
    fn sides<K: SimdKernel<u32>>(views: BlockViews<K>) -> Side<K> {
        let none = views.offset.splat_like(0);
        Side {
            has_stored_bits: true,
            window: views.offset + ((views.within & views.half_bits()) >> 3),
            split: views.in_half(),
            left_out: none,
            is_stored: !none,
            is_one: none,
            known: to_end_of_pair(views.within),
        }
    }

    #[inline(always)]
    fn prefetch_sides<K: SimdKernel<u32>>(views: BlockViews<K>) {
        Self::sides(views).window.prefetch_in(views.data);
    }
}
