//! From a sampled position to its row, which is where reading the text starts.
//!
//! ```text
//! rows:       for each multiple of the extract step, its row
//! or else
//! shortcuts:  for each flagged sample, the flagged one before it on its cycle
//! a `plain` vector: flags at least every 16th sample along each cycle that is longer than that
//! ```
//!
//! The samples for `locate` are a permutation: the i-th marked row is at the j-th sampled position.
//! Following it from j leads round a cycle and back to j, and the last stop before that is i. One
//! shortcut backwards spares most of the way (Munro, Raman, Raman and Rao).

use super::Marks;
use super::packed::{Packed, PackedWriter};
use crate::bits::BitVec;
use crate::file::Stored;
use crate::fm::Sampling;
use crate::presets::Plain;
use crate::storage::{Reader, Sections, try_push};
use crate::{Backend, Error, RankSelect};

const SHORTCUTS: &str = "shortcuts";

/// The samples between two flags. Twice as many would save 0.6% of an index, and double the search.
const SPACING: usize = 16;

/// Finding the flags takes a walk for so many samples, since fewer stay in cache. Unit tests cross a lower limit.
const SAMPLES_FOR_A_WALK: usize = if cfg!(test) { 200 } else { 1 << 15 };
const MOST_WALKS: usize = 32;

#[derive(Clone)]
pub enum Inverse {
    Stored(Packed),
    Derived { shortcuts: Packed, flags: Plain },
}

/// Whether an index derives its rows. They are stored where the samples for `locate` are too far apart,
/// or so many that their shortcuts would save little. A short text's take a few kilobytes at most, and
/// let older releases open its file.
pub fn is_derived(len: usize, Sampling { locate_step, extract_step }: Sampling) -> bool {
    (locate_step.max(1)..=4 * locate_step).contains(&extract_step) && len / extract_step >= 1024
}

impl Inverse {
    pub fn open(reader: &mut Reader, len: usize, sampling: Sampling) -> Result<Self, Error> {
        if !reader.is_next(SHORTCUTS) {
            return Packed::open(reader, "rows", len).map(Self::Stored);
        } else if sampling.locate_step == 0 {
            return Err(Error::damaged("it has shortcuts, but no samples"));
        }
        let shortcuts = Packed::open(reader, SHORTCUTS, sampling.max_locate_sample(len))?;
        Ok(Self::Derived { shortcuts, flags: Plain::open(reader)? })
    }

    pub fn set_backend(&mut self, backend: Backend) -> Result<(), Error> {
        match self {
            Self::Stored(_) => Ok(()),
            Self::Derived { flags, .. } => flags.set_backend(backend),
        }
    }

    /// The distance between the positions whose rows it knows.
    pub fn step(&self, sampling: Sampling) -> usize {
        match self {
            Self::Stored(_) => sampling.extract_step,
            Self::Derived { .. } => sampling.locate_step,
        }
    }

    /// Replaces each sampled position, counted in steps, by its row.
    pub fn find_rows(&self, marks: &Marks, positions: &Packed, samples: &mut [usize]) {
        let (shortcuts, flags) = match self {
            Self::Stored(rows) => return samples.iter_mut().for_each(|one| *one = rows.get(*one)),
            Self::Derived { shortcuts, flags } => (shortcuts, flags),
        };
        // Each search's place among the samples, its stop, and whether it has taken its shortcut.
        let mut searches: Vec<_> =
            samples.iter().enumerate().map(|(id, &j)| (id, j, false)).collect();
        // Only a forged file leaves a search unfinished.
        for _ in 0..SPACING + 2 {
            searches.retain_mut(|(id, stop, has_jumped)| {
                let mut next = positions.get(*stop);
                if next == samples[*id] {
                    samples[*id] = *stop;
                    return false;
                }
                if !*has_jumped && let Some((true, rank)) = flags.get_rank1(*stop) {
                    (next, *has_jumped) = (shortcuts.get(rank), true);
                }
                positions.prefetch(next);
                flags.prefetch(next);
                *stop = next;
                true
            });
        }
        samples.iter_mut().for_each(|sample| *sample = marks.select1(*sample).unwrap_or(0));
    }
}

/// A walk along a cycle, up to the start of the next walk on it.
struct Walk {
    stop: usize,
    len: usize,
    last_flagged: usize,
}

impl Walk {
    /// Takes a step, unless the walk ends here. A flag is a sample with the flagged one before it.
    #[inline(always)]
    fn advance(
        &mut self,
        samples: &Packed,
        seen: &mut BitVec,
        flagged: &mut Vec<(usize, usize)>,
    ) -> Result<bool, Error> {
        let (stop, goes_on) = (self.stop, seen.get(self.stop) == Some(false));
        if (!goes_on || self.len.is_multiple_of(SPACING)) && stop != self.last_flagged {
            crate::cancel::check();
            try_push(flagged, (stop, std::mem::replace(&mut self.last_flagged, stop)))?;
        }
        if goes_on {
            seen.set(stop, true);
            (self.stop, self.len) = (samples.get(stop), self.len + 1);
            samples.prefetch(self.stop);
        }
        Ok(goes_on)
    }
}

/// Several walks advance in turn, so that their cache misses overlap.
fn flags(samples: &Packed, count: usize, most_walks: usize) -> Result<Vec<(usize, usize)>, Error> {
    let (mut seen, mut flagged, mut walks) =
        (BitVec::try_zeros(count)?, Vec::new(), Vec::<Walk>::new());
    for first in 0..=count {
        // A walk that would soon meet another is left to the one behind it, which spares a flag.
        let ahead = std::iter::successors(Some(first), |&stop| {
            Some(samples.get(stop)).filter(|&next| next != first)
        });
        if first < count && ahead.take(SPACING).all(|stop| seen.get(stop) == Some(false)) {
            let mut walk = Walk { stop: first, len: 0, last_flagged: first };
            let mut goes_on = true;
            while goes_on && walk.len < SPACING {
                goes_on = walk.advance(samples, &mut seen, &mut flagged)?;
            }
            walks.extend(goes_on.then_some(walk));
        }
        while walks.len() >= if first < count { most_walks } else { 1 } {
            for at in (0..walks.len()).rev() {
                if !walks[at].advance(samples, &mut seen, &mut flagged)? {
                    walks.swap_remove(at);
                }
            }
        }
    }
    Ok(flagged)
}

/// Writes the shortcuts through `count` samples.
pub fn write(samples: &Packed, count: usize, sections: &mut Sections) -> Result<(), Error> {
    let mut flagged = flags(samples, count, (count / SAMPLES_FOR_A_WALK).clamp(1, MOST_WALKS))?;
    crate::cancel::sort_unstable(&mut flagged);
    // Only the samples of a forged file are no permutation.
    flagged.dedup_by_key(|&mut (stop, _)| stop);
    flagged.retain(|&(stop, _)| stop < count);
    let mut shortcuts = PackedWriter::zeros(flagged.len(), count - 1)?;
    flagged.iter().enumerate().for_each(|(rank, &(_, before))| shortcuts.set(rank, before));
    sections.push(SHORTCUTS, shortcuts.buffer)?;
    sections
        .append(Plain::from_positions(flagged.iter().map(|&(stop, _)| stop), count)?.sections());
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the number of flags.
    fn check(mut permutation: Vec<usize>) -> usize {
        let count = permutation.len();
        let (mut positions, mut sections) =
            (PackedWriter::zeros(count, count - 1).unwrap(), Sections::default());
        permutation.iter().enumerate().for_each(|(index, &value)| positions.set(index, value));
        let positions = positions.finish("positions", &mut Sections::default()).unwrap();
        write(&positions, count, &mut sections).unwrap();
        let open = |reader: &mut Reader| Inverse::open(reader, count - 1, Sampling::new(1, 1));
        let inverse = sections.open(open).unwrap();
        let marks = Marks::from_positions(0..count, count).unwrap();
        inverse.find_rows(&marks, &positions, &mut permutation);
        assert!(permutation.into_iter().eq(0..count));
        let Inverse::Derived { flags, .. } = inverse else { panic!("it has no shortcuts") };
        flags.count_ones()
    }

    #[test]
    fn cycles_of_every_length_are_inverted() {
        let (rng, count) = (&mut fastrand::Rng::with_seed(1), 70 * 71 / 2);
        let (mut order, mut permutation) = (Vec::from_iter(0..count), vec![0; count]);
        rng.shuffle(&mut order);
        for len in 1..=70 {
            let cycle = order.split_off(order.len() - len);
            (0..len).for_each(|at| permutation[cycle[at]] = cycle[(at + 1) % len]);
        }
        check(permutation);
    }

    #[test]
    fn samples_that_are_no_permutation_still_end() {
        let (rng, count) = (&mut fastrand::Rng::with_seed(3), 5000);
        let (mut samples, mut sections) =
            (PackedWriter::zeros(count, count).unwrap(), Sections::default());
        (0..count).for_each(|index| samples.set(index, rng.usize(..count + 20)));
        let samples = samples.finish("positions", &mut sections).unwrap();
        assert!(write(&samples, count, &mut sections).is_ok());
    }

    #[test]
    fn walks_that_meet_add_few_flags() {
        let (rng, count) = (&mut fastrand::Rng::with_seed(2), 20_000);
        for shift in [1, 2, 17, count / 2, count - 17, count - 1] {
            assert!(check((0..count).map(|at| (at + shift) % count).collect()) <= count / 8);
        }
        let mut permutation = Vec::from_iter(0..count);
        rng.shuffle(&mut permutation);
        assert!(check(permutation) <= count / 15);
    }
}
