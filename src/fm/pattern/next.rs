//! What follows a string.
//!
//! The index extends strings only to the left, so each possible next byte is a search of its own. Most
//! of those end after a step or two, and all run in one batch.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::ops::Range;

use regex_syntax::is_word_character;

use super::plan::Anchor;
use crate::Error;
use crate::fm::Searcher;
use crate::storage::try_push;

/// The starts of words that are extended together.
const AT_ONCE: usize = 16;

/// The words of a start with so few occurrences, or so many bytes, are cheaper to read than to search.
const FEW_ROWS: usize = 8;
const LONG_START: usize = 48;

/// A word, or a start of words with their rows. The greatest is the commonest, and then the first.
type Candidate = (usize, Reverse<String>, Option<(usize, usize)>);

impl Searcher<'_> {
    /// Reports each character that follows `pattern` and one of the `middles`, with that one's number.
    fn for_each_follower(
        self,
        pattern: &[u8],
        middles: &[&str],
        is_wanted: impl Fn(char) -> bool,
        mut found: impl FnMut(usize, char, Range<usize>),
    ) {
        let (steps, mut begun) =
            (self.steps(), Vec::from_iter((0..middles.len()).map(|at| (at, vec![]))));
        let firsts = (0..0x80).filter(|&byte| is_wanted(char::from(byte))).chain(0xc2..=0xf4);
        let mut bytes: Vec<u8> = firsts.filter(|&byte| steps.has(byte)).collect();
        // A long pattern is searched only after the few that occur with its end.
        let (head, tail) = pattern.split_at(pattern.len().saturating_sub(LONG_START));
        while !begun.is_empty() {
            let (mut text, mut asked) = (Vec::new(), Vec::new());
            for (middle, start) in &begun {
                for &byte in &bytes {
                    let first = text.len();
                    [tail, middles[*middle].as_bytes(), start, &[byte]]
                        .iter()
                        .for_each(|part| text.extend(*part));
                    asked.push((*middle, first..text.len(), start.len() + 1));
                }
            }
            let strings = Vec::from_iter(asked.iter().map(|(_, range, _)| &text[range.clone()]));
            let mut longer = Vec::new();
            self.search_patterns(&strings, &mut |number, rows| {
                let (middle, _, len) = asked[number];
                let character = &strings[number][strings[number].len() - len..];
                let (rows, []) = (if head.is_empty() {
                    (rows, head)
                } else {
                    self.extend_while_found((rows, head))
                }) else {
                    return;
                };
                match str::from_utf8(character).map(|whole| whole.chars().next()) {
                    _ if rows.is_empty() => {}
                    Ok(Some(character)) if is_wanted(character) => found(middle, character, rows),
                    Err(error) if error.error_len().is_none() => {
                        longer.push((middle, character.to_vec()))
                    }
                    _ => {}
                }
            });
            (begun, bytes) = (longer, (0x80..0xc0).filter(|&byte| steps.has(byte)).collect());
        }
    }

    pub fn next_characters(self, pattern: &[u8]) -> Vec<(char, usize)> {
        let mut found = Vec::new();
        self.for_each_follower(
            pattern,
            &[""],
            |_| true,
            |_, next, rows| found.push((next, rows.len())),
        );
        found.sort_unstable_by_key(|&(character, count)| (Reverse(count), character));
        found
    }

    pub fn count_next_words(self, pattern: &[u8], words: &[&str]) -> Vec<usize> {
        let count = |word: &&str| self.rows_of(&[pattern, word.as_bytes()].concat()).len();
        let mut counts: Vec<_> = words.iter().map(count).collect();
        let present: Vec<_> = (0..words.len()).filter(|&number| counts[number] > 0).collect();
        for numbers in present.chunks(AT_ONCE) {
            let middles = Vec::from_iter(numbers.iter().map(|&number| words[number]));
            self.for_each_follower(pattern, &middles, is_word_character, |at, _, rows| {
                counts[numbers[at]] = counts[numbers[at]].saturating_sub(rows.len());
            });
        }
        counts
    }

    /// The words that lie so many bytes after these rows.
    fn read_words(
        self,
        anchors: &[Anchor],
        offset: usize,
    ) -> Result<HashMap<String, usize>, Error> {
        let (mut words, mut rests, mut len) = (HashMap::new(), self.reaches(anchors)?, 24usize);
        while !rests.is_empty() {
            let start = |rest: &Range<usize>| rest.end.min(rest.start + offset);
            let range = |(_, rest): &(_, Range<usize>)| {
                start(rest)..rest.end.min(start(rest).saturating_add(len))
            };
            let mut texts =
                self.extract_batch(&Vec::from_iter(rests.iter().map(range)))?.into_iter();
            rests.retain(|_| {
                let text = texts.next().unwrap_or_default();
                let valid = text.utf8_chunks().next().map_or("", |chunk| chunk.valid());
                let word =
                    valid.split(|character| !is_word_character(character)).next().unwrap_or("");
                let may_go_on = text.len() == len && word.len() + 4 > len;
                if !may_go_on && !word.is_empty() {
                    *words.entry(word.into()).or_default() += 1;
                }
                may_go_on
            });
            len = len.saturating_mul(4);
        }
        Ok(words)
    }

    /// A start of words occurs at least as often as each of them, so the commonest start is extended first.
    pub fn next_words(self, pattern: &[u8], limit: usize) -> Result<Vec<(String, usize)>, Error> {
        let start =
            |text, rows: Range<usize>| (rows.len(), Reverse(text), Some((rows.start, rows.end)));
        let mut candidates =
            BinaryHeap::<Candidate>::from([start(String::new(), self.rows_of(pattern))]);
        let (can_read, mut found) =
            (self.sampling().locate_step() > 0 && self.sampling().extract_step() > 0, vec![]);
        while found.len() < limit && !candidates.is_empty() {
            let (mut searched, mut read) = (Vec::new(), Vec::new());
            while searched.len() + read.len() < AT_ONCE
                && found.len() < limit
                && let Some((count, Reverse(text), rows)) = candidates.pop()
            {
                match rows {
                    Some((start, end))
                        if can_read && (count <= FEW_ROWS || text.len() > LONG_START) =>
                    {
                        read.push(Anchor { rows: start..end, before: 0, after: usize::MAX });
                    }
                    // Only a forged file has a longer word than its text.
                    Some(_) => searched.extend((text.len() <= self.len()).then_some((text, count))),
                    None if searched.is_empty() && read.is_empty() => {
                        try_push(&mut found, (text, count))?
                    }
                    None => {
                        candidates.push((count, Reverse(text), None));
                        break;
                    }
                }
            }
            let middles = Vec::from_iter(searched.iter().map(|(text, _)| &text[..]));
            let mut ended = Vec::from_iter(searched.iter().map(|&(_, count)| count));
            self.for_each_follower(pattern, &middles, is_word_character, |at, next, rows| {
                ended[at] = ended[at].saturating_sub(rows.len());
                candidates.push(start(format!("{}{next}", middles[at]), rows));
            });
            let read = if read.is_empty() {
                HashMap::new()
            } else {
                self.read_words(&read, pattern.len())?
            };
            let words = searched.into_iter().map(|(text, _)| text).zip(ended).chain(read);
            let words = words.filter(|(text, count)| *count > 0 && !text.is_empty());
            candidates.extend(words.map(|(text, count)| (count, Reverse(text), None)));
        }
        Ok(found)
    }
}
