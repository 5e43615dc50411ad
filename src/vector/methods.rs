//! The generated structs' methods, written once for the trait and for the structs' own `impl` blocks.

/// The methods that `select_only` structs have too.
#[doc(hidden)]
#[macro_export]
macro_rules! __common_methods {
    ($($public:ident)?) => {
        /// Compresses `len` bits, where bit `i` is `words[i / 64] >> (i % 64) & 1`.
        ///
        /// Bits past `len` are ignored.
        ///
        /// # Errors
        /// If `words` has fewer than `len` bits, if `len` is past the limit, or if memory runs out.
        #[inline]
        $($public)? fn from_words(words: &[u64], len: usize) -> ::core::result::Result<Self, $crate::Error> {
            $crate::__private::Generated::__from_words(words, len)
        }

        /// Starts a build that never holds the plain vector.
        #[inline]
        $($public)? fn builder() -> $crate::Builder<Self> {
            $crate::__private::Generated::__builder()
        }

        $crate::__queries!(counts $(, $public)?);
        $crate::__queries!(single_select1 $(, $public)?);
        $crate::__queries!(select1_batches $(, $public)?);

        /// `select1` without its check.
        ///
        /// # Safety
        /// `index` must be less than `count_ones()`.
        #[inline]
        #[must_use]
        $($public)? unsafe fn select1_unchecked(&self, index: usize) -> usize {
            // SAFETY: every index below the count has an answer, whatever the sections hold.
            unsafe { self.select1(index).unwrap_unchecked() }
        }
    };
}

/// The methods that need the rank data.
#[doc(hidden)]
#[macro_export]
macro_rules! __rank_methods {
    ($($public:ident)?) => {
        $crate::__queries!(single_ranks $(, $public)?);
        $crate::__queries!(rank_batches $(, $public)?);
        $crate::__queries!(derived $(, $public)?);
        $crate::__queries!(iterators $(, $public)?);

        /// The last one at or before `position`.
        #[inline]
        #[must_use]
        $($public)? fn predecessor1(&self, position: usize) -> ::core::option::Option<usize> {
            $crate::__private::Generated::__core(self).predecessor1(position)
        }

        /// The first one at or after `position`.
        #[inline]
        #[must_use]
        $($public)? fn successor1(&self, position: usize) -> ::core::option::Option<usize> {
            $crate::__private::Generated::__core(self).successor1(position)
        }

        /// `get` without its check.
        ///
        /// # Safety
        /// `position` must be less than `len()`.
        #[inline]
        #[must_use]
        $($public)? unsafe fn get_unchecked(&self, position: usize) -> bool {
            // SAFETY: the caller's promise is stronger.
            unsafe { $crate::__private::Generated::__core(self).rank1_unchecked::<(bool, usize)>(position).0 }
        }

        /// `rank1` without its check.
        ///
        /// # Safety
        /// `position` must be at most `len()`.
        #[inline]
        #[must_use]
        $($public)? unsafe fn rank1_unchecked(&self, position: usize) -> usize {
            // SAFETY: the caller's promise is the same.
            unsafe { $crate::__private::Generated::__core(self).rank1_unchecked(position) }
        }

        /// `rank0` without its check.
        ///
        /// # Safety
        /// `position` must be at most `len()`.
        #[inline]
        #[must_use]
        $($public)? unsafe fn rank0_unchecked(&self, position: usize) -> usize {
            // SAFETY: the caller's promise is the same.
            position.wrapping_sub(unsafe { self.rank1_unchecked(position) })
        }

        /// `select0` without its check.
        ///
        /// # Safety
        /// `index` must be less than `count_zeros()`.
        #[inline]
        #[must_use]
        $($public)? unsafe fn select0_unchecked(&self, index: usize) -> usize {
            // SAFETY: every index below the count has an answer, whatever the sections hold.
            unsafe { self.select0(index).unwrap_unchecked() }
        }

        /// Runs your own loop of queries under one dispatch.
        #[inline]
        $($public)? fn dispatch<Task: $crate::QueryLoop>(&self, task: Task) -> Task::Output {
            $crate::__private::Generated::__core(self).dispatch(task)
        }

    };
}
