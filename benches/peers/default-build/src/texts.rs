//! rank-select's FM-indexes.
//!
//! They share the bit vectors' interface: a text is whole words, and so is each pattern, after a
//! word with its length. A wavelet tree's query is a position, with a symbol in a byte below it.

use rank_select::RankSelect;
use rank_select::fm::{FmIndex, Sampling};
use rank_select::presets::*;
use rank_select::wavelet::{Shape, WaveletTree};

use crate::Structure;
use crate::modes::{self, Mode, Operation};

pub const PATTERN_WORDS: usize = 14;
pub const LOCATE_STEP: usize = 32;

pub fn patterns(words: &[usize]) -> impl Iterator<Item = &[u8]> {
    words.chunks(PATTERN_WORDS).map(|pattern| &bytemuck::cast_slice(&pattern[1..])[..pattern[0]])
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

impl<V: RankSelect> Structure for WaveletTree<V> {
    fn bytes(&self) -> usize {
        self.size_in_bytes()
    }

    fn run(&self, _: Operation, mode: Mode, queries: &[usize]) -> usize {
        let batch = |queries: &[usize], answers: &mut [usize]| {
            self.rank_batch(
                &queries.iter().map(|&query| (query as u8, query >> 8)).collect::<Vec<_>>(),
                answers,
            )
        };
        modes::run(mode, queries, |query| self.rank(query as u8, query >> 8), batch)
    }
}

pub fn build(name: &str, words: &[u64]) -> Option<Box<dyn Structure>> {
    fn index<V: RankSelect>(words: &[u64], locate_step: usize) -> Box<dyn Structure> {
        let index =
            FmIndex::<V>::with_sampling(bytemuck::cast_slice(words), Sampling::new(locate_step, 0));
        Box::new(index.expect("the corpus fits in memory"))
    }
    fn tree<V: RankSelect>(words: &[u64], shape: Shape) -> Box<dyn Structure> {
        Box::new(
            WaveletTree::<V>::new(bytemuck::cast_slice(words), shape)
                .expect("the corpus fits in memory"),
        )
    }
    Some(match name {
        "shallow tree, mid" => tree::<MidK64H64>(words, Shape::Shallow),
        "shallow tree, midpe" => tree::<MidpeK128H16>(words, Shape::Shallow),
        "Huffman tree, mpe2" => tree::<Mpe2K128H16>(words, Shape::Huffman),
        #[cfg(feature = "plain-and-entropy")]
        "shallow tree, plain" => tree::<Plain>(words, Shape::Shallow),
        #[cfg(feature = "plain-and-entropy")]
        "plain" => index::<Plain>(words, 0),
        #[cfg(feature = "plain-and-entropy")]
        "entropy" => index::<Entropy>(words, 0),
        #[cfg(feature = "plain-and-entropy")]
        "entropy, step 32" => index::<Entropy>(words, LOCATE_STEP),
        "mid" => index::<MidK64H64>(words, 0),
        "midpe" => index::<MidpeK128H16>(words, 0),
        "midpe, step 32" => index::<MidpeK128H16>(words, LOCATE_STEP),
        "mpe2" => index::<Mpe2K128H16>(words, 0),
        "mpe2, step 32" => index::<Mpe2K128H16>(words, LOCATE_STEP),
        _ => return None,
    })
}
