//! Tells from the first lines whether numbers are a list or a table, and which column to read.

use super::fields::{fields, tokens};
use super::number;
use super::rows::{Column, Rows, delimiter_of, width, without_comment};
use super::table::{Head, Line};
use super::titles::{MOST_TITLES, is_header, is_numeric, is_value, starts_with_word};
use crate::Error;
use crate::formats::Warning;
use crate::formats::intervals;
use crate::formats::text::{at_line, listed, quoted};

/// The start of a file of numbers.
pub struct Start<'a> {
    pub head: Head<'a>,
    /// The column that the user named.
    pub wanted: Option<&'a str>,
    /// Whether the numbers are bits, whose order and repeats tell nothing.
    pub are_bits: bool,
    pub warn: &'a dyn Fn(Warning),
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
    /// The number of lines before the data, and its column unless the data is a list.
    pub fn layout(self) -> Result<(usize, Option<Column>), Error> {
        let (before, header) = self.find_header();
        let data = &self.head.lines[before..];
        let delimiter = header.and_then(|header| delimiter_of(without_comment(header)));
        let is_shared = |&delimiter: &u8| data.iter().any(|row| row.bytes.contains(&delimiter));
        let rows = Rows::new(data, self.head.stated_delimiter.or(delimiter.filter(is_shared)));
        let header = header.or_else(|| self.comment_as_header(&rows));
        let column = match header {
            Some(header) => self.under(header, &rows).map_err(|problem| ambiguous(header, problem)),
            None => self.without_header(&rows).map_err(|problem| ambiguous(&data[0], problem)),
        }?;
        if column.is_none() && !self.are_bits {
            self.check_list(data, &rows, header.is_some())?;
        }
        Ok((before, column))
    }

    /// Looks for signs that a list of positions is a table after all.
    fn check_list(&self, data: &[Line], rows: &Rows, has_header: bool) -> Result<(), Error> {
        let is_bed = |line: &&Line| {
            let row = line.split(delimiter_of(without_comment(line)));
            !is_numeric(row.value(0)) && intervals::has_name_and_ends(row)
        };
        if let Some(line) = data.last().filter(is_bed).and(data.iter().find(is_bed)) {
            return Err(ambiguous(
                line,
                "the rows have a name, a start and an end, as in BED".into(),
            ));
        }
        let has_columns = rows.is_even && rows.width > 1 && rows.rows.len() > 1;
        if rows.are_intervals() {
            (self.warn)(Warning::IntervalsAsPositions);
        } else if has_columns && !has_header && !rows.rises() {
            (self.warn)(Warning::TableAsList { columns: rows.width });
        }
        Ok(())
    }

    /// How many lines are titles or the header, and the header.
    fn find_header(&self) -> (usize, Option<&Line>) {
        fn names(line: &Line) -> Vec<&[u8]> {
            names_of(line, delimiter_of(without_comment(line)))
        }
        let words = self
            .head
            .lines
            .iter()
            .take(MOST_TITLES)
            .take_while(|line| starts_with_word(line))
            .count();
        // Under a header, a line with a number in a field is a row, even if it starts with a word.
        let is_row = |line: &Line| match delimiter_of(without_comment(line)) {
            Some(_) => names(line).into_iter().any(is_numeric),
            None => names(line).iter().any(|field| number::parse(field).is_ok()),
        };
        let first =
            self.head.lines[..words].iter().position(is_header).map_or(words, |first| first + 1);
        let is_set_apart = |line: &Line| line.follows_blank;
        let rows = (first..words).find(|&at| {
            is_row(&self.head.lines[at]) && !self.head.lines.get(at + 1).is_some_and(is_set_apart)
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
        let next = self.head.lines.get(words);
        let leads_rows = |line: &Line| {
            self.head
                .lines
                .get(words + 1)
                .is_some_and(|row| row.bytes.first() != line.bytes.first())
                || self.wanted.is_some()
        };
        let header = self.head.lines.iter().take(MOST_TITLES).position(has_wanted);
        let header = header
            .or(next.filter(|&line| has_default_names(line) && leads_rows(line)).map(|_| words));
        match header.or_else(|| self.head.lines[..words].iter().rposition(is_header)) {
            Some(header) => (header + 1, Some(&self.head.lines[header])),
            // A title may have a number in it, if a blank line sets it apart.
            None if words == 1 && next.is_some_and(|line| line.follows_blank) => {
                let words = tokens(&self.head.lines[0].bytes).take_while(|token| !is_value(token));
                let is_label = self.head.lines[0].bytes.iter().any(|byte| b"=[(".contains(byte));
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
        self.head.comments.last().filter(fits)
    }

    fn without_header(&self, rows: &Rows) -> Result<Option<Column>, String> {
        match self.wanted {
            _ if rows.rows.is_empty() => Ok(None),
            Some(wanted) => Ok(rows.column(&[], find_column(&[], wanted, rows.width)?, rows.width)),
            None if rows.are_records() && (!self.are_bits || rows.has_row_names()) => {
                Err(unnamed(rows))
            }
            None => Ok(None),
        }
    }

    fn under(&self, header: &Line, rows: &Rows) -> Result<Option<Column>, String> {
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
            return Ok(rows.column(&names, column, width).filter(|_| !is_list));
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
            return Ok(rows.column(&names, 0, 2));
        }
        if named == 1 && names.len() > 1 {
            return Ok(rows.column(&names, names.len() - 1, names.len()));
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
