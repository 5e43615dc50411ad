//! An iterator over numbers that starts with single ones, and goes on with many at a time.
//!
//! At its start and after a jump it reads from [`Window`]s, which need no memory. Once so many of those
//! are used that the scan is likely to be long, it decodes into a buffer, which is faster.

use alloc::boxed::Box;
use core::iter::FusedIterator;
use core::marker::PhantomData;
use core::ops::Range;

use crate::kernel::rarely;
use crate::kernel::simd::Word;
use crate::layout::{BUFFERED_NUMBERS, NumberBuffer, Window};

/// Finding a number afresh costs about as much as decoding so many. It is the shortest refill, and the
/// shortest skip that counts as a jump.
const JUMP: usize = 16;

/// Where an iterator's numbers come from.
pub trait Decode {
    /// How many windows cost about as much as starting a buffer.
    const WINDOWS: usize;

    /// A window whose first position is that of number `index`, which exists. `last_end` is the end of the
    /// window with the number before, or 0.
    fn window(&self, index: usize, last_end: u64) -> Window;

    /// Number `index`, given its position in a window.
    #[inline(always)]
    fn number(&self, _index: usize, position: u64) -> u64 {
        position
    }

    /// Writes the numbers with these indexes, which exist and fit, to the start of `out`.
    fn decode(&self, indexes: Range<usize>, out: &mut NumberBuffer);
}

/// An iterator holds its source by a pointer, so that no call sees the iterator itself. A loop can then keep
/// the iterator in registers.
macro_rules! through_pointers {
    ($($pointer:ty),*) => {$(
        impl<T: Decode> Decode for $pointer {
            const WINDOWS: usize = T::WINDOWS;

            #[inline(always)]
            fn window(&self, index: usize, last_end: u64) -> Window {
                T::window(self, index, last_end)
            }

            #[inline(always)]
            fn number(&self, index: usize, position: u64) -> u64 {
                T::number(self, index, position)
            }

            #[inline(always)]
            fn decode(&self, indexes: Range<usize>, out: &mut NumberBuffer) {
                T::decode(self, indexes, out)
            }
        }
    )*};
}
through_pointers!(&T, Box<T>);

/// Both ends share its buffer.
#[derive(Clone)]
pub struct Buffered<T, F> {
    source: F,
    /// The positions of the next numbers, while the front is not in the buffer.
    window: Window,
    windows_left: usize,
    /// It is there if `buffered` is not empty.
    buffer: Option<Box<NumberBuffer>>,
    /// The indexes in the buffer.
    buffered: Range<usize>,
    /// The next index, less the buffer's first, and wrapped. A loop then needs no other counter.
    slot: usize,
    /// Slots below this are filled and still to come. It is at most the length of `buffered`.
    ready: usize,
    /// The index after the last that is still to come.
    end: usize,
    item: PhantomData<T>,
}

#[cold]
#[inline(never)]
fn new_buffer() -> Box<NumberBuffer> {
    Box::new([0; _])
}

impl<T: Word, F: Decode> Buffered<T, F> {
    #[inline(always)]
    pub fn new(remaining: Range<usize>, source: F) -> Self {
        Self::after(Window::default(), remaining, source)
    }

    /// `window` is one that the numbers before the first might have left.
    #[inline(always)]
    pub fn after(window: Window, remaining: Range<usize>, source: F) -> Self {
        let mut numbers = Self {
            source,
            window,
            windows_left: F::WINDOWS,
            buffer: None,
            buffered: 0..0,
            slot: remaining.start,
            ready: 0,
            end: remaining.end.max(remaining.start),
            item: PhantomData,
        };
        numbers.trim_window();
        numbers
    }

    pub fn into_parts(self) -> (Range<usize>, F) {
        (self.remaining(), self.source)
    }

    #[inline(always)]
    fn remaining(&self) -> Range<usize> {
        self.buffered.start.wrapping_add(self.slot)..self.end
    }

    /// The length of a refill, which grows while each one lies near the last.
    #[inline(always)]
    fn refill_len(&self, distance: usize) -> usize {
        let len = if distance < JUMP { self.buffered.len() * 4 } else { 0 };
        len.clamp(JUMP, BUFFERED_NUMBERS).min(self.remaining().len())
    }

    #[inline(always)]
    fn refill(&mut self, indexes: Range<usize>) {
        (self.slot, self.ready) = (self.remaining().start.wrapping_sub(indexes.start), 0);
        let buffer = self.buffer.get_or_insert_with(new_buffer);
        self.buffered = indexes.clone();
        self.source.decode(indexes, buffer);
    }

    /// Makes the front ready in the buffer. Something must remain.
    #[inline(always)]
    fn prepare_front(&mut self) {
        let front = self.remaining().start;
        if !self.buffered.contains(&front) {
            self.refill(front..front + self.refill_len(front.wrapping_sub(self.buffered.end)));
        }
        self.window = Window::default();
        self.ready = self.buffered.end.min(self.end) - self.buffered.start;
    }

    /// # Safety
    /// The slot must be less than the length of `buffered`.
    #[inline(always)]
    unsafe fn buffered(&self, slot: usize) -> T {
        // SAFETY: the buffer is there, and no refill is longer than it.
        T::narrow(unsafe { *self.buffer.as_deref().unwrap_unchecked().get_unchecked(slot) })
    }

    /// Whether to read this number from a new window, which then counts as used.
    #[inline(always)]
    fn takes_window(&mut self, index: usize) -> bool {
        let takes = self.windows_left > 0 && !self.buffered.contains(&index);
        self.windows_left -= usize::from(takes);
        takes
    }

    /// Leaves the window empty if the buffer should take over. It gives `None` if nothing remains.
    #[inline(always)]
    fn next_window(&mut self) -> Option<()> {
        let index = self.remaining().next()?;
        if self.takes_window(index) {
            self.window = self.source.window(index, self.window.end);
            self.trim_window();
        }
        Some(())
    }

    /// A window never reaches past the end, so that taking from it needs no other test.
    #[inline(always)]
    fn trim_window(&mut self) {
        if self.len() < 64 {
            rarely();
            let mut beyond = self.window.ones;
            (0..self.len()).for_each(|_| beyond &= beyond.wrapping_sub(1));
            self.window.ones ^= beyond;
        }
    }

    /// Returns how many of so many numbers there are to skip.
    #[inline(always)]
    fn prepare_skip(&mut self, skipped: usize) -> usize {
        if skipped >= JUMP {
            self.windows_left = F::WINDOWS;
        }
        skipped.min(self.len())
    }
}

impl<T: Word, F: Decode> Iterator for Buffered<T, F> {
    type Item = T;

    #[inline(always)]
    fn next(&mut self) -> Option<T> {
        if self.slot >= self.ready {
            if self.window.ones == 0 {
                self.next_window()?;
            }
            if let Some(position) = self.window.pop() {
                let index = self.remaining().start;
                self.slot = self.slot.wrapping_add(1);
                return Some(T::narrow(self.source.number(index, position)));
            }
            rarely();
            self.prepare_front();
        }
        self.slot += 1;
        // SAFETY: the slot was below `ready`.
        Some(unsafe { self.buffered(self.slot - 1) })
    }

    #[inline]
    fn nth(&mut self, skipped: usize) -> Option<T> {
        if skipped > 0 {
            self.slot = self.slot.wrapping_add(self.prepare_skip(skipped));
            self.window = Window::default();
        }
        self.next()
    }

    #[inline]
    fn fold<B, G: FnMut(B, T) -> B>(mut self, mut folded: B, mut step: G) -> B {
        // A scan that is known to be long goes straight to the buffer.
        if self.len() <= JUMP * F::WINDOWS {
            for number in self.by_ref() {
                folded = step(folded, number);
            }
        }
        while !self.remaining().is_empty() {
            self.prepare_front();
            let ready = self.buffer.as_deref().map_or(&[][..], |all| &all[self.slot..self.ready]);
            folded = ready.iter().map(|&number| T::narrow(number)).fold(folded, &mut step);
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
        let number = if self.takes_window(index) {
            T::narrow(self.source.number(index, self.source.window(index, 0).pop().unwrap_or(0)))
        } else {
            if !self.buffered.contains(&index) {
                self.refill(end - self.refill_len(self.buffered.start.wrapping_sub(end))..end);
            }
            // SAFETY: the index is among the buffered ones.
            unsafe { self.buffered(index - self.buffered.start) }
        };
        (self.end, self.ready, self.window) = (index, 0, Window::default());
        Some(number)
    }

    #[inline]
    fn nth_back(&mut self, skipped: usize) -> Option<T> {
        (self.end, self.ready) = (self.end - self.prepare_skip(skipped), 0);
        self.window = Window::default();
        self.next_back()
    }
}

impl<T: Word, F: Decode> ExactSizeIterator for Buffered<T, F> {}
impl<T: Word, F: Decode> FusedIterator for Buffered<T, F> {}
