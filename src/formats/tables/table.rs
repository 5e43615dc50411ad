//! The one reader of tables: positions, bits, intervals, patterns and regions all come through it.
//!
//! It settles the encoding, the comments and the quotes. It shows a [`Table`] its first lines, to
//! learn where the data starts and what parts the fields, and then hands it each row.

use std::io::Read;
use std::mem::take;

use super::fields::{self, Field, before_comment, is_separator, trim};
use crate::Error;
use crate::formats::text::{LONGEST_LINE, Piece, at_line, decoded, for_each_piece};

/// The lines, and the most bytes, that decide the layout.
const JUDGED_LINES: usize = 200;
const JUDGED_BYTES: usize = 4 << 20;
const JUDGED_COMMENTS: usize = 8;

pub struct Line {
    pub number: u64,
    pub bytes: Vec<u8>,
    pub follows_blank: bool,
}

impl Line {
    pub fn split(&self, delimiter: Option<u8>) -> Row<'_> {
        Row { line: self.number, bytes: &self.bytes, delimiter }
    }
}

/// The start of a file, without its blank lines and its `sep=` line.
#[derive(Clone, Copy)]
pub struct Head<'a> {
    /// The last comments before the lines, without their `#`. numpy writes its header so.
    pub comments: &'a [Line],
    pub lines: &'a [Line],
    /// What Excel's `sep=` line names.
    pub stated_delimiter: Option<u8>,
}

#[derive(Clone, Copy)]
pub enum Layout {
    /// Values that run on from line to line.
    List,
    /// Rows, whose fields this delimiter parts, or else runs of spaces.
    Rows(Option<u8>),
}

/// A line, or several that a quoted field joins.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub line: u64,
    pub bytes: &'a [u8],
    pub delimiter: Option<u8>,
}

impl<'a> Row<'a> {
    #[inline]
    pub fn fields(self) -> impl Iterator<Item = Field<'a>> + Clone {
        fields::fields(self.bytes, self.delimiter)
    }

    /// The fields that are not empty, each with its column.
    #[inline]
    pub fn filled(self) -> impl Iterator<Item = (usize, Field<'a>)> + Clone {
        self.fields().enumerate().filter(|(_, field)| !field.text.is_empty())
    }

    /// The columns up to the last that is not empty.
    pub fn width(self) -> usize {
        self.filled().last().map_or(0, |(last, _)| last + 1)
    }

    /// A column's text without any comment. It is empty if the row is too short.
    pub fn value(self, column: usize) -> &'a [u8] {
        self.fields().nth(column).map_or(&[], Field::value)
    }

    pub fn error(self, problem: impl std::fmt::Display) -> Error {
        at_line(self.line, problem)
    }
}

/// What a kind of table makes of its lines.
pub trait Table {
    const LONGEST_ROW: usize = LONGEST_LINE;
    /// Whether a line may be one number, which a spreadsheet shows as `#####` if it is too wide.
    const HAS_LONE_NUMBERS: bool = false;

    /// Whether a line is a value as it stands, though it may look like a comment or a broken quote.
    fn is_verbatim(&self, _line: &[u8]) -> bool {
        false
    }

    /// Whether a line is surely a row by itself, and so cannot be the rest of a quoted field.
    fn is_row(&self, _row: Row) -> bool {
        false
    }

    /// Sees the start of each line first, and tells whether it describes the file and is no row.
    fn is_metadata(&mut self, _line: u64, _bytes: &[u8]) -> Result<bool, Error> {
        Ok(false)
    }

    /// How many of the lines come before the data, and how the data is laid out.
    fn layout(&mut self, head: Head) -> Result<(usize, Layout), Error>;

    /// Takes a row that is not empty.
    fn row(&mut self, row: Row) -> Result<(), Error>;

    /// Takes a line of a list, or a part of one. Each line is followed by a part that is a line feed.
    fn list(&mut self, line: u64, bytes: &[u8]) -> Result<(), Error> {
        self.row(Row { line, bytes, delimiter: None })
    }
}

/// A line of `#` signs is a lost value, unless it frames a comment.
#[derive(Clone, Copy, Default, PartialEq)]
enum Banner {
    #[default]
    None,
    Opened(u64),
    Inside,
    Comment,
}

struct Reader<'a, T> {
    table: &'a mut T,
    /// The lines that wait until the layout is known.
    waiting: Vec<Line>,
    waiting_bytes: usize,
    comments: Vec<Line>,
    follows_blank: bool,
    layout: Option<Layout>,
    banner: Banner,
    /// Whether the rest of a long line is a comment.
    is_in_comment: bool,
    /// The lines so far of a row whose quotes are open.
    open_row: Vec<u8>,
    line: u64,
}

/// R prints `[7]` before the seventh number.
fn without_label(line: &[u8]) -> &[u8] {
    let Some(label) = line.trim_ascii_start().strip_prefix(b"[") else { return line };
    let digits = label.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let rest = label[digits..].strip_prefix(b"] ").filter(|_| digits > 0);
    let is_value = |byte: &u8| byte.is_ascii_alphanumeric();
    rest.filter(|rest| rest.trim_ascii_start().first().is_some_and(is_value)).unwrap_or(line)
}

fn stated_delimiter(line: &Line) -> Option<u8> {
    match trim(&line.bytes).strip_prefix(b"\"").unwrap_or(line.bytes.trim_ascii_start()) {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter, rest @ ..] => {
            rest.iter().all(|&byte| is_separator(byte)).then_some(*delimiter)
        }
        _ => None,
    }
}

impl<T: Table> Reader<'_, T> {
    fn take(&mut self, piece: Piece) -> Result<(), Error> {
        let normalized;
        let mut piece = piece;
        if !piece.bytes.is_ascii() && !self.table.is_verbatim(trim(piece.bytes)) {
            normalized = fields::normalized(piece.bytes);
            piece.bytes = &normalized;
        }
        self.line = piece.line;
        self.is_in_comment &= !piece.starts;
        let first = piece.bytes.iter().position(|&byte| !fields::is_space(byte));
        if piece.starts && self.open_row.is_empty() {
            self.is_in_comment = self.table.is_metadata(piece.line, piece.bytes)?;
        }
        if self.is_in_comment {
            return Ok(());
        }
        if let Some(first) = first.filter(|&first| piece.bytes[first] == b'#')
            && piece.starts
            && self.open_row.is_empty()
            && !self.table.is_verbatim(trim(piece.bytes))
        {
            return self.comment(piece.line, &piece.bytes[first..]);
        }
        self.end_comments()?;
        if self.layout.is_none() && piece.ends {
            return self.wait(piece);
        }
        self.decide()?;
        self.data(piece)
    }

    fn comment(&mut self, number: u64, comment: &[u8]) -> Result<(), Error> {
        /// No column is this wide.
        const UNDERLINE: usize = 20;
        self.is_in_comment = true;
        if fields::is_hashes(comment) {
            self.banner = match self.banner {
                Banner::Inside => Banner::Comment,
                Banner::Comment if comment.len() >= UNDERLINE => Banner::Comment,
                Banner::Opened(first) => Banner::Opened(first),
                _ => Banner::Opened(number),
            };
            return Ok(());
        }
        before_comment(number, comment)?;
        let is_framed = matches!(self.banner, Banner::Opened(_) | Banner::Inside);
        self.banner = if is_framed { Banner::Inside } else { Banner::Comment };
        if self.layout.is_none() && self.waiting.is_empty() {
            let bytes = comment[1..].to_vec();
            self.comments.drain(..self.comments.len().saturating_sub(JUDGED_COMMENTS - 1));
            self.comments.push(Line { number, bytes, follows_blank: false });
        }
        Ok(())
    }

    #[inline]
    fn end_comments(&mut self) -> Result<(), Error> {
        match take(&mut self.banner) {
            Banner::Opened(line) if T::HAS_LONE_NUMBERS => Err(fields::lost_value(line, b"#####")),
            _ => Ok(()),
        }
    }

    fn wait(&mut self, Piece { line: number, bytes, .. }: Piece) -> Result<(), Error> {
        if bytes.iter().all(|&byte| is_separator(byte)) {
            self.follows_blank = true;
            return Ok(());
        }
        let follows_blank = take(&mut self.follows_blank);
        self.waiting.push(Line { number, bytes: bytes.to_vec(), follows_blank });
        self.waiting_bytes += bytes.len();
        match self.waiting.len() == JUDGED_LINES || self.waiting_bytes > JUDGED_BYTES {
            true => self.decide(),
            false => Ok(()),
        }
    }

    #[inline]
    fn decide(&mut self) -> Result<(), Error> {
        if self.layout.is_some() {
            return Ok(());
        }
        let waiting = take(&mut self.waiting);
        let stated_delimiter = waiting.first().and_then(stated_delimiter);
        let lines = &waiting[usize::from(stated_delimiter.is_some())..];
        let stated_delimiter = stated_delimiter.filter(|&stated| stated != b' ');
        let head = Head { comments: &self.comments, lines, stated_delimiter };
        let (skipped, layout) = self.table.layout(head)?;
        self.layout = Some(layout);
        for Line { number, bytes, .. } in &lines[skipped..] {
            self.data(Piece { line: *number, bytes, starts: true, ends: true })?;
        }
        self.is_in_comment = false;
        Ok(())
    }

    #[inline]
    fn data(&mut self, piece: Piece) -> Result<(), Error> {
        if let Some(Layout::Rows(delimiter)) = self.layout {
            let bytes = piece.whole(T::LONGEST_ROW)?;
            return self.row(Row { line: piece.line, bytes, delimiter });
        }
        let data = before_comment(piece.line, piece.bytes)?;
        self.is_in_comment = data.len() < piece.bytes.len();
        self.table.list(piece.line, if piece.starts { without_label(data) } else { data })?;
        match piece.ends || self.is_in_comment {
            true => self.table.list(piece.line, b"\n"),
            false => Ok(()),
        }
    }

    fn row(&mut self, row: Row) -> Result<(), Error> {
        let quotes = memchr::memchr_iter(b'"', row.bytes).count();
        let mut joined = take(&mut self.open_row);
        // Only a line with a quote can close one, which keeps this linear.
        let is_still_open = !joined.is_empty() && quotes.is_multiple_of(2);
        if !joined.is_empty() {
            let closes_first_field = row
                .fields()
                .next()
                .is_some_and(|field| !field.is_quoted && field.name().ends_with(b"\""));
            if !closes_first_field && self.table.is_row(row) {
                return Err(unclosed(row.line));
            }
            joined.extend(row.bytes);
        }
        let row = if joined.is_empty() { row } else { Row { bytes: &joined, ..row } };
        let opens = || row.fields().any(|field| field.is_open);
        if is_still_open || (quotes > 0 && opens() && !self.table.is_verbatim(trim(row.bytes))) {
            if row.bytes.len() > LONGEST_LINE {
                return Err(unclosed(row.line));
            }
            self.open_row = if joined.is_empty() { row.bytes.to_vec() } else { joined };
            self.open_row.push(b'\n');
            return Ok(());
        }
        let starts_filled = row.bytes.first().is_some_and(u8::is_ascii_alphanumeric);
        let is_filled = starts_filled
            || row.filled().next().is_some()
            || self.table.is_verbatim(trim(row.bytes));
        if is_filled { self.table.row(row) } else { Ok(()) }
    }
}

fn unclosed(line: u64) -> Error {
    at_line(line, "a quote that opens a field above is not closed")
}

pub fn read<T: Table>(reader: &mut dyn Read, table: &mut T) -> Result<(), Error> {
    let mut state = Reader {
        table,
        waiting: Vec::new(),
        waiting_bytes: 0,
        comments: Vec::new(),
        follows_blank: false,
        layout: None,
        banner: Banner::None,
        is_in_comment: false,
        open_row: Vec::new(),
        line: 1,
    };
    for_each_piece(&mut decoded(reader)?, T::LONGEST_ROW, |piece| state.take(piece))?;
    state.end_comments()?;
    state.decide()?;
    if state.open_row.is_empty() { Ok(()) } else { Err(unclosed(state.line)) }
}
