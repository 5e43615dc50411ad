//! Select batches whose arguments rise in small steps, as in joins. They are answered from the
//! last block decoded, and only a new block costs a query.

use super::Decodes;
use super::{MAX_BLOCK_BYTES, single};
use crate::backend::dispatch;
use crate::kernel::{Kernel, fill, scalar};

type Batch<'a> = &'a dyn Fn(&[usize], &mut [Option<usize>]);

/// The arguments that are judged together.
const GROUP: usize = 32;

/// Past this mean distance between answers, in bits, new blocks cost more than a pipeline does.
const CLOSE_BITS: u64 = 64;

/// Splits the batch into stretches of close arguments, and others for `select_far_apart`.
pub fn select(
    vector: &dyn Decodes,
    digit: bool,
    mut indexes: &[usize],
    mut answers: &mut [Option<usize>],
    select_far_apart: Batch,
) {
    if indexes.len() < 4 {
        return single::one_by_one(&|index| vector.select(digit, index), indexes, answers);
    }
    let (len, occurrences) = (vector.counts().len as u64, vector.counts().of(digit) as u64);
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
            dispatch!(vector.cpu(), [Avx2, Popcnt], |kernel| select_close(
                kernel, vector, digit, stretch, places
            ));
        } else {
            select_far_apart(stretch, places);
        }
    }
}

/// Right for arguments in any order.
#[inline(always)]
fn select_close(
    kernel: impl Kernel,
    vector: &dyn Decodes,
    digit: bool,
    indexes: &[usize],
    answers: &mut [Option<usize>],
) {
    let (block_bits, occurrences) = (vector.block_bits(), vector.counts().of(digit));
    let mut block = [0; MAX_BLOCK_BYTES];
    let word_at = |block: &[u8; MAX_BLOCK_BYTES], position: usize| {
        scalar::word(block, (position & (block_bits - 1)) % (MAX_BLOCK_BYTES * 8) / 64)
            ^ fill(!digit)
    };
    // The current word: its position, its occurrences and how many come before it.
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
            let position = vector.select(digit, index).unwrap_or_default();
            vector.decode(position / block_bits, &mut block);
            (start, word) = (position / 64 * 64, word_at(&block, position));
            before = index.wrapping_sub(kernel.count_word(kernel.low_bits(word, position % 64)));
            break;
        }
        *answer = Some(start.wrapping_add(kernel.select_in_word(word, index.wrapping_sub(before))));
    }
}
