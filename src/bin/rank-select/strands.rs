//! The other strand of a nucleotide sequence.

use rank_select::__program::Searcher;
use rank_select::__program::text::quoted;

/// IUPAC's letters in pairs. S, W and N are their own complements.
const PAIRS: [[u8; 2]; 6] = [*b"AT", *b"CG", *b"RY", *b"KM", *b"BV", *b"DH"];
const OTHERS: &[u8] = b"USWNX-.*?~ \r\n";

pub struct Complements([u8; 256]);

impl Complements {
    /// Refuses an index that is not of nucleotides. In one of RNA, A pairs with U.
    pub fn of(index: Searcher) -> Result<Self, String> {
        let is_known = |symbol: u8| {
            [PAIRS.as_flattened(), OTHERS].concat().contains(&symbol.to_ascii_uppercase())
        };
        if let Some(symbol) =
            (0..=255).find(|&symbol| index.has_symbol(symbol) && !is_known(symbol))
        {
            return Err(format!(
                "--both-strands needs an index of nucleotides, but this one has {}",
                quoted(&[symbol])
            ));
        }
        let has =
            |letter: u8| index.has_symbol(letter) || index.has_symbol(letter.to_ascii_lowercase());
        let mut table = std::array::from_fn(|symbol| symbol as u8);
        // The later pair decides for A.
        let uracil = if has(b'U') && !has(b'T') { *b"AU" } else { *b"AT" };
        for pair in [*b"AU"].into_iter().chain(PAIRS).chain([uracil]) {
            for [a, b] in [pair, pair.map(|letter| letter.to_ascii_lowercase())] {
                (table[usize::from(a)], table[usize::from(b)]) = (b, a);
            }
        }
        Ok(Self(table))
    }

    pub fn reverse(&self, sequence: &[u8]) -> Vec<u8> {
        sequence.iter().rev().map(|&symbol| self.0[usize::from(symbol)]).collect()
    }
}
