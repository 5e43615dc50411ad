//! `close` and `parent` of many nodes. One pass settles those whose answer is near, and a second the rest, so
//! that no branch depends on a node.

use super::parentheses::{Parentheses, with_kernel};
use crate::kernel::excess::ExcessKernel;

/// The nodes that take the first pass together.
const PIECE: usize = 1024;

/// How many nodes ahead a pass prefetches. It must cover one memory latency.
const AHEAD: usize = 32;

/// A search for the parent starts at the node and ends on the answer. One for the closing bit starts and ends
/// just after them.
#[inline(always)]
fn answer<const IS_PARENT: bool>(
    tree: &Parentheses,
    kernel: impl ExcessKernel,
    nodes: &[usize],
    answers: &mut [Option<usize>],
) {
    let (shift, mut far, mut count) = (usize::from(!IS_PARENT), [0u16; PIECE], 0);
    nodes.iter().take(AHEAD).for_each(|&node| tree.prefetch_near::<IS_PARENT>(node));
    for (slot, &node) in nodes.iter().enumerate() {
        if let Some(&later) = nodes.get(slot + AHEAD) {
            tree.prefetch_near::<IS_PARENT>(later);
        }
        let is_node = tree.get(node) == Some(true);
        let (found, is_near) = tree.search_near::<IS_PARENT>(kernel, node.wrapping_add(shift), 1);
        answers[slot] = is_node.then_some(found.wrapping_sub(shift));
        far[count % PIECE] = slot as u16;
        count += usize::from(is_node & !is_near);
    }
    let (far, from) = (&far[..count], |slot: u16| nodes[usize::from(slot)] + shift);
    far.iter().take(AHEAD / 2).for_each(|&slot| tree.prefetch_far::<IS_PARENT>(from(slot)));
    for (number, &slot) in far.iter().enumerate() {
        if let Some(&later) = far.get(number + AHEAD / 2) {
            tree.prefetch_far::<IS_PARENT>(from(later));
        }
        answers[usize::from(slot)] =
            tree.search_far::<IS_PARENT>(kernel, from(slot), 1).map(|found| found - shift);
    }
}

/// The slices have equal lengths.
#[inline]
pub fn batch<const IS_PARENT: bool>(
    tree: &Parentheses,
    nodes: &[usize],
    answers: &mut [Option<usize>],
) {
    for (nodes, answers) in nodes.chunks(PIECE).zip(answers.chunks_mut(PIECE)) {
        with_kernel!(tree, |kernel| answer::<IS_PARENT>(tree, kernel, nodes, answers));
    }
}
