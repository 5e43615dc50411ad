//! Walks the index with a regular expression's reversed automaton.
//!
//! Each branch is a string of the text that may end a match. It grows to the left for as long as the
//! automaton lives. The automaton ignores assertions, so with those its strings are only candidates.

use std::collections::HashMap;
use std::ops::Range;

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{Hir, HirKind};

use super::AUTOMATON_BYTES;
use super::plan::Anchor;
use crate::fm::Searcher;
use crate::fm::steps::Extensions;
use crate::wavelet::engine::IN_FLIGHT;

/// If more symbols than this can come next, one walk through the tree finds those that do.
const FEW_SYMBOLS: usize = 6;

/// Such a walk from so few rows also costs less than asking the automaton for every symbol.
const FEW_ROWS: usize = 256;

/// In steps: asking that of a new state, and a symbol that such a walk finds.
const STATE_COST: usize = 100;
const SYMBOL_COST: usize = 4;

fn without_assertions(hir: &Hir) -> Hir {
    match hir.kind() {
        HirKind::Look(_) => Hir::empty(),
        HirKind::Capture(capture) => without_assertions(&capture.sub),
        HirKind::Repetition(repeated) => {
            Hir::repetition(repeated.with(without_assertions(&repeated.sub)))
        }
        HirKind::Concat(parts) => Hir::concat(parts.iter().map(without_assertions).collect()),
        HirKind::Alternation(parts) => {
            Hir::alternation(parts.iter().map(without_assertions).collect())
        }
        HirKind::Empty | HirKind::Literal(_) | HirKind::Class(_) => hir.clone(),
    }
}

pub fn reversed(hir: &Hir) -> Option<Box<DFA>> {
    let config =
        thompson::Config::new().reverse(true).utf8(false).which_captures(WhichCaptures::None);
    let mut compiler = thompson::Compiler::new();
    compiler.configure(config.nfa_size_limit(Some(AUTOMATON_BYTES)));
    let nfa = compiler.build_from_hir(&without_assertions(hir)).ok()?;
    // Clearing its cache would make the branches' states invalid, so it gives up instead.
    let config = DFA::config().match_kind(MatchKind::All).minimum_cache_clear_count(Some(0));
    let built =
        DFA::builder().configure(config.cache_capacity(AUTOMATON_BYTES)).build_from_nfa(nfa);
    built.ok().map(Box::new)
}

/// Each method gives `None` once the budget or the automaton's memory is spent.
pub struct Walk<'a> {
    index: Searcher<'a>,
    automaton: &'a DFA,
    cache: Cache,
    /// No branch grows longer, and none grows past a match unless all of them are wanted.
    most_bytes: usize,
    wants_all: bool,
    /// For a state, the symbols that it takes if they are few.
    states: HashMap<LazyStateID, Option<Vec<u8>>>,
    /// The branches that take one symbol next, and those that take any.
    single: Vec<(u8, Branch)>,
    forking: Vec<Branch>,
    found: Vec<Anchor>,
    budget: usize,
}

#[derive(Clone)]
struct Branch {
    state: LazyStateID,
    len: usize,
    rows: Range<usize>,
}

impl<'a> Walk<'a> {
    pub fn new(index: Searcher<'a>, automaton: &'a DFA, hir: &Hir, wants_all: bool) -> Self {
        Self {
            index,
            automaton,
            cache: automaton.create_cache(),
            most_bytes: hir.properties().maximum_len().unwrap_or(usize::MAX).min(index.len()),
            wants_all,
            states: HashMap::new(),
            single: Vec::new(),
            forking: Vec::new(),
            found: Vec::new(),
            budget: 0,
        }
    }

    fn spend(&mut self, steps: usize) -> Option<()> {
        self.budget.checked_sub(steps).map(|left| self.budget = left)
    }

    fn learn(&mut self, state: LazyStateID) -> Option<()> {
        self.spend(STATE_COST)?;
        let (steps, mut symbols) = (self.index.steps(), Vec::new());
        for symbol in (0..=255).filter(|&symbol| steps.has(symbol)) {
            if !self.automaton.next_state(&mut self.cache, state, symbol).ok()?.is_dead() {
                symbols.push(symbol);
            }
            if symbols.len() > FEW_SYMBOLS {
                break;
            }
        }
        self.states.insert(state, (symbols.len() <= FEW_SYMBOLS).then_some(symbols));
        Some(())
    }

    fn push(&mut self, branch: Branch) -> Option<()> {
        let accepts = branch.len > 0
            && self.automaton.next_eoi_state(&mut self.cache, branch.state).ok()?.is_match();
        if accepts {
            let anchor = Anchor { rows: branch.rows.clone(), before: 0, after: branch.len };
            crate::storage::try_push(&mut self.found, anchor).ok()?;
        }
        if (accepts && !self.wants_all) || branch.len >= self.most_bytes {
            return Some(());
        }
        if branch.rows.len() > FEW_ROWS && !self.states.contains_key(&branch.state) {
            self.learn(branch.state)?;
        }
        match self.states.get(&branch.state) {
            Some(Some(symbols)) if symbols.len() <= branch.rows.len() => {
                self.single.extend(symbols.iter().map(|&symbol| (symbol, branch.clone())));
            }
            _ => self.forking.push(branch),
        }
        Some(())
    }

    fn extend(&mut self, branch: &Branch, symbol: u8, rows: Range<usize>) -> Option<()> {
        if rows.is_empty() || !self.index.steps().has(symbol) {
            return Some(());
        }
        match self.automaton.next_state(&mut self.cache, branch.state, symbol).ok()? {
            state if state.is_dead() => Some(()),
            state => self.push(Branch { state, len: branch.len + 1, rows }),
        }
    }

    /// The strings that the automaton accepts, within so many steps.
    pub fn run(&mut self, budget: usize) -> Option<Vec<Anchor>> {
        (self.budget, self.single, self.forking, self.found) = (budget, vec![], vec![], vec![]);
        let anchored = start::Config::new().anchored(Anchored::Yes);
        let state = self.automaton.start_state(&mut self.cache, &anchored).ok()?;
        self.push(Branch { state, len: 0, rows: 0..self.index.len() + 1 })?;
        let (mut batch, mut queries) = (self.index.steps().batch(), Extensions::default());
        let mut parts = Vec::new();
        while !self.single.is_empty() || !self.forking.is_empty() {
            queries.truncate(0);
            self.index.expect_steps(self.single.len().max(self.forking.len()).min(IN_FLIGHT));
            if self.single.len() >= self.forking.len() {
                let taken = self.single.split_off(self.single.len().saturating_sub(IN_FLIGHT));
                self.spend(2 * taken.len())?;
                taken
                    .iter()
                    .for_each(|(symbol, branch)| queries.push(*symbol, branch.rows.clone()));
                for ((symbol, branch), rows) in taken.iter().zip(queries.finish(&mut batch)) {
                    self.extend(branch, *symbol, rows)?;
                }
            } else {
                // A wide range has many symbols, so one batch must not pass the budget by much.
                let most = (self.budget / 64).clamp(1, IN_FLIGHT);
                let taken = self.forking.split_off(self.forking.len().saturating_sub(most));
                taken.iter().for_each(|branch| queries.push(0, branch.rows.clone()));
                parts.clear();
                batch.fork(&mut queries.starts, &queries.ends, &mut parts);
                self.spend(taken.len() + SYMBOL_COST * parts.len())?;
                for part in &parts {
                    self.extend(
                        &taken[part.query],
                        part.symbol,
                        part.start..part.start + part.len,
                    )?;
                }
            }
        }
        Some(std::mem::take(&mut self.found))
    }
}
