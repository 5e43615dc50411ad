//! A vector's bits, words, positions and runs, in order.

use core::ops::Range;

use super::Decodes;
use super::buffered::Buffered;
use crate::kernel::scalar;
use crate::layout::MAX_BLOCK_BYTES;

/// The plain vector's words, with the last block read kept decoded.
#[derive(Clone)]
struct Decoder<'a> {
    vector: &'a dyn Decodes,
    /// A block has 2^`shift` words.
    shift: u32,
    block: usize,
    bytes: [u8; MAX_BLOCK_BYTES],
}

impl<'a> Decoder<'a> {
    fn new(vector: &'a dyn Decodes) -> Self {
        let shift = (vector.block_bits() / 64).ilog2();
        Self { vector, shift, block: usize::MAX, bytes: [0; MAX_BLOCK_BYTES] }
    }

    #[inline]
    fn word(&mut self, index: usize) -> u64 {
        if index >> self.shift != self.block {
            self.block = index >> self.shift;
            self.vector.decode(self.block, &mut self.bytes);
        }
        scalar::word(&self.bytes, index - (self.block << self.shift))
    }
}

/// Reads the items of a range from a decoder. Unlike `map`, it skips in constant time.
#[derive(Clone)]
struct Indexed<F>(Range<usize>, F);

impl<T, F: FnMut(usize) -> T> Iterator for Indexed<F> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.0.next().map(&mut self.1)
    }

    fn nth(&mut self, skipped: usize) -> Option<T> {
        self.0.nth(skipped).map(&mut self.1)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<T, F: FnMut(usize) -> T> DoubleEndedIterator for Indexed<F> {
    #[inline]
    fn next_back(&mut self) -> Option<T> {
        self.0.next_back().map(&mut self.1)
    }

    fn nth_back(&mut self, skipped: usize) -> Option<T> {
        self.0.nth_back(skipped).map(&mut self.1)
    }
}

impl<T, F: FnMut(usize) -> T> ExactSizeIterator for Indexed<F> {}

#[inline]
pub fn words(
    vector: &dyn Decodes,
) -> impl ExactSizeIterator<Item = u64> + DoubleEndedIterator + Clone + Send {
    let mut decoder = Decoder::new(vector);
    Indexed(0..vector.counts().len.div_ceil(64), move |index| decoder.word(index))
}

#[inline]
pub fn bits(
    vector: &dyn Decodes,
) -> impl ExactSizeIterator<Item = bool> + DoubleEndedIterator + Clone + Send {
    let mut decoder = Decoder::new(vector);
    Indexed(0..vector.counts().len, move |position: usize| {
        (decoder.word(position / 64) >> (position % 64)) & 1 == 1
    })
}

/// The occurrences of a digit from number `first` on.
#[inline]
pub fn positions(
    vector: &dyn Decodes,
    digit: bool,
    first: usize,
) -> impl ExactSizeIterator<Item = usize> + DoubleEndedIterator + Clone + Send {
    let end = vector.counts().of(digit);
    Buffered::new(first.min(end)..end, move |indexes, out: &mut _| {
        vector.decode_positions(digit, indexes, out)
    })
}

/// The runs of ones. Each must lie in what remains, so a forged file cannot make them circle.
#[derive(Clone)]
pub struct Runs<'a> {
    vector: &'a dyn Decodes,
    remaining: Range<usize>,
    buffer: [Range<usize>; 64],
    /// The places in the buffer that are still to come.
    ready: Range<usize>,
}

impl<'a> Runs<'a> {
    pub fn new(vector: &'a dyn Decodes) -> Self {
        Self { vector, remaining: 0..vector.counts().len, buffer: [const { 0..0 }; _], ready: 0..0 }
    }

    fn checked(&mut self, run: Option<Range<usize>>) -> Option<Range<usize>> {
        let Range { start, end } = self.remaining;
        let run = run.filter(|run| start <= run.start && run.start < run.end && run.end <= end);
        if run.is_none() {
            self.remaining = 0..0;
        }
        run
    }

    fn last_remaining(&self) -> Option<Range<usize>> {
        let ones_before = self.vector.rank1(self.remaining.end).checked_sub(1)?;
        let last = self.vector.select(true, ones_before)?;
        let zero = last.checked_sub(ones_before)?.checked_sub(1);
        let zero = zero.and_then(|index| self.vector.select(false, index));
        Some(zero.map_or(0, |zero| zero.wrapping_add(1))..last.wrapping_add(1))
    }
}

impl Iterator for Runs<'_> {
    type Item = Range<usize>;

    #[inline]
    fn next(&mut self) -> Option<Range<usize>> {
        if self.ready.is_empty() && !self.remaining.is_empty() {
            self.ready = 0..self.vector.decode_runs(self.remaining.start, &mut self.buffer);
        }
        let run = self.ready.next().map(|place| self.buffer[place].clone());
        self.checked(run).inspect(|run| self.remaining.start = run.end)
    }
}

impl DoubleEndedIterator for Runs<'_> {
    fn next_back(&mut self) -> Option<Range<usize>> {
        self.checked(self.last_remaining()).inspect(|run| self.remaining.end = run.start)
    }
}
