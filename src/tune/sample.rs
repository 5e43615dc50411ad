//! A smaller vector that compresses as the whole does.

use rank_select_gen::Spec;

use crate::Error;
use crate::any::AnyVector;

/// Evenly spaced pieces of a vector, or all of it. It copies nothing.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    vector: &'a AnyVector,
    most_words: usize,
}

impl<'a> Sample<'a> {
    /// The length costs nothing unless a candidate has blocks, and the sample is then the whole.
    pub fn new(vector: &'a AnyVector, most_words: usize, candidates: &[Spec]) -> Self {
        let sample = Self { vector, most_words };
        if candidates.iter().any(|spec| spec.variant.has_blocks()) {
            sample
        } else {
            sample.whole()
        }
    }

    pub fn whole(self) -> Self {
        Self { most_words: usize::MAX, ..self }
    }

    pub fn is_whole(self) -> bool {
        self.vector.len().div_ceil(64) <= self.most_words
    }

    pub fn bytes(self) -> usize {
        self.vector.len().div_ceil(64).min(self.most_words) * 8
    }

    pub fn build(self, spec: Spec) -> Result<AnyVector, Error> {
        self.vector.sample(spec, self.most_words)
    }
}
