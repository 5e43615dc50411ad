//! A matrix's batches, on the [`engine`](crate::wavelet::engine). A walk's route is its code.

use alloc::vec::Vec;
use core::ops::Range;

use super::tables::{Levels, Tables};
use crate::backend::dispatch;
use crate::kernel::simd::{Simd, SimdKernel};
use crate::layout::NumberBuffer;
use crate::wavelet::BitRanks;
use crate::wavelet::engine::{
    Engine, IN_FLIGHT, Mode, Nodes, POINT, READ, RECORD_BITS, SIDE_BIT, SelectBatch, climb,
};

impl Nodes for &Levels {
    #[inline(always)]
    fn nodes<K: SimdKernel<u64>>(self, depth: usize, codes: Simd<u64, K>) -> [Simd<u64, K>; 2] {
        let level = self.get(depth);
        [
            codes.splat_like(level.start as u64),
            (codes.has(level.bit) & SIDE_BIT) | ((level.ones_before as u64) << RECORD_BITS),
        ]
    }

    #[inline(always)]
    fn children<K: SimdKernel<u64>>(
        self,
        depth: usize,
        codes: Simd<u64, K>,
        _: Simd<u64, K>,
        sides: Simd<u64, K>,
    ) -> [Simd<u64, K>; 2] {
        [
            codes | (sides & self.get(depth).bit),
            codes.splat_like(crate::kernel::fill(depth + 1 == self.count)),
        ]
    }

    #[inline(always)]
    fn ones_start(self, depth: usize) -> u64 {
        self.get(depth).zeros as u64
    }
}

impl Levels {
    /// Takes each position, with its code if `POINT`, below the last level. All walks arrive
    /// together, so they stay in order. Returns their indexes and their codes.
    #[inline(never)]
    fn walk<'a, const MODE: Mode>(
        &self,
        bits: &dyn BitRanks,
        engine: &'a mut Engine,
        walks: &mut dyn ExactSizeIterator<Item = (usize, u64)>,
    ) -> impl Iterator<Item = (usize, u64)> + use<'a, MODE> {
        let len = walks.len();
        (engine.walks.len, engine.arrived.len) = (len, 0);
        let [indexes, _, codes] = engine.walks.fields();
        for ((index, code), walk) in indexes.iter_mut().zip(codes).zip(walks) {
            (*index, *code) = (walk.0.min(self.len) as u64, walk.1);
        }
        let walking = &mut *engine;
        dispatch!(bits.cpu(), [Avx512, Avx2], |kernel| walking.descend::<MODE>(kernel, self, bits));
        let [indexes, _, codes] = engine.arrived.fields();
        indexes[..len].iter().zip(&*codes).map(|(&index, &code)| (index as usize, code))
    }
}

impl Tables {
    #[cfg_attr(not(precompiled), inline)]
    fn codes(&self, queries: &[(u64, usize)], codes: &mut Vec<Option<u64>>) {
        let symbols = queries.iter().map(|query| query.0);
        codes.clear();
        match &self.alphabet {
            Some(alphabet) => codes.extend(
                symbols
                    .clone()
                    .zip(alphabet.successor_each(symbols))
                    .map(|(symbol, found)| self.code_by(symbol, found)),
            ),
            None => codes.extend(symbols.map(|symbol| self.code_by(symbol, None))),
        }
    }

    /// Where each code starts below the last level; or with `offset` 1, where it ends.
    #[cfg_attr(not(precompiled), inline)]
    fn leaf_bounds(&self, codes: &[Option<u64>], offset: usize) -> impl Iterator<Item = usize> {
        let leaves = codes.iter().map(move |code| self.levels.leaf(code.unwrap_or(0)) + offset);
        self.leaves.get_each(leaves).map(|start| start.unwrap_or(0) as usize)
    }

    /// The symbols at up to `IN_FLIGHT` positions; anything for one past the end.
    #[cfg_attr(not(precompiled), inline)]
    fn read(
        &self,
        bits: &dyn BitRanks,
        engine: &mut Engine,
        positions: impl ExactSizeIterator<Item = usize>,
        symbols: &mut [u64],
    ) {
        let codes = self
            .levels
            .walk::<READ>(bits, engine, &mut positions.map(|position| (position, 0)))
            .map(|walk| walk.1);
        match &self.alphabet {
            Some(alphabet) => {
                let found = alphabet.get_each(codes.map(|code| code as usize));
                symbols
                    .iter_mut()
                    .zip(found)
                    .for_each(|(symbol, found)| *symbol = found.unwrap_or(0))
            }
            None => symbols.iter_mut().zip(codes).for_each(|(symbol, code)| *symbol = code),
        }
    }

    #[cfg_attr(not(precompiled), inline)]
    pub fn get_batch(&self, bits: &dyn BitRanks, positions: &[usize], answers: &mut [Option<u64>]) {
        let (mut engine, mut symbols) = (Engine::default(), [0; IN_FLIGHT]);
        for (positions, answers) in positions.chunks(IN_FLIGHT).zip(answers.chunks_mut(IN_FLIGHT)) {
            self.read(bits, &mut engine, positions.iter().copied(), &mut symbols);
            for ((answer, &position), &symbol) in answers.iter_mut().zip(positions).zip(&symbols) {
                *answer = (position < self.levels.len).then_some(symbol);
            }
        }
    }

    /// Writes the symbols at up to a buffer's worth of positions.
    #[cfg_attr(not(precompiled), inline)]
    pub fn decode(&self, bits: &dyn BitRanks, positions: Range<usize>, out: &mut NumberBuffer) {
        self.read(bits, &mut Engine::default(), positions, out)
    }

    #[cfg_attr(not(precompiled), inline)]
    pub fn rank_batch(&self, bits: &dyn BitRanks, queries: &[(u64, usize)], answers: &mut [usize]) {
        let (mut engine, mut codes) = (Engine::default(), Vec::new());
        for (queries, answers) in queries.chunks(IN_FLIGHT).zip(answers.chunks_mut(IN_FLIGHT)) {
            self.codes(queries, &mut codes);
            // A symbol with no code has the rank of any other at the start.
            let walks = &mut queries
                .iter()
                .zip(&codes)
                .map(|(query, code)| code.map_or((0, 0), |code| (query.1, code)));
            let ends = self.levels.walk::<POINT>(bits, &mut engine, walks);
            for ((answer, (end, _)), start) in
                answers.iter_mut().zip(ends).zip(self.leaf_bounds(&codes, 0))
            {
                *answer = end.wrapping_sub(start);
            }
        }
    }

    #[cfg_attr(not(precompiled), inline)]
    pub fn select_batch(
        &self,
        select: SelectBatch,
        queries: &[(u64, usize)],
        answers: &mut [Option<usize>],
    ) {
        let mut codes = Vec::new();
        for (queries, answers) in queries.chunks(IN_FLIGHT).zip(answers.chunks_mut(IN_FLIGHT)) {
            self.codes(queries, &mut codes);
            let leaves = self.leaf_bounds(&codes, 0).zip(self.leaf_bounds(&codes, 1));
            for (((answer, query), code), (start, end)) in
                answers.iter_mut().zip(queries).zip(&codes).zip(leaves)
            {
                *answer = code.and((start..end).nth(query.1));
            }
            let rises = |height| {
                let (depth, codes) = (self.levels.count.checked_sub(height + 1), &codes);
                let level = depth.map(|depth| self.levels.get(depth));
                move |query: usize| Some(level?.rise(codes[query].unwrap_or(0)))
            };
            climb(answers, rises, select);
        }
    }
}
