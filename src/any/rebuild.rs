//! A vector's bits in another combination: all of them, a sample, or only their size.

use std::ops::Range;

use rank_select_gen::Spec;

use super::{AnyVector, registry};
use crate::layout::elias_fano::Sequence;
use crate::layout::listed::Listing;
use crate::layout::table::POSITION_BYTES;
use crate::{Builder, Error};

/// A sample's pieces are whole superblocks, so they compress as they do in the vector.
const PIECE_WORDS: usize = (8 << 10) / 8;

/// An estimate builds this much, which takes about a millisecond.
const ESTIMATED_WORDS: usize = 64 * PIECE_WORDS;

/// A sample with so many runs, or ones, tells their number to about a twentieth.
const TELLING_COUNT: usize = 400;

impl AnyVector {
    /// The same bits in another combination. No plain vector is made, and between `sparse` and
    /// `runs` the time follows the ones.
    ///
    /// ```
    /// use rank_select::any::AnyVector;
    ///
    /// let vector = AnyVector::from_runs("runs", [5..9, 1 << 30..(1 << 30) + 2], 1 << 31)?;
    /// assert!(vector.estimate_size("mid")? > 10_000_000 && vector.estimate_size("sparse")? < 300);
    /// assert_eq!(vector.to_variant("sparse")?.select1(4), Some(1 << 30));
    /// # Ok::<(), rank_select::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `spec` is not valid, or if memory runs out.
    pub fn to_variant(&self, spec: &str) -> Result<Self, Error> {
        self.rebuild(registry::parse(spec)?)
    }

    /// About the `size_in_bytes` that `to_variant` would give, in little time and memory.
    ///
    /// # Errors
    /// If `spec` is not valid, or if memory runs out.
    pub fn estimate_size(&self, spec: &str) -> Result<u64, Error> {
        self.estimate(registry::parse(spec)?)
    }

    pub(crate) fn rebuild(&self, spec: Spec) -> Result<Self, Error> {
        let (mut builder, len) = (Self::builder_for(spec), self.len());
        match registry::recipe(self.spec).listing {
            _ if !self.has_rank() => {
                builder.with_positions(self.select1_each(0..self.count_ones()).flatten(), len)
            }
            Some(Listing::Ones) => builder.with_positions(self.iter_ones(), len),
            Some(Listing::Runs) => builder.with_runs(self.iter_runs(), len),
            None => {
                builder.reserve(len)?;
                self.copy_words(0..len.div_ceil(64), &mut builder)?;
                builder.finish()
            }
        }
    }

    fn copy_words(&self, words: Range<usize>, builder: &mut Builder<Self>) -> Result<(), Error> {
        let (mut rest, mut piece) = (self.iter_words().skip(words.start), [0; PIECE_WORDS]);
        words.clone().step_by(PIECE_WORDS).try_for_each(|first| {
            crate::cancel::check();
            let count = PIECE_WORDS.min(words.end - first);
            piece[..count].iter_mut().zip(&mut rest).for_each(|(place, word)| *place = word);
            builder.push_words(&piece, (self.len() - first * 64).min(count * 64))
        })
    }

    /// Evenly spaced pieces of up to `most_words` in all, or the whole vector if that has no more.
    pub(crate) fn sample(&self, spec: Spec, most_words: usize) -> Result<Self, Error> {
        if self.len().div_ceil(64) <= most_words {
            return self.rebuild(spec);
        }
        if !self.has_rank() {
            return self.to_variant("runs")?.sample(spec, most_words);
        }
        let (pieces, taken) =
            ((self.len() / 64 / PIECE_WORDS) as u64, (most_words / PIECE_WORDS) as u64);
        let mut builder = Self::builder_for(spec);
        for index in 0..taken {
            let first = (index * pieces / taken) as usize * PIECE_WORDS;
            self.copy_words(first..first + PIECE_WORDS, &mut builder)?;
        }
        builder.finish()
    }

    /// The whole's amount of something, given a sample's.
    fn scaled(&self, amount: usize, sample: &Self) -> u64 {
        (amount as f64 * self.len() as f64 / sample.len().max(1) as f64) as u64
    }

    fn estimate_runs(&self) -> Result<u64, Error> {
        let sample = self.sample(registry::parse("mid")?, ESTIMATED_WORDS)?;
        let mut last = 0;
        let starts = sample
            .iter_words()
            .map(|word| word & !((word << 1) | (std::mem::replace(&mut last, word) >> 63)));
        Ok(match starts.map(|starts| starts.count_ones() as usize).sum() {
            ..TELLING_COUNT if self.has_rank() => self.iter_runs().count() as u64,
            runs => self.scaled(runs, &sample),
        })
    }

    pub(crate) fn estimate(&self, spec: Spec) -> Result<u64, Error> {
        let (len, ones) = (self.len() as u64, self.count_ones() as u64);
        let empty = Self::builder_for(spec).finish()?.size_in_bytes();
        let added = |count, limit| Sequence::bytes(count, limit) - Sequence::bytes(0, 0);
        Ok(empty as u64
            + match registry::recipe(spec).listing {
                Some(Listing::Ones) => added(ones, len),
                Some(Listing::Runs) => {
                    self.estimate_runs().map(|runs| added(runs, len) + added(runs + 1, ones))?
                }
                None => {
                    let sample = self.sample(spec, ESTIMATED_WORDS)?;
                    let is_telling =
                        sample.len() == self.len() || sample.count_ones() >= TELLING_COUNT;
                    match !spec.select_only || is_telling {
                        true => self.scaled(sample.size_in_bytes().saturating_sub(empty), &sample),
                        // A table lists ones that are so far apart.
                        false => ones * POSITION_BYTES as u64,
                    }
                }
            })
    }
}
