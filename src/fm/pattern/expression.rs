//! A regular expression, and the part of it that decides whether a record matches.

use std::sync::OnceLock;

use regex_automata::hybrid::dfa::DFA;
use regex_syntax::hir::{Class, Hir, HirKind, Repetition};

use super::automaton;

#[derive(Debug)]
pub struct Expression {
    pub hir: Hir,
    reversed: OnceLock<Option<Box<DFA>>>,
}

/// Repeats as little as it may at one end. A text has a match of the result just if it has one of the whole.
fn trimmed(hir: &Hir, is_start: bool) -> Hir {
    match hir.kind() {
        HirKind::Capture(capture) => trimmed(&capture.sub, is_start),
        HirKind::Repetition(repeated) => {
            Hir::repetition(Repetition { max: Some(repeated.min), ..repeated.clone() })
        }
        HirKind::Alternation(branches) => {
            Hir::alternation(branches.iter().map(|branch| trimmed(branch, is_start)).collect())
        }
        HirKind::Concat(parts) => {
            let mut parts = parts.clone();
            for step in 0..parts.len() {
                let at = if is_start { step } else { parts.len() - 1 - step };
                parts[at] = trimmed(&parts[at], is_start);
                if !matches!(parts[at].kind(), HirKind::Empty) {
                    break;
                }
            }
            Hir::concat(parts)
        }
        _ => hir.clone(),
    }
}

/// The literal bytes and ranges of characters, with each repetition written out.
fn written_len(hir: &Hir) -> usize {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Class(Class::Unicode(class)) => class.ranges().len(),
        HirKind::Class(Class::Bytes(class)) => class.ranges().len(),
        HirKind::Repetition(repeated) => {
            let copies = repeated.max.unwrap_or(repeated.min).max(1);
            written_len(&repeated.sub).saturating_mul(copies as usize)
        }
        other => other.subs().iter().map(written_len).fold(0, usize::saturating_add),
    }
    .saturating_add(1)
}

impl Expression {
    pub fn new(hir: Hir) -> Self {
        Self { hir, reversed: OnceLock::new() }
    }

    /// One that matches in the same records, and has fewer strings to walk.
    pub fn trimmed(&self) -> Self {
        Self::new(trimmed(&trimmed(&self.hir, true), false))
    }

    /// Whether its automaton is surely far below the limit: a range of characters takes under 1 KB of it.
    pub fn is_small(&self) -> bool {
        written_len(&self.hir) < 4000
    }

    /// The reversed automaton without the assertions, if that is not too large.
    pub fn reversed(&self) -> Option<&DFA> {
        self.reversed.get_or_init(|| automaton::reversed(&self.hir)).as_deref()
    }
}
