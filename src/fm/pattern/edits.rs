//! Finds a text's matches within a few edits, by Sellers' table of distances.

use std::collections::BTreeMap;
use std::ops::Range;

use regex_syntax::is_word_character;

use super::PatternOptions;
use super::spellings::Letter;
use crate::Error;
use crate::storage::{try_filled, try_push};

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
