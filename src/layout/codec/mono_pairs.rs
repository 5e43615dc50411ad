//! The paper's mono-pair elimination. A block is one of:
//!
//! ```text
//! [ k bytes ]
//! [ masks | the pairs of bytes that are not left out ]    see `chunks`
//! ```

use super::chunks::{self, Chunks, PAIR};
use super::plan::{Choice, unless_mono};
use super::sides::{BlockViews, PairMasks, Side, header_bytes};
use super::{
    BlockView, Body, Codec, Form, MAX_BLOCK_BYTES, Plan, Rule, Verbatim, encoding, select_lanes,
};
use crate::kernel::Kernel;
use crate::kernel::simd::{Simd, SimdKernel};

#[derive(Clone)]
pub struct MonoPairs;

/// Where each lane's masks are, which a verbatim block lacks, and where its first pair is.
#[inline(always)]
fn masks_and_pairs<K: SimdKernel<u32>>(views: BlockViews<K>) -> (Simd<u32, K>, Simd<u32, K>) {
    let is_verbatim = views.encoding.simd_eq(u32::from(encoding::VERBATIM));
    (views.offset & !is_verbatim, views.offset + header_bytes(views.encoding, 8))
}

impl Codec for MonoPairs {
    const FORM: Form = Form::Encoded;
    const DECODERS: usize = 2;
    const LANE_BLOCK_BYTES: &[usize] = &[128];

    #[inline(always)]
    fn choose(rule: Rule, block: &[u8], ones: usize) -> Choice {
        unless_mono(
            block,
            ones,
            #[inline(always)]
            || rule.choose::<PAIR>(block, block.len(), None),
        )
    }

    #[inline]
    fn write(block: &[u8], plan: Plan, out: &mut [u8]) {
        chunks::write::<PAIR>(block, plan.encoding, out)
    }

    #[inline(always)]
    fn decoder(body: Body) -> usize {
        usize::from(body.encoding != encoding::VERBATIM)
    }

    #[inline(always)]
    fn get_rank1(view: BlockView<impl Kernel>, decoder: usize, position: usize) -> (bool, usize) {
        match decoder {
            0 => Verbatim::get_rank1(view, 0, position),
            _ => Chunks::new(view, PAIR).get_rank1(position),
        }
    }

    #[inline(always)]
    fn select(view: BlockView<impl Kernel>, decoder: usize, digit: bool, index: usize) -> usize {
        match decoder {
            0 => Verbatim::select(view, 0, digit, index),
            _ => Chunks::new(view, PAIR).select(digit, index),
        }
    }

    #[inline(always)]
    fn decode(view: BlockView<impl Kernel>, out: &mut [u8; MAX_BLOCK_BYTES]) {
        match Self::decoder(view.body) {
            0 => Verbatim::decode(view, out),
            _ => Chunks::new(view, PAIR).decode(out),
        }
    }

    #[inline(always)]
    fn prefetch_rank(view: BlockView<impl Kernel>, position: usize) {
        chunks::prefetch_rank(view, PAIR, false, position);
    }

    #[inline(always)]
    fn prefetch_select(view: BlockView<impl Kernel>) {
        chunks::prefetch_select(view, PAIR);
    }

    #[inline(always)]
    fn select_lanes<K: SimdKernel<u32>>(views: BlockViews<K>, digit: bool) -> Simd<u32, K> {
        let (masks, pairs) = masks_and_pairs(views);
        let [stored_0, stored_1, values_0, values_1] = views.data.gather(masks);
        let halves = [
            PairMasks { stored: stored_0, values: values_0 }.decoded(views.encoding),
            PairMasks { stored: stored_1, values: values_1 }.decoded(views.encoding),
        ];
        select_lanes::select(views, digit, pairs, halves)
    }

    #[inline(always)]
    fn prefetch_selects<K: SimdKernel<u32>>(views: BlockViews<K>) {
        select_lanes::prefetch(views)
    }

    #[inline(always)]
    fn sides<K: SimdKernel<u32>>(views: BlockViews<K>) -> Side<K> {
        let ((masks, pairs), second) = (masks_and_pairs(views), views.in_second_half());
        let [stored_0, stored_1, values_0, values_1] = views.data.gather(masks);
        let masks = PairMasks {
            stored: second.select(stored_1, stored_0),
            values: second.select(values_1, values_0),
        };
        views.pair_side(
            views.encoding,
            masks,
            second.select(views.offset + views.bytes - 64, pairs),
        )
    }

    #[inline(always)]
    fn prefetch_sides<K: SimdKernel<u32>>(views: BlockViews<K>) {
        let ((masks, pairs), end) = (masks_and_pairs(views), views.offset + views.bytes);
        let reach = (end - pairs).simd_le(32).select(32, views.reach());
        let start = views.in_second_half().select(end - reach, pairs);
        masks.prefetch_in(views.data);
        (masks + 15).prefetch_in(views.data);
        start.prefetch_in(views.data);
        (start + reach - 1).prefetch_in(views.data);
    }
}
