//! Searches that allow substitutions, or letters that match several symbols.
//!
//! The branches of many patterns wait on stacks, and a batch advances those on top. Going deep
//! first keeps the stacks short, however many strings match.

use std::ops::{Range, RangeInclusive};

use super::nucleotides::Letters;
use super::schemes::Scheme;
use crate::fm::Searcher;
use crate::fm::inner_samples::Suffixes;
use crate::fm::parts::starts::DEEPEST;
use crate::fm::steps::Extensions;
use crate::wavelet::batch::{Batch, Part};
use crate::wavelet::engine::IN_FLIGHT;

pub struct Goal<'a> {
    pub patterns: &'a [&'a [u8]],
    pub mismatches: RangeInclusive<usize>,
    pub letters: Letters,
    /// See [`Letters::spellings`].
    pub spellings: &'a [Option<u8>; 256],
    /// Then the rows of a string's suffixes are worth keeping.
    pub will_locate: bool,
}

/// A string of the text that meets a goal.
pub struct Occurrences<'a> {
    pub pattern: usize,
    pub mismatches: usize,
    pub suffixes: &'a Suffixes,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    GoOn,
    StopPattern,
    StopAll,
}

/// A string of the text that matches a pattern so far.
#[derive(Clone, Copy)]
struct Branch {
    /// Its first row in the direction that it grows in, and in the other; and how many rows it has.
    start: usize,
    other_start: usize,
    len: usize,
    pattern: usize,
    stage: usize,
    /// The pattern's next letter, and how many are left in the stage.
    letter: usize,
    left: usize,
    spent: usize,
}

/// The stacks: every symbol on the left, every symbol on the right, or one symbol on the left.
const LEFT: usize = 0;
const RIGHT: usize = 1;
const EXACT: usize = 2;

struct Branches<'a> {
    index: Searcher<'a>,
    goal: &'a Goal<'a>,
    scheme: Scheme,
    stacks: [Vec<Branch>; 3],
    is_stopped: Vec<bool>,
    is_all_stopped: bool,
    found: &'a mut dyn FnMut(Occurrences) -> Verdict,
}

/// The arrays of one batch.
#[derive(Default)]
struct Scratch {
    taken: Vec<Branch>,
    queries: Extensions,
    parts: Vec<Part>,
    /// Each branch's parts as a list: its last, and the one before each.
    last_parts: Vec<usize>,
    earlier_parts: Vec<usize>,
}

impl Branches<'_> {
    fn report(&mut self, pattern: usize, mismatches: usize, suffixes: &Suffixes) {
        if !self.is_all_stopped && !self.is_stopped[pattern] && !suffixes[0].is_empty() {
            let verdict = (self.found)(Occurrences { pattern, mismatches, suffixes });
            self.is_stopped[pattern] = verdict != Verdict::GoOn;
            self.is_all_stopped = verdict == Verdict::StopAll;
        }
    }

    #[inline(always)]
    fn letter(&self, branch: &Branch) -> u8 {
        self.goal.patterns[branch.pattern][branch.letter]
    }

    #[inline(always)]
    fn spelling(&self, letter: u8) -> Option<u8> {
        self.goal.spellings[usize::from(letter)]
    }

    /// Puts a branch where its next step is taken, unless it cannot meet its bounds.
    #[inline(always)]
    fn push(&mut self, mut branch: Branch) {
        let mut stage = self.scheme.stages[branch.stage];
        if branch.spent + branch.left < stage.least {
            return;
        }
        if branch.left == 0 {
            if stage.is_last {
                let start = if stage.is_rightward { branch.other_start } else { branch.start };
                let end = start.saturating_add(branch.len).min(self.index.len() + 1);
                return self.report(branch.pattern, branch.spent, &[Range { start, end }]);
            }
            let was_rightward = stage.is_rightward;
            (branch.stage, stage) = (branch.stage + 1, self.scheme.stages[branch.stage + 1]);
            let letters = stage.letters(self.goal.patterns[branch.pattern].len());
            branch.letter = if stage.is_rightward { letters.start } else { letters.end - 1 };
            branch.left = letters.len();
            if stage.is_rightward != was_rightward {
                (branch.start, branch.other_start) = (branch.other_start, branch.start);
            }
        }
        let is_exact = !stage.needs_reverse
            && branch.spent == stage.most
            && self.spelling(self.letter(&branch)).is_some();
        self.stacks[if is_exact { EXACT } else { usize::from(stage.is_rightward) }].push(branch);
    }

    /// Starts a search. The start tables give the rows for the end of an exact first piece.
    fn begin(&mut self, pattern: usize, first_stage: usize) {
        let (stage, text, parts) =
            (self.scheme.stages[first_stage], self.goal.patterns[pattern], self.index.parts);
        let letters = stage.letters(text.len());
        let (mut backwards, mut count) = ([0; DEEPEST], 0);
        let spelled = text[letters.clone()].iter().rev().map_while(|&letter| self.spelling(letter));
        for (place, symbol) in backwards.iter_mut().zip(spelled).filter(|_| stage.most == 0) {
            (*place, count) = (symbol, count + 1);
        }
        let mut forwards = backwards;
        forwards[..count].reverse();
        let looked_up = || {
            let (rows, rest) = parts.starts.as_ref()?.find(&forwards[..count])?;
            let taken = count - rest.len();
            let other = match &parts.reverse {
                Some(reverse) if stage.needs_reverse => {
                    reverse.starts.find(&backwards[..taken]).filter(|(_, rest)| rest.is_empty())?.0
                }
                _ => 0..0,
            };
            Some((rows, other.start, taken))
        };
        let (rows, other_start, taken) = looked_up().unwrap_or((0..self.index.len() + 1, 0, 0));
        if !rows.is_empty() {
            let (letter, left) = ((letters.end - taken).wrapping_sub(1), letters.len() - taken);
            self.push(Branch {
                start: rows.start,
                other_start,
                len: rows.len(),
                pattern,
                stage: first_stage,
                letter,
                left,
                spent: 0,
            });
        }
    }

    fn take(&mut self, stack: usize, Scratch { taken, queries, .. }: &mut Scratch) {
        let top = self.stacks[stack].len().saturating_sub(IN_FLIGHT);
        taken.clear();
        taken.extend(
            self.stacks[stack].drain(top..).filter(|branch| !self.is_stopped[branch.pattern]),
        );
        queries.truncate(0);
        queries.starts.extend(taken.iter().map(|branch| branch.start));
        queries.ends.extend(taken.iter().map(|branch| branch.start.saturating_add(branch.len)));
    }

    fn extend_exactly(&mut self, batch: &mut Batch, Scratch { taken, queries, .. }: &mut Scratch) {
        queries
            .symbols
            .extend(taken.iter().map(|branch| self.spelling(self.letter(branch)).unwrap_or(0)));
        queries.extend(batch);
        for (((branch, &start), &end), &symbol) in
            taken.iter().zip(&queries.starts).zip(&queries.ends).zip(&queries.symbols)
        {
            if start < end && Some(symbol) != self.index.parts.rows.separator {
                let (letter, left) = (branch.letter.wrapping_sub(1), branch.left - 1);
                self.push(Branch { start, len: end - start, letter, left, ..*branch });
            }
        }
    }

    fn fork(&mut self, batch: &mut Batch, scratch: &mut Scratch) {
        let Scratch { taken, queries, parts, last_parts, earlier_parts } = scratch;
        parts.clear();
        batch.fork(&mut queries.starts, &queries.ends, parts);
        last_parts.clear();
        last_parts.resize(taken.len(), usize::MAX);
        earlier_parts.clear();
        earlier_parts.extend(
            (0..)
                .zip(&*parts)
                .map(|(number, part)| std::mem::replace(&mut last_parts[part.query], number)),
        );

        for &Part { query, symbol, start, len } in &*parts {
            let branch = &taken[query];
            let stage = &self.scheme.stages[branch.stage];
            let spent =
                branch.spent + usize::from(!self.goal.letters.matches(self.letter(branch), symbol));
            if spent > stage.most || Some(symbol) == self.index.parts.rows.separator {
                continue;
            }
            // In the other direction the rows are sorted by this symbol.
            let (mut other_start, mut sibling) =
                (branch.other_start.wrapping_add(branch.len), last_parts[query]);
            while let Some(part) = parts.get(sibling).filter(|_| stage.needs_reverse) {
                other_start =
                    other_start.wrapping_sub(if part.symbol >= symbol { part.len } else { 0 });
                sibling = earlier_parts[sibling];
            }
            let letter = branch.letter.wrapping_add_signed(if stage.is_rightward { 1 } else { -1 });
            self.push(Branch {
                start,
                other_start,
                len,
                letter,
                left: branch.left - 1,
                spent,
                ..*branch
            });
        }
    }

    fn run(&mut self, mut waiting: impl Iterator<Item = usize>) {
        let reverse = self.index.parts.reverse.as_ref().map(|reverse| reverse.steps());
        let (mut forward, mut scratch) = (self.index.steps().batch(), Scratch::default());
        let mut reverse = reverse.map(|steps| steps.batch());
        while !self.is_all_stopped {
            while self.stacks.iter().all(|stack| stack.len() < IN_FLIGHT)
                && let Some(pattern) = waiting.next()
            {
                for stage in self.scheme.first_stages(self.goal.patterns[pattern].len()) {
                    self.begin(pattern, stage);
                }
            }
            let filled =
                [LEFT, RIGHT, EXACT].into_iter().filter(|&stack| !self.stacks[stack].is_empty());
            let Some(stack) = filled.max_by_key(|&stack| self.stacks[stack].len()) else { return };
            self.take(stack, &mut scratch);
            match (stack, &mut reverse) {
                (EXACT, _) => self.extend_exactly(&mut forward, &mut scratch),
                (RIGHT, Some(reverse)) => self.fork(reverse, &mut scratch),
                _ => self.fork(&mut forward, &mut scratch),
            }
        }
    }
}

impl Searcher<'_> {
    /// Reports each matching string once.
    pub(in crate::fm) fn find(self, goal: &Goal, found: &mut dyn FnMut(Occurrences) -> Verdict) {
        let mut branches = Branches {
            index: self,
            goal,
            scheme: Scheme::new(&goal.mismatches, self.parts.reverse.is_some()),
            stacks: Default::default(),
            is_stopped: vec![false; goal.patterns.len()],
            is_all_stopped: false,
            found,
        };
        // A pattern with one spelling and no mismatch never branches, and plain search is faster.
        let (mut plain, mut spelled, mut others) = (Vec::new(), Vec::<Vec<u8>>::new(), Vec::new());
        for (number, pattern) in goal.patterns.iter().enumerate() {
            let spell = || pattern.iter().map(|&letter| branches.spelling(letter)).collect();
            match (*goal.mismatches.end() == 0).then(spell).flatten() {
                Some(symbols) => {
                    plain.push(number);
                    spelled.push(symbols);
                }
                None => others.push(number),
            }
        }
        let mut report =
            |place: usize, suffixes: &Suffixes| branches.report(plain[place], 0, suffixes);
        if goal.will_locate {
            let (spelled, rows) =
                (Vec::from_iter(spelled.iter().map(Vec::as_slice)), &mut Vec::new());
            (0..)
                .zip(self.suffixes_of_each(&spelled, rows))
                .for_each(|(place, one)| report(place, one));
        } else {
            self.search_patterns(&spelled, &mut |place, rows| report(place, &[rows]));
        }
        branches.run(others.into_iter());
    }
}
