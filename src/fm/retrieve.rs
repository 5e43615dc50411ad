//! Locating and extracting, which both step backwards through the text from many rows at once.

use std::ops::Range;

use super::Searcher;
use crate::wavelet::batch::{IN_FLIGHT, Scratch};

impl Searcher<'_> {
    /// Moves each of at most `IN_FLIGHT` rows to that of the suffix one longer, and returns the
    /// symbols that this adds.
    fn step_back(self, rows: &mut [usize], scratch: &mut Scratch) -> [u8; IN_FLIGHT] {
        let (steps, mut symbols) = (self.steps(), [0; IN_FLIGHT]);
        rows.iter_mut().for_each(|row| *row = steps.in_bwt(*row));
        steps.walks.read_batch(rows, &mut symbols, scratch);
        rows.iter_mut().zip(&symbols).for_each(|(row, &symbol)| *row = steps.row_of(symbol, *row));
        symbols
    }

    /// Replaces each row by its position in the text. The index must have locate samples.
    pub(super) fn resolve(self, all_rows: &mut [usize]) {
        let step = self.parts.sampling.locate_step;

        let (mut space, mut marks) = (Default::default(), Vec::<(bool, usize)>::new());
        for positions in all_rows.chunks_mut(IN_FLIGHT) {
            let (mut rows, mut ids): (Vec<_>, Vec<_>) = positions.iter().copied().zip(0..).unzip();
            let mut samples = Vec::with_capacity(rows.len());
            // Only a hostile file leaves a row unresolved after this many steps.
            for steps in 0..step {
                marks.resize(rows.len(), (false, 0));
                self.parts.marks.bits.get_rank1_batch(&rows, &mut marks);
                let mut kept = 0;
                for (index, &(marked, sample)) in marks.iter().enumerate() {
                    if marked {
                        samples.push((ids[index], sample, steps));
                    }
                    (rows[kept], ids[kept]) = (rows[index], ids[index]);
                    kept += usize::from(!marked);
                }
                rows.truncate(kept);
                if rows.is_empty() {
                    break;
                }
                self.step_back(&mut rows, &mut space);
            }
            for (id, sample, steps) in samples {
                positions[id] =
                    self.parts.positions.get(sample).wrapping_mul(step).wrapping_add(steps);
            }
        }
    }

    /// Decodes the stretches between extract samples side by side. The index must have such
    /// samples, and `text` the length of `range`, which lies in the text.
    pub(super) fn decode(self, range: Range<usize>, text: &mut [u8]) {
        let step = self.parts.sampling.extract_step;
        let (mut space, stretches) =
            (Default::default(), range.start / step..range.end.div_ceil(step));
        for first in stretches.clone().step_by(IN_FLIGHT) {
            let ends: Vec<_> = (first..stretches.end)
                .take(IN_FLIGHT)
                .map(|stretch| self.len().min((stretch + 1) * step))
                .collect();
            // The text's end is row 0, and has a sample only if it is a multiple of the step.
            let row = |&end: &usize| {
                if end == self.len() { 0 } else { self.parts.sampled_rows.get(end / step) }
            };
            let mut rows: Vec<_> = ends.iter().map(row).collect();
            let wanted_from = range.start.max(first * step);
            let rounds = if ends.len() == 1 { ends[0].saturating_sub(wanted_from) } else { step };
            for back in 1..=rounds {
                // A short last stretch runs on into the one before, and repeats its symbols.
                for (end, symbol) in ends.iter().zip(self.step_back(&mut rows, &mut space)) {
                    if let Some(place) = text.get_mut((end - back).wrapping_sub(range.start)) {
                        *place = symbol;
                    }
                }
            }
        }
    }
}
