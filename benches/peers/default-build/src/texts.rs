//! rank-select's FM-indexes.
//!
//! They share the bit vectors' interface: a text is whole words, and so is each pattern.

use rank_select::RankSelect;
use rank_select::fm::{FmIndex, Sampling};
use rank_select::presets::*;

use crate::Structure;
use crate::modes::{Mode, Operation};

pub const PATTERN_BYTES: usize = 20;
pub const PATTERN_WORDS: usize = 3;
pub const LOCATE_STEP: usize = 32;

pub fn patterns(words: &[usize]) -> impl Iterator<Item = &[u8]> {
    words.chunks(PATTERN_WORDS).map(|pattern| &bytemuck::cast_slice(pattern)[..PATTERN_BYTES])
}

impl<V: RankSelect> Structure for FmIndex<V> {
    fn bytes(&self) -> usize {
        self.size_in_bytes()
    }

    fn run(&self, operation: Operation, mode: Mode, words: &[usize]) -> usize {
        let patterns: Vec<_> = patterns(words).collect();
        match (operation, mode) {
            (Operation::Count, Mode::Batch) => {
                let mut counts = vec![0; patterns.len()];
                self.count_batch(&patterns, &mut counts);
                counts.iter().sum()
            }
            (Operation::Count, _) => patterns.iter().map(|pattern| self.count(pattern)).sum(),
            (_, Mode::Batch) => {
                self.locate_batch(&patterns).expect("it has samples").iter().flatten().sum()
            }
            _ => patterns.iter().flat_map(|pattern| self.locate(pattern)).sum(),
        }
    }
}

pub fn build(name: &str, words: &[u64]) -> Option<Box<dyn Structure>> {
    fn index<V: RankSelect>(words: &[u64], locate_step: usize) -> Box<dyn Structure> {
        let index =
            FmIndex::<V>::with_sampling(bytemuck::cast_slice(words), Sampling::new(locate_step, 0));
        Box::new(index.expect("the corpus fits in memory"))
    }
    Some(match name {
        #[cfg(feature = "mid")]
        "midpe" => index::<MidpeK128H16>(words, 0),
        #[cfg(feature = "mid")]
        "midpe, step 32" => index::<MidpeK128H16>(words, LOCATE_STEP),
        "bch" => index::<BchK64H32>(words, 0),
        "cfc" => index::<CfcK128H16>(words, 0),
        "mpe2" => index::<Mpe2K128H16>(words, 0),
        "mpe2, step 32" => index::<Mpe2K128H16>(words, LOCATE_STEP),
        _ => return None,
    })
}
