//! A sequence's queries on numbers, singly and in batches. The slices of a batch have equal lengths.

use super::{Lookup, Sequence, in_pieces};
use crate::backend::{Cpu, dispatch};
use crate::layout::single::one_by_one;

/// A number's index, and the number.
type Entry = Option<(usize, u64)>;

impl Sequence {
    #[inline(always)]
    pub fn number(&self, cpu: Cpu, index: usize) -> Option<u64> {
        ((index as u64) < self.count()).then(|| {
            dispatch!(cpu, [Avx512, Avx2, Popcnt], |kernel| self.get(kernel, index as u64))
        })
    }

    #[inline(always)]
    pub fn rank(&self, cpu: Cpu, value: u64) -> usize {
        dispatch!(cpu, [Avx512, Avx2, Popcnt], |kernel| self.find(kernel, value).index as usize)
    }

    #[inline(always)]
    pub fn successor(&self, cpu: Cpu, value: u64) -> Entry {
        let (index, number) = dispatch!(cpu, [Avx512, Avx2, Popcnt], |kernel| {
            let place = self.find(kernel, value);
            (place.index, self.number_after(kernel, place))
        });
        (index < self.count()).then_some((index as usize, number))
    }

    #[inline(always)]
    pub fn predecessor(&self, cpu: Cpu, value: u64) -> Entry {
        let (count, number) =
            dispatch!(cpu, [Avx512, Avx2, Popcnt], |kernel| self.last_at_most(kernel, value));
        Some((count.checked_sub(1)? as usize, number))
    }

    #[cfg_attr(not(precompiled), inline)]
    pub fn number_batch(&self, cpu: Cpu, indexes: &[usize], answers: &mut [Option<u64>]) {
        let single = |index| self.number(cpu, index);
        if self.gets_singly(cpu) {
            return one_by_one(&single, indexes, answers);
        }
        in_pieces(
            (indexes, answers),
            single,
            |[indexes]| self.numbers(cpu, indexes, &mut []),
            |index, [number]| ((index as u64) < self.count()).then_some(number),
        )
    }

    #[cfg_attr(not(precompiled), inline)]
    pub fn rank_batch(&self, cpu: Cpu, values: &[u64], answers: &mut [usize]) {
        in_pieces(
            (values, answers),
            |value| self.rank(cpu, value),
            |[values]| self.search(cpu, Lookup::Rank, values, &mut []),
            |_, [rank]| rank as usize,
        )
    }

    #[cfg_attr(not(precompiled), inline)]
    pub fn successor_batch(&self, cpu: Cpu, values: &[u64], answers: &mut [Entry]) {
        in_pieces(
            (values, answers),
            |value| self.successor(cpu, value),
            |[values, numbers]| self.search(cpu, Lookup::Successor, values, numbers),
            |_, [index, number]| (index < self.count()).then_some((index as usize, number)),
        )
    }

    #[cfg_attr(not(precompiled), inline)]
    pub fn predecessor_batch(&self, cpu: Cpu, values: &[u64], answers: &mut [Entry]) {
        in_pieces(
            (values, answers),
            |value| self.predecessor(cpu, value),
            |[values, numbers]| self.search(cpu, Lookup::Predecessor, values, numbers),
            |_, [count, number]| Some((count.checked_sub(1)? as usize, number)),
        )
    }
}
