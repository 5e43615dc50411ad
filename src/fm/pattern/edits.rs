//! Matches within a few edits.
//!
//! Cut a pattern into one piece more than it may have edits, and every match holds one piece unchanged.
//! Sellers' table of distances then checks the text around each such piece.

use std::collections::BTreeMap;
use std::ops::Range;

use regex_syntax::is_word_character;

use super::PatternOptions;
use super::plan::{Anchor, occurrences};
use super::spellings::{Letter, most_bytes};
use crate::Error;
use crate::fm::Searcher;
use crate::storage::{try_filled, try_push};

/// For each piece, the places at which the pattern may be cut. More of them find rarer pieces.
const CUTS_FOR_A_PIECE: usize = 3;

/// The pieces with the fewest occurrences in all.
pub fn anchors(index: Searcher, letters: &[Letter], edits: usize) -> Result<Vec<Anchor>, Error> {
    let cuts = letters.len().min(CUTS_FOR_A_PIECE * (edits + 1));
    let place = |cut: usize| cut * letters.len() / cuts;
    let pieces: Vec<_> = (1..=cuts).flat_map(|end| (0..end).map(move |start| start..end)).collect();
    let strings =
        Vec::from_iter(pieces.iter().map(|piece| &letters[place(piece.start)..place(piece.end)]));
    let mut found = vec![Vec::new(); pieces.len()];
    index.for_each_spelling(&strings, |piece, anchor| try_push(&mut found[piece], anchor))?;

    // For each cut, the best way to make so many pieces of what lies before it.
    let mut best: Vec<Option<(usize, Vec<usize>)>> = vec![None; cuts + 1];
    best[0] = Some((0, Vec::new()));
    for _ in 0..=edits {
        let mut longer = vec![None; cuts + 1];
        for (number, piece) in pieces.iter().enumerate() {
            if let Some((count, chosen)) = &best[piece.start] {
                let own = (count + occurrences(&found[number]), [chosen, &[number][..]].concat());
                longer[piece.end] = longer[piece.end].take().into_iter().chain([own]).min();
            }
        }
        best = longer;
    }
    let chosen = best.pop().flatten().unwrap_or_default().1;
    let around = chosen.into_iter().flat_map(|number| {
        let (head, tail) = letters.split_at(place(pieces[number].start));
        let [before, after] = [head, tail].map(|part| most_bytes(part) + 4 * edits);
        std::mem::take(&mut found[number]).into_iter().map(move |one| Anchor {
            before,
            after,
            ..one
        })
    });
    Ok(around.collect())
}

/// Each character's end, and the character unless it is a byte that is not UTF-8.
fn characters(text: &[u8]) -> impl Iterator<Item = (usize, Option<char>)> {
    let chunks = text.utf8_chunks().flat_map(|chunk| {
        let valid = chunk.valid().chars().map(|character| (character.len_utf8(), Some(character)));
        valid.chain(chunk.invalid().iter().map(|_| (1, None)))
    });
    chunks.scan(0, |end, (len, character)| {
        *end += len;
        Some((*end, character))
    })
}

/// The best way for a start of the pattern to end here: its edits, and then its start in bytes and
/// in characters.
type Cell = (usize, usize, usize);

/// The matches in a part of a text, by their starts.
pub fn matches(
    letters: &[Letter],
    PatternOptions { edits, whole_words, .. }: PatternOptions,
    text: &[u8],
    part: Range<usize>,
) -> Result<Vec<Range<usize>>, Error> {
    let (too_far, edited): (Cell, _) =
        ((edits + 1, 0, 0), |cell: Cell| (cell.0 + 1, cell.1, cell.2));
    let is_word = |character: Option<char>| whole_words && character.is_some_and(is_word_character);
    let (mut column, mut active, mut found) =
        (try_filled(too_far, letters.len() + 1)?, 0, Vec::new());
    let mut ends = [(0, None)].into_iter().chain(characters(text)).enumerate().peekable();
    while let Some((count, (end, character))) = ends.next().filter(|(_, (end, _))| *end <= part.end)
    {
        crate::cancel::check();
        let may_start = end >= part.start && !is_word(character);
        let first = if may_start { (0, end, count) } else { edited(column[0]).min(too_far) };
        let (mut diagonal, reach) = (std::mem::replace(&mut column[0], first), active + 1);
        active = 0;
        // Ukkonen's cut: the cells below those in reach stay too far.
        for (row, letter) in (1..).zip(letters) {
            if row > reach && column[row - 1].0 >= edits {
                break;
            }
            let is_same = character.is_some_and(|character| letter.matches(character));
            let kept = if is_same { diagonal } else { edited(diagonal) };
            let best = kept.min(edited(column[row])).min(edited(column[row - 1])).min(too_far);
            diagonal = std::mem::replace(&mut column[row], best);
            active = if best.0 <= edits { row } else { active };
        }
        let (distance, start, first_character) = column[letters.len()];
        if distance <= edits && !is_word(ends.peek().and_then(|(_, (_, next))| *next)) {
            let misfit = (count - first_character).abs_diff(letters.len());
            try_push(&mut found, (distance, misfit, start, end))?;
        }
    }
    found.sort_unstable();
    let mut closest = BTreeMap::new();
    for (_, _, start, end) in found {
        if closest.range(..end).next_back().is_none_or(|(_, &other_end)| other_end <= start) {
            closest.insert(start, end);
        }
    }
    Ok(closest.into_iter().map(|(start, end)| start..end).collect())
}
