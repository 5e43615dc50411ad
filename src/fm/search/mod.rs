//! Searches with mismatches, on both strands, and with degenerate letters.
//!
//! `hits` takes a [`Search`] from its patterns to their hits. `inexact` finds the strings that match, by the
//! `schemes` if the index is bidirectional, and `nucleotides` says what the letters mean.

mod hits;
mod inexact;
mod nucleotides;
mod schemes;

pub use nucleotides::reverse_complement;

/// What counts as a match. By default, only the pattern itself.
///
/// ```
/// use rank_select::fm::{FmIndex, Search, Strand};
/// use rank_select::presets::Midpe;
///
/// let index = FmIndex::<Midpe>::new("GATTACAGGTAATC")?;
/// let hits = index.search("GATTAG", Search::new().mismatches(1).both_strands(true))?;
/// let found: Vec<_> = hits.iter().map(|hit| (hit.position, hit.strand, hit.mismatches)).collect();
/// assert_eq!(found, [(0, Strand::Forward, 1), (8, Strand::Reverse, 1)]);
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Search {
    mismatches: usize,
    both_strands: bool,
    degenerate: bool,
    max_hits: Option<usize>,
}

impl Search {
    /// An exact search.
    pub fn new() -> Self {
        Self::default()
    }

    /// Allows up to this many substitutions. The time grows steeply with them, though far less on
    /// a bidirectional index, for up to 3.
    #[must_use]
    pub fn mismatches(self, mismatches: usize) -> Self {
        Self { mismatches, ..self }
    }

    /// Also looks for the reverse complement. U and T are then one letter.
    #[must_use]
    pub fn both_strands(self, both_strands: bool) -> Self {
        Self { both_strands, ..self }
    }

    /// Lets each of IUPAC's letters in a pattern match the bases that it stands for, and itself.
    /// Inosine, I, matches any base, and U and T are then one letter.
    #[must_use]
    pub fn degenerate(self, degenerate: bool) -> Self {
        Self { degenerate, ..self }
    }

    /// Keeps at most this many of a pattern's hits, those with the fewest mismatches, and stops
    /// searching once it has them.
    #[must_use]
    pub fn max_hits(self, max_hits: usize) -> Self {
        Self { max_hits: Some(max_hits), ..self }
    }
}

/// Which of a pattern and its reverse complement lies in the text.
///
/// ```
/// use rank_select::fm::{FmIndex, Search, Strand};
/// use rank_select::presets::Midpe;
///
/// let index = FmIndex::<Midpe>::new("GATTACA")?;
/// let hits = index.search("TGTA", Search::new().both_strands(true))?;
/// assert_eq!(hits[0].strand, Strand::Reverse); // the text has TACA
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strand {
    /// The pattern.
    Forward,
    /// Its reverse complement.
    Reverse,
}

/// A place that matches a pattern. A palindrome matches on each strand.
///
/// ```
/// use rank_select::fm::{FmIndex, Search};
/// use rank_select::presets::Midpe;
///
/// let index = FmIndex::<Midpe>::new("GATTACA")?;
/// let hit = index.search("TTGC", Search::new().mismatches(1))?[0];
/// assert_eq!((hit.position, hit.mismatches), (2, 1));
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Hit {
    /// Its leftmost position in the text, on either strand.
    pub position: usize,
    /// The strand that it is on.
    pub strand: Strand,
    /// The letters of the pattern that do not match.
    pub mismatches: usize,
}
