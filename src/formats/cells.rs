//! The numbers in a text, which is a list or a table, without its titles, header and comments.

use std::io::Read;
use std::mem::take;

use super::Warning;
use super::fields::{self, before_comment, is_separator};
use super::header::Start;
use super::rows::{Line, Table};
use super::text::{LONGEST_LINE, Piece, at_line, decoded, for_each_piece, quoted};
use crate::Error;

/// The lines, and the most bytes, that decide between a list and a table.
const JUDGED_LINES: usize = 200;
const JUDGED_BYTES: usize = 4 << 20;

const SUMMARIES: [&str; 5] = ["total", "grand total", "sum", "mean", "average"];

/// Takes the data of a text.
pub trait Cells {
    const ARE_BITS: bool;

    /// A line of a list, or a part of one. Each line is followed by a part that is a line feed.
    fn list(&mut self, line: u64, bytes: &[u8]) -> Result<(), Error>;

    /// A table's value, which is not empty.
    fn cell(&mut self, line: u64, text: &[u8]) -> Result<(), Error>;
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

struct Reader<'a, C> {
    cells: &'a mut C,
    wanted: Option<&'a str>,
    warn: &'a dyn Fn(Warning),
    /// The lines that wait until the layout is known.
    waiting: Vec<Line>,
    waiting_bytes: usize,
    last_comment: Option<Line>,
    follows_blank: bool,
    layout: Option<Option<Table>>,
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

impl<C: Cells> Reader<'_, C> {
    fn take(&mut self, piece: Piece) -> Result<(), Error> {
        let normalized;
        let mut piece = piece;
        if !piece.bytes.is_ascii() {
            normalized = fields::normalized(piece.bytes);
            piece.bytes = &normalized;
        }
        self.line = piece.line;
        self.is_in_comment &= !piece.starts;
        let first = piece.bytes.iter().position(|&byte| !fields::is_space(byte));
        if self.is_in_comment {
            return Ok(());
        }
        if let Some(first) = first.filter(|&first| piece.bytes[first] == b'#')
            && piece.starts
            && self.open_row.is_empty()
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
            self.last_comment = Some(Line { number, bytes, follows_blank: false });
        }
        Ok(())
    }

    #[inline]
    fn end_comments(&mut self) -> Result<(), Error> {
        match take(&mut self.banner) {
            Banner::Opened(line) => Err(fields::lost_value(line, b"#####")),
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
        let (lines, comment) = (take(&mut self.waiting), self.last_comment.as_ref());
        let start = Start {
            comment,
            lines: &lines,
            wanted: self.wanted,
            are_bits: C::ARE_BITS,
            warn: self.warn,
        };
        let (skipped, table) = start.layout()?;
        self.layout = Some(table);
        for Line { number, bytes, .. } in &lines[skipped..] {
            self.data(Piece { line: *number, bytes, starts: true, ends: true })?;
        }
        self.is_in_comment = false;
        Ok(())
    }

    #[inline]
    fn data(&mut self, piece: Piece) -> Result<(), Error> {
        if let Some(Some(table)) = self.layout {
            return self.row(table, piece.line, piece.whole(LONGEST_LINE)?);
        }
        let data = before_comment(piece.line, piece.bytes)?;
        self.is_in_comment = data.len() < piece.bytes.len();
        self.cells.list(piece.line, if piece.starts { without_label(data) } else { data })?;
        match piece.ends || self.is_in_comment {
            true => self.cells.list(piece.line, b"\n"),
            false => Ok(()),
        }
    }

    fn row(&mut self, table: Table, line: u64, bytes: &[u8]) -> Result<(), Error> {
        let mut joined = take(&mut self.open_row);
        if !joined.is_empty() {
            joined.extend(bytes);
        }
        // Only a line with a quote can close one, which keeps this linear.
        let is_still_open =
            !joined.is_empty() && bytes.iter().filter(|&&b| b == b'"').count() % 2 == 0;
        let bytes = if joined.is_empty() { bytes } else { &joined };
        let (mut value, mut first, mut count, mut width, mut is_open) =
            (&[][..], &[][..], 0, 0, is_still_open);
        for field in fields::fields(if is_still_open { &[] } else { bytes }, table.delimiter) {
            first = if count == 0 { field.text } else { first };
            value = if count == table.column { field.text } else { value };
            count += 1;
            width = if field.text.is_empty() { width } else { count };
            is_open |= field.is_open;
        }
        if is_open {
            if bytes.len() > LONGEST_LINE {
                return Err(unclosed(line));
            }
            self.open_row = if joined.is_empty() { bytes.to_vec() } else { joined };
            self.open_row.push(b'\n');
            return Ok(());
        }
        let problem = match fields::trim(before_comment(line, value)?) {
            _ if width == 0 => return Ok(()),
            _ if width > table.width || count < table.width => {
                format!("expected {} fields, but found {count} in {}", table.width, quoted(bytes))
            }
            _ if table.is_numbered && !first.first().is_some_and(u8::is_ascii_digit) => {
                format!("expected a row's number, but found {}", quoted(first))
            }
            _ if SUMMARIES.iter().any(|word| first.eq_ignore_ascii_case(word.as_bytes())) => {
                format!("{} may be a summary, not a row; remove it", quoted(first))
            }
            [] => "the row has no value in the column".into(),
            value => return self.cells.cell(line, value),
        };
        Err(at_line(line, problem))
    }
}

fn unclosed(line: u64) -> Error {
    at_line(line, "a quote that opens a field above is not closed")
}

/// Reads a text's data into `cells`. `wanted` names a table's column.
pub fn read(
    reader: &mut dyn Read,
    wanted: Option<&str>,
    cells: &mut impl Cells,
    warn: &dyn Fn(Warning),
) -> Result<(), Error> {
    let mut state = Reader {
        cells,
        wanted,
        warn,
        waiting: Vec::new(),
        waiting_bytes: 0,
        last_comment: None,
        follows_blank: false,
        layout: None,
        banner: Banner::None,
        is_in_comment: false,
        open_row: Vec::new(),
        line: 1,
    };
    for_each_piece(&mut decoded(reader)?, LONGEST_LINE, |piece| state.take(piece))?;
    state.end_comments()?;
    state.decide()?;
    if state.open_row.is_empty() { Ok(()) } else { Err(unclosed(state.line)) }
}
