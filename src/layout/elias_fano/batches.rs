//! The two batches that all others are made of. Groups of queries flow through the steps of a
//! query, each step some groups behind the one that prefetched for it.

use super::Sequence;
use super::grouped::{OnLanes, Places};
use crate::backend::{Backend, Cpu, dispatch};
use crate::kernel::simd::{Simd, SimdKernel, Word};
use crate::kernel::unrolled::Unrolled;
use crate::layout::single::one_by_one;

/// The queries that a batch takes through its steps at once.
const PIECE: usize = 1024;

/// Fewer queries than this are faster one by one.
const SHORTEST_BATCH: usize = 8;

/// How many queries ahead each step is prefetched. It must cover one memory latency.
const AHEAD: usize = 32;

/// A sequence this small stays in the second-level cache, and needs no prefetches.
const CACHED_BYTES: usize = 512 << 10;

/// What a step leaves for the next.
struct Ring([u64; 4 * AHEAD]);

impl Ring {
    #[inline(always)]
    fn put<K: SimdKernel<u64>>(&mut self, first: usize, words: Simd<u64, K>) {
        words.copy_to_slice(&mut self.0[first % (4 * AHEAD) / K::LANES * K::LANES..]);
    }

    #[inline(always)]
    fn get<K: SimdKernel<u64>>(&self, kernel: K, first: usize) -> Simd<u64, K> {
        Simd::from_slice(kernel, &self.0[first % (4 * AHEAD) / K::LANES * K::LANES..])
    }
}

/// What a search tells, besides how many numbers lie before its place.
#[derive(Clone, Copy, PartialEq)]
pub enum Lookup {
    /// The place is after the numbers that are less than the value.
    Rank,
    /// And whether the value is there, as 1 or 0.
    Contains,
    /// And the number after the place.
    Successor,
    /// The place is after the numbers that are at most the value; and the number before it.
    Predecessor,
}

impl Sequence {
    /// Whether a batch of indexes is faster one by one. In cache, only AVX-512's lanes beat that.
    #[inline]
    pub fn gets_singly(&self, cpu: Cpu) -> bool {
        cpu.backend() != Backend::Avx512 && self.footprint_bytes() <= CACHED_BYTES
    }

    /// Replaces each index by its number, and writes the following number if `nexts` has places.
    #[inline]
    pub fn numbers(&self, cpu: Cpu, indexes: &mut [u64], nexts: &mut [u64]) {
        dispatch!(cpu, [Avx512, Avx2], |kernel| OnLanes::new(self, cpu).numbers(
            Unrolled(kernel),
            indexes,
            nexts
        ))
    }

    /// Replaces each value by the numbers before its place, and writes what else the search tells.
    #[inline]
    pub fn search(&self, cpu: Cpu, search: Lookup, values: &mut [u64], told: &mut [u64]) {
        dispatch!(cpu, [Avx512, Avx2], |kernel| OnLanes::new(self, cpu).search(
            Unrolled(kernel),
            search,
            values,
            told
        ))
    }
}

impl OnLanes<'_> {
    #[inline(always)]
    fn numbers<K: SimdKernel<u64>>(self, kernel: K, indexes: &mut [u64], nexts: &mut [u64]) {
        let (len, last, is_large) =
            (indexes.len(), self.count.saturating_sub(1), self.data.len() > CACHED_BYTES);
        let [mut positions, mut skipped] = [Ring([0; _]), Ring([0; _])];
        for next in (0..len + 2 * AHEAD).step_by(K::LANES) {
            if is_large && next < len {
                self.prefetch_samples(true, Simd::load_or_default(kernel, indexes, next));
            }
            if let first = next.wrapping_sub(AHEAD)
                && first < len
            {
                let index = Simd::load_or_default(kernel, indexes, first).simd_min(last);
                let start = self.scan_start(true, index);
                positions.put(first, start[0]);
                skipped.put(first, start[1]);
                if is_large {
                    self.prefetch_scan(start);
                    self.prefetch_low(index);
                }
            }
            if let first = next.wrapping_sub(2 * AHEAD)
                && first < len
            {
                let position =
                    self.scan(true, [positions.get(kernel, first), skipped.get(kernel, first)]);
                let places = Places::of(
                    Simd::load_or_default(kernel, indexes, first).simd_min(last),
                    position,
                );
                self.number_at(places).store_partial(indexes, first);
                if !nexts.is_empty() {
                    self.neighbour(Places { index: places.index + 1, ..places }, true)
                        .store_partial(nexts, first);
                }
            }
        }
    }

    /// The least values that are not counted, within the limit; and the condition that all are.
    #[inline(always)]
    fn bounds<K: SimdKernel<u64>>(self, search: Lookup, values: Simd<u64, K>) -> [Simd<u64, K>; 2] {
        match search {
            Lookup::Predecessor => [
                values.simd_lt(self.limit).select(values + 1, self.limit),
                !values.simd_lt(self.limit),
            ],
            _ => [values.simd_min(self.limit), values.simd_gt(self.limit)],
        }
    }

    #[inline(always)]
    fn search<K: SimdKernel<u64>>(
        self,
        kernel: K,
        search: Lookup,
        values: &mut [u64],
        told: &mut [u64],
    ) {
        let (len, is_large) = (values.len(), self.data.len() > CACHED_BYTES);
        let [mut positions, mut skipped] = [Ring([0; _]), Ring([0; _])];
        for next in (0..len + 3 * AHEAD).step_by(K::LANES) {
            if is_large && next < len {
                self.prefetch_samples(
                    false,
                    Simd::load_or_default(kernel, values, next) >> self.width,
                );
            }
            if let first = next.wrapping_sub(AHEAD)
                && first < len
            {
                let [bound, _] = self.bounds(search, Simd::load_or_default(kernel, values, first));
                let start = self.scan_start(false, bound >> self.width);
                positions.put(first, start[0]);
                skipped.put(first, start[1]);
                if is_large {
                    self.prefetch_scan(start);
                }
            }
            if let first = next.wrapping_sub(2 * AHEAD)
                && first < len
            {
                let zero =
                    self.scan(false, [positions.get(kernel, first), skipped.get(kernel, first)]);
                positions.put(first, zero);
                if is_large {
                    let [bound, _] =
                        self.bounds(search, Simd::load_or_default(kernel, values, first));
                    self.prefetch_low(
                        zero - (bound >> self.width) - u64::from(search == Lookup::Predecessor),
                    );
                }
            }
            if let first = next.wrapping_sub(3 * AHEAD)
                && first < len
            {
                let value = Simd::load_or_default(kernel, values, first);
                let [bound, is_past_all] = self.bounds(search, value);
                let index = is_past_all
                    .select(self.count, self.count_less(bound, positions.get(kernel, first)));
                let places = Places { index, bucket: bound >> self.width };
                index.store_partial(values, first);
                match search {
                    Lookup::Rank => {}
                    Lookup::Contains => (self.is_at(places, value) & 1).store_partial(told, first),
                    _ => self
                        .neighbour(places, search == Lookup::Successor)
                        .store_partial(told, first),
                }
            }
        }
    }
}

/// Answers a batch a piece at a time. `steps` finds the arguments in the first of its arrays, and
/// `answer` gets an argument with what is left in all of them.
#[inline(always)]
pub fn in_pieces<const ARRAYS: usize, T: Word, A>(
    (arguments, answers): (&[T], &mut [A]),
    single: impl Fn(T) -> A,
    steps: impl Fn([&mut [u64]; ARRAYS]),
    answer: impl Fn(T, [u64; ARRAYS]) -> A,
) {
    if arguments.len() < SHORTEST_BATCH {
        return one_by_one(&single, arguments, answers);
    }
    let mut arrays = [[0; PIECE]; ARRAYS];
    for (arguments, answers) in arguments.chunks(PIECE).zip(answers.chunks_mut(PIECE)) {
        arrays[0].iter_mut().zip(arguments).for_each(|(place, argument)| *place = argument.widen());
        steps(arrays.each_mut().map(|array| &mut array[..arguments.len()]));
        for (slot, (place, &argument)) in answers.iter_mut().zip(arguments).take(PIECE).enumerate()
        {
            let mut left = [0; ARRAYS];
            for (number, array) in arrays.iter().enumerate() {
                left[number] = array[slot];
            }
            *place = answer(argument, left);
        }
    }
}
