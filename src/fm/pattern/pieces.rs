//! Finds the places near which a pattern may match within a few edits.
//!
//! Cut a pattern into one piece more than it may have edits, and number them from 0. In every match, some piece
//! *i* is unchanged, and those before it have *i* edits in all. This mirrors the suffix filter of Kärkkäinen and Na.
//! The index can check what lies before a piece without locating it, so only the first piece must be rare.

use std::ops::Range;

use super::MOST_EDITS;
use super::plan::{Anchor, occurrences};
use super::spellings::{Letter, most_bytes};
use crate::Error;
use crate::fm::Searcher;
use crate::fm::steps::Extensions;
use crate::storage::try_push;
use crate::wavelet::engine::IN_FLIGHT;

/// For each piece, the places at which the pattern may be cut. More of them find rarer pieces, at a higher cost.
const CUTS_FOR_A_PIECE: [usize; 2] = [2, 8];

/// Reading around an occurrence costs about so many times what checking the symbols before it does.
const READING_COST: usize = 12;

/// Up to this cost, in such checks, finer cuts do not pay.
const LOW_COST: usize = 3000;

/// So few occurrences are not worth a check.
const FEW_OCCURRENCES: usize = 8;

/// Each piece's start in the pattern, and its spellings.
type Pieces = Vec<(usize, Vec<Anchor>)>;

/// The cheapest pieces that end at these cuts, with their cost.
fn cheapest(
    index: Searcher,
    letters: &[Letter],
    edits: usize,
    cuts: usize,
) -> Result<(usize, Pieces), Error> {
    let place = |cut: usize| cut * letters.len() / cuts;
    let pieces: Vec<_> = (1..=cuts).flat_map(|end| (0..end).map(move |start| start..end)).collect();
    let strings =
        Vec::from_iter(pieces.iter().map(|piece| &letters[place(piece.start)..place(piece.end)]));
    let mut found = vec![Vec::new(); pieces.len()];
    index.for_each_spelling(&strings, |piece, anchor| try_push(&mut found[piece], anchor))?;

    // For each cut, the best way to make so many pieces of what lies before it.
    let mut best: Vec<Option<(usize, Vec<usize>)>> = vec![None; cuts + 1];
    best[0] = Some((0, Vec::new()));
    for weight in [READING_COST, 1, 1, 1].into_iter().take(edits + 1) {
        let mut longer = vec![None; cuts + 1];
        for (number, piece) in pieces.iter().enumerate() {
            if let Some((cost, chosen)) = &best[piece.start] {
                let cost = occurrences(&found[number]).saturating_mul(weight).saturating_add(*cost);
                let own = (cost, [chosen, &[number][..]].concat());
                longer[piece.end] = longer[piece.end].take().into_iter().chain([own]).min();
            }
        }
        best = longer;
    }
    let (cost, chosen) = best.pop().flatten().unwrap_or_default();
    let taken = |number: usize| (place(pieces[number].start), std::mem::take(&mut found[number]));
    Ok((cost, chosen.into_iter().map(taken).collect()))
}

/// For each number of edits, a bit for each number of letters that the symbols so far can stand for.
type Reached = [u64; MOST_EDITS + 1];

/// Wu and Manber's automaton for up to 63 letters before a piece, from the last one backwards.
struct Head {
    /// For each ASCII symbol, a bit for each letter that it may be.
    letters: [u64; 128],
    len: usize,
    edits: usize,
}

impl Head {
    fn new(head: &[Letter], edits: usize) -> Self {
        let (mut letters, len) = ([0; 128], head.len().min(63));
        for (number, letter) in (1..=len).zip(head.iter().rev()) {
            // An index may hold a text in capitals and its case apart.
            for symbol in letter.cases().filter(char::is_ascii).map(|case| case as u8) {
                letters[usize::from(symbol)] |= 1 << number;
                letters[usize::from(symbol.to_ascii_uppercase())] |= 1 << number;
            }
        }
        Self { letters, len, edits }
    }

    fn step(&self, reached: &Reached, symbol: u8) -> Reached {
        let mut next = *reached;
        next.iter_mut().for_each(|own| *own = (*own << 1) & self.letters[usize::from(symbol)]);
        for edits in 1..=self.edits {
            next[edits] |= reached[edits - 1] | ((reached[edits - 1] | next[edits - 1]) << 1);
        }
        next
    }

    /// Appends those of these occurrences that the letters may precede. Each then starts further to the left.
    fn filter(
        &self,
        index: Searcher,
        anchors: impl Iterator<Item = Anchor>,
        kept: &mut Vec<Anchor>,
    ) -> Result<(), Error> {
        let mut branches = Vec::new();
        let mut settle =
            |anchor: Anchor, reached: Reached, branches: &mut Vec<_>| match reached[self.edits] {
                0 => Ok(()),
                all if all >> self.len != 0 => try_push(kept, anchor),
                _ => try_push(branches, (anchor, reached)),
            };
        for anchor in anchors {
            settle(anchor, std::array::from_fn(|edits| (2 << edits) - 1), &mut branches)?;
        }
        let (mut batch, mut queries, mut parts) =
            (index.steps().batch(), Extensions::default(), Vec::new());
        while !branches.is_empty() {
            let taken = branches.split_off(branches.len().saturating_sub(IN_FLIGHT));
            queries.truncate(0);
            taken.iter().for_each(|(anchor, _)| queries.push(0, anchor.rows.clone()));
            index.expect_steps(taken.len());
            batch.fork(&mut queries.starts, &queries.ends, &mut parts);
            for part in parts.drain(..).filter(|part| index.steps().has(part.symbol)) {
                let (shorter, reached) = &taken[part.query];
                let anchor = Anchor {
                    rows: part.start..part.start + part.len,
                    before: shorter.before.saturating_sub(1),
                    after: shorter.after + 1,
                };
                // Edits count characters, so a byte of a longer one ends the check.
                let reached =
                    if part.symbol.is_ascii() { self.step(reached, part.symbol) } else { [!0; _] };
                settle(anchor, reached, &mut branches)?;
            }
        }
        Ok(())
    }
}

/// The checks before the pieces take at most about `budget` steps.
pub fn anchors(
    index: Searcher,
    letters: &[Letter],
    edits: usize,
    budget: usize,
) -> Result<Vec<Anchor>, Error> {
    let [coarse, fine] = CUTS_FOR_A_PIECE.map(|cuts| letters.len().min(cuts * (edits + 1)));
    let mut best = cheapest(index, letters, edits, coarse)?;
    if best.0 > LOW_COST.max(letters.len().saturating_mul(fine)) && fine > coarse {
        best = std::cmp::min_by_key(best, cheapest(index, letters, edits, fine)?, |own| own.0);
    }
    let mut kept = Vec::new();
    for (number, (start, found)) in best.1.into_iter().enumerate() {
        let (head, tail) = letters.split_at(start);
        let [before, after] = [head, tail].map(|part| most_bytes(part) + 4 * edits);
        let is_checked = worth_checking(budget).contains(&occurrences(&found));
        let around = found.into_iter().map(|one| Anchor { before, after, ..one });
        Head::new(if is_checked { head } else { &[] }, number).filter(index, around, &mut kept)?;
    }
    Ok(kept)
}

/// An occurrence that fails takes a few steps.
fn worth_checking(budget: usize) -> Range<usize> {
    FEW_OCCURRENCES..budget.max(LOW_COST) / 4
}
