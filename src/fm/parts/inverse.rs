//! From a sampled position to its row, which is where reading the text starts.
//!
//! ```text
//! rows:       for each multiple of the extract step, its row
//! or else
//! shortcuts:  for each flagged sample, the flagged one before it on its cycle
//! a `plain` vector: flags every 16th sample along each cycle that is longer than that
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

/// Writes the shortcuts through `count` samples.
pub fn write(
    sample: impl Fn(usize) -> usize,
    count: usize,
    sections: &mut Sections,
) -> Result<(), Error> {
    let (mut seen, mut flagged) = (BitVec::try_zeros(count)?, Vec::new());
    for first in 0..count {
        let (mut stop, mut len, mut last_flagged) = (first, 0, first);
        while seen.get(stop) == Some(false) {
            seen.set(stop, true);
            if len > 0 && len % SPACING == 0 {
                crate::cancel::check();
                try_push(&mut flagged, (stop, std::mem::replace(&mut last_flagged, stop)))?;
            }
            (stop, len) = (sample(stop), len + 1);
        }
        if last_flagged != first {
            try_push(&mut flagged, (first, last_flagged))?;
        }
    }
    crate::cancel::sort_unstable(&mut flagged);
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

    #[test]
    fn cycles_of_every_length_are_inverted() {
        let (rng, count) = (&mut fastrand::Rng::with_seed(1), 70 * 71 / 2);
        let (mut order, mut permutation) = (Vec::from_iter(0..count), vec![0; count]);
        rng.shuffle(&mut order);
        for len in 1..=70 {
            let cycle = order.split_off(order.len() - len);
            (0..len).for_each(|at| permutation[cycle[at]] = cycle[(at + 1) % len]);
        }
        let (mut positions, mut sections) =
            (PackedWriter::zeros(count, count - 1).unwrap(), Sections::default());
        permutation.iter().enumerate().for_each(|(index, &value)| positions.set(index, value));
        sections.push("positions", positions.buffer).unwrap();
        write(|index| permutation[index], count, &mut sections).unwrap();
        let opened = sections.open(|reader| {
            let positions = Packed::open(reader, "positions", count - 1)?;
            Ok((positions, Inverse::open(reader, count - 1, Sampling::new(1, 1))?))
        });
        let (positions, inverse) = opened.unwrap();
        let marks = Marks::from_positions(0..count, count).unwrap();
        inverse.find_rows(&marks, &positions, &mut permutation);
        assert!(permutation.into_iter().eq(0..count));
    }
}
