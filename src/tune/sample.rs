//! A smaller vector that compresses as the whole does.

use std::borrow::Cow;

/// A sample's pieces are whole superblocks, so they compress as they do in the vector.
const PIECE_WORDS: usize = (8 << 10) / 8;

/// At most `count` words, in evenly spaced pieces, with their length in bits.
pub fn sample(words: &[u64], len: usize, count: usize) -> (Cow<'_, [u64]>, usize) {
    if words.len() <= count {
        return (words.into(), len);
    }
    let (pieces, taken) = (words.as_chunks::<PIECE_WORDS>().0, count / PIECE_WORDS);
    let piece = |index: usize| pieces[(index as u64 * pieces.len() as u64 / taken as u64) as usize];
    ((0..taken).flat_map(piece).collect(), count * 64)
}
