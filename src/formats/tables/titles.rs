//! Tells titles and a header from the rows below them.

use super::fields::{DELIMITERS, Field, fields, tokens};
use super::rows::{delimiter_of, without_comment};
use super::table::{Head, Line, Row};
use crate::formats::Warning;
use crate::formats::text::quoted;

/// How many lines of titles may precede a header.
pub const MOST_TITLES: usize = 20;

/// Words that stand for a value, and so are never a header.
const VALUES: [&str; 20] = [
    "na",
    "n/a",
    "n.a.",
    "<na>",
    "nan",
    "nat",
    "null",
    "none",
    "nil",
    "inf",
    "infinity",
    "missing",
    "unknown",
    "undefined",
    "error",
    "true",
    "false",
    "t",
    "f",
    "\\n",
];

/// Whether a token is meant as a number, however badly.
pub fn is_numeric(token: &[u8]) -> bool {
    let text = String::from_utf8_lossy(token);
    let mut rest = text.trim_start_matches(|c: char| !c.is_alphanumeric()).chars();
    rest.next().is_some_and(|c| c.is_ascii_digit() || (c > 'ÿ' && c.is_numeric()))
}

pub fn is_value(token: &[u8]) -> bool {
    let word = String::from_utf8_lossy(token).to_lowercase();
    is_numeric(token) || VALUES.contains(&word.trim_start_matches(['-', '+', '−']))
}

/// Whether a line starts with a word, rather than a number with a slip in it such as `O12`.
pub fn starts_with_word(line: &Line) -> bool {
    let text = String::from_utf8_lossy(without_comment(line));
    let Some(first) = tokens(text.as_bytes()).next() else { return false };
    let word = String::from_utf8_lossy(first);
    let letters = word.chars().filter(|c| c.is_alphabetic()).count();
    let digits = word.chars().filter(char::is_ascii_digit).count();
    let is_default_name = word.starts_with(['V', 'X', 'v', 'x', 'C', 'A']) && digits <= 2;
    let is_alone = tokens(text.as_bytes()).count() == 1;
    let is_data = if is_alone { is_value(first) } else { is_numeric(first) };
    let is_binary = text.contains(|c: char| c.is_control() && !c.is_whitespace());
    !is_data
        && !is_binary
        && text.contains(char::is_alphabetic)
        && (digits == 0 || is_default_name || letters > digits)
}

/// Whether each field of a line that starts with a word is a name.
pub fn is_header(line: &Line) -> bool {
    let bytes = without_comment(line);
    let names: Vec<_> = fields(bytes, delimiter_of(bytes)).collect();
    if matches!(&names[..], [word, _] if word.text.eq_ignore_ascii_case(b"column")) {
        return true;
    }
    let is_name = |name: &Field| {
        let is_letter = name.text.len() == 1 && name.text[0].is_ascii_alphabetic();
        name.is_quoted && !is_numeric(name.text) || is_letter || !is_value(name.text)
    };
    // In `ones: 3, 5` the first field holds a number, and in `Column 1` a name does.
    let first_has_number = names.first().is_some_and(|name| tokens(name.text).any(is_numeric));
    names.iter().all(is_name)
        && !(first_has_number && names[1..].iter().any(|name| is_numeric(name.text)))
}

/// Whether a column's name is one of `words`, whatever its case and the signs in it.
pub fn is_named(name: &[u8], words: &[&str]) -> bool {
    let letters = name.iter().filter(|byte| byte.is_ascii_alphanumeric());
    words.iter().any(|word| letters.clone().map(u8::to_ascii_lowercase).eq(word.bytes()))
}

/// The first column that has one of these names.
pub fn find_column(header: Row, words: &[&str]) -> Option<usize> {
    header.fields().position(|name| is_named(name.text, words))
}

/// Whether a line that is no row holds the settings of a genome browser, as in BED.
pub fn is_browser_line(line: &[u8]) -> bool {
    matches!(tokens(line).next(), Some(b"track" | b"browser"))
}

/// How to know the lines of a table whose rows have a shape of their own.
pub struct LineTests<'a> {
    pub is_row: &'a dyn Fn(Row) -> bool,
    /// Whether a line has a name that such a table's columns go by.
    pub names_columns: &'a dyn Fn(Row) -> bool,
    /// Given if rows are words too. A line of words may then be a row with a mistake in it, and
    /// only a header or a blank line below it settles that it is not.
    pub warn_of_words: Option<&'a dyn Fn(Warning)>,
}

/// Where the rows of a table begin.
pub struct Body<'a> {
    /// The number of lines before them.
    pub skipped: usize,
    pub header: Option<&'a Line>,
    pub delimiter: Option<u8>,
}

impl LineTests<'_> {
    /// The first delimiter that a line shows and passes `test` with, or else spaces.
    fn delimiter(head: Head, line: &Line, test: &dyn Fn(Row) -> bool) -> Option<Option<u8>> {
        let splits = |&delimiter: &u8| line.split(Some(delimiter)).fields().count() > 1;
        let shown = DELIMITERS.into_iter().filter(splits);
        let delimiters = head.stated_delimiter.into_iter().chain(shown).map(Some);
        delimiters.chain([None]).find(|&delimiter| test(line.split(delimiter)))
    }

    /// Whether a line above the rows can be left out, and is not a row with a mistake in it.
    fn is_title(&self, line: &Line, next: Option<&Line>, delimiter: Option<u8>) -> bool {
        let is_set_apart = next.is_some_and(|next| next.follows_blank);
        let has_value = line.split(delimiter).fields().any(|field| is_value(field.text));
        let has_words = tokens(&line.bytes).count() > 1;
        let Some(warn) = self.warn_of_words else {
            return starts_with_word(line) && (is_set_apart || !has_value);
        };
        let is_title = starts_with_word(line) && has_words && (is_set_apart || !has_value);
        if is_title && !is_set_apart {
            warn(Warning::Title { line: line.number, text: quoted(&line.bytes) });
        }
        is_title
    }

    pub fn body<'a>(&self, head: Head<'a>) -> Body<'a> {
        let lines = head.lines;
        let is_named = |line: &Line| Self::delimiter(head, line, self.names_columns).is_some();
        let as_row = |line: &Line| Self::delimiter(head, line, self.is_row);
        let above = lines.iter().take_while(|line| is_named(line) || as_row(line).is_none());
        let above = &lines[..above.count()];
        let titles = &above[..above.len().min(MOST_TITLES)];
        // Rows with one field show no delimiter, so a later row may have to.
        let mut found = lines[above.len()..].iter().filter_map(as_row);
        let delimiter = found.find_map(|found| found).or(head.stated_delimiter);
        let delimiter = match lines.last().filter(|_| above.len() == lines.len()) {
            Some(last) => delimiter.or(delimiter_of(&last.bytes)),
            None => delimiter,
        };
        if let Some(header) = titles.iter().rposition(is_named) {
            return Body { skipped: header + 1, header: Some(&lines[header]), delimiter };
        }
        let is_header = |line: &Line| {
            let names = line.split(delimiter).filled().count();
            self.warn_of_words.is_none() && names > 1 && starts_with_word(line) && is_header(line)
        };
        if let Some(header) = titles.iter().rposition(is_header) {
            return Body { skipped: header + 1, header: Some(&lines[header]), delimiter };
        }
        let is_skipped = |&(at, line): &(usize, &Line)| {
            is_browser_line(&line.bytes) || self.is_title(line, lines.get(at + 1), delimiter)
        };
        let skipped = titles.iter().enumerate().take_while(is_skipped).count();
        let fits = |comment: &&Line| {
            let names = comment.split(delimiter);
            let width = lines.get(skipped).map(|row| row.split(delimiter).width());
            (self.names_columns)(names) && width.is_some_and(|width| names.width() >= width.max(2))
        };
        Body { skipped, header: head.comments.last().filter(fits), delimiter }
    }
}
