//! From rows to their positions: many walks at once step backwards until each meets a marked row.
//!
//! Walks in the order of their rows share the tree's tables and the vectors' directories. A step keeps
//! that order among the rows of one symbol, so a counting sort by symbol restores it.

use super::Searcher;
use crate::layout::RankAndBits;
use crate::vector::Generated;
use crate::wavelet::BitRanks;
use crate::wavelet::engine::IN_FLIGHT;

/// The walks that start together. More share more, until their own state leaves the cache.
pub const WAVE: usize = 1 << 15;

/// A walk is its row, above its place in the wave.
const PLACE_BITS: u32 = WAVE.ilog2();

/// Fewer walks than this lie too far apart to share anything.
const LEAST_SORTED: usize = IN_FLIGHT / 2;

fn row_of(walk: u64) -> usize {
    (walk >> PLACE_BITS) as usize
}

fn sort_by_symbols(walks: &mut Vec<u64>, symbols: &[u8], spare: &mut Vec<u64>) {
    let (mut places, mut end) = ([0u32; 256], 0);
    symbols.iter().for_each(|&symbol| places[usize::from(symbol)] += 1);
    for place in &mut places {
        (*place, end) = (end, end + *place);
    }
    spare.resize(walks.len(), 0);
    for (index, &symbol) in symbols.iter().enumerate() {
        spare[places[usize::from(symbol)] as usize] = walks[index];
        places[usize::from(symbol)] += 1;
    }
    std::mem::swap(walks, spare);
}

impl Searcher<'_> {
    /// Replaces each row by its position in the text. The index must have locate samples.
    pub(super) fn resolve(self, positions: &mut [usize]) {
        let (step, most) = (self.parts.sampling.locate_step, positions.len().min(IN_FLIGHT));
        self.expect_steps(positions.len().saturating_mul(step / 2));
        let (mut batch, mut symbols) = (self.steps().batch(), vec![0; positions.len().min(WAVE)]);
        let (mut rows, mut marks) = (vec![0; most], vec![RankAndBits::default(); most]);
        let (mut walks, mut spare, mut marked) = (Vec::new(), Vec::new(), vec![(0, 0); most]);
        for wave in positions.chunks_mut(WAVE) {
            walks.clear();
            walks.extend(
                (0..wave.len()).map(|place| ((wave[place] as u64) << PLACE_BITS) | place as u64),
            );
            if walks.len() >= LEAST_SORTED {
                walks.sort_unstable();
            }
            // Only a forged file leaves a row unresolved.
            for round in 0..step {
                let (mut left, piece) = (0, walks.len().div_ceil(walks.len().div_ceil(IN_FLIGHT)));
                for first in (0..walks.len()).step_by(piece) {
                    let (len, start) = (piece.min(walks.len() - first), left);
                    (0..len).for_each(|at| rows[at] = row_of(walks[first + at]));
                    self.parts.marks.__core().read_rank1_batch(&rows[..len], &mut marks[..len]);
                    let mut count = 0;
                    for (at, mark) in marks[..len].iter().enumerate() {
                        let walk = walks[first + at];
                        (walks[left], rows[left - start]) = (walk, row_of(walk));
                        marked[count] = (walk as usize % WAVE, mark.rank());
                        (left, count) =
                            (left + usize::from(!mark.bit()), count + usize::from(mark.bit()));
                    }
                    marked[..count]
                        .iter()
                        .for_each(|&(_, rank)| self.parts.positions.prefetch(rank));
                    batch.read(&mut rows[..left - start], &mut symbols[start..left]);
                    for (at, walk) in walks[start..left].iter_mut().enumerate() {
                        *walk = ((rows[at] as u64) << PLACE_BITS) | (*walk % WAVE as u64);
                    }
                    for &(place, rank) in &marked[..count] {
                        wave[place] =
                            self.parts.positions.get(rank).wrapping_mul(step).wrapping_add(round);
                    }
                }
                walks.truncate(left);
                match left {
                    0 => break,
                    LEAST_SORTED.. => sort_by_symbols(&mut walks, &symbols[..left], &mut spare),
                    _ => {}
                }
            }
        }
    }
}
