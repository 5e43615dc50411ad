//! A block of 128 bytes as two halves, each with its own encoding and written from its own end of
//! the block inwards. A rank reads only beside the nearer end, and needs no size.
//!
//! ```text
//! [ stored u32 | values u32 | pairs of the first half | pairs of the second | values u32 | stored u32 ]
//! ```
//!
//! The masks are those of `chunks`. A verbatim half has none, only a half without both digits has
//! `values`, and a half of one digit takes no bytes. The block's encoding is the first half's in
//! its low 3 bits, and the second's above.

use core::hint::select_unpredictable;

use super::chunks::{self, PAIR};
use super::encoding::{self, VERBATIM, WITHOUT_BOTH, WITHOUT_ONES, WITHOUT_ZEROS};
use super::plan::Choice;
use super::sides::{BlockViews, PairMasks, Side, header_bytes};
use super::{BlockView, Codec, Form, MAX_BLOCK_BYTES, Plan, Rule, bit, select_lanes};
use crate::kernel::simd::{Simd, SimdKernel};
use crate::kernel::{Kernel, LINE_BITS, LINE_BYTES, Line, fill, scalar};

pub const BLOCK_BYTES: usize = 2 * LINE_BYTES;
pub const ENCODING_BITS: u32 = 3;
pub const FIRST_HALF: u8 = (1 << ENCODING_BITS) - 1;

const MASK_BYTES: usize = 4;
const PAIR_BITS: usize = PAIR * 8;

#[derive(Clone)]
pub struct Halves;

#[inline(always)]
pub fn half_encoding(encoding: u8, second: bool) -> u8 {
    select_unpredictable(second, encoding >> ENCODING_BITS, encoding) & FIRST_HALF
}

/// Whether a half takes no bytes. Its digit is then its encoding's lowest bit.
#[inline(always)]
pub fn is_mono(half_encoding: u8) -> bool {
    half_encoding & 4 != 0
}

#[inline(always)]
const fn header_size(half_encoding: u8) -> usize {
    (0x4480 >> (half_encoding * 4)) & 0xf
}

/// How to read a half, by its encoding and its side. A table spares branches and instructions.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Reading {
    /// What to keep of the masks and what to set, with `stored` in the low half of the word.
    keep: u64,
    set: u64,
    /// From the near end to the 8 bytes that hold the masks, and to the window.
    to_masks: i32,
    to_window: i32,
    /// The bits of a pair, negative in the second half.
    step: i64,
}

static READINGS: [[Reading; 8]; 2] = {
    const STORED: u64 = u32::MAX as u64;
    let mut table = [[Reading { keep: 0, set: 0, to_masks: 0, to_window: 0, step: 0 }; 8]; 2];
    let mut encoding = 0;
    while encoding < 8 {
        let (digit, header) = (!STORED * (encoding as u64 & 1), header_size(encoding) as i32);
        let (keep, set) = match encoding {
            VERBATIM => (0, STORED),
            WITHOUT_BOTH => (u64::MAX, 0),
            WITHOUT_ZEROS | WITHOUT_ONES => (STORED, digit),
            _ => (0, digit),
        };
        let first = Reading { keep, set, to_masks: 0, to_window: header, step: PAIR_BITS as i64 };
        table[0][encoding as usize] = first;
        table[1][encoding as usize] =
            Reading { to_masks: -8, to_window: -header - 64, step: -first.step, ..first };
        encoding += 1;
    }
    table
};

/// For each pair of a block, the pairs of its half from the near end up to where it starts.
static SIDES: [u32; 64] = {
    let mut sides = [0; 64];
    let mut pair = 0;
    while pair < 32 {
        (sides[pair], sides[32 + pair]) = (!(u32::MAX << pair), u32::MAX << pair);
        pair += 1;
    }
    sides
};

#[derive(Clone, Copy)]
struct Half {
    /// The stored pairs in the low half, and the pairs of ones that are left out in the high half.
    masks: u64,
    /// The offset of the 64 bytes that start, or in the second half end, with the stored pairs.
    window: usize,
    step: i64,
}

/// The offset of the end of the block at which a half lies.
#[inline(always)]
fn near_end(view: BlockView<impl Kernel>, second: bool) -> usize {
    view.body.offset.wrapping_add(usize::from(view.body.bytes) & fill(second) as usize)
}

impl Half {
    #[inline(always)]
    fn new(view: BlockView<impl Kernel>, second: bool) -> Self {
        let encoding = half_encoding(view.body.encoding, second);
        let reading = &READINGS[usize::from(second)][usize::from(encoding)];
        let at = |distance: i32| near_end(view, second).wrapping_add_signed(distance as isize);
        let masks = view.data.word(at(reading.to_masks)).rotate_right(u32::from(second) * 32);
        let masks = (masks & reading.keep) | reading.set;
        Self { masks: masks & !(masks << 32), window: at(reading.to_window), step: reading.step }
    }

    #[inline(always)]
    fn stored(self) -> u64 {
        u64::from(self.masks as u32)
    }

    #[inline(always)]
    fn ones(self) -> u64 {
        self.masks >> 32
    }

    #[inline(always)]
    fn line(view: BlockView<impl Kernel>, second: bool) -> Line {
        let half = Self::new(view, second);
        let unused = LINE_BYTES - view.kernel.count_word(half.stored()) * PAIR;
        let pairs =
            view.data.array(half.window.wrapping_add(select_unpredictable(second, unused, 0)));
        view.kernel.expand::<PAIR>(pairs, half.stored(), half.ones())
    }
}

#[inline(always)]
fn choose_half(rule: Rule, half: &[u8], ones: usize) -> Choice {
    match ones % LINE_BITS {
        0 => (encoding::all(ones != 0), 0),
        _ => rule.choose::<PAIR>(half, LINE_BYTES, None),
    }
}

/// Each lane's half's encoding, and the bytes of its masks.
#[inline(always)]
fn encodings_and_headers<K: SimdKernel<u32>>(views: BlockViews<K>) -> (Simd<u32, K>, Simd<u32, K>) {
    let encoding = views.encoding & u32::from(FIRST_HALF);
    (encoding, header_bytes(encoding, MASK_BYTES as u32))
}

/// [`PairMasks::decoded`], for a half that may have one digit.
#[inline(always)]
fn masks_of_any_half<K: SimdKernel<u32>>(
    masks: PairMasks<K>,
    encoding: Simd<u32, K>,
) -> [Simd<u32, K>; 2] {
    let ([stored, ones], is_mono) = (masks.decoded(encoding), encoding.has(4));
    [stored & !is_mono, is_mono.select(encoding.has(1), ones)]
}

/// For a rank in lanes, the directory gives the offset of the nearer end and the encoding of the half there.
impl Codec for Halves {
    const FORM: Form = Form::Halved;
    const INLINED_BLOCK_BYTES: usize = 128;
    const LANE_BLOCK_BYTES: &[usize] = &[BLOCK_BYTES];

    #[inline(always)]
    fn choose(rule: Rule, block: &[u8], ones: usize) -> Choice {
        let (first, second) = block.split_at(LINE_BYTES);
        let first_ones = scalar::count(first);
        let (first, second) =
            (choose_half(rule, first, first_ones), choose_half(rule, second, ones - first_ones));
        (first.0 | (second.0 << ENCODING_BITS), first.1 + second.1)
    }

    #[inline]
    fn write(block: &[u8], plan: Plan, mut out: &mut [u8]) {
        for (half, second) in block.as_chunks::<LINE_BYTES>().0.iter().zip([false, true]) {
            let encoding = half_encoding(plan.encoding, second);
            let size = match encoding {
                VERBATIM => LINE_BYTES,
                _ if is_mono(encoding) => continue,
                _ if second => out.len(),
                _ => chunks::sizes::<PAIR>(half)
                    .iter()
                    .find(|size| size.0 == encoding)
                    .map_or(0, |s| s.1),
            };
            let place;
            (place, out) = out.split_at_mut(size);
            if encoding == VERBATIM {
                place.copy_from_slice(half);
            } else if second {
                let (mut forwards, header) = ([0; LINE_BYTES], header_size(encoding));
                chunks::write::<PAIR>(half, encoding, &mut forwards[..size]);
                let (pairs, masks) = place.split_at_mut(size - header);
                pairs.copy_from_slice(&forwards[header..size]);
                let masks = masks.as_chunks_mut::<MASK_BYTES>().0.iter_mut().rev();
                masks.zip(forwards.as_chunks().0).for_each(|(place, mask)| *place = *mask);
            } else {
                chunks::write::<PAIR>(half, encoding, place);
            }
        }
    }

    #[inline(always)]
    fn get_rank1(view: BlockView<impl Kernel>, _: usize, position: usize) -> (bool, usize) {
        let (kernel, second) = (view.kernel, view.in_second_half(position));
        let before = view.rank_at_near_end(position);
        if half_encoding(view.body.encoding, second) == VERBATIM {
            let start = near_end(view, second).wrapping_sub(usize::from(second) * LINE_BYTES);
            let (half, split): (&Line, _) = (view.data.array(start), position % LINE_BITS);
            return (
                bit(half, split),
                before.wrapping_add(kernel.count_from_end(half, split, second)),
            );
        }
        // The stored bits are worked out in the low half of a word, and the left-out ones above.
        let (half, pair) = (Half::new(view, second), position / PAIR_BITS % 64);
        let side = u64::from(SIDES[pair]);
        let pairs = kernel.count_word(half.masks & side) as i64
            + ((kernel.count_word(half.ones() & side) as i64) << 32);
        let own = kernel.shift_right(half.masks, pair % 32) & (1 | (1 << 32));
        let bits = pairs * half.step
            + (own * (position % PAIR_BITS) as u64) as i64
            + (position & LINE_BITS) as i64;
        let (pairs, split): (&Line, _) =
            (view.data.array(half.window), bits as usize % (2 * LINE_BITS));
        let rank = before.wrapping_add_signed((bits >> 32) as isize);
        (
            (own > 1) | ((own == 1) & bit(pairs, split)),
            rank.wrapping_add(kernel.count_from_end(pairs, split, second)),
        )
    }

    #[inline(always)]
    fn select(view: BlockView<impl Kernel>, _: usize, digit: bool, index: usize) -> usize {
        if view.body.encoding == VERBATIM {
            return super::Verbatim::select(view, 0, digit, index);
        }
        let kernel = view.kernel;
        let (half, index) = view.find_line(
            digit,
            index,
            #[inline(always)]
            |_| {
                let half = Half::new(view, false);
                let pairs: &Line = view.data.array(half.window);
                kernel.count_side(pairs, kernel.count_word(half.stored()) * PAIR_BITS, false)
                    + kernel.count_word(half.ones()) * PAIR_BITS
            },
        );
        half * LINE_BITS + kernel.select_in_line(&Half::line(view, half != 0), digit, index)
    }

    #[inline(always)]
    fn decode(view: BlockView<impl Kernel>, out: &mut [u8; MAX_BLOCK_BYTES]) {
        for (line, second) in out.as_chunks_mut().0.iter_mut().zip([false, true]) {
            *line = Half::line(view, second);
        }
    }

    #[inline(always)]
    fn prefetch_rank(view: BlockView<impl Kernel>, position: usize) {
        let second = view.in_second_half(position);
        let start = near_end(view, second).wrapping_sub(usize::from(second) * LINE_BYTES);
        view.data.prefetch_range(start, LINE_BYTES);
    }

    #[inline(always)]
    fn prefetch_select(view: BlockView<impl Kernel>) {
        chunks::prefetch_select(view, PAIR);
    }

    #[inline(always)]
    fn select_lanes<K: SimdKernel<u32>>(views: BlockViews<K>, digit: bool) -> Simd<u32, K> {
        let [stored, values] = views.data.gather(views.offset);
        let first = PairMasks { stored, values };
        let [values, stored] = views.data.gather(views.offset + views.bytes - 8);
        let (encoding, header) = encodings_and_headers(views);
        let halves = [
            masks_of_any_half(first, encoding),
            masks_of_any_half(
                PairMasks { stored, values },
                (views.encoding >> ENCODING_BITS) & u32::from(FIRST_HALF),
            ),
        ];
        select_lanes::select(views, digit, views.offset + header, halves)
    }

    #[inline(always)]
    fn prefetch_selects<K: SimdKernel<u32>>(views: BlockViews<K>) {
        select_lanes::prefetch(views)
    }

    #[inline(always)]
    fn sides<K: SimdKernel<u32>>(views: BlockViews<K>) -> Side<K> {
        let ((encoding, header), second) = (encodings_and_headers(views), views.in_second_half());
        let [low, high] = views.data.gather(views.offset - (second & 8));
        let masks =
            PairMasks { stored: second.select(high, low), values: second.select(low, high) };
        views.pair_side(encoding, masks, views.offset + header.negated_if(second) - (second & 64))
    }

    #[inline(always)]
    fn prefetch_sides<K: SimdKernel<u32>>(views: BlockViews<K>) {
        let (header, second) = (encodings_and_headers(views).1, views.in_second_half());
        // In the second half, the bytes before the end: adding the condition subtracts 1.
        (views.offset + second).prefetch_in(views.data);
        let farthest = (header + views.reach()).simd_min(LINE_BYTES as u32 + 1) - 1;
        (views.offset + (farthest ^ second)).prefetch_in(views.data);
    }

    #[cfg(feature = "matrix")]
    fn encodings(body: super::Body, _: bool) -> impl Iterator<Item = u8> {
        [false, true].into_iter().map(move |second| half_encoding(body.encoding, second))
    }
}
