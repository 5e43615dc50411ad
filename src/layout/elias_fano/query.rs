//! The two queries of a sequence, as steps that single calls and batches share. Each takes two
//! functions: from its caller's argument to its own, and from what it finds to its caller's answer.

use core::marker::PhantomData;

use super::{Place, Sequence};
use crate::kernel::Kernel;
use crate::layout::pipeline::{Query, Started};

/// Finds the place of the number with an index.
#[derive(Clone, Copy)]
pub struct Get<'a, K, T, I, F> {
    sequence: &'a Sequence,
    kernel: K,
    index: I,
    answer: F,
    argument: PhantomData<T>,
}

impl<'a, K: Kernel, T, I: Fn(T) -> u64, F: Fn(T, Place) -> A, A> Get<'a, K, T, I, F> {
    /// An index past the end gives any place.
    #[inline(always)]
    pub fn new(sequence: &'a Sequence, kernel: K, index: I, answer: F) -> Self {
        Self { sequence, kernel, index, answer, argument: PhantomData }
    }
}

impl<K: Kernel, T: Copy, I, F, A: Copy + Default> Query for Get<'_, K, T, I, F>
where
    I: Fn(T) -> u64 + Copy,
    F: Fn(T, Place) -> A + Copy,
{
    type Argument = T;
    type Answer = A;
    type Probe = (T, [u64; 2]);
    type Job = ();
    const DECODERS: usize = 1;

    #[inline(always)]
    fn prefetch_probe(self, argument: T) {
        self.sequence.prefetch_sample(true, (self.index)(argument));
    }

    #[inline(always)]
    fn probe(self, argument: T) -> Self::Probe {
        (argument, self.sequence.scan_start(self.kernel, true, (self.index)(argument)))
    }

    #[inline(always)]
    fn prefetch_start(self, (argument, start): Self::Probe) {
        self.sequence.prefetch_scan(start);
        self.sequence.data.prefetch_range(self.sequence.low_offset((self.index)(argument)), 8);
    }

    #[inline(always)]
    unsafe fn start(self, (argument, start): Self::Probe) -> Started<Self> {
        let position = self.sequence.scan(self.kernel, true, start);
        Started::done((self.answer)(argument, Sequence::place_of((self.index)(argument), position)))
    }

    #[inline(always)]
    fn prefetch_finish(self, (): ()) {}

    #[inline(always)]
    fn finish(self, (): (), _: usize) -> A {
        A::default()
    }
}

/// Finds the place after the numbers that are less than a value, or if `AT_MOST` at most it.
#[derive(Clone, Copy)]
pub struct Find<'a, const AT_MOST: bool, K, T, V, F> {
    sequence: &'a Sequence,
    kernel: K,
    value: V,
    answer: F,
    argument: PhantomData<T>,
}

impl<'a, const AT_MOST: bool, K: Kernel, T, V, F, A> Find<'a, AT_MOST, K, T, V, F>
where
    V: Fn(T) -> u64,
    F: Fn(T, Place) -> A,
{
    #[inline(always)]
    pub fn new(sequence: &'a Sequence, kernel: K, value: V, answer: F) -> Self {
        Self { sequence, kernel, value, answer, argument: PhantomData }
    }

    /// The least value that is not counted, within the limit.
    #[inline(always)]
    fn bound(&self, argument: T) -> u64 {
        (self.value)(argument).saturating_add(AT_MOST.into()).min(self.sequence.limit())
    }

    #[inline(always)]
    fn bucket(&self, argument: T) -> u64 {
        self.bound(argument) >> self.sequence.width()
    }
}

impl<const AT_MOST: bool, K: Kernel, T: Copy + Default, V, F, A: Copy + Default> Query
    for Find<'_, AT_MOST, K, T, V, F>
where
    V: Fn(T) -> u64 + Copy,
    F: Fn(T, Place) -> A + Copy,
{
    type Argument = T;
    type Answer = A;
    type Probe = (T, [u64; 2]);
    /// The argument, and the position of its bucket's zero.
    type Job = (T, u64);
    const DECODERS: usize = 1;

    #[inline(always)]
    fn prefetch_probe(self, argument: T) {
        self.sequence.prefetch_sample(false, self.bucket(argument));
    }

    #[inline(always)]
    fn probe(self, argument: T) -> Self::Probe {
        (argument, self.sequence.scan_start(self.kernel, false, self.bucket(argument)))
    }

    /// Each bucket has about one number, so the low parts can load beside the high ones.
    #[inline(always)]
    fn prefetch_guess(self, (argument, [position, skipped]): Self::Probe) {
        let index =
            position.wrapping_sub(self.bucket(argument)).wrapping_add(skipped.wrapping_mul(2));
        self.sequence.data.prefetch_near(self.sequence.low_offset(index));
    }

    #[inline(always)]
    fn prefetch_start(self, (_, start): Self::Probe) {
        self.sequence.prefetch_scan(start);
    }

    #[inline(always)]
    unsafe fn start(self, (argument, start): Self::Probe) -> Started<Self> {
        let job = (argument, self.sequence.scan(self.kernel, false, start));
        Started { is_done: false, answer: A::default(), job, decoder: 0 }
    }

    #[inline(always)]
    fn prefetch_finish(self, (argument, zero): Self::Job) {
        let first = zero.wrapping_sub(self.bucket(argument));
        self.sequence
            .data
            .prefetch_range(self.sequence.low_offset(first.wrapping_sub(AT_MOST.into())), 12);
    }

    #[inline(always)]
    fn finish(self, (argument, zero): Self::Job, _: usize) -> A {
        let (sequence, value) = (self.sequence, (self.value)(argument));
        let less = sequence.count_less(self.kernel, self.bound(argument), zero);
        let is_past_all =
            if AT_MOST { value >= sequence.limit() } else { value > sequence.limit() };
        let index = if is_past_all { sequence.count() } else { less };
        (self.answer)(argument, Place { index, bucket: self.bucket(argument) })
    }
}
