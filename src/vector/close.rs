//! Select batches whose arguments rise in small steps, as in joins. They are answered from the
//! block in hand, and only a new block costs a query.

use super::batches::Selecting;
use crate::backend::dispatch;
use crate::kernel::{Kernel, fill, scalar};
use crate::layout::{Counts, MAX_BLOCK_BYTES};

pub type Single<'a> = &'a dyn Fn(usize) -> Option<usize>;
type Batch<'a> = &'a dyn Fn(&[usize], &mut [Option<usize>]);

/// What this needs of a layout, for one digit. Trait objects let one copy serve them all.
pub struct Vector<'a> {
    pub counts: Counts,
    pub block_bits: usize,
    pub select: Single<'a>,
    pub decode: &'a dyn Fn(usize, &mut [u8; MAX_BLOCK_BYTES]),
    pub select_far_apart: Batch<'a>,
}

/// The arguments that are judged together.
const GROUP: usize = 32;

/// Past this mean distance between answers, in bits, new blocks cost more than a pipeline does.
const CLOSE_BITS: u64 = 64;

pub fn one_by_one(select: Single, indexes: &[usize], answers: &mut [Option<usize>]) {
    answers.iter_mut().zip(indexes).for_each(|(answer, &index)| *answer = select(index));
}

/// Splits the batch into stretches of close arguments and of others.
pub fn select(vector: &Vector, Selecting { cpu, digit, mut indexes, mut answers }: Selecting) {
    if indexes.len() < 4 {
        return one_by_one(vector.select, indexes, answers);
    }
    let (len, occurrences) = (vector.counts.len as u64, vector.counts.of(digit) as u64);
    let is_close = |group: &[usize]| {
        let [first, middle, last] = [0, group.len() / 2, group.len() - 1].map(|at| group[at]);
        (first..=last).contains(&middle)
            && ((last - first) as u64).saturating_mul(len)
                <= group.len() as u64 * CLOSE_BITS * occurrences
    };
    while let Some(close) = indexes.chunks(GROUP).next().map(is_close) {
        let groups = indexes.chunks(GROUP).take_while(|group| is_close(group) == close).count();
        let (stretch, places);
        (stretch, indexes) = indexes.split_at(indexes.len().min(groups * GROUP));
        (places, answers) = answers.split_at_mut(stretch.len());
        if close {
            dispatch!(cpu, [Avx2, Popcnt], |kernel| in_hand(
                kernel, vector, digit, stretch, places
            ));
        } else {
            (vector.select_far_apart)(stretch, places);
        }
    }
}

/// Right for arguments in any order.
#[inline(always)]
fn in_hand(
    kernel: impl Kernel,
    vector: &Vector,
    digit: bool,
    indexes: &[usize],
    answers: &mut [Option<usize>],
) {
    let (block_bits, occurrences) = (vector.block_bits, vector.counts.of(digit));
    let mut block = [0; MAX_BLOCK_BYTES];
    let word_at = |block: &[u8; MAX_BLOCK_BYTES], position: usize| {
        scalar::word(block, (position & (block_bits - 1)) % (MAX_BLOCK_BYTES * 8) / 64)
            ^ fill(!digit)
    };
    // The word in hand: its position, its occurrences and how many come before it.
    let (mut start, mut word, mut before) = (block_bits - 64, 0, 0usize);
    for (answer, &index) in answers.iter_mut().zip(indexes) {
        if index >= occurrences {
            *answer = None;
            continue;
        }
        while index.wrapping_sub(before) >= kernel.count_word(word) {
            let next = start.wrapping_add(64);
            if next & (block_bits - 1) != 0 && index >= before {
                before += kernel.count_word(word);
                (start, word) = (next, word_at(&block, next));
                continue;
            }
            let position = (vector.select)(index).unwrap_or_default();
            (vector.decode)(position / block_bits, &mut block);
            (start, word) = (position / 64 * 64, word_at(&block, position));
            before = index.wrapping_sub(kernel.count_word(kernel.low_bits(word, position % 64)));
            break;
        }
        *answer = Some(start.wrapping_add(kernel.select_in_word(word, index.wrapping_sub(before))));
    }
}
