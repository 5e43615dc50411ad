//! Where patterns occur. [`inner_samples`](super::inner_samples) locates the hits that are cheap to find from
//! the pattern's suffixes, and [`sample_walks`](super::sample_walks) the others.

use std::ops::Range;

use super::Searcher;
use super::inner_samples::Suffixes;
use super::sample_walks::WAVE;
use super::searcher::require;
use crate::Error;
use crate::storage::{try_filled, try_with_capacity};
use crate::wavelet::engine::IN_FLIGHT;

/// The patterns of a batch whose suffixes are kept at once.
const PATTERNS_AT_ONCE: usize = 4 * IN_FLIGHT;

/// The first positions come soon, since the caller may want only those.
fn wave_lens() -> impl Iterator<Item = usize> {
    std::iter::successors(Some(IN_FLIGHT), |len| Some(WAVE.min(4 * len)))
}

fn all_rows(ranges: impl Iterator<Item = Range<usize>> + Clone) -> Result<Vec<usize>, Error> {
    let count = ranges.clone().fold(0, |sum: usize, rows| sum.saturating_add(rows.len()));
    let mut all = try_with_capacity(count)?;
    ranges.for_each(|rows| all.extend(rows));
    Ok(all)
}

impl<'a> Searcher<'a> {
    #[track_caller]
    pub fn locate(self, rows: Range<usize>) -> impl Iterator<Item = usize> + use<'a> {
        self.locate_in_waves(vec![rows])
    }

    #[track_caller]
    pub fn locate_pattern(self, pattern: &[u8]) -> impl Iterator<Item = usize> + use<'a> {
        self.locate_in_waves(self.suffixes_of(pattern))
    }

    #[track_caller]
    pub(super) fn locate_in_waves(
        self,
        mut suffixes: Vec<Range<usize>>,
    ) -> impl Iterator<Item = usize> + use<'a> {
        if let Err(error) = require(self.sampling().locate_step, "locate") {
            panic!("{error}");
        }
        let waves = wave_lens().map_while(move |len| {
            let is_left = suffixes.first().is_some_and(|rows| !rows.is_empty());
            is_left.then(|| self.split_suffixes(&mut suffixes, len))
        });
        waves.flat_map(move |wave| {
            let mut positions = Vec::from_iter(wave[0].clone());
            self.resolve_hits(&[&wave], &mut positions, &mut vec![false; wave[0].len()]);
            positions
        })
    }

    /// The index must have locate samples.
    #[cfg(feature = "regex")]
    pub(super) fn locate_each<R: Iterator<Item = usize>>(
        self,
        mut rows: R,
    ) -> impl Iterator<Item = usize> + use<'a, R> {
        let waves = wave_lens().map(move |len| rows.by_ref().take(len).collect::<Vec<_>>());
        waves.take_while(|wave| !wave.is_empty()).flat_map(move |mut positions| {
            self.resolve(&mut positions, &[]);
            positions
        })
    }

    /// The positions of all of these rows, in their order.
    pub fn locate_rows(
        self,
        ranges: impl Iterator<Item = Range<usize>> + Clone,
    ) -> Result<Vec<usize>, Error> {
        require(self.sampling().locate_step, "locate")?;
        let mut positions = all_rows(ranges)?;
        self.resolve(&mut positions, &[]);
        Ok(positions)
    }

    pub fn locate_batch(self, patterns: &[impl AsRef<[u8]>]) -> Result<Vec<Vec<usize>>, Error> {
        require(self.sampling().locate_step, "locate")?;
        let (mut located, mut suffixes) = (try_with_capacity(patterns.len())?, Vec::new());
        for patterns in patterns.chunks(PATTERNS_AT_ONCE) {
            let patterns = Vec::from_iter(patterns.iter().map(AsRef::as_ref));
            self.locate_some(&patterns, &mut suffixes, &mut located)?;
        }
        Ok(located)
    }

    /// Appends each pattern's positions. `suffixes` is only memory to reuse.
    fn locate_some(
        self,
        patterns: &[&[u8]],
        suffixes: &mut Vec<Range<usize>>,
        located: &mut Vec<Vec<usize>>,
    ) -> Result<(), Error> {
        let kept = self.kept_suffixes(patterns.iter().map(|one| one.len()).max().unwrap_or(0));
        suffixes.clear();
        suffixes.resize(kept * patterns.len(), 0..0);
        self.suffixes_of_each(patterns, suffixes);
        let patterns = Vec::from_iter(suffixes.chunks(kept));
        let mut positions = all_rows(patterns.iter().map(|suffixes| suffixes[0].clone()))?;
        let mut is_located = try_filled(false, positions.len())?;
        self.resolve_hits(&patterns, &mut positions, &mut is_located);
        let mut positions = positions.into_iter();
        for suffixes in patterns {
            let mut own = try_with_capacity(suffixes[0].len())?;
            own.extend(positions.by_ref().take(suffixes[0].len()));
            located.push(own);
        }
        Ok(())
    }

    /// Replaces the rows of these patterns by their positions. None is located yet.
    fn resolve_hits(
        self,
        patterns: &[&Suffixes],
        positions: &mut [usize],
        is_located: &mut [bool],
    ) {
        let mut end = 0;
        let firsts = Vec::from_iter(patterns.iter().map(|suffixes| {
            end += suffixes[0].len();
            end - suffixes[0].len()
        }));
        self.find_inner_samples(patterns, &mut |pattern, number, position| {
            let hit = firsts[pattern] + number;
            (positions[hit], is_located[hit]) = (position, true);
        });
        self.resolve(positions, is_located);
    }
}
