//! The public queries of an index, written once for `FmIndex` and `AnyIndex`.

/// The type has a method `searcher`, and perhaps a parameter.
macro_rules! index_queries {
    ($($vector:ident)?) => {
        /// The empty pattern, to extend a symbol at a time.
        #[must_use]
        pub fn cursor(&self) -> $crate::fm::Cursor<'_> {
            self.searcher().cursor()
        }

        /// The empty pattern, to extend on either side; `None` unless the index is bidirectional.
        #[must_use]
        pub fn two_way_cursor(&self) -> Option<$crate::fm::TwoWayCursor<'_>> {
            self.searcher().two_way_cursor()
        }

        /// The named texts, in order. An index of one plain text has none.
        pub fn records(
            &self,
        ) -> impl ExactSizeIterator<Item = $crate::fm::Record<'_>> + DoubleEndedIterator + Clone {
            self.searcher().records()
        }

        /// The record that a position lies in, or is the end of, and the offset in it.
        #[must_use]
        pub fn record_at(&self, position: usize) -> Option<($crate::fm::Record<'_>, usize)> {
            self.searcher().record_at(position)
        }

        /// The text's length.
        #[must_use]
        pub fn len(&self) -> usize {
            self.searcher().len()
        }

        /// Whether the text is empty.
        #[must_use]
        pub fn is_empty(&self) -> bool {
            self.len() == 0
        }

        /// The kernels that answer queries.
        #[must_use]
        pub fn backend(&self) -> $crate::Backend {
            self.searcher().walks.bits.cpu().backend()
        }

        /// The steps that it was built with.
        #[must_use]
        pub fn sampling(&self) -> $crate::fm::Sampling {
            self.searcher().sampling()
        }

        /// The number of occurrences of `pattern`, overlapping ones included.
        #[must_use]
        pub fn count(&self, pattern: impl AsRef<[u8]>) -> usize {
            self.searcher().rows_of(pattern.as_ref()).len()
        }

        /// `count` of each pattern, with the searches interleaved.
        ///
        /// # Panics
        /// If the slices differ in length.
        #[track_caller]
        pub fn count_batch(&self, patterns: &[impl AsRef<[u8]>], counts: &mut [usize]) {
            self.searcher().count_batch(patterns, counts);
        }

        /// Where `pattern` occurs, in no particular order.
        ///
        /// # Panics
        /// If the index has no locate samples. [`Self::sampling`] tells, and [`Self::locate_batch`]
        /// returns an error instead.
        #[track_caller]
        pub fn locate<P: AsRef<[u8]>>(
            &self,
            pattern: P,
        ) -> impl Iterator<Item = usize> + use<'_, $($vector,)? P> {
            self.searcher().locate_pattern(pattern.as_ref())
        }

        /// `locate` of each pattern, with all searches and all occurrences interleaved.
        ///
        /// # Errors
        /// If the index has no locate samples, or if memory runs out.
        pub fn locate_batch(&self, patterns: &[impl AsRef<[u8]>]) -> Result<Vec<Vec<usize>>, Error> {
            self.searcher().locate_batch(patterns)
        }

        /// The numbers of the records in which `pattern` occurs, rising. An index of one plain text
        /// has no records, and so gives none.
        ///
        /// # Errors
        /// If the index has no locate samples, or if memory runs out.
        pub fn records_with(&self, pattern: impl AsRef<[u8]>) -> Result<Vec<usize>, Error> {
            self.searcher().records_with(pattern.as_ref())
        }

        /// The parts of `query` that occur in the text and lie inside no longer such part, by their
        /// starts. It leaves out those with fewer than `min_length` bytes, and the empty ones.
        ///
        /// Matches may overlap, and none spans two records. Bytes are compared as `count` compares
        /// them. It needs no samples, and a greater `min_length` makes it faster.
        ///
        /// # Panics
        /// If the matches do not fit in memory. [`Self::try_longest_matches`] returns an error instead.
        #[must_use]
        pub fn longest_matches(&self, query: impl AsRef<[u8]>, min_length: usize) -> Vec<$crate::fm::Match> {
            self.try_longest_matches(query, min_length).unwrap_or_else(|error| panic!("{error}"))
        }

        /// [`Self::longest_matches`], for a caller that must outlive a lack of memory.
        ///
        /// # Errors
        /// If memory runs out.
        pub fn try_longest_matches(&self, query: impl AsRef<[u8]>, min_length: usize) -> Result<Vec<$crate::fm::Match>, Error> {
            self.searcher().longest_matches(query.as_ref(), min_length, false)
        }

        /// [`Self::longest_matches`] among the parts that cut no character, so that each range can index
        /// `query`. The ranges and `min_length` still count bytes.
        ///
        /// # Errors
        /// If memory runs out.
        pub fn longest_str_matches(&self, query: &str, min_length: usize) -> Result<Vec<$crate::fm::Match>, Error> {
            self.searcher().longest_matches(query.as_bytes(), min_length, true)
        }

        /// The parts of `text` that lie in stretches of `min_length` characters which the index has too, and
        /// the record that covers the most. A shorter text is covered only as a whole.
        ///
        /// A stretch that occurs over 1,000 times proposes only some of its records.
        ///
        /// # Errors
        /// If the index lacks samples that it needs, or if memory runs out.
        pub fn overlap(&self, text: &str, min_length: usize) -> Result<$crate::fm::Overlap, Error> {
            self.searcher().overlap(text, min_length)
        }

        #[cfg(feature = "regex")]
        $crate::fm::pattern::pattern_queries!();

        /// The text in `range`.
        ///
        /// # Errors
        /// If the range is reversed or past the end, or if the index has no extract samples.
        pub fn extract(&self, range: std::ops::Range<usize>) -> Result<Vec<u8>, Error> {
            self.searcher().extract(range)
        }

        /// `extract` of each range, with all of their walks interleaved. For short ranges it is several
        /// times faster than a loop.
        ///
        /// # Errors
        /// As for [`Self::extract`].
        pub fn extract_batch(&self, ranges: &[std::ops::Range<usize>]) -> Result<Vec<Vec<u8>>, Error> {
            self.searcher().extract_batch(ranges)
        }

        /// The whole text, several times faster than `extract` gives it.
        ///
        /// Beside the text it takes a table of 4 bytes for each of its bytes. If that cannot be allocated, or
        /// from 4 GiB on, it works as `extract` does. To set a limit, or to read in pieces, use [`Self::decoder`].
        ///
        /// # Errors
        /// If the index has no extract samples, or if the text does not fit in memory.
        pub fn decode(&self) -> Result<Vec<u8>, Error> {
            self.searcher().decode()
        }

        /// Prepares to read about so many `bytes` of the text, in any pieces. It fills the table of
        /// [`Self::decode`] if that pays and takes at most `memory` bytes, and else takes none.
        #[must_use]
        pub fn decoder(&self, bytes: usize, memory: u64) -> $crate::fm::Decoder<'_> {
            self.searcher().decoder(bytes, memory)
        }

        /// Whether its records came from FASTA or FASTQ. They are then in upper case, and
        /// [`Self::search`] ignores a pattern's case.
        #[must_use]
        pub fn has_sequences(&self) -> bool {
            self.searcher().has_sequences()
        }

        /// The places that match `pattern`, by position and then by strand.
        ///
        /// # Errors
        /// If the index has no locate samples, or if the search is for nucleotides and the index
        /// has other symbols.
        pub fn search(&self, pattern: impl AsRef<[u8]>, search: $crate::fm::Search) -> Result<Vec<$crate::fm::Hit>, Error> {
            self.search_batch(&[pattern], search)?.next().expect("each pattern has a result")
        }

        /// `search` of each pattern, with the searches interleaved. The hits are located as the iterator
        /// reaches them, so memory follows the largest pattern's, not all of them.
        ///
        /// # Errors
        /// As for [`Self::search`]. An item is an error if its hits do not fit in memory.
        pub fn search_batch<'a, P: AsRef<[u8]>>(
            &'a self,
            patterns: &'a [P],
            search: $crate::fm::Search,
        ) -> Result<impl Iterator<Item = Result<Vec<$crate::fm::Hit>, Error>>, Error> {
            self.searcher().hits(patterns.iter().map(AsRef::as_ref).collect(), search)
        }

        /// The number of hits that `search` gives for each pattern. It locates none, and so needs no samples.
        ///
        /// # Errors
        /// If the search is for nucleotides and the index has other symbols.
        pub fn count_hits(&self, patterns: &[impl AsRef<[u8]>], search: $crate::fm::Search) -> Result<Vec<usize>, Error> {
            self.searcher().count_hits(&patterns.iter().map(AsRef::as_ref).collect::<Vec<_>>(), search)
        }
    };
}
pub(crate) use index_queries;
