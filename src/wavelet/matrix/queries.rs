//! The public queries of a matrix, written once for `WaveletMatrix` and `AnyWaveletMatrix`.

/// The type has a field `tables`, and the methods `ranks` and `selects`, which give its bits.
macro_rules! matrix_queries {
    ([$($generics:tt)*] $type:ty) => { const _: () = {
        use core::ops::{Bound, Range, RangeBounds};

        use $crate::iter::buffered::Decode;
        use $crate::layout::{NumberBuffer, Window, pipeline};
        use $crate::wavelet::{select_batch_on, select_on};

        impl<$($generics)*> $type {
            /// The number of symbols.
            #[must_use]
            pub fn len(&self) -> usize {
                self.tables.levels.len
            }

            /// Whether there are no symbols.
            #[must_use]
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }

            /// The symbol at `position`.
            #[must_use]
            pub fn get(&self, position: usize) -> Option<u64> {
                (position < self.len()).then(|| self.tables.symbol(self.tables.levels.read(self.ranks(), position).0))
            }

            /// The symbol at `position` and how often it comes before, for little more than `get` costs.
            #[must_use]
            pub fn get_rank(&self, position: usize) -> Option<(u64, usize)> {
                let levels = &self.tables.levels;
                let (code, end) = (position < self.len()).then(|| levels.read(self.ranks(), position))?;
                Some((self.tables.symbol(code), end.wrapping_sub(self.tables.leaf_start(levels.leaf(code)))))
            }

            /// The occurrences of `symbol` in `0..min(position, len)`.
            #[must_use]
            pub fn rank(&self, symbol: u64, position: usize) -> usize {
                let (Some(code), levels) = (self.tables.code(symbol), &self.tables.levels) else { return 0 };
                let end = levels.rank(self.ranks(), code, position.min(self.len()));
                end.wrapping_sub(self.tables.leaf_start(levels.leaf(code)))
            }

            /// The position of occurrence `index` of `symbol`, counted from 0.
            #[must_use]
            pub fn select(&self, symbol: u64, index: usize) -> Option<usize> {
                let (code, levels) = (self.tables.code(symbol)?, &self.tables.levels);
                let leaf = levels.leaf(code);
                let mut index =
                    (self.tables.leaf_start(leaf)..self.tables.leaf_start(leaf + 1)).nth(index)?;
                for level in levels.iter().rev() {
                    let rise = level.rise(code);
                    let found = select_on(self.selects(), rise.digit, index.wrapping_add(rise.skipped))?;
                    index = found.wrapping_sub(rise.start);
                }
                Some(index)
            }

            /// `get` of each position, with the cache misses overlapped.
            ///
            /// # Panics
            /// If the slices differ in length.
            #[track_caller]
            pub fn get_batch(&self, positions: &[usize], answers: &mut [Option<u64>]) {
                pipeline::check_lengths(positions.len(), answers.len());
                self.tables.get_batch(self.ranks(), positions, answers);
            }

            /// `rank` of each symbol and position, with the cache misses overlapped.
            ///
            /// # Panics
            /// If the slices differ in length.
            #[track_caller]
            pub fn rank_batch(&self, queries: &[(u64, usize)], answers: &mut [usize]) {
                pipeline::check_lengths(queries.len(), answers.len());
                self.tables.rank_batch(self.ranks(), queries, answers);
            }

            /// `select` of each symbol and index, with the cache misses overlapped.
            ///
            /// # Panics
            /// If the slices differ in length.
            #[track_caller]
            pub fn select_batch(&self, queries: &[(u64, usize)], answers: &mut [Option<usize>]) {
                pipeline::check_lengths(queries.len(), answers.len());
                self.tables.select_batch(&select_batch_on(self.selects()), queries, answers);
            }

            fn clamped(&self, Range { start, end }: Range<usize>) -> Range<usize> {
                start.min(end).min(self.len())..end.min(self.len())
            }

            /// How many of these positions have one of these symbols. Positions past the end have none.
            #[must_use]
            pub fn count_range(&self, positions: Range<usize>, symbols: impl RangeBounds<u64>) -> usize {
                let below = |bound: Bound<&u64>, is_end: bool| {
                    let limit = match bound {
                        Bound::Included(&symbol) => symbol.checked_add(is_end.into()),
                        Bound::Excluded(&symbol) => symbol.checked_add((!is_end).into()),
                        Bound::Unbounded => (!is_end).then_some(0),
                    };
                    let code = limit.map_or(u64::MAX, |limit| self.tables.codes_below(limit));
                    self.tables.levels.count_below(
                        self.ranks(),
                        self.clamped(positions.clone()),
                        code,
                    )
                };
                below(symbols.end_bound(), true).saturating_sub(below(symbols.start_bound(), false))
            }

            /// Symbol number `index`, counted from 0, if those at these positions were sorted.
            #[must_use]
            pub fn quantile(&self, positions: Range<usize>, index: usize) -> Option<u64> {
                let positions = self.clamped(positions);
                (index < positions.len()).then(|| {
                    self.tables.symbol(self.tables.levels.quantile(self.ranks(), positions, index))
                })
            }

            /// The least symbol at these positions that is at least `symbol`.
            #[must_use]
            pub fn next_symbol(&self, positions: Range<usize>, symbol: u64) -> Option<u64> {
                self.quantile(positions.clone(), self.count_range(positions, ..symbol))
            }

            /// Each symbol at these positions, in rising order, with its count. It does the work for a
            /// symbol only when it is reached.
            pub fn distinct(&self, positions: Range<usize>) -> impl Iterator<Item = (u64, usize)> + Clone {
                let codes = self.tables.levels.distinct(self.ranks(), self.clamped(positions));
                codes.map(|(code, count)| (self.tables.symbol(code), count))
            }
        }

        impl<$($generics)*> Decode for $type {
            const WINDOWS: usize = 4;

            fn window(&self, position: usize, _: u64) -> Window {
                Window::single(self.get(position).unwrap_or(0))
            }

            fn decode(&self, positions: Range<usize>, out: &mut NumberBuffer) {
                self.tables.decode(self.ranks(), positions, out)
            }
        }
    }; };
}
pub(crate) use matrix_queries;
