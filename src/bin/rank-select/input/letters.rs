//! Warns of letters in the patterns that will not match as their user may expect.

use rank_select::any::AnyIndex;
use rank_select::fm::Search;
use rank_select::formats::patterns::Alphabet;

use crate::output::messages::{quoted, warn};

/// IUPAC's letters for more than one base, and inosine.
const AMBIGUOUS: &[u8] = b"RYSWKMBDHVNI";

fn count(index: &AnyIndex, letter: u8, search: Search) -> usize {
    index.count_hits(&[[letter]], search).map_or(0, |counts| counts[0])
}

/// Short proteins and words can be spelled in IUPAC's letters too, but are not mostly bases.
pub fn are_nucleotides(index: &AnyIndex) -> bool {
    let bases: usize = b"ACGTUNacgtun".iter().map(|&base| index.count([base])).sum();
    let symbols = index.len() - index.records().len().saturating_sub(1).min(index.len());
    bases >= symbols / 2
        && index.count_hits(&[] as &[&[u8]], Search::new().degenerate(true)).is_ok()
}

/// The letters of an index of FASTA or FASTQ.
pub fn alphabet(index: &AnyIndex) -> Option<Alphabet> {
    let alphabet =
        || if are_nucleotides(index) { Alphabet::Nucleotides } else { Alphabet::Letters };
    index.has_sequences().then(alphabet)
}

fn listed(letters: &[u8]) -> String {
    let shown: Vec<_> = letters.iter().take(16).map(|&letter| quoted(&[letter])).collect();
    shown.join(", ") + if letters.len() > shown.len() { " and more" } else { "" }
}

/// `letters` are all that the patterns have.
pub fn warn_of_unmatched(index: &AnyIndex, letters: &[u8], both_strands: bool, degenerate: bool) {
    let is_missing = |letter: &u8| {
        let is_degenerate = degenerate || (both_strands && b"TUtu".contains(letter));
        count(index, *letter, Search::new().degenerate(is_degenerate)) == 0
    };
    let missing: Vec<u8> = letters.iter().copied().filter(is_missing).collect();
    let suspects = if index.has_sequences() { letters } else { &missing };
    let ambiguous: Vec<u8> =
        suspects.iter().copied().filter(|letter| AMBIGUOUS.contains(letter)).collect();

    let mut problems = Vec::new();
    if !missing.is_empty() {
        problems.push(format!("the index lacks {}, which some patterns have", listed(&missing)));
    }
    if !degenerate && !ambiguous.is_empty() && are_nucleotides(index) {
        problems.push(format!("without --degenerate, a pattern's {} matches only that letter, not the bases that it stands for", listed(&ambiguous)));
    }
    if !problems.is_empty() {
        warn(problems.join("; "));
    }
}
