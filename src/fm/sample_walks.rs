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

/// Moves the walks on unmarked rows to the front, and writes their rows. Lists each other walk's place
/// with its rank among the marks. Returns how many walks go on.
#[inline(never)]
fn separate_marked(
    marks: &[RankAndBits],
    walks: &mut [u64],
    rows: &mut [usize],
    marked: &mut [(usize, usize)],
) -> usize {
    let len = marks.len();
    let (walks, rows, marked, mut left) =
        (&mut walks[..len], &mut rows[..len], &mut marked[..len], 0);
    for (at, mark) in marks.iter().enumerate() {
        let walk = walks[at];
        (walks[left], rows[left]) = (walk, row_of(walk));
        marked[at - left] = (walk as usize % WAVE, mark.rank());
        left += usize::from(!mark.bit());
    }
    left
}

impl Searcher<'_> {
    /// Replaces each row by its position in the text, unless `is_located` says that it is one already.
    /// The index must have locate samples.
    pub(super) fn resolve(self, positions: &mut [usize], is_located: &[bool]) {
        let (step, most) = (self.parts.sampling.locate_step, positions.len().min(IN_FLIGHT));
        let (mut batch, mut symbols) = (self.steps().batch(), vec![0; positions.len().min(WAVE)]);
        let (mut rows, mut marks) = (vec![0; most], vec![RankAndBits::default(); most]);
        let (mut walks, mut spare, mut marked) = (Vec::new(), Vec::new(), vec![(0, 0); most]);
        let open = positions.len() - is_located.iter().filter(|&&is_located| is_located).count();
        self.expect_steps(open.saturating_mul(step / 2));
        for (number, wave) in positions.chunks_mut(WAVE).enumerate() {
            let open = (0..wave.len())
                .filter(|place| is_located.get(number * WAVE + place) != Some(&true));
            walks.clear();
            walks.extend(open.map(|place| ((wave[place] as u64) << PLACE_BITS) | place as u64));
            if walks.len() >= LEAST_SORTED {
                walks.sort_unstable();
            }
            // Only a forged file leaves a row unresolved.
            for round in 0..step {
                if walks.is_empty() {
                    break;
                }
                let (mut left, piece) = (0, walks.len().div_ceil(walks.len().div_ceil(IN_FLIGHT)));
                for first in (0..walks.len()).step_by(piece) {
                    let len = piece.min(walks.len() - first);
                    let (own, rows, marks) =
                        (&mut walks[first..][..len], &mut rows[..len], &mut marks[..len]);
                    (0..len).for_each(|at| rows[at] = row_of(own[at]));
                    self.parts.marks.__core().read_rank1_batch(rows, marks);
                    let going = separate_marked(marks, own, rows, &mut marked);
                    let (marked, rows) = (&marked[..len - going], &mut rows[..going]);
                    marked.iter().for_each(|&(_, rank)| self.parts.positions.prefetch(rank));
                    batch.read(rows, &mut symbols[left..][..going]);
                    let own = &mut own[..going];
                    (0..going).for_each(|at| {
                        own[at] = ((rows[at] as u64) << PLACE_BITS) | (own[at] % WAVE as u64)
                    });
                    walks.copy_within(first..first + going, left);
                    left += going;
                    for &(place, rank) in marked {
                        wave[place] =
                            self.parts.positions.get(rank).wrapping_mul(step).wrapping_add(round);
                    }
                }
                walks.truncate(left);
                if left >= LEAST_SORTED {
                    sort_by_symbols(&mut walks, &symbols[..left], &mut spare);
                }
            }
        }
    }
}
