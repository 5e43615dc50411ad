//! Tells from the first lines whether numbers are a list or a table, and which column to read.

use super::Warning;
use super::fields::{Field, fields, is_separator, tokens, trim};
use super::number;
use super::rows::{Line, Rows, Table, delimiter_of, width, without_comment};
use super::text::{at_line, quoted};
use crate::Error;

/// How many lines of titles may precede a header.
const MOST_TITLES: usize = 20;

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

/// The start of a file, without its blank lines.
pub struct Start<'a> {
    /// The last comment before the lines, without its `#`. numpy writes its header so.
    pub comment: Option<&'a Line>,
    pub lines: &'a [Line],
    /// The column that the user named.
    pub wanted: Option<&'a str>,
    /// Whether the numbers are bits, whose order and repeats tell nothing.
    pub are_bits: bool,
    pub warn: &'a dyn Fn(Warning),
}

/// Whether a token is meant as a number, however badly.
fn is_numeric(token: &[u8]) -> bool {
    let text = String::from_utf8_lossy(token);
    let mut rest = text.trim_start_matches(|c: char| !c.is_alphanumeric()).chars();
    rest.next().is_some_and(|c| c.is_ascii_digit() || (c > 'ÿ' && c.is_numeric()))
}

fn is_value(token: &[u8]) -> bool {
    let word = String::from_utf8_lossy(token).to_lowercase();
    is_numeric(token) || VALUES.contains(&word.trim_start_matches(['-', '+', '−']))
}

/// Whether a line starts with a word, rather than a number with a slip in it such as `O12`.
fn starts_with_word(line: &Line) -> bool {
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
fn is_header(line: &Line) -> bool {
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

fn listed(names: &[&[u8]]) -> String {
    const SHOWN: usize = 12;
    let named = names.iter().filter(|name| !name.is_empty());
    let shown: Vec<_> = named.clone().take(SHOWN).map(|name| quoted(name)).collect();
    shown.join(", ") + if named.count() > SHOWN { ", …" } else { "" }
}

fn names_of(header: &Line, delimiter: Option<u8>) -> Vec<&[u8]> {
    let bytes = without_comment(header);
    let mut names: Vec<_> = fields(bytes, delimiter).collect();
    names.truncate(width(&names));
    names.into_iter().map(|name| name.text).collect()
}

/// The column that `wanted` names, exactly or in another letter case, or numbers from 1.
fn find_column(names: &[&[u8]], wanted: &str, width: usize) -> Result<usize, String> {
    let lower = |name: &[u8]| String::from_utf8_lossy(name).to_lowercase();
    let matching = |is_same: &dyn Fn(&[u8]) -> bool| -> Vec<usize> {
        (0..names.len()).filter(|&column| is_same(names[column])).collect()
    };
    let mut found = matching(&|name| name == wanted.as_bytes());
    if found.is_empty() {
        found = matching(&|name| lower(name) == wanted.to_lowercase());
    }
    let shown = quoted(wanted.as_bytes());
    match (&found[..], wanted.parse::<usize>()) {
        (&[only], _) => Ok(only),
        ([], Ok(number)) if (1..=width).contains(&number) => Ok(number - 1),
        ([], _) if names.is_empty() => Err(format!(
            "no header names a column {shown}; choose one by its number, from 1 to {width}"
        )),
        ([], _) => Err(format!("no column is named {shown}; the columns are {}", listed(names))),
        _ => Err(format!("several columns are named {shown}; choose one by its number, from 1")),
    }
}

fn ambiguous(line: &Line, problem: String) -> Error {
    Error::AmbiguousColumn(at_line(line.number, problem).to_string())
}

impl Start<'_> {
    /// The number of lines before the data, and the table unless the data is a list.
    pub fn layout(mut self) -> Result<(usize, Option<Table>), Error> {
        let stated = self.lines.first().and_then(|line| {
            match trim(&line.bytes).strip_prefix(b"\"").unwrap_or(line.bytes.trim_ascii_start()) {
                [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter, rest @ ..] => {
                    rest.iter().all(|&byte| is_separator(byte)).then_some(*delimiter)
                }
                _ => None,
            }
        });
        let skipped = usize::from(stated.is_some());
        self.lines = &self.lines[skipped..];
        let (before, header) = self.find_header();
        let data = &self.lines[before..];
        let delimiter = header.and_then(|header| delimiter_of(without_comment(header)));
        let is_shared = |&delimiter: &u8| data.iter().any(|row| row.bytes.contains(&delimiter));
        let rows = Rows::new(
            data,
            stated.filter(|&stated| stated != b' ').or(delimiter.filter(is_shared)),
        );
        let table = match header.or_else(|| self.comment_as_header(&rows)) {
            Some(header) => self.under(header, &rows).map_err(|problem| ambiguous(header, problem)),
            None => self.without_header(&rows).map_err(|problem| ambiguous(&data[0], problem)),
        };
        Ok((skipped + before, table?))
    }

    /// How many lines are titles or the header, and the header.
    fn find_header(&self) -> (usize, Option<&Line>) {
        fn names(line: &Line) -> Vec<&[u8]> {
            names_of(line, delimiter_of(without_comment(line)))
        }
        let words =
            self.lines.iter().take(MOST_TITLES).take_while(|line| starts_with_word(line)).count();
        // Under a header, a line with a number in a field is a row, even if it starts with a word.
        let is_row = |line: &Line| match delimiter_of(without_comment(line)) {
            Some(_) => names(line).into_iter().any(is_numeric),
            None => names(line).iter().any(|field| number::parse(field).is_ok()),
        };
        let first = self.lines[..words].iter().position(is_header).map_or(words, |first| first + 1);
        let is_set_apart = |line: &Line| line.follows_blank;
        let rows = (first..words).find(|&at| {
            is_row(&self.lines[at]) && !self.lines.get(at + 1).is_some_and(is_set_apart)
        });
        let words = rows.unwrap_or(words);
        let has_wanted = |line: &Line| {
            let is_wanted = |wanted: &str| {
                names(line).iter().any(|name| name.eq_ignore_ascii_case(wanted.as_bytes()))
            };
            self.wanted.is_some_and(|wanted| !is_numeric(wanted.as_bytes()) && is_wanted(wanted))
        };
        // pandas names its columns 0, 1 and so on, and its row index not at all.
        let has_default_names = |line| {
            let names: Vec<&[u8]> = names(line);
            let named = names.iter().skip_while(|name| name.is_empty());
            let is_chosen = |wanted: &str| names.len() > 1 && names.contains(&wanted.as_bytes());
            (named.clone().count() < names.len() || self.wanted.is_some_and(is_chosen))
                && (0..).zip(named).all(|(index, name)| number::plain(name) == Some(index))
        };
        let next = self.lines.get(words);
        let leads_rows = |line: &Line| {
            self.lines.get(words + 1).is_some_and(|row| row.bytes.first() != line.bytes.first())
                || self.wanted.is_some()
        };
        let header = self.lines.iter().take(MOST_TITLES).position(has_wanted);
        let header = header
            .or(next.filter(|&line| has_default_names(line) && leads_rows(line)).map(|_| words));
        match header.or_else(|| self.lines[..words].iter().rposition(is_header)) {
            Some(header) => (header + 1, Some(&self.lines[header])),
            // A title may have a number in it, if a blank line sets it apart.
            None if words == 1 && next.is_some_and(|line| line.follows_blank) => {
                let words = tokens(&self.lines[0].bytes).take_while(|token| !is_value(token));
                let is_label = self.lines[0].bytes.iter().any(|byte| b"=[(".contains(byte));
                (usize::from(words.count() > 1 && !is_label), None)
            }
            None => (0, None),
        }
    }

    fn comment_as_header(&self, rows: &Rows) -> Option<&Line> {
        let fits = |comment: &&Line| {
            let names = names_of(comment, rows.delimiter);
            let has = |wanted: &str| {
                names.iter().any(|name| name.eq_ignore_ascii_case(wanted.as_bytes()))
            };
            let is_table = rows.width > 1 && rows.rows.len() > 1 && rows.is_even && !self.are_bits;
            self.wanted.map_or(is_table && names.len() == rows.width, has)
        };
        self.comment.filter(fits)
    }

    fn without_header(&self, rows: &Rows) -> Result<Option<Table>, String> {
        match self.wanted {
            _ if rows.rows.is_empty() => Ok(None),
            Some(wanted) => Ok(rows.table(&[], find_column(&[], wanted, rows.width)?, rows.width)),
            None if rows.are_records() && (!self.are_bits || rows.has_row_names()) => {
                Err(unnamed(rows))
            }
            None => {
                let has_columns = rows.is_even && rows.width > 1 && rows.rows.len() > 1;
                if has_columns && !self.are_bits && !rows.rises() {
                    (self.warn)(Warning::TableAsList { columns: rows.width });
                }
                Ok(None)
            }
        }
    }

    fn under(&self, header: &Line, rows: &Rows) -> Result<Option<Table>, String> {
        let own_delimiter = delimiter_of(without_comment(header));
        let mut names = names_of(header, rows.delimiter.or(own_delimiter));
        // With spaces between columns, a header over one column may be several words.
        if rows.delimiter.or(own_delimiter).is_none() && rows.width <= 1 {
            let whole =
                [fields(without_comment(header), Some(b'\n')).map(|name| name.text).collect()];
            if self.wanted.is_none() || !rows.rows.is_empty() {
                [names] = whole;
            }
        }
        let is_index =
            rows.has_row_names() || (rows.is_numbered() && rows.rows.len() > 1 && !self.are_bits);
        let is_implied = self.wanted.is_some() && rows.is_even;
        if rows.width == names.len() + 1 && rows.width > 1 && (is_index || is_implied) {
            names.insert(0, b"");
        }
        if let Some(wanted) = self.wanted {
            let width =
                if rows.rows.is_empty() { names.len() } else { names.len().max(rows.width) };
            let column = find_column(&names, wanted, width)?;
            let is_list = width == 1 && rows.delimiter.is_none();
            let is_by_name = wanted.parse::<usize>().is_err();
            let width = if is_by_name { names.len() } else { rows.width.max(column + 1) };
            return Ok(rows.table(&names, column, width).filter(|_| !is_list));
        }

        let named = names.iter().filter(|name| !name.is_empty()).count();
        let is_prose = header.bytes.windows(2).any(|pair| pair == b", ");
        let is_one_column =
            rows.rows.iter().all(|row| width(row) <= 1) || rows.width == 1 && !rows.is_even;
        let several = || {
            Err(format!("there are several columns: {}; choose one by its name", listed(&names)))
        };
        if named > 1 && own_delimiter.is_some() && !(is_prose && names.len() != rows.width) {
            return several();
        }
        if is_one_column && names.first().is_none_or(|name| !name.is_empty()) {
            return Ok(None);
        }
        if names.len() == 1 && own_delimiter.is_some() && rows.width == 2 && rows.counts_rows(1) {
            return Ok(rows.table(&names, 0, 2));
        }
        if named == 1 && names.len() > 1 {
            return Ok(rows.table(&names, names.len() - 1, names.len()));
        }
        if names.len() == rows.width && rows.width > 1 {
            return several();
        }
        let is_too_short_to_tell = match rows.rows.len() {
            1 => rows.is_numbered(),
            count => count == 2 || !rows.rises(),
        };
        let is_doubtful = match rows.width == names.len() + 1 {
            true => is_too_short_to_tell,
            false => rows.rows.len() > 1 && !rows.rises(),
        };
        match !self.are_bits && ((rows.is_even && is_doubtful) || rows.are_records()) {
            true => Err(unnamed(rows)),
            false => Ok(None),
        }
    }
}

fn unnamed(rows: &Rows) -> String {
    format!(
        "the rows have {} columns, which no header names; write one number a line, or choose a column by its number",
        rows.width
    )
}
