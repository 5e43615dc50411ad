//! Iterators that decode one block at a time.

use super::{Core, Selects, batches};
use crate::kernel::{fill, scalar};
use crate::layout::{MAX_BLOCK_BYTES, RankLayout};

/// The plain vector's words, with the last block read kept decoded.
#[derive(Clone)]
struct Decoder<'a, L> {
    vector: &'a Core<L>,
    block: usize,
    ones: usize,
    bytes: [u8; MAX_BLOCK_BYTES],
}

impl<'a, L: RankLayout> Decoder<'a, L> {
    #[inline(always)]
    fn block_words(&self) -> usize {
        self.vector.layout.blocks().block_bits() / 64
    }

    fn new(vector: &'a Core<L>) -> Self {
        Self { vector, block: usize::MAX, ones: 0, bytes: [0; MAX_BLOCK_BYTES] }
    }

    #[inline]
    fn word(&mut self, index: usize) -> u64 {
        if index / self.block_words() != self.block {
            self.decode(index / self.block_words());
        }
        scalar::word(&self.bytes, index % self.block_words())
    }

    fn decode(&mut self, block: usize) {
        self.block = block;
        let Core { layout, cpu, .. } = self.vector;
        self.ones = batches::decode(layout.blocks(), *cpu, block, &mut self.bytes);
    }
}

#[derive(Clone)]
struct Positions<'a, L> {
    decoder: Decoder<'a, L>,
    digit: bool,
    /// The number of the next occurrence.
    index: usize,
    /// The occurrences still to come in the word before `next_word`.
    rest: u64,
    next_word: usize,
}

impl<L: RankLayout> Positions<'_, L> {
    /// Moves to occurrence `index` by select. It never moves back, so a hostile file cannot make
    /// the iterator circle.
    #[cold]
    fn jump(&mut self) -> Option<()> {
        let vector = self.decoder.vector;
        let current_word = self.next_word.saturating_sub(1) * 64;
        let position =
            vector.select(self.digit, self.index)?.min(vector.counts().len).max(current_word);
        self.rest =
            (self.decoder.word(position / 64) ^ fill(!self.digit)) & (u64::MAX << (position % 64));
        self.next_word = position / 64 + 1;
        Some(())
    }
}

impl<L: RankLayout> Iterator for Positions<'_, L> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        if self.len() == 0 {
            return None;
        }
        while self.rest == 0 {
            if self.next_word > self.decoder.vector.counts().len / 64 {
                return None;
            }
            self.rest = self.decoder.word(self.next_word) ^ fill(!self.digit);
            self.next_word += 1;
            if self.decoder.ones == if self.digit { 0 } else { self.decoder.block_words() * 64 } {
                self.jump()?;
            }
        }
        let position = (self.next_word - 1) * 64 + self.rest.trailing_zeros() as usize;
        self.rest &= self.rest - 1;
        self.index += 1;
        Some(position)
    }

    fn nth(&mut self, skipped: usize) -> Option<usize> {
        if skipped > 0 {
            self.index += skipped.min(self.len());
            self.jump()?;
        }
        self.next()
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let remaining = self.decoder.vector.counts().of(self.digit) - self.index;
        (remaining, Some(remaining))
    }
}

impl<L: RankLayout> ExactSizeIterator for Positions<'_, L> {}

/// Reads the items of a range from a decoder. Unlike `map`, it skips in constant time.
#[derive(Clone)]
struct Indexed<F>(core::ops::Range<usize>, F);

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

impl<T, F: FnMut(usize) -> T> ExactSizeIterator for Indexed<F> {}

impl<L: RankLayout> Core<L> {
    pub fn words(&self) -> impl ExactSizeIterator<Item = u64> + Clone + Send {
        let mut decoder = Decoder::new(self);
        Indexed(0..self.counts().len.div_ceil(64), move |index| decoder.word(index))
    }

    pub fn bits(&self) -> impl ExactSizeIterator<Item = bool> + Clone + Send {
        let mut decoder = Decoder::new(self);
        Indexed(0..self.counts().len, move |position: usize| {
            (decoder.word(position / 64) >> (position % 64)) & 1 == 1
        })
    }

    pub fn positions(&self, digit: bool) -> impl ExactSizeIterator<Item = usize> + Clone + Send {
        Positions { decoder: Decoder::new(self), digit, index: 0, rest: 0, next_word: 0 }
    }
}
