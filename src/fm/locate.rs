//! Where patterns occur. [`inner_samples`](super::inner_samples) locates the hits that are cheap to find from
//! the pattern's suffixes, and [`sample_walks`](super::sample_walks) the others.

use std::iter::{once, successors};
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
    successors(Some(IN_FLIGHT), |len| Some(WAVE.min(4 * len)))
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
        self.locate_in_waves(once(vec![rows]))
    }

    #[track_caller]
    pub fn locate_pattern(self, pattern: &[u8]) -> impl Iterator<Item = usize> + use<'a> {
        self.locate_in_waves(once(self.suffixes_of(pattern)))
    }

    /// The positions of strings with these [`Suffixes`], in order, and only as far as they are asked for.
    #[track_caller]
    pub(super) fn locate_in_waves<S: Iterator<Item = Vec<Range<usize>>>>(
        self,
        strings: S,
    ) -> impl Iterator<Item = usize> + use<'a, S> {
        if let Err(error) = require(self.sampling().locate_step, "locate") {
            panic!("{error}");
        }
        let mut strings = strings.filter(|suffixes| !suffixes[0].is_empty()).peekable();
        let waves = wave_lens().map_while(move |mut room| {
            let mut wave = Vec::new();
            while let Some(whole) = strings.next_if(|suffixes| suffixes[0].len() <= room) {
                room -= whole[0].len();
                wave.push(whole);
            }
            if let Some(suffixes) = strings.peek_mut().filter(|_| room > 0) {
                wave.push(self.split_suffixes(suffixes, room));
            }
            (!wave.is_empty()).then_some(wave)
        });
        waves.flat_map(move |wave| {
            let mut positions = Vec::from_iter(wave.iter().flat_map(|one| one[0].clone()));
            let mut is_located = vec![false; positions.len()];
            let strings = Vec::from_iter(wave.iter().map(Vec::as_slice));
            self.resolve_hits(&strings, &mut positions, &mut is_located);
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

    /// The positions of all of these strings, in their order. The index must have locate samples.
    pub(super) fn locate_strings(self, strings: &[&Suffixes]) -> Result<Vec<usize>, Error> {
        let mut positions = all_rows(strings.iter().map(|suffixes| suffixes[0].clone()))?;
        let mut is_located = try_filled(false, positions.len())?;
        self.resolve_hits(strings, &mut positions, &mut is_located);
        Ok(positions)
    }

    pub fn locate_batch(self, patterns: &[impl AsRef<[u8]>]) -> Result<Vec<Vec<usize>>, Error> {
        self.locate_patterns(patterns.len(), &|id| patterns[id].as_ref())
    }

    fn locate_patterns<'p>(
        self,
        count: usize,
        pattern: &dyn Fn(usize) -> &'p [u8],
    ) -> Result<Vec<Vec<usize>>, Error> {
        require(self.sampling().locate_step, "locate")?;
        let (mut located, mut rows) = (try_with_capacity(count)?, Vec::new());
        for first in (0..count).step_by(PATTERNS_AT_ONCE) {
            let patterns = Vec::from_iter((first..count).take(PATTERNS_AT_ONCE).map(pattern));
            let strings = self.suffixes_of_each(&patterns, &mut rows);
            let mut positions = self.locate_strings(&strings)?.into_iter();
            for suffixes in strings {
                let mut own = try_with_capacity(suffixes[0].len())?;
                own.extend(positions.by_ref().take(suffixes[0].len()));
                located.push(own);
            }
        }
        Ok(located)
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
