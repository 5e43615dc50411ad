//! An iterator over numbers that are decoded many at a time.

use alloc::boxed::Box;
use core::iter::FusedIterator;
use core::marker::PhantomData;
use core::ops::Range;

use crate::kernel::rarely;
use crate::kernel::simd::Word;
use crate::layout::{BUFFERED_NUMBERS, NumberBuffer};

/// The first refill after a jump is short, so that a caller who stops early wastes little.
const FIRST_REFILL: usize = 16;

/// Where an iterator's numbers come from.
pub trait Decode {
    /// Writes the numbers with these indexes, which exist and fit, to the start of `out`.
    fn decode(&self, indexes: Range<usize>, out: &mut NumberBuffer);
}

impl<T: Decode + ?Sized> Decode for &T {
    #[inline]
    fn decode(&self, indexes: Range<usize>, out: &mut NumberBuffer) {
        T::decode(self, indexes, out)
    }
}

/// Both ends share its buffer.
#[derive(Clone)]
pub struct Buffered<T, F> {
    /// On the heap, so that no call sees the other fields, and a loop keeps those in registers.
    source: Box<Source<F>>,
    /// The indexes in the buffer.
    buffered: Range<usize>,
    /// The next index, less the buffer's first, and wrapped. A loop then needs no other counter.
    slot: usize,
    /// Slots below this are filled and still to come. It is at most the buffer's length.
    ready: usize,
    /// The index after the last that is still to come.
    end: usize,
    item: PhantomData<T>,
}

#[derive(Clone)]
struct Source<F> {
    decode: F,
    buffer: NumberBuffer,
}

impl<F: Decode> Source<F> {
    #[cold]
    #[inline(never)]
    fn refill(&mut self, indexes: Range<usize>) {
        self.decode.decode(indexes, &mut self.buffer);
    }
}

impl<T: Word, F: Decode> Buffered<T, F> {
    #[inline]
    pub fn new(remaining: Range<usize>, decode: F) -> Self {
        Self {
            source: Box::new(Source { decode, buffer: [0; _] }),
            buffered: 0..0,
            slot: remaining.start,
            ready: 0,
            end: remaining.end.max(remaining.start),
            item: PhantomData,
        }
    }

    pub fn into_parts(self) -> (Range<usize>, F) {
        (self.remaining(), self.source.decode)
    }

    #[inline(always)]
    fn remaining(&self) -> Range<usize> {
        self.buffered.start.wrapping_add(self.slot)..self.end
    }

    /// The length of a refill, which grows while each one follows the last.
    #[inline(always)]
    fn refill_len(&self, follows: bool) -> usize {
        let len = if follows { self.buffered.len() * 4 } else { 0 };
        len.clamp(FIRST_REFILL, BUFFERED_NUMBERS).min(self.remaining().len())
    }

    #[inline(always)]
    fn refill(&mut self, indexes: Range<usize>) {
        self.slot = self.remaining().start.wrapping_sub(indexes.start);
        (self.buffered, self.ready) = (indexes.clone(), 0);
        self.source.refill(indexes);
    }

    /// Whether anything remains. If so, the front is then ready.
    #[inline(always)]
    fn prepare_front(&mut self) -> bool {
        let front = self.remaining().start;
        if front >= self.end {
            return false;
        }
        if !self.buffered.contains(&front) {
            self.refill(front..front + self.refill_len(front == self.buffered.end));
        }
        self.ready = self.buffered.end.min(self.end) - self.buffered.start;
        true
    }
}

impl<T: Word, F: Decode> Iterator for Buffered<T, F> {
    type Item = T;

    #[inline(always)]
    fn next(&mut self) -> Option<T> {
        if self.slot >= self.ready {
            rarely();
            if !self.prepare_front() {
                return None;
            }
        }
        // SAFETY: the slot is below `ready`, and no refill is longer than the buffer.
        let number = unsafe { *self.source.buffer.get_unchecked(self.slot) };
        self.slot += 1;
        Some(T::narrow(number))
    }

    fn nth(&mut self, skipped: usize) -> Option<T> {
        self.slot = self.slot.wrapping_add(skipped.min(self.len()));
        self.next()
    }

    #[inline]
    fn fold<B, G: FnMut(B, T) -> B>(mut self, mut folded: B, mut step: G) -> B {
        while self.prepare_front() {
            let ready = self.source.buffer[self.slot..self.ready].iter();
            folded = ready.map(|&number| T::narrow(number)).fold(folded, &mut step);
            self.slot = self.ready;
        }
        folded
    }

    fn count(self) -> usize {
        self.len()
    }

    fn last(mut self) -> Option<T> {
        self.next_back()
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.remaining().size_hint()
    }
}

impl<T: Word, F: Decode> DoubleEndedIterator for Buffered<T, F> {
    #[inline]
    fn next_back(&mut self) -> Option<T> {
        let (index, end) = (self.remaining().next_back()?, self.end);
        if !self.buffered.contains(&index) {
            self.refill(end - self.refill_len(end == self.buffered.start)..end);
        }
        (self.end, self.ready) = (index, 0);
        Some(T::narrow(self.source.buffer[index - self.buffered.start]))
    }

    fn nth_back(&mut self, skipped: usize) -> Option<T> {
        (self.end, self.ready) = (self.end - skipped.min(self.len()), 0);
        self.next_back()
    }
}

impl<T: Word, F: Decode> ExactSizeIterator for Buffered<T, F> {}
impl<T: Word, F: Decode> FusedIterator for Buffered<T, F> {}
