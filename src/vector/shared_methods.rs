//! The public queries that every kind of vector has, written once over those of `queries`.

/// The methods that `AnyVector` and `Queries` share with the structs, in groups.
#[doc(hidden)]
#[macro_export]
macro_rules! __queries {
    (counts $(, $public:ident)?) => {
        /// The number of bits.
        #[inline]
        #[must_use]
        $($public)? fn len(&self) -> usize {
            $crate::__selects!(self.counts()).len
        }

        /// Whether there are no bits.
        #[inline]
        #[must_use]
        $($public)? fn is_empty(&self) -> bool {
            self.len() == 0
        }

        /// The number of ones.
        #[inline]
        #[must_use]
        $($public)? fn count_ones(&self) -> usize {
            $crate::__selects!(self.counts()).ones
        }

        /// The number of zeros.
        #[inline]
        #[must_use]
        $($public)? fn count_zeros(&self) -> usize {
            $crate::__selects!(self.counts()).of(false)
        }

        /// The kernels that answer queries.
        #[inline]
        #[must_use]
        $($public)? fn backend(&self) -> $crate::Backend {
            $crate::__selects!(self.backend())
        }
    };
    (single_select1 $(, $public:ident)?) => {
        /// The position of one number `index`, counted from 0.
        #[inline(always)]
        #[must_use]
        $($public)? fn select1(&self, index: usize) -> ::core::option::Option<usize> {
            $crate::__selects!(self.select1(index))
        }
    };
    (select1_batches $(, $public:ident)?) => {
        /// `select1` of each index, with the cache misses overlapped.
        ///
        /// # Panics
        /// If the slices differ in length.
        #[inline]
        #[track_caller]
        $($public)? fn select1_batch(&self, indexes: &[usize], answers: &mut [::core::option::Option<usize>]) {
            $crate::__selects!(self.select1_batch(indexes, answers))
        }

        /// `select1` of each of the indexes, in order, at the speed of a batch.
        ///
        /// It allocates nothing, and reads its input at most 1024 items ahead of its answers.
        #[inline]
        $($public)? fn select1_each(
            &self,
            indexes: impl ::core::iter::IntoIterator<Item = usize>,
        ) -> impl ::core::iter::Iterator<Item = ::core::option::Option<usize>> {
            $crate::__private::each(indexes, |arguments: &[usize], answers: &mut [_]| self.select1_batch(arguments, answers))
        }
    };
    (single_ranks $(, $public:ident)?) => {
        /// The bit at `position`.
        #[inline(always)]
        #[must_use]
        $($public)? fn get(&self, position: usize) -> ::core::option::Option<bool> {
            self.get_rank1(position).map(|(bit, _)| bit)
        }

        /// The bit at `position` and the ones before it, for the price of one query.
        #[inline(always)]
        #[must_use]
        $($public)? fn get_rank1(&self, position: usize) -> ::core::option::Option<(bool, usize)> {
            $crate::__ranks!(self.get_rank1(position))
        }

        /// The ones in `0..min(position, len)`.
        #[inline(always)]
        #[must_use]
        $($public)? fn rank1(&self, position: usize) -> usize {
            $crate::__ranks!(self.rank1(position))
        }

        /// The zeros in `0..min(position, len)`.
        #[inline(always)]
        #[must_use]
        $($public)? fn rank0(&self, position: usize) -> usize {
            position.min($crate::__selects!(self.counts()).len).wrapping_sub(self.rank1(position))
        }

        /// The position of zero number `index`, counted from 0.
        #[inline(always)]
        #[must_use]
        $($public)? fn select0(&self, index: usize) -> ::core::option::Option<usize> {
            $crate::__ranks!(self.select0(index))
        }

        /// Starts loading the directory entry that a rank or `get` at `position` will read.
        ///
        /// It never waits. The block's own address is in that entry, so a batch hides more.
        #[inline(always)]
        $($public)? fn prefetch(&self, position: usize) {
            $crate::__ranks!(self.prefetch(position))
        }
    };
    (derived $(, $public:ident)?) => {
        /// `rank1` of both ends, so the numbers of the ones that lie in `positions`.
        #[inline]
        #[must_use]
        $($public)? fn rank1_range(&self, positions: ::core::ops::Range<usize>) -> ::core::ops::Range<usize> {
            self.rank1(positions.start)..self.rank1(positions.end)
        }

        /// `rank0` of both ends, so the numbers of the zeros that lie in `positions`.
        #[inline]
        #[must_use]
        $($public)? fn rank0_range(&self, positions: ::core::ops::Range<usize>) -> ::core::ops::Range<usize> {
            self.rank0(positions.start)..self.rank0(positions.end)
        }

        /// The last zero at or before `position`.
        #[inline]
        #[must_use]
        $($public)? fn predecessor0(&self, position: usize) -> ::core::option::Option<usize> {
            self.select0(self.rank0(position.saturating_add(1)).checked_sub(1)?)
        }

        /// The first zero at or after `position`.
        #[inline]
        #[must_use]
        $($public)? fn successor0(&self, position: usize) -> ::core::option::Option<usize> {
            self.select0(self.rank0(position))
        }
    };
    (iterators $(, $public:ident)?) => {
        /// Every bit, in order.
        #[inline]
        $($public)? fn iter(&self) -> $crate::bits::Bits<'_> {
            $crate::__private::iter::bits($crate::__private::HasDecodes::__decodes(self))
        }

        /// The positions of the ones, in order. It jumps over gaps, and so does its `nth`.
        #[inline]
        $($public)? fn iter_ones(&self) -> $crate::bits::Positions<'_> {
            $crate::__private::iter::positions($crate::__private::HasDecodes::__decodes(self), true, 0)
        }

        /// The positions of the zeros, in order. It jumps over gaps, and so does its `nth`.
        #[inline]
        $($public)? fn iter_zeros(&self) -> $crate::bits::Positions<'_> {
            $crate::__private::iter::positions($crate::__private::HasDecodes::__decodes(self), false, 0)
        }

        /// The plain vector, a word at a time, as `from_words` takes it. Bits past the end are zero.
        #[inline]
        $($public)? fn iter_words(&self) -> $crate::bits::Words<'_> {
            $crate::__private::iter::words($crate::__private::HasDecodes::__decodes(self))
        }

        /// `iter_words`, collected.
        #[inline]
        #[must_use]
        $($public)? fn to_words(&self) -> $crate::__private::Vec<u64> {
            ::core::iter::Iterator::collect(self.iter_words())
        }
    };
    (trait_only $(, $public:ident)?) => {
        /// The bits, in a vector that you can change.
        #[inline]
        #[must_use]
        $($public)? fn to_bit_vec(&self) -> $crate::bits::BitVec {
            $crate::bits::BitVec::from_vec(self.to_words(), self.len())
        }

        /// Each longest run of ones, in order.
        #[inline]
        $($public)? fn iter_runs(&self) -> $crate::bits::OneRuns<'_> {
            $crate::__private::iter::runs($crate::__private::HasDecodes::__decodes(self))
        }

        /// The positions of the ones at or after `position`, in order.
        #[inline]
        $($public)? fn iter_ones_from(&self, position: usize) -> $crate::bits::Positions<'_> {
            $crate::__private::iter::positions($crate::__private::HasDecodes::__decodes(self), true, self.rank1(position))
        }
    };
    (rank_batches $(, $public:ident)?) => {
        /// `rank1` of each position, with the cache misses overlapped.
        ///
        /// # Panics
        /// If the slices differ in length.
        #[inline]
        #[track_caller]
        $($public)? fn rank1_batch(&self, positions: &[usize], answers: &mut [usize]) {
            $crate::__ranks!(self.rank1_batch(positions, answers))
        }

        /// `rank0` of each position, with the cache misses overlapped.
        ///
        /// # Panics
        /// If the slices differ in length.
        #[inline]
        #[track_caller]
        $($public)? fn rank0_batch(&self, positions: &[usize], answers: &mut [usize]) {
            $crate::__ranks!(self.rank1_batch(positions, answers));
            $crate::__private::turn_to_zeros($crate::__selects!(self.counts()).len, positions, answers)
        }

        /// `select0` of each index, with the cache misses overlapped.
        ///
        /// # Panics
        /// If the slices differ in length.
        #[inline]
        #[track_caller]
        $($public)? fn select0_batch(&self, indexes: &[usize], answers: &mut [::core::option::Option<usize>]) {
            $crate::__ranks!(self.select0_batch(indexes, answers))
        }

        /// `rank1` of each of the positions, in order, at the speed of a batch.
        ///
        /// It allocates nothing, and reads its input at most 1024 items ahead of its answers.
        #[inline]
        $($public)? fn rank1_each(
            &self,
            positions: impl ::core::iter::IntoIterator<Item = usize>,
        ) -> impl ::core::iter::Iterator<Item = usize> {
            $crate::__private::each(positions, |arguments: &[usize], answers: &mut [_]| self.rank1_batch(arguments, answers))
        }

        /// `rank0` of each of the positions, in order, at the speed of a batch.
        ///
        /// It allocates nothing, and reads its input at most 1024 items ahead of its answers.
        #[inline]
        $($public)? fn rank0_each(
            &self,
            positions: impl ::core::iter::IntoIterator<Item = usize>,
        ) -> impl ::core::iter::Iterator<Item = usize> {
            $crate::__private::each(positions, |arguments: &[usize], answers: &mut [_]| self.rank0_batch(arguments, answers))
        }

        /// `select0` of each of the indexes, in order, at the speed of a batch.
        ///
        /// It allocates nothing, and reads its input at most 1024 items ahead of its answers.
        #[inline]
        $($public)? fn select0_each(
            &self,
            indexes: impl ::core::iter::IntoIterator<Item = usize>,
        ) -> impl ::core::iter::Iterator<Item = ::core::option::Option<usize>> {
            $crate::__private::each(indexes, |arguments: &[usize], answers: &mut [_]| self.select0_batch(arguments, answers))
        }
    };
}

/// Calls a method of `Selects`, which need not be in scope.
#[doc(hidden)]
#[macro_export]
macro_rules! __selects {
    ($vector:ident.$method:ident($($argument:expr),*)) => {
        $crate::__private::Selects::$method($crate::__private::HasSelects::__selects($vector) $(, $argument)*)
    };
}

/// Calls a method of `Ranks`, which need not be in scope.
#[doc(hidden)]
#[macro_export]
macro_rules! __ranks {
    ($vector:ident.$method:ident($($argument:expr),*)) => {
        $crate::__private::Ranks::$method($crate::__private::HasRanks::__ranks($vector) $(, $argument)*)
    };
}
