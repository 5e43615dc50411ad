//! Rank in many blocks of `mix` at once, for blocks of 128 bytes. See [`chunks`](super::chunks) and
//! [`list`](super::list) for the bytes. In the place of a list's size, a view has its block's ones.

use super::encoding;
use super::lanes::{Side, Views};
use crate::kernel::lanes::{LaneKernel, Lanes};

const BLOCK_BYTES: u32 = 128;
const MASK_BYTES: u32 = BLOCK_BYTES / 8;
const BUCKETS: u32 = BLOCK_BYTES / 2;

#[inline(always)]
pub fn is<K: LaneKernel>(encodings: Lanes<K>, encoding: u8) -> Lanes<K> {
    encodings.equals(u32::from(encoding))
}

/// The ones among the first `count` of 128 bits.
#[inline(always)]
fn ones_before<K: LaneKernel>(words: [Lanes<K>; 4], mut count: Lanes<K>) -> Lanes<K> {
    let mut ones = count.zeroed();
    for word in words {
        ones = ones + (word & count.low_mask()).count_ones();
        count = count - count.min(32);
    }
    ones
}

/// The condition that one of 128 bits is set.
#[inline(always)]
fn bit_at<K: LaneKernel>([a, b, c, d]: [Lanes<K>; 4], index: Lanes<K>) -> Lanes<K> {
    let is_odd = index.has(32);
    (index.has(64).blend(is_odd.blend(d, c), is_odd.blend(b, a)) >> (index & 31)).has(1)
}

/// For verbatim blocks too, all of whose bytes are stored.
#[inline(always)]
fn chunk_sides<K: LaneKernel>(
    views: Views<K>,
    [a, b, c, d]: [Lanes<K>; 4],
    [e, f, g, h]: [Lanes<K>; 4],
) -> Side<K> {
    let Views { encoding: encodings, within, .. } = views;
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
        (views.in_second_half(), within >> 3, within & 7, within.zeroed() + BLOCK_BYTES);
    let (before, total, is_stored) =
        (ones_before(stored, byte), ones_before(stored, all), bit_at(stored, byte));
    let is_one = bit_at(values, byte - before) & !is_stored;
    let left_out = (ones_before(values, byte - before) << 3) + (in_byte & is_one);
    Side {
        window: views.offset + views.bytes - second.blend(BLOCK_BYTES / 2, total),
        split: ((before + (second & (all - BLOCK_BYTES / 2 - total))) << 3) + (in_byte & is_stored),
        left_out: second.blend((ones_before(values, all - total) << 3) - left_out, left_out),
        is_stored,
        is_one,
        known: (in_byte ^ 7) + 1,
    }
}

/// The listed positions, and the bytes of the high parts.
#[inline(always)]
fn list_sizes<K: LaneKernel>(ones: Lanes<K>) -> [Lanes<K>; 2] {
    let positions = ones.min(ones.zeroed() + BLOCK_BYTES * 8 - ones);
    [positions, (positions + (BUCKETS + 7)) >> 3]
}

/// The position of zero number `rest` in 256 bits.
#[inline(always)]
fn select_zero<K: LaneKernel>(
    first: [Lanes<K>; 4],
    second: [Lanes<K>; 4],
    mut rest: Lanes<K>,
) -> Lanes<K> {
    let (mut word, mut position) = (!first[0], rest.zeroed());
    for next in [first[1], first[2], first[3], second[0], second[1], second[2], second[3]] {
        let is_later = word.count_ones().at_most(rest);
        (rest, position) = (rest - (word.count_ones() & is_later), position + (is_later & 32));
        word = is_later.blend(!next, word);
    }
    for half in [16, 8, 4, 2, 1] {
        let count = (word & !(u32::MAX << half)).count_ones();
        let is_later = count.at_most(rest);
        (rest, position, word) = (
            rest - (count & is_later),
            position + (is_later & half),
            is_later.blend(word >> half, word),
        );
    }
    position
}

/// How many of the first `count` of eight nibbles are less than `low`.
#[inline(always)]
fn nibbles_below<K: LaneKernel>(nibbles: Lanes<K>, count: Lanes<K>, low: Lanes<K>) -> Lanes<K> {
    // A nibble, alone in a byte, keeps the bit above it if it is at least `low`.
    let even = (((nibbles & 0x0f0f_0f0f) | 0x1010_1010) - low * 0x0101_0101) & 0x1010_1010;
    let odd = ((((nibbles >> 4) & 0x0f0f_0f0f) | 0x1010_1010) - low * 0x0101_0101) & 0x1010_1010;
    (!((even >> 4) | odd) & 0x1111_1111 & (count << 2).low_mask()).count_ones()
}

/// The ones on the side, and the condition that the bit is one.
#[inline(always)]
fn list_ranks<K: LaneKernel>(
    views: Views<K>,
    first: [Lanes<K>; 4],
    second: [Lanes<K>; 4],
) -> [Lanes<K>; 2] {
    let Views { data, offset, bytes: ones, within, .. } = views;
    let ([positions, high_bytes], bucket, low) = (list_sizes(ones), within >> 4, within & 15);
    let zero = select_zero(first, second, bucket);
    let run = data.gather::<K, 4>(offset + (zero >> 3))[0] >> ((zero & 7) + 1);
    let before = (zero - bucket).min(positions);
    let in_bucket = (run & !(run + 1)).count_ones().min(positions - before);

    let ([a, b, c, _], shift) =
        (data.gather::<K, 16>(offset + high_bytes + (before >> 1)), (before & 1) << 2);
    let rest = shift.zeroed() + 32 - shift;
    let (front, back) = ((a >> shift) | (b << rest), (b >> shift) | (c << rest));
    let smaller = nibbles_below(front, in_bucket, low)
        + nibbles_below(back, in_bucket - in_bucket.min(8), low);
    let next = smaller.has(8).blend(back, front) >> ((smaller & 7) << 2);
    let is_listed = (next & 15).equals(low) & !smaller.equals(in_bucket);

    let lists_ones = positions.equals(ones);
    let rank = lists_ones.blend(before + smaller, within - before - smaller);
    [views.in_second_half().blend(ones - rank, rank), !(is_listed ^ lists_ones)]
}

#[inline(always)]
pub fn sides<K: LaneKernel>(views: Views<K>) -> Side<K> {
    let (is_list, header) = (
        is(views.encoding, encoding::LIST),
        views.offset & !is(views.encoding, encoding::VERBATIM),
    );
    let (first, second) =
        (views.data.gather::<K, 16>(header), views.data.gather::<K, 16>(header + MASK_BYTES));
    let side = chunk_sides(views, first, second);
    if is_list.bits() == 0 {
        return side;
    }
    let [ones, is_one] =
        list_ranks(Views { offset: views.offset & is_list, ..views }, first, second);
    // A list has no stored bits to count. Its empty side is read at offset 0, which stays in cache.
    Side {
        window: side.window & !is_list,
        split: is_list.blend(views.in_second_half() & (BLOCK_BYTES * 4), side.split),
        left_out: is_list.blend(ones, side.left_out),
        is_stored: side.is_stored & !is_list,
        is_one: is_list.blend(is_one, side.is_one),
        known: is_list.blend(1, side.known),
    }
}

#[inline(always)]
pub fn prefetch_sides<K: LaneKernel>(views: Views<K>) {
    let (is_list, is_verbatim) =
        (is(views.encoding, encoding::LIST), is(views.encoding, encoding::VERBATIM));
    let ([positions, high_bytes], header) = (list_sizes(views.bytes), views.offset & !is_verbatim);
    let (second, reach) =
        (views.in_second_half(), views.bytes.at_most(48).blend(32, views.reach()));
    let start = second.blend(views.bytes - reach, !is_verbatim & (MASK_BYTES + 8));
    let lows = high_bytes + ((positions * views.within) >> 11);
    header.prefetch_in(views.data);
    (header + (2 * MASK_BYTES - 1)).prefetch_in(views.data);
    (views.offset + is_list.blend(lows, start)).prefetch_in(views.data);
    (views.offset + is_list.blend(lows + 15, start + reach - 1)).prefetch_in(views.data);
}
