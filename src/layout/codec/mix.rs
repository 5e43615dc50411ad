//! The smallest of five encodings. A block is one of:
//!
//! ```text
//! [ k bytes ]
//! [ masks | the bytes that are not left out ]    see `chunks`
//! [ high parts | low parts ]                     see `list`
//! ```

use super::chunks::{self, BYTE, Chunks};
use super::list::{self, List};
use super::mix_lanes;
use super::plan::{Choice, unless_mono};
use super::sides::{BlockViews, EndLanes, Side};
use super::{BlockView, Body, Codec, Form, MAX_BLOCK_BYTES, Plan, Rule, Verbatim, encoding};
use crate::kernel::Kernel;
use crate::kernel::simd::{Simd, SimdKernel};

#[derive(Clone)]
pub struct Mix;

const VERBATIM: usize = 0;
const CHUNKS: usize = 1;
const LIST: usize = 2;

impl Codec for Mix {
    const FORM: Form = Form::Encoded;
    const DECODERS: usize = 3;
    const LANE_BLOCK_BYTES: &[usize] = &[128];

    #[inline(always)]
    fn choose(rule: Rule, block: &[u8], ones: usize) -> Choice {
        unless_mono(
            block,
            ones,
            #[inline(always)]
            || {
                let list = (encoding::LIST, list::size(block.len(), ones));
                rule.choose::<BYTE>(block, block.len(), Some(list))
            },
        )
    }

    #[inline]
    fn write(block: &[u8], plan: Plan, out: &mut [u8]) {
        match plan.encoding {
            encoding::LIST => list::write(block, plan.ones.into(), out),
            other => chunks::write::<BYTE>(block, other, out),
        }
    }

    #[inline(always)]
    fn decoder(Body { encoding, .. }: Body) -> usize {
        usize::from(encoding != encoding::VERBATIM) + usize::from(encoding >= encoding::LIST)
    }

    #[inline(always)]
    fn get_rank1(view: BlockView<impl Kernel>, decoder: usize, position: usize) -> (bool, usize) {
        match decoder {
            VERBATIM => Verbatim::get_rank1(view, 0, position),
            CHUNKS => Chunks::new(view, BYTE).get_rank1(position),
            _ => List::new(view).get_rank1(position % (view.block_bytes * 8)),
        }
    }

    #[inline(always)]
    fn select(view: BlockView<impl Kernel>, decoder: usize, digit: bool, index: usize) -> usize {
        match decoder {
            VERBATIM => Verbatim::select(view, 0, digit, index),
            CHUNKS => Chunks::new(view, BYTE).select(digit, index),
            _ => List::new(view).select(digit, index),
        }
    }

    #[inline(always)]
    fn decode(view: BlockView<impl Kernel>, out: &mut [u8; MAX_BLOCK_BYTES]) {
        match Self::decoder(view.body) {
            VERBATIM => Verbatim::decode(view, out),
            CHUNKS => Chunks::new(view, BYTE).decode(out),
            _ => List::new(view).decode(out),
        }
    }

    #[inline(always)]
    fn prefetch_rank(view: BlockView<impl Kernel>, position: usize) {
        chunks::prefetch_rank(view, BYTE, Self::decoder(view.body) == LIST, position);
    }

    #[inline(always)]
    fn prefetch_select(view: BlockView<impl Kernel>) {
        chunks::prefetch_select(view, BYTE);
    }

    #[inline(always)]
    fn lane_size<K: SimdKernel<u32>>(end: &EndLanes<K>) -> Simd<u32, K> {
        mix_lanes::is(end.encoding, encoding::LIST).select(end.ones, end.bytes)
    }

    #[inline(always)]
    fn sides<K: SimdKernel<u32>>(views: BlockViews<K>) -> Side<K> {
        mix_lanes::sides(views)
    }

    #[inline(always)]
    fn prefetch_sides<K: SimdKernel<u32>>(views: BlockViews<K>) {
        mix_lanes::prefetch_sides(views)
    }
}
