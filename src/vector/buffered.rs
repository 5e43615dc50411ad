//! An iterator over numbers that are decoded many at a time.

use alloc::boxed::Box;
use core::iter::FusedIterator;
use core::marker::PhantomData;
use core::ops::Range;

use crate::kernel::rarely;
use crate::layout::{BUFFERED_NUMBERS, NumberBuffer};

/// The first refill after a jump is short, so that a caller who stops early wastes little.
const FIRST_REFILL: usize = 16;

pub trait Number {
    fn new(number: u64) -> Self;
}

impl Number for u64 {
    #[inline(always)]
    fn new(number: u64) -> Self {
        number
    }
}

impl Number for usize {
    #[inline(always)]
    fn new(number: u64) -> Self {
        number as usize
    }
}

/// `decode` writes the numbers with some indexes to the start of the buffer. Both ends share it.
#[derive(Clone)]
pub struct Buffered<T, F> {
    /// On the heap, so that no call sees the other fields, and a loop keeps those in registers.
    source: Box<Source<F>>,
    /// The indexes that are still to come.
    remaining: Range<usize>,
    /// The indexes in the buffer.
    buffered: Range<usize>,
    /// The front is in the buffer, and still to come, while it is below this.
    front_limit: usize,
    item: PhantomData<T>,
}

#[derive(Clone)]
struct Source<F> {
    decode: F,
    buffer: NumberBuffer,
}

impl<F: Fn(Range<usize>, &mut NumberBuffer)> Source<F> {
    #[cold]
    #[inline(never)]
    fn refill(&mut self, indexes: Range<usize>) {
        (self.decode)(indexes, &mut self.buffer);
    }
}

impl<T: Number, F: Fn(Range<usize>, &mut NumberBuffer)> Buffered<T, F> {
    #[inline]
    pub fn new(remaining: Range<usize>, decode: F) -> Self {
        Self {
            source: Box::new(Source { decode, buffer: [0; _] }),
            remaining,
            buffered: 0..0,
            front_limit: 0,
            item: PhantomData,
        }
    }

    pub fn into_parts(self) -> (Range<usize>, F) {
        (self.remaining, self.source.decode)
    }

    /// The length of a refill, which grows while each one follows the last.
    #[inline(always)]
    fn refill_len(&self, follows: bool) -> usize {
        let len = if follows { self.buffered.len() * 4 } else { 0 };
        len.clamp(FIRST_REFILL, BUFFERED_NUMBERS).min(self.remaining.len())
    }

    #[inline(always)]
    fn refill_front(&mut self) {
        let front = self.remaining.start;
        if !self.buffered.contains(&front) {
            self.buffered = front..front + self.refill_len(front == self.buffered.end);
            self.source.refill(self.buffered.clone());
        }
        self.front_limit = self.buffered.end.min(self.remaining.end);
    }

    #[inline(always)]
    fn refill_back(&mut self) {
        let end = self.remaining.end;
        self.buffered = end - self.refill_len(end == self.buffered.start)..end;
        self.source.refill(self.buffered.clone());
    }

    #[inline(always)]
    fn buffered(&self, index: usize) -> T {
        T::new(self.source.buffer[(index - self.buffered.start) % self.source.buffer.len()])
    }
}

impl<T: Number, F: Fn(Range<usize>, &mut NumberBuffer)> Iterator for Buffered<T, F> {
    type Item = T;

    #[inline(always)]
    fn next(&mut self) -> Option<T> {
        let index = self.remaining.start;
        if index >= self.front_limit {
            rarely();
            if self.remaining.is_empty() {
                return None;
            }
            self.refill_front();
        }
        self.remaining.start = index + 1;
        Some(self.buffered(index))
    }

    fn nth(&mut self, skipped: usize) -> Option<T> {
        self.remaining.start += skipped.min(self.remaining.len());
        self.next()
    }

    #[inline]
    fn fold<B, G: FnMut(B, T) -> B>(mut self, mut folded: B, mut step: G) -> B {
        while !self.remaining.is_empty() {
            self.refill_front();
            let ready = &self.source.buffer[..self.front_limit - self.buffered.start];
            let ready = ready[self.remaining.start - self.buffered.start..].iter();
            folded = ready.map(|&number| T::new(number)).fold(folded, &mut step);
            self.remaining.start = self.front_limit;
        }
        folded
    }

    fn count(self) -> usize {
        self.remaining.len()
    }

    fn last(mut self) -> Option<T> {
        self.next_back()
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.remaining.size_hint()
    }
}

impl<T: Number, F: Fn(Range<usize>, &mut NumberBuffer)> DoubleEndedIterator for Buffered<T, F> {
    #[inline]
    fn next_back(&mut self) -> Option<T> {
        let index = self.remaining.clone().next_back()?;
        if !self.buffered.contains(&index) {
            self.refill_back();
        }
        (self.remaining.end, self.front_limit) = (index, 0);
        Some(self.buffered(index))
    }

    fn nth_back(&mut self, skipped: usize) -> Option<T> {
        self.remaining.end -= skipped.min(self.remaining.len());
        self.front_limit = 0;
        self.next_back()
    }
}

impl<T: Number, F: Fn(Range<usize>, &mut NumberBuffer)> ExactSizeIterator for Buffered<T, F> {}
impl<T: Number, F: Fn(Range<usize>, &mut NumberBuffer)> FusedIterator for Buffered<T, F> {}
