//! Plain backward search on quadrank's `QuadRank`, for a text of A, C, G and T.

use quadrank::{QuadRank16, QuadRanker};

/// The reads that take their steps in turn, each after a prefetch.
const IN_TURN: usize = 32;

pub struct QuadSearch {
    ranks: QuadRank16,
    first_rows: [usize; 4],
    /// The row of the whole text, which the BWT leaves out.
    text_row: usize,
    len: usize,
}

fn digit(base: u8) -> u8 {
    (base >> 1) & 3
}

impl QuadSearch {
    pub fn new(words: &[u64]) -> Self {
        let text: &[u8] = bytemuck::cast_slice(words);
        let bwt = rank_select::fm::bwt(text).expect("the corpus fits in memory");
        let pack = |bases: &[u8]| {
            bases.iter().rev().fold(0, |word, &base| (word << 2) | u64::from(digit(base)))
        };
        let packed: Vec<u64> = bwt.chunks(32).map(pack).chain([0; 128]).collect();
        let mut first_rows = [0; 4];
        for &base in b"ACGT" {
            first_rows[usize::from(digit(base))] =
                1 + text.iter().filter(|&&other| other < base).count();
        }
        let text_row = (1..=text.len()).filter(|&start| text[start..] < *text).count();
        Self { ranks: QuadRank16::new_packed(&packed), first_rows, text_row, len: text.len() }
    }

    pub fn bytes(&self) -> usize {
        self.ranks.size()
    }

    /// The occurrences of all of the reads, which have one length.
    pub fn count(&self, reads: &[&[u8]]) -> usize {
        let mut total = 0;
        for reads in reads.chunks(IN_TURN) {
            let mut ranges = [[0, self.len + 1]; IN_TURN];
            for offset in (0..reads[0].len()).rev() {
                for (read, range) in reads.iter().zip(&mut ranges) {
                    for row in range {
                        *row -= usize::from(*row > self.text_row);
                        self.ranks.prefetch1(*row, digit(read[offset]));
                    }
                }
                for (read, range) in reads.iter().zip(&mut ranges) {
                    let digit = digit(read[offset]);
                    for row in range {
                        // SAFETY: the position is at most the length, and zeros follow the BWT.
                        *row = self.first_rows[usize::from(digit)]
                            + unsafe { self.ranks.rank1_unchecked(*row, digit) } as usize;
                    }
                }
            }
            total += ranges[..reads.len()].iter().map(|[start, end]| end - start).sum::<usize>();
        }
        total
    }
}
