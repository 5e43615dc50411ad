//! The public queries of a tree, written once for `WaveletTree` and `AnyWaveletTree`.

/// The type has a field `tree`, and the methods `ranks` and `selects`, which give its bits.
macro_rules! tree_queries {
    ([$($generics:tt)*] $type:ty) => { const _: () = {
        use alloc::borrow::ToOwned;
        use alloc::vec::Vec;
        use core::ops::{Bound, Range, RangeBounds};

        use $crate::iter::buffered::Decode;
        use $crate::layout::{BUFFERED_NUMBERS, NumberBuffer, Window, pipeline};
        use $crate::wavelet::batch::Batch;
        use $crate::wavelet::engine::IN_FLIGHT;
        use $crate::wavelet::{Shape, Walks, select_batch_on, select_on};

        impl<$($generics)*> $type {
            /// The number of symbols.
            #[must_use]
            pub fn len(&self) -> usize {
                self.tree.symbols
            }

            /// Whether there are no symbols.
            #[must_use]
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }

            /// The shape that it was built with.
            #[must_use]
            pub fn shape(&self) -> Shape {
                self.tree.shape
            }

            fn clamped(&self, positions: Range<usize>) -> Range<usize> {
                positions.start.min(self.len())..positions.end.min(self.len())
            }

            fn batch(&self) -> Batch<'_> {
                Batch::new(Walks { tree: &self.tree, bits: self.ranks() })
            }

            /// The symbol at `position`.
            #[must_use]
            pub fn get(&self, position: usize) -> Option<u8> {
                (position < self.len()).then(|| Walks { tree: &self.tree, bits: self.ranks() }.read(position).0)
            }

            /// The occurrences of `symbol` in `0..min(position, len)`.
            #[must_use]
            pub fn rank(&self, symbol: u8, position: usize) -> usize {
                let position = position.min(self.len());
                if !self.tree.has(symbol) {
                    return 0;
                }
                let walks = Walks { tree: &self.tree, bits: self.ranks() };
                if walks.bits.is_worth_estimating() {
                    walks.estimate_rank(symbol, position);
                }
                walks.rank(symbol, position)
            }

            /// `rank` of each symbol and position, with the cache misses overlapped.
            ///
            /// # Panics
            /// If the slices differ in length.
            #[track_caller]
            pub fn rank_batch(&self, queries: &[(u8, usize)], answers: &mut [usize]) {
                pipeline::check_lengths(queries.len(), answers.len());
                let (mut batch, mut symbols) = (self.batch(), Vec::new());
                for (queries, answers) in queries.chunks(IN_FLIGHT).zip(answers.chunks_mut(IN_FLIGHT)) {
                    symbols.resize(queries.len(), 0);
                    for ((symbol, position), query) in symbols.iter_mut().zip(&mut *answers).zip(queries) {
                        (*symbol, *position) = *query;
                    }
                    batch.rank(&symbols, answers);
                }
            }

            /// `get` of each position, with the cache misses overlapped.
            ///
            /// # Panics
            /// If the slices differ in length.
            #[track_caller]
            pub fn get_batch(&self, positions: &[usize], answers: &mut [Option<u8>]) {
                pipeline::check_lengths(positions.len(), answers.len());
                let (mut batch, mut ranks, mut symbols) = (self.batch(), Vec::new(), [0; IN_FLIGHT]);
                for (positions, answers) in positions.chunks(IN_FLIGHT).zip(answers.chunks_mut(IN_FLIGHT)) {
                    positions.clone_into(&mut ranks);
                    batch.read(&mut ranks, &mut symbols);
                    for ((answer, &position), symbol) in answers.iter_mut().zip(positions).zip(symbols) {
                        *answer = (position < self.len()).then_some(symbol);
                    }
                }
            }

            /// The position of occurrence `index` of `symbol`, counted from 0.
            #[must_use]
            pub fn select(&self, symbol: u8, index: usize) -> Option<usize> {
                self.tree.select(symbol, index, |digit, index| select_on(self.selects(), digit, index))
            }

            /// `select` of each symbol and index, with the cache misses overlapped.
            ///
            /// # Panics
            /// If the slices differ in length.
            #[track_caller]
            pub fn select_batch(&self, queries: &[(u8, usize)], answers: &mut [Option<usize>]) {
                pipeline::check_lengths(queries.len(), answers.len());
                for (queries, answers) in queries.chunks(IN_FLIGHT).zip(answers.chunks_mut(IN_FLIGHT)) {
                    self.tree.select_batch(queries, answers, &select_batch_on(self.selects()));
                }
            }

            /// How many of these positions have one of these symbols. Positions past the end have none.
            ///
            /// A balanced tree takes 32 ranks. The others walk to each of the symbols, or if those are more
            /// than 8 to each symbol at the positions.
            #[must_use]
            pub fn count_range(&self, positions: Range<usize>, symbols: impl RangeBounds<u8>) -> usize {
                let limit = |bound: Bound<&u8>, is_end: bool| match bound {
                    Bound::Included(&symbol) => usize::from(symbol) + usize::from(is_end),
                    Bound::Excluded(&symbol) => usize::from(symbol) + usize::from(!is_end),
                    Bound::Unbounded => usize::from(is_end) * 256,
                };
                let symbols = limit(symbols.start_bound(), false)..limit(symbols.end_bound(), true);
                Walks { tree: &self.tree, bits: self.ranks() }.count_range(self.clamped(positions), symbols)
            }

            /// Symbol number `index`, counted from 0, if those at these positions were sorted.
            ///
            /// A balanced tree takes 16 ranks. The others walk to each symbol at the positions.
            #[must_use]
            pub fn quantile(&self, positions: Range<usize>, index: usize) -> Option<u8> {
                let positions = self.clamped(positions);
                (index < positions.len()).then(|| Walks { tree: &self.tree, bits: self.ranks() }.quantile(positions, index))?
            }
        }

        impl<$($generics)*> Decode for $type {
            const WINDOWS: usize = 4;

            fn window(&self, position: usize, _: u64) -> Window {
                Window::single(self.get(position).map_or(0, u64::from))
            }

            fn decode(&self, positions: Range<usize>, out: &mut NumberBuffer) {
                let (mut positions, mut symbols) = (Vec::from_iter(positions), [0; BUFFERED_NUMBERS]);
                self.batch().read(&mut positions, &mut symbols);
                out.iter_mut().zip(symbols).for_each(|(place, symbol)| *place = symbol.into());
            }
        }
    }; };
}
pub(crate) use tree_queries;
