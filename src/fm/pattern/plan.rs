//! Chooses how to search. Costs are in steps of a batch through the tree.

use std::ops::Range;

use super::automaton::Walk;
use super::windows::{CONTEXT, TABLE_BYTES};
use super::{Kind, Pattern, literals, pieces};
use crate::Error;
use crate::fm::Searcher;
use crate::storage::try_push;

/// Through its table, the whole text costs a step for so many bytes.
const DECODED_IN_A_STEP: usize = 5;

/// A first walk gets about what counting the literals would cost.
const FIRST_BUDGET: usize = 6000;

/// A route that costs no more than this is taken without a look at the literals.
const LOW_COST: usize = 20_000;

/// A way to search that fails, or turns out slow, may waste one part in so many of a scan's cost.
const WASTED_PART: usize = 5;

/// A way to search for a [`Pattern`]. One that a pattern does not allow becomes a scan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Plan {
    /// Chooses among the others, and changes its choice once a budget is spent.
    #[default]
    Cheapest,
    /// Walks the index with the pattern's automaton.
    Walk,
    /// Checks the text around the rarest strings that a match must hold.
    Literal,
    /// Reads the whole text back, and checks that.
    Scan,
}

/// Occurrences of a string. A match that holds one reaches up to so many bytes from its start.
#[derive(Clone)]
pub struct Anchor {
    pub rows: Range<usize>,
    pub before: usize,
    pub after: usize,
}

pub fn occurrences(anchors: &[Anchor]) -> usize {
    anchors.iter().fold(0, |sum, anchor| sum.saturating_add(anchor.rows.len()))
}

pub enum Route {
    /// The anchors are the matches, or for `Goal::Records` one at each end of a match.
    Exact(Vec<Anchor>),
    /// An exact string's rows and those of its suffixes, for `Goal::Records`.
    Suffixes(Vec<Range<usize>>),
    Around(Vec<Anchor>),
    Scan,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    Records,
    Matches,
}

impl Searcher<'_> {
    /// The cost of reading so many bytes.
    pub(super) fn reading_cost(self, bytes: usize) -> usize {
        let has_table = self.len() as u64 * 4 < TABLE_BYTES;
        bytes.min(self.len() / if has_table { DECODED_IN_A_STEP } else { 1 })
    }

    /// The steps to a sample, on average.
    pub(super) fn half_step(self) -> usize {
        self.sampling().locate_step() / 2 + 1
    }

    fn most_wasted(self) -> usize {
        self.cost(&Route::Scan) / WASTED_PART
    }

    pub(super) fn cost(self, route: &Route) -> usize {
        let half_step = self.half_step();
        // Long records hold most of the hits.
        let record = 2 * (self.len() / self.parts.records.count.max(1));
        let read = |anchor: &Anchor| {
            let bytes = anchor.before.saturating_add(anchor.after).min(record) + 2 * CONTEXT;
            anchor.rows.len().saturating_mul(bytes + half_step)
        };
        // Marks make a step of `locate` a third slower.
        let locating = |hits: usize| hits.saturating_mul(half_step * 4 / 3);
        match route {
            Route::Exact(anchors) => locating(occurrences(anchors)),
            Route::Suffixes(suffixes) => locating(suffixes[0].len()),
            Route::Around(anchors) => {
                anchors.iter().map(read).fold(locating(occurrences(anchors)), usize::saturating_add)
            }
            Route::Scan => self.reading_cost(self.len()),
        }
    }

    /// The cheaper of a route and a scan, unless the pattern forces one.
    pub(super) fn or_scan(self, route: Route, pattern: &Pattern) -> Route {
        let is_dear =
            self.cost(&route) > self.cost(&Route::Scan) && self.sampling().extract_step() > 0;
        match pattern.options.plan {
            Plan::Scan => Route::Scan,
            Plan::Cheapest if is_dear => Route::Scan,
            _ => route,
        }
    }

    /// An exact route comes whatever its cost, since counting needs no more of it.
    pub(super) fn route(self, pattern: &Pattern, goal: Goal) -> Result<Route, Error> {
        let (options, mut anchors) = (pattern.options, Vec::new());
        let route = match &pattern.kind {
            _ if options.plan == Plan::Scan => Route::Scan,
            Kind::Bytes(bytes) if goal == Goal::Records => Route::Suffixes(self.suffixes_of(bytes)),
            Kind::Bytes(bytes) => Route::Exact(vec![Anchor {
                rows: self.rows_of(bytes),
                before: 0,
                after: bytes.len(),
            }]),
            Kind::Letters(letters) if options.edits > 0 => {
                Route::Around(pieces::anchors(self, letters, options.edits, self.most_wasted())?)
            }
            Kind::Letters(letters) => {
                self.for_each_spelling(&[letters], |_, anchor| try_push(&mut anchors, anchor))?;
                if options.whole_words { Route::Around(anchors) } else { Route::Exact(anchors) }
            }
            Kind::Expression { whole, trimmed } => {
                let expression =
                    if goal == Goal::Records && !options.whole_words { trimmed } else { whole };
                let (hir, reversed) = (&expression.hir, expression.reversed());
                let has_assertions = options.whole_words || !hir.properties().look_set().is_empty();
                let is_exact = goal == Goal::Records && !has_assertions;
                let mut walk = reversed.map(|reversed| Walk::new(self, reversed, hir, !is_exact));
                let walked = |budget| {
                    let anchors = walk.as_mut()?.run(budget)?;
                    Some(if is_exact { Route::Exact(anchors) } else { Route::Around(anchors) })
                };
                self.choose(options.plan, walked, || literals::rarest(self, hir).map(Route::Around))
            }
        };
        Ok(if let Route::Exact(_) = route { route } else { self.or_scan(route, pattern) })
    }

    fn choose(
        self,
        plan: Plan,
        mut walk: impl FnMut(usize) -> Option<Route>,
        literal: impl Fn() -> Option<Route>,
    ) -> Route {
        let most = self.most_wasted();
        let routes = match plan {
            Plan::Walk => [walk(usize::MAX), None],
            Plan::Literal => [literal(), None],
            _ => match walk(FIRST_BUDGET.min(most)) {
                Some(route) if self.cost(&route) <= LOW_COST => [Some(route), None],
                Some(route) => [Some(route), literal()],
                None => {
                    let literal = literal();
                    let budget = literal.as_ref().map_or(most, |route| most.min(self.cost(route)));
                    [(budget > FIRST_BUDGET).then(|| walk(budget)).flatten(), literal]
                }
            },
        };
        routes.into_iter().flatten().min_by_key(|route| self.cost(route)).unwrap_or(Route::Scan)
    }
}
