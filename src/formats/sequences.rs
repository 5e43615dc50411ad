//! FASTA and FASTQ, wrapped or not, as a stream of events.
//!
//! ```
//! use rank_select::formats::sequences::{Event, read};
//!
//! let mut lengths = Vec::new();
//! read(&b">a\nACGT\nAC\n@b\nGG\n+\nII\n"[..], |event| {
//!     match event {
//!         Event::Start(_) => lengths.push(0),
//!         Event::Symbols(symbols) => *lengths.last_mut().unwrap() += symbols.len(),
//!         _ => {}
//!     }
//!     Ok(())
//! })?;
//! assert_eq!(lengths, [6, 2]);
//! # Ok::<(), rank_select::Error>(())
//! ```

use std::io::Read;

use super::Warning;
use super::tables::fields::{is_space, normalized, trim};
use super::text::{BYTE_ORDER_MARK, LONGEST_LINE, Piece, at_line, for_each_piece, quoted};
use crate::Error;

const LONGEST_NAME: usize = 1 << 16;

/// What comes next in a file.
///
/// ```
/// use rank_select::formats::sequences::{Event, read};
///
/// let mut names = Vec::new();
/// read(&b">a notes\nACGT\n>b\nGG\n"[..], |event| {
///     if let Event::Start(name) = event {
///         names.push(name.to_vec());
///     }
///     Ok(())
/// })?;
/// assert_eq!(names, [b"a", b"b"]);
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A record begins, with the first word of its header as its name.
    Start(&'a [u8]),
    /// More of its sequence, in the case that it has. The taker may change these bytes.
    Symbols(&'a mut [u8]),
    /// A line is left out that may matter.
    Warning(Warning),
}

type Take<'a> = &'a mut dyn FnMut(Event) -> Result<(), Error>;

#[derive(Clone, Copy, PartialEq)]
enum Place {
    BeforeFirst,
    Fasta,
    /// The sequence of a FASTQ record.
    Read,
    /// This many of a read's scores are still to come.
    Quality(u64),
    /// Only a header may follow.
    Between,
}

/// Weighs whether the lines `--` that were taken for grep's separators are gaps of an alignment.
#[derive(Default)]
struct Dashes {
    first_line: Option<u64>,
    /// Whether this record ended with such a line, as grep's last one never does.
    end_record: bool,
    has_gaps: bool,
    /// The records' length, with the dashes, and whether any record has another.
    len: Option<u64>,
    lengths_differ: bool,
}

impl Dashes {
    fn close_record(&mut self, len: u64, has_gap: bool) {
        let len = len + 2 * u64::from(std::mem::take(&mut self.end_record));
        self.lengths_differ |= *self.len.get_or_insert(len) != len;
        self.has_gaps |= has_gap;
    }

    /// Takes the last record.
    fn doubted_line(mut self, len: u64, has_gap: bool) -> Option<u64> {
        let end_file = self.end_record;
        self.close_record(len, has_gap);
        self.first_line.filter(|_| end_file || self.has_gaps || !self.lengths_differ)
    }
}

struct Parser<'a> {
    take: Take<'a>,
    place: Place,
    /// The symbols in this record, and whether it has a gap.
    len: u64,
    has_gap: bool,
    /// Whether the rest of a long line is a description or a comment.
    is_ignored: bool,
    has_title: bool,
    dashes: Dashes,
    symbols: Vec<u8>,
    line: u64,
}

/// Gaps and stops have signs of their own.
fn is_symbol(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || matches!(byte, b'*' | b'-' | b'.' | b'?' | b'~')
}

/// Whether a line has several words, which are not groups of bases.
fn is_title(line: &[u8]) -> bool {
    let is_base = |byte: &u8| b"ACGTUN0123456789 \t".contains(&byte.to_ascii_uppercase());
    line.iter().any(|&byte| is_space(byte)) && !line.iter().all(is_base) && !line.contains(&0)
}

/// Whether decoded text that starts with these bytes has a header among its first lines.
pub fn has_header(start: &[u8]) -> bool {
    let lines = start.split(|byte| b"\r\n".contains(byte)).map(trim);
    let mut lines = lines.filter(|line| !matches!(line, [] | [b';' | b'#', ..]));
    let first = lines.find(|line| matches!(line, [b'>' | b'@', ..]) || !is_title(line));
    matches!(first, Some([b'>' | b'@', ..]))
}

impl Parser<'_> {
    fn take_line(&mut self, piece: Piece) -> Result<(), Error> {
        self.line = piece.line;
        self.is_ignored &= !piece.starts;
        if self.is_ignored {
            return Ok(());
        }
        if piece.bytes.is_ascii() {
            return self.take_part(piece.bytes, piece.starts);
        }
        // A file that `cat` appended starts with its byte-order mark, perhaps inside a line.
        let (mut start, ends) = (0, memchr::memmem::find_iter(piece.bytes, BYTE_ORDER_MARK));
        for end in ends.chain([piece.bytes.len()]) {
            self.take_part(&piece.bytes[start..end], piece.starts || start > 0)?;
            start = end + BYTE_ORDER_MARK.len();
        }
        Ok(())
    }

    fn take_part(&mut self, bytes: &[u8], starts: bool) -> Result<(), Error> {
        let text = trim(bytes);
        if let Place::Quality(wanted) = self.place {
            self.place = match wanted.checked_sub(text.len() as u64) {
                Some(0) => Place::Between,
                Some(rest) => Place::Quality(rest),
                None => return Err(self.wrong_quality()),
            };
            return Ok(());
        }
        match (text, self.place) {
            ([], _) => Ok(()),
            _ if !starts => self.sequence(text),
            ([b'+', ..], Place::Read) => {
                self.is_ignored = true;
                self.place = if self.len == 0 { Place::Between } else { Place::Quality(self.len) };
                Ok(())
            }
            ([b'>' | b'@', ..], Place::Read) => Err(self.error("the read above has no `+` line")),
            ([b'>' | b'@', ..], _) => self.header(text),
            ([b';' | b'#', ..], _) => {
                self.is_ignored = true;
                Ok(())
            }
            // GenBank ends a record so, and grep parts its matches. In an alignment, `--` is data.
            (b"//" | b"--", Place::Fasta | Place::Between) if text == b"//" || !self.has_gap => {
                if text == b"--" && self.place == Place::Fasta {
                    self.dashes.first_line.get_or_insert(self.line);
                    self.dashes.end_record = true;
                }
                self.place = Place::Between;
                Ok(())
            }
            (_, Place::BeforeFirst) if is_title(text) && bytes.len() < 1000 => {
                self.has_title = true;
                (self.take)(Event::Warning(Warning::Title { line: self.line, text: quoted(text) }))
            }
            _ => self.sequence(text),
        }
    }

    fn header(&mut self, text: &[u8]) -> Result<(), Error> {
        let name = trim(&text[1..]).split(|&byte| is_space(byte)).next().unwrap_or_default();
        if name.len() > LONGEST_NAME {
            return Err(self.error(format_args!("a record's name is past {LONGEST_NAME} bytes")));
        }
        if name.contains(&0) {
            return Err(self.error("a zero byte cannot be in FASTA"));
        }
        if self.place != Place::BeforeFirst {
            self.dashes.close_record(self.len, self.has_gap);
        }
        self.place = if text[0] == b'>' { Place::Fasta } else { Place::Read };
        (self.len, self.has_gap, self.is_ignored) = (0, false, true);
        (self.take)(Event::Start(name))
    }

    fn sequence(&mut self, text: &[u8]) -> Result<(), Error> {
        if !matches!(self.place, Place::Fasta | Place::Read) {
            let found = quoted(text);
            return Err(self.error(format_args!("expected a `>` or `@` line, but found {found}")));
        }
        self.symbols.clear();
        // Without an early exit, this is vectorized.
        if text.iter().fold(true, |all, byte| all & byte.is_ascii_alphabetic()) {
            self.symbols.extend_from_slice(text);
        } else {
            self.take_words(&normalized(text))?;
        }
        self.len += self.symbols.len() as u64;
        (self.take)(Event::Symbols(&mut self.symbols))
    }

    /// Drops spaces, and a number at either end of a line, as GenBank and EMBL write them.
    fn take_words(&mut self, text: &[u8]) -> Result<(), Error> {
        let is_number = |word: &&[u8]| word.iter().all(u8::is_ascii_digit);
        let mut words = text.split(|&byte| is_space(byte)).filter(|word| !word.is_empty());
        let first = words.next().filter(|word| !is_number(word));
        let last = words.next_back().filter(|word| !is_number(word));
        for word in first.into_iter().chain(words).chain(last) {
            match word.iter().position(|&byte| !is_symbol(byte)).map(|at| &word[at..]) {
                Some([b'>', ..]) => {
                    return Err(self
                        .error("a `>` inside a sequence; a line break may be missing before it"));
                }
                Some(rest) => {
                    return Err(
                        self.error(format_args!("{} cannot be in a sequence", quoted(rest)))
                    );
                }
                None => self.symbols.extend_from_slice(word),
            }
            self.has_gap |= word.contains(&b'-');
        }
        Ok(())
    }

    fn error(&self, problem: impl std::fmt::Display) -> Error {
        at_line(self.line, problem)
    }

    fn wrong_quality(&self) -> Error {
        self.error(format_args!("a read of {} bases needs as many quality scores", self.len))
    }
}

/// Reads [decoded](super::text::decoded) text.
///
/// # Errors
/// If the text cannot be read, is malformed or has no record, or if `take` fails.
pub fn read(
    mut reader: impl Read,
    mut take: impl FnMut(Event) -> Result<(), Error>,
) -> Result<(), Error> {
    parse(&mut reader, &mut |event| match event {
        Event::Warning(Warning::NoRecords) => Err(Error::invalid(Warning::NoRecords)),
        event => take(event),
    })
}

/// `read`, for which a file with nothing in it is only a warning.
pub(crate) fn parse(reader: &mut dyn Read, take: Take) -> Result<(), Error> {
    const { assert!(LONGEST_NAME < LONGEST_LINE - 4) };
    let mut parser = Parser {
        take,
        place: Place::BeforeFirst,
        len: 0,
        has_gap: false,
        is_ignored: false,
        has_title: false,
        dashes: Dashes::default(),
        symbols: Vec::new(),
        line: 1,
    };
    for_each_piece(reader, LONGEST_LINE, |piece| parser.take_line(piece))?;
    match parser.place {
        Place::BeforeFirst if parser.has_title => Err(parser.error(Warning::NoRecords)),
        Place::BeforeFirst => (parser.take)(Event::Warning(Warning::NoRecords)),
        Place::Read | Place::Quality(_) => Err(parser.wrong_quality()),
        Place::Fasta | Place::Between => {
            let doubted = parser.dashes.doubted_line(parser.len, parser.has_gap);
            doubted.map_or(Ok(()), |line| {
                (parser.take)(Event::Warning(Warning::DroppedDashes { line }))
            })
        }
    }
}
