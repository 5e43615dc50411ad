//! The rarest strings of which every match of a regular expression holds one.

use regex_syntax::hir::literal::Extractor;
use regex_syntax::hir::{Hir, HirKind};

use super::plan::{Anchor, occurrences};
use crate::fm::Searcher;

/// A set of strings is drawn from so many parts of a sequence, and has at most so many.
const MOST_PARTS: usize = 12;
const MOST_STRINGS: usize = 64;

/// The sets that are counted for one expression.
const MOST_SETS: usize = 200;

fn most_bytes(parts: &[Hir]) -> usize {
    let lens = parts.iter().map(|part| part.properties().maximum_len().unwrap_or(usize::MAX));
    lens.fold(0, usize::saturating_add)
}

struct Finder<'a> {
    index: Searcher<'a>,
    sets_left: usize,
}

impl Finder<'_> {
    /// The strings that a match of these parts starts with. `around` is how far the whole match may reach
    /// before and after their start.
    fn prefixes(&mut self, parts: &[Hir], [before, after]: [usize; 2]) -> Option<Vec<Anchor>> {
        let start = Hir::concat(parts[..parts.len().min(MOST_PARTS)].to_vec());
        let found = Extractor::new().limit_total(MOST_STRINGS).extract(&start);
        let strings = found.literals().filter(|all| all.iter().all(|one| !one.is_empty()))?;
        self.sets_left = self.sets_left.checked_sub(1)?;
        let mut anchors = Vec::new();
        self.index
            .search_patterns(strings, &mut |_, rows| anchors.push(Anchor { rows, before, after }));
        Some(anchors)
    }

    /// `around` is how many bytes of a match may lie before and after this part.
    fn rarest(&mut self, hir: &Hir, [before, after]: [usize; 2]) -> Option<Vec<Anchor>> {
        let whole = std::slice::from_ref(hir);
        match hir.kind() {
            _ if self.sets_left == 0 => None,
            HirKind::Capture(capture) => self.rarest(&capture.sub, [before, after]),
            // The first repetition will do.
            HirKind::Repetition(repeated) if repeated.min > 0 => {
                self.rarest(&repeated.sub, [before, after.saturating_add(most_bytes(whole))])
            }
            HirKind::Alternation(branches) if branches.len() <= MOST_STRINGS => {
                let each = branches.iter().map(|branch| self.rarest(branch, [before, after]));
                Some(each.collect::<Option<Vec<_>>>()?.concat())
            }
            HirKind::Concat(parts) => {
                let mut sets = Vec::new();
                for (at, part) in parts.iter().enumerate().take(MOST_SETS) {
                    let before = before.saturating_add(most_bytes(&parts[..at]));
                    let after = after.saturating_add(most_bytes(&parts[at + 1..]));
                    let reach = after.saturating_add(most_bytes(&parts[at..=at]));
                    sets.push(self.prefixes(&parts[at..], [before, reach]));
                    if !matches!(part.kind(), HirKind::Literal(_) | HirKind::Class(_)) {
                        sets.push(self.rarest(part, [before, after]));
                    }
                }
                sets.into_iter().flatten().min_by_key(|anchors| occurrences(anchors))
            }
            _ => self.prefixes(whole, [before, after.saturating_add(most_bytes(whole))]),
        }
    }
}

pub fn rarest(index: Searcher, hir: &Hir) -> Option<Vec<Anchor>> {
    Finder { index, sets_left: MOST_SETS }.rarest(hir, [0, 0])
}
