//! The options of `count` and `locate` that match more than a pattern's very bytes, in plain text.

use anyhow::anyhow;
use rank_select::any::AnyIndex;
use rank_select::fm::{Pattern, PatternOptions};

use crate::output::messages::quoted;

#[derive(clap::Args)]
#[group(multiple = true, conflicts_with_all = ["both_strands", "degenerate", "mismatches"])]
pub struct Loose {
    /// Match in any letter case
    #[arg(short, long)]
    ignore_case: bool,
    /// Allow no letter, digit or _ just before or after a match
    #[arg(short, long)]
    whole_words: bool,
    /// Take each pattern as a regular expression, whose matches do not overlap
    #[arg(short = 'E', long)]
    regex: bool,
    /// Allow up to this many characters, at most 3, to be inserted, deleted or replaced
    #[arg(long, value_name = "N", conflicts_with = "regex", value_parser = clap::value_parser!(u8).range(..=3))]
    edits: Option<u8>,
}

impl Loose {
    fn options(&self) -> PatternOptions {
        let options =
            PatternOptions::new().ignore_case(self.ignore_case).whole_words(self.whole_words);
        options.regex(self.regex).edits(self.edits.unwrap_or(0).into())
    }

    pub fn is_asked(&self) -> bool {
        self.options() != PatternOptions::new()
    }

    pub fn check(&self, index: &AnyIndex) -> Result<(), &'static str> {
        match self.is_asked() && index.has_sequences() {
            true => Err(
                "-i, -w, -E and --edits are for plain text; for sequences, see --mismatches and --degenerate",
            ),
            false => Ok(()),
        }
    }

    pub fn patterns(&self, keys: &[&[u8]]) -> anyhow::Result<Vec<Pattern>> {
        let pattern = |key: &&[u8]| {
            Pattern::new(key, self.options()).map_err(|error| anyhow!("{}: {error}", quoted(key)))
        };
        keys.iter().map(pattern).collect()
    }
}
