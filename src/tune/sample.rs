//! A smaller vector that compresses as the whole does.

use rank_select_gen::Spec;

use crate::Error;
use crate::matrix::AnyVector;

/// A sample's pieces are whole superblocks, so they compress as they do in the vector.
const PIECE_WORDS: usize = (8 << 10) / 8;

/// Evenly spaced pieces of a vector, or all of it. It copies nothing.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    words: &'a [u64],
    len: usize,
    most_words: usize,
}

impl<'a> Sample<'a> {
    pub fn new(words: &'a [u64], len: usize, most_words: usize) -> Self {
        Self { words, len, most_words }
    }

    pub fn whole(self) -> Self {
        Self { most_words: usize::MAX, ..self }
    }

    pub fn is_whole(self) -> bool {
        self.words.len() <= self.most_words
    }

    pub fn bytes(self) -> usize {
        self.words.len().min(self.most_words) * 8
    }

    pub fn build(self, spec: Spec) -> Result<AnyVector, Error> {
        let mut builder = AnyVector::builder_for(spec);
        if self.is_whole() {
            builder.push_words(self.words, self.len)?;
        } else {
            let (pieces, taken) =
                (self.words.as_chunks::<PIECE_WORDS>().0, self.most_words / PIECE_WORDS);
            for index in 0..taken as u64 {
                let piece = &pieces[(index * pieces.len() as u64 / taken as u64) as usize];
                builder.push_words(piece, PIECE_WORDS * 64)?;
            }
        }
        builder.finish()
    }
}
