//! Searches in any case, for whole words, by regular expression and with edits (feature `regex`).
//!
//! A search finds *anchors*: rows of the index near which all matches lie. `spellings` finds those of
//! a string, and `pieces` those of one with edits. `automaton` walks a regular expression, and `literals`
//! takes the rarest strings that one needs. `plan` chooses among them and a scan, by their costs. Unless
//! the anchors are the matches themselves, `windows` reads the text around them, and the pattern checks that.

mod automaton;
mod boolean;
mod edits;
mod expression;
mod literals;
mod next;
mod pieces;
mod plan;
mod search;
mod spellings;
mod windows;

use std::ops::Range;
use std::sync::OnceLock;

use expression::Expression;
pub use plan::Plan;
use regex_automata::{Input, meta};
use regex_syntax::hir::{Hir, Look};
pub use search::Matches;
use spellings::Letter;

use crate::Error;

/// The most bytes of an expression's automaton, as in the crate `regex`.
const AUTOMATON_BYTES: usize = 10 << 20;

const MOST_EDITS: usize = 3;

/// How a [`Pattern`] matches. By default, only its very bytes do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PatternOptions {
    ignore_case: bool,
    whole_words: bool,
    regex: bool,
    edits: usize,
    plan: Plan,
}

impl PatternOptions {
    /// An exact search.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses Unicode's simple case folding: `k` finds the Kelvin sign, and `ß` does not find `ss`.
    #[must_use]
    pub fn ignore_case(self, ignore_case: bool) -> Self {
        Self { ignore_case, ..self }
    }

    /// Allows no `\w` just before or after a match.
    #[must_use]
    pub fn whole_words(self, whole_words: bool) -> Self {
        Self { whole_words, ..self }
    }

    /// Takes the pattern in the syntax of the crate `regex`. Each record is a text of its own, and
    /// matches do not overlap.
    #[must_use]
    pub fn regex(self, regex: bool) -> Self {
        Self { regex, ..self }
    }

    /// Allows up to 3 characters to be inserted, deleted or replaced. Of matches that overlap, the
    /// closest counts.
    #[must_use]
    pub fn edits(self, edits: usize) -> Self {
        Self { edits, ..self }
    }

    /// Forces a way to search. The answers stay the same.
    #[must_use]
    pub fn plan(self, plan: Plan) -> Self {
        Self { plan, ..self }
    }
}

#[derive(Debug)]
enum Kind {
    Bytes(Vec<u8>),
    /// A string with options.
    Letters(Vec<Letter>),
    Expression {
        whole: Box<Expression>,
        /// It is enough to find the records.
        trimmed: Box<Expression>,
    },
}

/// What to search for, in any index.
///
/// ```
/// use rank_select::fm::{FmIndex, Options, Pattern, PatternOptions};
/// use rank_select::presets::Midpe;
///
/// let texts = [("a", "Colour me"), ("b", "colorless"), ("c", "a collar")];
/// let index = FmIndex::<Midpe>::from_records(texts, Options::new())?;
/// let options = PatternOptions::new().regex(true).ignore_case(true);
/// assert_eq!(index.records_matching(&Pattern::new("colou?r", options)?)?, [0, 1]);
/// assert_eq!(index.count_matches(&[Pattern::new("colou?r", options.whole_words(true))?])?, [1]);
///
/// let near = index.find_matches(&Pattern::new("dollar", PatternOptions::new().edits(1))?, 10)?;
/// assert_eq!(index.extract(near.ranges(0..near.len())?.remove(0))?, b"collar");
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Debug)]
pub struct Pattern {
    kind: Kind,
    options: PatternOptions,
    /// Compiling takes longer than many searches do, so it waits until a text must be checked.
    checker: OnceLock<Result<Box<meta::Regex>, String>>,
}

fn parse(text: &str, options: PatternOptions) -> Result<Hir, Error> {
    let parsed = regex_syntax::ParserBuilder::new()
        .case_insensitive(options.ignore_case)
        .build()
        .parse(text);
    let hir = parsed.map_err(|error| Error::invalid(&error))?;
    match hir.properties().minimum_len() {
        Some(0) => Err(Error::invalid(
            "the regular expression can match the empty string, and so matches everywhere",
        )),
        _ => Ok(hir),
    }
}

fn check_edits(
    letters: usize,
    PatternOptions { edits, regex, .. }: PatternOptions,
) -> Result<(), Error> {
    match edits {
        0 => Ok(()),
        _ if edits > MOST_EDITS => Err(Error::invalid("at most 3 edits are possible")),
        _ if regex => Err(Error::invalid("a regular expression cannot have edits")),
        _ if letters <= 2 * edits => Err(Error::invalid(format_args!(
            "the pattern is too short for {edits} edits: it needs more than {} characters",
            2 * edits
        ))),
        _ => Ok(()),
    }
}

impl Pattern {
    /// Checks a pattern, and prepares it.
    ///
    /// # Errors
    /// If it is empty, or has options and is not UTF-8. If it has more than 3 edits, or at most two
    /// characters for each. If it is a regular expression that has edits, look-around or a
    /// back-reference, that matches the empty string, or whose automaton passes 10 MiB.
    pub fn new(pattern: impl AsRef<[u8]>, options: PatternOptions) -> Result<Self, Error> {
        let bytes = pattern.as_ref();
        if bytes.is_empty() {
            return Err(Error::invalid("a pattern cannot be empty"));
        }
        let kind = if options.plan(Plan::Cheapest) == PatternOptions::new() {
            let mut copy = crate::storage::try_with_capacity(bytes.len())?;
            copy.extend_from_slice(bytes);
            Kind::Bytes(copy)
        } else {
            let text = str::from_utf8(bytes)
                .map_err(|_| Error::invalid("a pattern with options must be UTF-8"))?;
            check_edits(text.chars().count(), options)?;
            match options.regex {
                true => {
                    let whole = Box::new(Expression::new(parse(text, options)?));
                    Kind::Expression { trimmed: Box::new(whole.trimmed()), whole }
                }
                false => Kind::Letters(spellings::letters(text, options.ignore_case)?),
            }
        };
        let pattern = Self { kind, options, checker: OnceLock::new() };
        if matches!(&pattern.kind, Kind::Expression { whole, .. } if !whole.is_small()) {
            pattern.checker()?;
        }
        Ok(pattern)
    }

    fn checker(&self) -> Result<&meta::Regex, Error> {
        let build = || {
            let mut hir = match &self.kind {
                Kind::Bytes(bytes) => Hir::literal(&bytes[..]),
                Kind::Letters(letters) => Hir::concat(letters.iter().map(Letter::class).collect()),
                Kind::Expression { whole, .. } => whole.hir.clone(),
            };
            if self.options.whole_words {
                let [start, end] = [Look::WordStartHalfUnicode, Look::WordEndHalfUnicode];
                hir = Hir::concat(vec![Hir::look(start), hir, Hir::look(end)]);
            }
            // A string's automaton grows only with its length.
            let limit = self.options.regex.then_some(AUTOMATON_BYTES);
            let config = meta::Config::new().nfa_size_limit(limit).utf8_empty(false);
            let built = meta::Builder::new().configure(config).build_from_hir(&hir);
            built.map(Box::new).map_err(|error| match error.size_limit() {
                Some(_) => "the regular expression's automaton passes the limit of 10 MiB".into(),
                None => error.to_string(),
            })
        };
        self.checker.get_or_init(build).as_deref().map_err(Error::invalid)
    }

    /// Hands `take` the matches in a part of a text, by their starts, until it returns false. The text
    /// goes on for a character beyond that part, unless its record ends.
    fn check(
        &self,
        text: &[u8],
        mut part: Range<usize>,
        take: &mut dyn FnMut(Range<usize>) -> bool,
    ) -> Result<(), Error> {
        if let (Kind::Letters(letters), 1..) = (&self.kind, self.options.edits) {
            edits::matches(letters, self.options, text, part)?.into_iter().all(take);
            return Ok(());
        }
        let checker = self.checker()?;
        while !part.is_empty()
            && let Some(found) = checker.search(&Input::new(text).span(part.clone()))
            && (found.is_empty() || take(found.range()))
        {
            crate::cancel::check();
            part.start = (found.start() + 1).max(if self.options.regex { found.end() } else { 0 });
        }
        Ok(())
    }
}

/// The queries of an index that take a [`Pattern`], or need to know what a word is.
macro_rules! pattern_queries {
    () => {
        /// How often each pattern matches (feature `regex`).
        ///
        /// Such a search may read the whole text back, as [`Self::decoder`] does within 1 GiB.
        ///
        /// # Errors
        /// If the index lacks samples that the search needs, or if memory runs out.
        pub fn count_matches(&self, patterns: &[$crate::fm::Pattern]) -> Result<Vec<usize>, Error> {
            self.searcher().count_matches(patterns)
        }

        /// A pattern's matches (feature `regex`). The search may stop once it has `enough` of them.
        ///
        /// # Errors
        /// As for [`Self::count_matches`].
        pub fn find_matches(
            &self,
            pattern: &$crate::fm::Pattern,
            enough: usize,
        ) -> Result<$crate::fm::Matches<'_>, Error> {
            self.searcher().find_matches(pattern, enough)
        }

        /// The numbers of the records in which a pattern matches, rising (feature `regex`).
        ///
        /// # Errors
        /// As for [`Self::count_matches`].
        pub fn records_matching(&self, pattern: &$crate::fm::Pattern) -> Result<Vec<usize>, Error> {
            self.records_where(std::slice::from_ref(pattern), &[], &[])
        }

        /// The numbers of the records that match all of the first patterns, one of the second unless
        /// there are none, and none of the third, rising (feature `regex`).
        ///
        /// # Errors
        /// As for [`Self::count_matches`].
        pub fn records_where(
            &self,
            all_of: &[$crate::fm::Pattern],
            any_of: &[$crate::fm::Pattern],
            none_of: &[$crate::fm::Pattern],
        ) -> Result<Vec<usize>, Error> {
            self.searcher().records_where(all_of, any_of, none_of)
        }

        /// Each character that follows `pattern`, with how often, by falling count and then by
        /// character (feature `regex`). It visits no occurrence, and leaves out what is not UTF-8.
        #[must_use]
        pub fn next_characters(&self, pattern: impl AsRef<[u8]>) -> Vec<(char, usize)> {
            self.searcher().next_characters(pattern.as_ref())
        }

        /// The `limit` commonest runs of `\w` that follow `pattern` at once, with how often, by falling
        /// count and then by text (feature `regex`).
        ///
        /// # Errors
        /// As for [`Self::count_matches`].
        pub fn next_words(
            &self,
            pattern: impl AsRef<[u8]>,
            limit: usize,
        ) -> Result<Vec<(String, usize)>, Error> {
            self.searcher().next_words(pattern.as_ref(), limit)
        }

        /// How often each of these runs of `\w` follows `pattern`, with no `\w` after it (feature `regex`).
        #[must_use]
        pub fn count_next_words(
            &self,
            pattern: impl AsRef<[u8]>,
            words: &[impl AsRef<str>],
        ) -> Vec<usize> {
            self.searcher().count_next_words(
                pattern.as_ref(),
                &Vec::from_iter(words.iter().map(AsRef::as_ref)),
            )
        }
    };
}
pub(crate) use pattern_queries;
