//! The widths of the levels that take the least space.

use alloc::vec::Vec;

/// In hundredths of a bit: a bit of a number, a flag in a `plain` vector, and all that a level takes when it is empty.
const BIT: u128 = 100;
const FLAG: u128 = 116;
const LEVEL: u128 = 400 * 8 * BIT;

/// A level's width, and how many numbers reach it.
pub type Shape = (usize, usize);

/// At most `most` levels, and at least one. Only the first may have no bits, which suits numbers that are mostly 0.
#[inline]
pub fn choose(numbers: &[u64], most: usize) -> Vec<Shape> {
    // For each count of bits, the numbers that need more.
    let mut longer = [0; 65];
    for piece in numbers.chunks(1 << 20) {
        crate::cancel::check();
        piece
            .iter()
            .filter_map(|number| number.checked_ilog2())
            .for_each(|top| longer[top as usize] += 1);
    }
    (0..64).rev().for_each(|bits| longer[bits] += longer[bits + 1]);
    let all = longer.iter().take_while(|&&count| count > 0).count();

    // The cheapest level that starts at a bit, given the cheapest ways on from each later one.
    let cheapest =
        |start: usize, count: usize, least_width: usize, later: Option<&Vec<(u128, usize)>>| {
            let flagged = later.into_iter().flat_map(|later| {
                (start + least_width..all).map(move |end| {
                    (
                        count as u128 * ((end - start) as u128 * BIT + FLAG) + LEVEL + later[end].0,
                        end - start,
                    )
                })
            });
            flagged.fold((count as u128 * (all - start) as u128 * BIT, all - start), Ord::min)
        };
    // For each number of further levels, and each bit to start at: the cost and the first width.
    let mut best: Vec<Vec<(u128, usize)>> = Vec::new();
    let affordable = numbers.len() as u128 * 64 * BIT / LEVEL + 1;
    for _ in 1..(most.min(all + 1) as u128).min(affordable) {
        best.push((0..all).map(|start| cheapest(start, longer[start], 1, best.last())).collect());
    }
    let mut levels = alloc::vec![(cheapest(0, numbers.len(), 0, best.last()).1, numbers.len())];
    let mut start = levels[0].0;
    for further in best.iter().rev() {
        let Some(&(_, width)) = further.get(start) else { break };
        levels.push((width, longer[start]));
        start += width;
    }
    levels
}
