//! The ways in which a text spells a string whose case is ignored.

use std::ops::Range;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir};

use super::plan::Anchor;
use crate::Error;
use crate::fm::Searcher;
use crate::fm::steps::Extensions;
use crate::storage::{try_push, try_with_capacity};
use crate::wavelet::engine::IN_FLIGHT;

/// No more characters fold alike.
const MOST_CASES: usize = 4;

/// The characters that match one of a pattern. The first is repeated to fill the array.
#[derive(Clone, Copy, Debug)]
pub struct Letter([char; MOST_CASES]);

impl Letter {
    fn new(character: char, ignore_case: bool) -> Self {
        let mut cases = [character; MOST_CASES];
        if ignore_case && character.is_ascii() && !"kKsS".contains(character) {
            cases[1] = (character as u8 ^ (u8::from(character.is_ascii_alphabetic()) << 5)).into();
        } else if ignore_case {
            let mut class = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
            class.case_fold_simple();
            let all = class.iter().flat_map(|range| range.start()..=range.end());
            let others = all.filter(|&other| other != character);
            cases[1..].iter_mut().zip(others).for_each(|(place, other)| *place = other);
        }
        Self(cases)
    }

    pub fn cases(&self) -> impl Iterator<Item = char> {
        [self.0[0]]
            .into_iter()
            .chain(self.0[1..].iter().copied().filter(|&other| other != self.0[0]))
    }

    #[inline]
    pub fn matches(&self, character: char) -> bool {
        self.0.contains(&character)
    }

    pub fn class(&self) -> Hir {
        let ranges = self.cases().map(|case| ClassUnicodeRange::new(case, case));
        Hir::class(Class::Unicode(ClassUnicode::new(ranges)))
    }
}

pub fn letters(text: &str, ignore_case: bool) -> Result<Vec<Letter>, Error> {
    let mut letters = try_with_capacity(text.len())?;
    letters.extend(text.chars().map(|character| Letter::new(character, ignore_case)));
    Ok(letters)
}

/// The bytes of the longest spelling.
pub fn most_bytes(letters: &[Letter]) -> usize {
    letters.iter().filter_map(|letter| letter.cases().map(char::len_utf8).max()).sum()
}

/// A spelling of a string's end, with a step to take.
struct Branch {
    string: usize,
    letters_left: usize,
    /// The bytes of the current character that are still to go, the next one lowest.
    bytes_left: u32,
    len: usize,
    rows: Range<usize>,
}

impl Searcher<'_> {
    /// Reports each spelling that occurs, with its string's number. No string is empty.
    pub(super) fn for_each_spelling(
        self,
        strings: &[&[Letter]],
        mut found: impl FnMut(usize, Anchor) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (steps, mut waiting) = (self.steps(), strings.iter().enumerate());
        let (mut batch, mut queries) = (steps.batch(), Extensions::default());
        let (mut stack, mut taken) = (Vec::<Branch>::new(), Vec::new());
        let mut advance = |branch: Branch, stack: &mut Vec<Branch>| {
            let Branch { string, letters_left, len, ref rows, .. } = branch;
            if branch.bytes_left != 0 {
                return try_push(stack, branch);
            } else if letters_left == 0 {
                return found(string, Anchor { rows: branch.rows, before: 0, after: len });
            }
            for case in strings[string][letters_left - 1].cases() {
                let mut encoded = [0; 4];
                let bytes = case.encode_utf8(&mut encoded).as_bytes();
                if bytes.iter().all(|&byte| steps.has(byte)) {
                    let bytes_left =
                        bytes.iter().fold(0, |all, &byte| (all << 8) | u32::from(byte));
                    let (letters_left, rows) = (letters_left - 1, rows.clone());
                    try_push(stack, Branch { string, letters_left, bytes_left, len, rows })?;
                }
            }
            Ok(())
        };
        loop {
            while stack.len() < IN_FLIGHT
                && let Some((string, letters)) = waiting.next()
            {
                let (letters_left, rows) = (letters.len(), 0..self.len() + 1);
                advance(Branch { string, letters_left, bytes_left: 0, len: 0, rows }, &mut stack)?;
            }
            if stack.is_empty() {
                return Ok(());
            }
            taken.extend(stack.drain(stack.len().saturating_sub(IN_FLIGHT)..));
            taken
                .iter()
                .for_each(|branch| queries.push(branch.bytes_left as u8, branch.rows.clone()));
            self.expect_steps(taken.len());
            for (branch, rows) in taken.drain(..).zip(queries.finish(&mut batch)) {
                if !rows.is_empty() {
                    let (bytes_left, len) = (branch.bytes_left >> 8, branch.len + 1);
                    advance(Branch { bytes_left, len, rows, ..branch }, &mut stack)?;
                }
            }
        }
    }
}
