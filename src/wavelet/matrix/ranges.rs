//! A matrix's single queries on the codes before a position, or in a range of positions.

use alloc::vec::Vec;
use core::hint::select_unpredictable;
use core::ops::Range;

use super::tables::{Level, Levels};
use crate::wavelet::BitRanks;

/// A range's zeros and its ones, in the next level.
#[inline(always)]
fn split(
    level: Level,
    Range { start, end }: Range<usize>,
    rank: impl Fn(usize) -> usize,
) -> [Range<usize>; 2] {
    let (at_start, at_end) = (rank(level.position(start)), rank(level.position(end)));
    [
        level.step(false, start, at_start)..level.step(false, end, at_end),
        level.step(true, start, at_start)..level.step(true, end, at_end),
    ]
}

#[inline(always)]
fn pick(side: bool, [zeros, ones]: [Range<usize>; 2]) -> Range<usize> {
    select_unpredictable(side, ones.start, zeros.start)
        ..select_unpredictable(side, ones.end, zeros.end)
}

impl Levels {
    /// The code at a position, and where that goes below the last level.
    pub fn read(&self, bits: &(impl BitRanks + ?Sized), mut index: usize) -> (u64, usize) {
        let (mut code, mut depth) = (0, 0);
        // An iterator would take most of an unoptimised build's time.
        while depth < self.count {
            let level = self.get(depth);
            let (bit, rank) = bits.read_rank1(level.position(index));
            (index, code, depth) =
                (level.step(bit, index, rank), (code << 1) | bit as u64, depth + 1);
        }
        (code, index)
    }

    /// Where a position goes below the last level, on the way of a code.
    pub fn rank(&self, bits: &(impl BitRanks + ?Sized), code: u64, position: usize) -> usize {
        // See `Walks::estimate_rank`.
        if bits.is_worth_estimating() {
            if bits.has_rough_ranks() {
                self.descend(
                    code,
                    position,
                    #[inline(always)]
                    |at| bits.rough_rank1(at),
                );
            }
            self.descend(
                code,
                position,
                #[inline(always)]
                |at| bits.estimate_rank1(at),
            );
        }
        self.descend(
            code,
            position,
            #[inline(always)]
            |at| bits.rank1(at),
        )
    }

    /// The positions whose code is less than `limit`.
    pub fn count_below(
        &self,
        bits: &(impl BitRanks + ?Sized),
        mut positions: Range<usize>,
        limit: u64,
    ) -> usize {
        if limit == 0 || limit >> self.count != 0 {
            return if limit == 0 { 0 } else { positions.len() };
        }
        if bits.is_worth_estimating() {
            for end in [positions.start, positions.end] {
                self.descend(
                    limit,
                    end,
                    #[inline(always)]
                    |at| bits.estimate_rank1(at),
                );
            }
        }
        let mut count = 0usize;
        for level in self.iter() {
            let (side, parts) = (
                limit & level.bit != 0,
                split(
                    level,
                    positions,
                    #[inline(always)]
                    |at| bits.rank1(at),
                ),
            );
            count = count.wrapping_add(select_unpredictable(side, parts[0].len(), 0));
            positions = pick(side, parts);
        }
        count
    }

    #[inline(always)]
    fn quantile_by(
        &self,
        mut positions: Range<usize>,
        mut index: usize,
        rank: impl Fn(usize) -> usize + Copy,
    ) -> u64 {
        let mut code = 0;
        for level in self.iter() {
            let parts = split(level, positions, rank);
            let side = index >= parts[0].len();
            index -= select_unpredictable(side, parts[0].len(), 0);
            (positions, code) = (pick(side, parts), (code << 1) | u64::from(side));
        }
        code
    }

    /// `index` is less than the range's length.
    pub fn quantile(
        &self,
        bits: &(impl BitRanks + ?Sized),
        positions: Range<usize>,
        index: usize,
    ) -> u64 {
        if bits.is_worth_estimating() {
            self.quantile_by(
                positions.clone(),
                index,
                #[inline(always)]
                |at| bits.estimate_rank1(at),
            );
        }
        self.quantile_by(
            positions,
            index,
            #[inline(always)]
            |at| bits.rank1(at),
        )
    }

    /// Each code in a range, in rising order, with its count.
    pub fn distinct<'a>(
        &'a self,
        bits: &'a (impl BitRanks + ?Sized),
        positions: Range<usize>,
    ) -> impl Iterator<Item = (u64, usize)> + Clone {
        let mut waiting: Vec<_> =
            (!positions.is_empty()).then_some((0, 0, positions)).into_iter().collect();
        core::iter::from_fn(move || {
            loop {
                let (depth, code, positions) = waiting.pop()?;
                if depth == self.count {
                    return Some((code, positions.len()));
                }
                let [zeros, ones] = split(self.get(depth), positions, |at| bits.rank1(at));
                let parts = [(depth + 1, (code << 1) | 1, ones), (depth + 1, code << 1, zeros)];
                waiting.extend(parts.into_iter().filter(|part| !part.2.is_empty()));
            }
        })
    }
}
