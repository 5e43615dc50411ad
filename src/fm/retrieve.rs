//! Locating and extracting, which both step backwards through the text from many rows at once.

use std::ops::Range;

use super::Searcher;
use crate::layout::RankAndBits;
use crate::vector::{BitRanks, Generated};
use crate::wavelet::engine::IN_FLIGHT;

impl Searcher<'_> {
    /// Replaces each row by its position in the text. The index must have locate samples.
    pub(super) fn resolve(self, positions: &mut [usize]) {
        let (step, most) = (self.parts.sampling.locate_step, positions.len().min(IN_FLIGHT));
        self.expect_steps(positions.len().saturating_mul(step / 2));
        let (mut batch, mut symbols) = (self.steps().batch(), vec![0; most]);
        // For each walk: its row, its place among the positions, and the round in which it began.
        let (mut rows, mut ids, mut rounds) = (vec![0; most], vec![0; most], vec![0; most]);
        let (mut marks, mut sampled) = (vec![RankAndBits::default(); most], vec![0; most]);
        let (mut waiting, mut len) = (0..positions.len(), 0);
        for round in 0usize.. {
            for id in waiting.by_ref().take(most - len) {
                (rows[len], ids[len], rounds[len]) = (positions[id], id, round);
                len += 1;
            }
            self.parts.marks.__core().get_rank1_batch(&rows[..len], &mut marks[..len]);
            let mut count = 0;
            for (walk, (mark, &began)) in marks[..len].iter().zip(&rounds).enumerate() {
                sampled[count] = walk;
                // Only a hostile file leaves a row unresolved after this many steps.
                count += usize::from(mark.bit() | (round - began >= step));
            }
            sampled[..count]
                .iter()
                .for_each(|&walk| self.parts.positions.prefetch(marks[walk].rank()));
            for &walk in sampled[..count].iter().rev() {
                let sample = self.parts.positions.get(marks[walk].rank());
                positions[ids[walk]] = sample.wrapping_mul(step).wrapping_add(round - rounds[walk]);
                len -= 1;
                (rows[walk], ids[walk], rounds[walk]) = (rows[len], ids[len], rounds[len]);
            }
            if len == 0 && waiting.is_empty() {
                return;
            }
            batch.read(&mut rows[..len], &mut symbols);
        }
    }

    /// Decodes the stretches between extract samples side by side. The index must have such
    /// samples, and `text` the length of `range`, which lies in the text.
    pub(super) fn decode(self, range: Range<usize>, text: &mut [u8]) {
        let step = self.parts.sampling.extract_step;
        self.expect_steps(range.len());
        let (mut batch, stretches) =
            (self.steps().batch(), range.start / step..range.end.div_ceil(step));
        let mut symbols = vec![0; stretches.len().min(IN_FLIGHT)];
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
                batch.read(&mut rows, &mut symbols);
                // A short last stretch runs on into the one before, and repeats its symbols.
                for (end, &symbol) in ends.iter().zip(&symbols) {
                    if let Some(place) = text.get_mut((end - back).wrapping_sub(range.start)) {
                        *place = symbol;
                    }
                }
            }
        }
    }
}
