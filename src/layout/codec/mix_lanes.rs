//! Rank in many blocks of `mix` at once, for blocks of 128 bytes. See [`chunks`](super::chunks) and
//! [`list`](super::list) for the bytes. In the place of a list's size, a view has its block's ones.

use super::encoding;
use super::sides::{BlockViews, Side};
use crate::kernel::simd::{Simd, SimdKernel};

const BLOCK_BYTES: u32 = 128;
const MASK_BYTES: u32 = BLOCK_BYTES / 8;
const BUCKETS: u32 = BLOCK_BYTES / 2;

#[inline(always)]
pub fn is<K: SimdKernel<u32>>(encodings: Simd<u32, K>, encoding: u8) -> Simd<u32, K> {
    encodings.simd_eq(u32::from(encoding))
}

/// The ones among the first `count` of 128 bits.
#[inline(always)]
fn ones_before<K: SimdKernel<u32>>(
    words: [Simd<u32, K>; 4],
    mut count: Simd<u32, K>,
) -> Simd<u32, K> {
    let mut ones = count.splat_like(0);
    for word in words {
        ones = ones + (word & count.low_mask()).count_ones();
        count = count - count.simd_min(32);
    }
    ones
}

/// The condition that one of 128 bits is set.
#[inline(always)]
fn bit_at<K: SimdKernel<u32>>(
    [a, b, c, d]: [Simd<u32, K>; 4],
    index: Simd<u32, K>,
) -> Simd<u32, K> {
    let is_odd = index.has(32);
    (index.has(64).select(is_odd.select(d, c), is_odd.select(b, a)) >> (index & 31)).has(1)
}

/// For verbatim blocks too, all of whose bytes are stored.
#[inline(always)]
fn chunk_sides<K: SimdKernel<u32>>(
    views: BlockViews<K>,
    [a, b, c, d]: [Simd<u32, K>; 4],
    [e, f, g, h]: [Simd<u32, K>; 4],
) -> Side<K> {
    let BlockViews { encoding: encodings, within, .. } = views;
    let is_verbatim = is(encodings, encoding::VERBATIM);
    let (has_both, has_ones) =
        (is(encodings, encoding::WITHOUT_BOTH), is(encodings, encoding::WITHOUT_ONES));
    let stored = [a | is_verbatim, b | is_verbatim, c | is_verbatim, d | is_verbatim];
    let values = [
        (e & has_both) | has_ones,
        (f & has_both) | has_ones,
        (g & has_both) | has_ones,
        (h & has_both) | has_ones,
    ];

    let (second, byte, in_byte, all) =
        (views.in_second_half(), within >> 3, within & 7, within.splat_like(0) + BLOCK_BYTES);
    let (before, total, is_stored) =
        (ones_before(stored, byte), ones_before(stored, all), bit_at(stored, byte));
    let is_one = bit_at(values, byte - before) & !is_stored;
    let left_out = (ones_before(values, byte - before) << 3) + (in_byte & is_one);
    Side {
        window: views.offset + views.bytes - second.select(BLOCK_BYTES / 2, total),
        split: ((before + (second & (all - BLOCK_BYTES / 2 - total))) << 3) + (in_byte & is_stored),
        left_out: second.select((ones_before(values, all - total) << 3) - left_out, left_out),
        is_stored,
        is_one,
        known: (in_byte ^ 7) + 1,
        has_stored_bits: true,
    }
}

/// The listed positions, and the bytes of the high parts.
#[inline(always)]
fn list_sizes<K: SimdKernel<u32>>(ones: Simd<u32, K>) -> [Simd<u32, K>; 2] {
    let positions = ones.simd_min(ones.splat_like(0) + BLOCK_BYTES * 8 - ones);
    [positions, (positions + (BUCKETS + 7)) >> 3]
}

/// The position of zero number `rest` in 256 bits.
#[inline(always)]
fn select_zero<K: SimdKernel<u32>>(
    first: [Simd<u32, K>; 4],
    second: [Simd<u32, K>; 4],
    mut rest: Simd<u32, K>,
) -> Simd<u32, K> {
    let (mut word, mut position) = (!first[0], rest.splat_like(0));
    let later = [first[1], first[2], first[3], second[0], second[1], second[2], second[3]];
    for (number, next) in later.into_iter().enumerate() {
        let is_later = word.count_ones().simd_le(rest);
        // A list of up to 64 positions ends its high parts in the first 128 bits.
        if number == 3 && is_later.to_bitmask() == 0 {
            break;
        }
        (rest, position) = (rest - (word.count_ones() & is_later), position + (is_later & 32));
        word = is_later.select(!next, word);
    }
    for half in [16, 8, 4, 2, 1] {
        let count = (word & !(u32::MAX << half)).count_ones();
        let is_later = count.simd_le(rest);
        (rest, position, word) = (
            rest - (count & is_later),
            position + (is_later & half),
            is_later.select(word >> half, word),
        );
    }
    position
}

/// How many of the first `count` of eight nibbles are less than `low`.
#[inline(always)]
fn nibbles_below<K: SimdKernel<u32>>(
    nibbles: Simd<u32, K>,
    count: Simd<u32, K>,
    low: Simd<u32, K>,
) -> Simd<u32, K> {
    // A nibble, alone in a byte, keeps the bit above it if it is at least `low`.
    let even = (((nibbles & 0x0f0f_0f0f) | 0x1010_1010) - low * 0x0101_0101) & 0x1010_1010;
    let odd = ((((nibbles >> 4) & 0x0f0f_0f0f) | 0x1010_1010) - low * 0x0101_0101) & 0x1010_1010;
    (!((even >> 4) | odd) & 0x1111_1111 & (count << 2).low_mask()).count_ones()
}

/// The ones on the side, and the condition that the bit is one.
#[inline(always)]
fn list_ranks<K: SimdKernel<u32>>(
    views: BlockViews<K>,
    first: [Simd<u32, K>; 4],
    second: [Simd<u32, K>; 4],
) -> [Simd<u32, K>; 2] {
    let BlockViews { data, offset, bytes: ones, within, .. } = views;
    let ([positions, high_bytes], bucket, low) = (list_sizes(ones), within >> 4, within & 15);
    let zero = select_zero(first, second, bucket);
    let run = data.gather::<K, 1>(offset + (zero >> 3))[0] >> ((zero & 7) + 1);
    let before = (zero - bucket).simd_min(positions);
    let in_bucket = (run & !(run + 1)).count_ones().simd_min(positions - before);

    let ([a, b, c, _], shift) =
        (data.gather(offset + high_bytes + (before >> 1)), (before & 1) << 2);
    let rest = shift.splat_like(0) + 32 - shift;
    let (front, back) = ((a >> shift) | (b << rest), (b >> shift) | (c << rest));
    let smaller = nibbles_below(front, in_bucket, low)
        + nibbles_below(back, in_bucket - in_bucket.simd_min(8), low);
    let next = smaller.has(8).select(back, front) >> ((smaller & 7) << 2);
    let is_listed = (next & 15).simd_eq(low) & !smaller.simd_eq(in_bucket);

    let lists_ones = positions.simd_eq(ones);
    let rank = lists_ones.select(before + smaller, within - before - smaller);
    [views.in_second_half().select(ones - rank, rank), !(is_listed ^ lists_ones)]
}

#[inline(always)]
pub fn sides<K: SimdKernel<u32>>(views: BlockViews<K>) -> Side<K> {
    let (is_list, header) = (
        is(views.encoding, encoding::LIST),
        views.offset & !is(views.encoding, encoding::VERBATIM),
    );
    let (first, second) = (views.data.gather(header), views.data.gather(header + MASK_BYTES));
    let (lists, none) = (is_list.to_bitmask(), is_list.splat_like(0));
    let [ones, is_one] = match lists {
        0 => [none; 2],
        _ => list_ranks(BlockViews { offset: views.offset & is_list, ..views }, first, second),
    };
    // A sparse vector, such as an index's marks, has hardly anything else.
    if lists.count_ones() as usize == K::LANES {
        let (window, split, is_stored, known) = (none, none, none, none + 1);
        return Side {
            window,
            split,
            left_out: ones,
            is_stored,
            is_one,
            known,
            has_stored_bits: false,
        };
    }
    let side = chunk_sides(views, first, second);
    // A list has no stored bits to count. Its empty side is read at offset 0, which stays in cache.
    Side {
        window: side.window & !is_list,
        split: is_list.select(views.in_second_half() & (BLOCK_BYTES * 4), side.split),
        left_out: is_list.select(ones, side.left_out),
        is_stored: side.is_stored & !is_list,
        is_one: is_list.select(is_one, side.is_one),
        known: is_list.select(1, side.known),
        has_stored_bits: true,
    }
}

#[inline(always)]
pub fn prefetch_sides<K: SimdKernel<u32>>(views: BlockViews<K>) {
    let (is_list, is_verbatim) =
        (is(views.encoding, encoding::LIST), is(views.encoding, encoding::VERBATIM));
    let ([positions, high_bytes], header) = (list_sizes(views.bytes), views.offset & !is_verbatim);
    let (second, reach) =
        (views.in_second_half(), views.bytes.simd_le(48).select(32, views.reach()));
    let start = second.select(views.bytes - reach, !is_verbatim & (MASK_BYTES + 8));
    let lows = high_bytes + ((positions * views.within) >> 11);
    header.prefetch_in(views.data);
    // A list is read within a line's length of its start, unless it is long.
    if (is_list & lows.simd_le(48)).to_bitmask().count_ones() as usize == K::LANES {
        return (views.offset + lows + 15).prefetch_in(views.data);
    }
    (header + (2 * MASK_BYTES - 1)).prefetch_in(views.data);
    (views.offset + is_list.select(lows, start)).prefetch_in(views.data);
    (views.offset + is_list.select(lows + 15, start + reach - 1)).prefetch_in(views.data);
}
