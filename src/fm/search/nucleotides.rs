//! What IUPAC's letters stand for, and their complements.

use crate::Error;
use crate::fm::steps::Steps;

/// A bit for each of A, C, G and T, so that reversing the bits complements them.
const BASES: [(u8, u8); 16] = [
    (b'A', 0b0001),
    (b'C', 0b0010),
    (b'G', 0b0100),
    (b'T', 0b1000),
    (b'U', 0b1000),
    (b'R', 0b0101),
    (b'Y', 0b1010),
    (b'S', 0b0110),
    (b'W', 0b1001),
    (b'K', 0b1100),
    (b'M', 0b0011),
    (b'B', 0b1110),
    (b'D', 0b1101),
    (b'H', 0b1011),
    (b'V', 0b0111),
    (b'N', 0b1111),
];

/// Inosine, which in a degenerate pattern pairs with any base, and the letter for that.
const INOSINE: [(u8, u8); 2] = [(b'I', b'N'), (b'i', b'n')];

/// What else a text of nucleotides may have: masks, gaps and spaces.
const OTHERS: &[u8] = b"Xx-.*?~ \r\n";

/// Each symbol's bases, in the high four bits for a small letter.
const STANDS_FOR: [u8; 256] = {
    let (mut table, mut index) = ([0; 256], 0);
    while index < BASES.len() {
        let (letter, bases) = BASES[index];
        (table[letter as usize], table[letter.to_ascii_lowercase() as usize]) = (bases, bases << 4);
        index += 1;
    }
    table
};

const COMPLEMENTS: [u8; 256] = {
    let (mut table, mut symbol) = ([0; 256], 0);
    while symbol < 256 {
        let (bases, mut other) = (STANDS_FOR[symbol].reverse_bits().rotate_left(4), 0);
        while bases != 0 && STANDS_FOR[other] != bases {
            other += 1;
        }
        table[symbol] = if bases == 0 { symbol } else { other } as u8;
        symbol += 1;
    }
    table
};

/// The other strand of a sequence, with IUPAC's letters and in the same case. A pairs with T, and
/// so does U with A; any other symbol stays.
///
/// ```
/// assert_eq!(rank_select::fm::reverse_complement("GAUtN-R"), b"Y-NaATC");
/// ```
pub fn reverse_complement(sequence: impl AsRef<[u8]>) -> Vec<u8> {
    sequence.as_ref().iter().rev().map(|&symbol| COMPLEMENTS[usize::from(symbol)]).collect()
}

/// Refuses an index that is not of nucleotides.
pub(in crate::fm) fn check(steps: Steps, purpose: &str) -> Result<(), Error> {
    let is_foreign = |&symbol: &u8| {
        steps.has(symbol) && STANDS_FOR[usize::from(symbol)] == 0 && !OTHERS.contains(&symbol)
    };
    (0..=255).find(is_foreign).map_or(Ok(()), |symbol| {
        let symbol = symbol.escape_ascii();
        Err(Error::invalid(format_args!(
            "{purpose} needs an index of nucleotides, but this one has `{symbol}`"
        )))
    })
}

/// Which symbols of the text a pattern's letter matches, besides itself.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::fm) enum Letters {
    Literal,
    /// U and T match each other.
    Bases,
    /// Each letter matches the bases that it stands for.
    Degenerate,
}

impl Letters {
    #[inline]
    pub fn matches(self, letter: u8, symbol: u8) -> bool {
        let [wanted, found] = [letter, symbol].map(|symbol| STANDS_FOR[usize::from(symbol)]);
        let is_accepted = match self {
            Self::Literal => false,
            Self::Bases => wanted == found,
            Self::Degenerate => {
                let any = INOSINE.iter().find(|inosine| inosine.0 == letter);
                any.map_or(wanted, |any| STANDS_FOR[usize::from(any.1)]) & found != 0
            }
        };
        (letter == symbol) | (is_accepted & found.is_power_of_two())
    }

    /// For each letter, the one symbol of an index that it matches, or itself if it matches none.
    /// `None` if it matches several.
    pub fn spellings(self, steps: Steps) -> [Option<u8>; 256] {
        let mut spellings = std::array::from_fn(|letter| Some(letter as u8));
        let letters = BASES.iter().chain(&INOSINE[..1]).filter(|_| self != Self::Literal);
        for letter in letters.flat_map(|&(letter, _)| [letter, letter.to_ascii_lowercase()]) {
            let others = b"ACGTUacgtu".iter().copied().filter(|&base| base != letter);
            let mut matched = others
                .chain([letter])
                .filter(|&symbol| steps.has(symbol) && self.matches(letter, symbol));
            let first = matched.next().unwrap_or(letter);
            spellings[usize::from(letter)] = matched.next().is_none().then_some(first);
        }
        spellings
    }
}
