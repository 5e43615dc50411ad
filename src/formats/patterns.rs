//! Sequences to search for: FASTA, FASTQ, one on each line, or a table of names and sequences.
//!
//! ```
//! use rank_select::formats::patterns::{Alphabet, read};
//!
//! let (table, mut found) = ("primer;sequence\np1;gat tac a\n", Vec::new());
//! read(table.as_bytes(), Alphabet::Nucleotides, |_| (), |name, symbols| {
//!     Ok(found.push([name.to_vec(), symbols.to_vec()]))
//! })?;
//! assert_eq!(found, [[&b"p1"[..], b"GATTACA"]]);
//! # Ok::<(), rank_select::Error>(())
//! ```

use std::io::Read;

use super::Warning;
use super::sequences::{self, Event};
use super::tables::fields::{Field, is_space, normalized, trim};
use super::tables::table::{self, Head, Layout, Row, Table};
use super::tables::titles::{Body, LineTests, find_column, is_named};
use super::text::{LONGEST_PATTERN, decoded, quoted};
use super::unpack::peek;
use crate::Error;

/// Takes a pattern's name and its symbols.
type Take<'a> = &'a mut dyn FnMut(&[u8], &[u8]) -> Result<(), Error>;

const SEQUENCE_NAMES: [&str; 14] = [
    "sequence",
    "sequences",
    "seq",
    "sequence53",
    "sequence5to3",
    "primersequence",
    "oligosequence",
    "probesequence",
    "pattern",
    "patterns",
    "bases",
    "kmer",
    "peptide",
    "peptides",
];
/// These name the column of sequences only where no other does.
const KIND_NAMES: [&str; 10] = [
    "primer", "primers", "oligo", "oligos", "probe", "probes", "motif", "query", "barcode", "guide",
];
const LABEL_NAMES: [&str; 6] = ["name", "id", "label", "primername", "oligoname", "sequencename"];

/// The letters that a sequence may have. They tell its column from that of its name.
///
/// ```
/// use rank_select::formats::patterns::{Alphabet, read};
///
/// let mut found = Vec::new();
/// read(&b"p1\tMKVLFE\n"[..], Alphabet::Letters, |_| (), |_, symbols| Ok(found.extend_from_slice(symbols)))?;
/// assert_eq!(found, b"MKVLFE");
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Alphabet {
    /// IUPAC's letters for bases, with I for inosine and X for a mask.
    Nucleotides,
    /// Any letters, as in proteins.
    Letters,
}

/// Primers are ordered as `5'-GAT TAC A-3'`.
fn without_ends(mut written: &[u8]) -> &[u8] {
    for prime in ["'", "′", "’"].map(str::as_bytes) {
        if let Some(rest) = written.strip_prefix(b"5").and_then(|rest| rest.strip_prefix(prime)) {
            written = trim(trim(rest).strip_prefix(b"-").unwrap_or(rest));
        }
        if let Some(rest) = written.strip_suffix(prime).and_then(|rest| rest.strip_suffix(b"3")) {
            written = trim(trim(rest).strip_suffix(b"-").unwrap_or(rest));
        }
    }
    written
}

/// A written sequence as an index of FASTA spells it: in capitals, without spaces, and without
/// the `5'-` and `-3'` of a primer.
///
/// ```
/// assert_eq!(rank_select::formats::patterns::symbols("5'-gat TAC A-3'"), b"GATTACA");
/// ```
pub fn symbols(written: impl AsRef<[u8]>) -> Vec<u8> {
    let written = written.as_ref();
    if written.iter().all(u8::is_ascii_alphabetic) {
        return written.to_ascii_uppercase();
    }
    let written = normalized(written);
    let symbols = without_ends(trim(&written)).iter().filter(|&&byte| !is_space(byte));
    symbols.map(u8::to_ascii_uppercase).collect()
}

/// A field as a sequence would be written, without any comment.
fn written(field: Field<'_>) -> &[u8] {
    if field.value().len() < field.text.len() { field.value() } else { field.name() }
}

impl Alphabet {
    fn spells(self, field: Field) -> bool {
        let symbols = without_ends(written(field));
        let is_letter = |byte: &u8| match self {
            Self::Nucleotides => b"ACGTUNRYSWKMBDHVIX".contains(&byte.to_ascii_uppercase()),
            Self::Letters => byte.is_ascii_alphabetic(),
        };
        let is_sentence = symbols.contains(&b' ')
            && matches!(symbols, [b'A'..=b'Z', b'a'..=b'z', ..])
            && self == Self::Letters;
        symbols.iter().all(|byte| is_letter(byte) || is_space(*byte) || b"*-.?~".contains(byte))
            && symbols.iter().any(is_letter)
            && !is_sentence
    }

    /// The row as it is to be read. Spaces part a name from a sequence, unless all of the line can
    /// be one sequence.
    fn split(self, row: Row) -> Row {
        let tabs = Row { delimiter: Some(b'\t'), ..row };
        let is_whole = |row: Row| row.filled().all(|(_, field)| self.spells(field));
        match row.delimiter {
            Some(_) => row,
            None if tabs.filled().count() > 1 || is_whole(tabs) => tabs,
            None if row.filled().any(|(_, field)| self.spells(field)) => row,
            None => tabs,
        }
    }
}

struct Patterns<'a> {
    alphabet: Alphabet,
    warn: &'a dyn Fn(Warning),
    take: Take<'a>,
    /// `None` until a header or a row of several fields settles it.
    sequence_column: Option<usize>,
    name_column: Option<usize>,
    has_header: bool,
    /// The fields in a row, if spaces part those of the header or of most rows. A name that could
    /// be a sequence is then still a name.
    spaced_width: Option<usize>,
}

impl Patterns<'_> {
    fn split<'a>(&self, row: Row<'a>) -> Row<'a> {
        let is_spaced = row.delimiter.is_none() && self.spaced_width == Some(row.width());
        if is_spaced { row } else { self.alphabet.split(row) }
    }

    /// A name in capitals that stands alone among sequences, such as `PEPTIDE`, is one of them.
    fn names_columns(&self, row: Row) -> bool {
        let is_known = |name: &Field| {
            [&SEQUENCE_NAMES[..], &KIND_NAMES, &LABEL_NAMES]
                .iter()
                .any(|words| is_named(name.text, words))
        };
        let names = row.filled().map(|(_, name)| name);
        let is_data = |name: &Field| {
            self.alphabet.spells(*name)
                && (self.alphabet == Alphabet::Nucleotides
                    || !name.text.iter().any(u8::is_ascii_lowercase))
        };
        let known = names.clone().filter(is_known).count();
        let is_sentence = row.delimiter.is_none() && known < names.clone().count();
        !is_sentence && (known > 1 || (known == 1 && !names.clone().any(|name| is_data(&name))))
    }

    /// The column in which more rows have a sequence than in any other.
    fn choose_column(&self, rows: &[Row]) -> Result<usize, Error> {
        let mut counts = Vec::new();
        for (column, field) in rows.iter().flat_map(|row| row.filled()) {
            counts.resize(counts.len().max(column + 1), (0, 0));
            counts[column].0 += usize::from(self.alphabet.spells(field));
            counts[column].1 += usize::from(!field.text.iter().any(u8::is_ascii_lowercase));
        }
        let most = counts.iter().map(|count| count.0).max().unwrap_or(0);
        // Beside a name, a third column may be a second sequence with a mistake in it.
        let is_rival =
            |count: usize| if counts.len() == 2 { count == most } else { 2 * count > most };
        let rivals: Vec<_> =
            (0..counts.len()).filter(|&column| is_rival(counts[column].0)).collect();
        let (first, shown) = (rows[0], quoted(rows[0].bytes));
        match (&rivals[..], &counts[..]) {
            _ if most == 0 => Err(first.error(format_args!("no column of {shown} is a sequence"))),
            (&[only], _) => Ok(only),
            (_, &[(_, 0), (_, capitals)]) if capitals == rows.len() && first.delimiter == Some(b'\t') => {
                (self.warn)(Warning::NamesLikeSequences { line: first.line });
                Ok(1)
            }
            _ => Err(first.error(format_args!(
                "several columns of {shown} can be the sequence; add a header that calls one `sequence`"
            ))),
        }
    }
}

impl Table for Patterns<'_> {
    const LONGEST_ROW: usize = LONGEST_PATTERN;

    fn is_row(&self, row: Row) -> bool {
        let mut fields = self.alphabet.split(row).filled();
        fields.any(|(column, field)| {
            self.sequence_column.is_none_or(|own| own == column) && self.alphabet.spells(field)
        })
    }

    fn layout(&mut self, head: Head) -> Result<(usize, Layout), Error> {
        // One word of a title may spell a sequence, but only a name stands beside it in a row.
        let is_row = |row: Row| match self.alphabet.split(row) {
            row @ Row { delimiter: None, .. } => {
                row.width() == 2 && self.alphabet == Alphabet::Nucleotides && self.is_row(row)
            }
            row => self.is_row(row),
        };
        let tests = LineTests {
            is_row: &is_row,
            names_columns: &|row| self.names_columns(row),
            warn_of_words: Some(self.warn),
        };
        let Body { skipped, header, delimiter } = tests.body(head);
        let lines = head.lines[skipped..].iter().map(|line| line.split(delimiter));
        let spaced = lines.clone().map(|row| self.alphabet.split(row));
        let mut spaced = spaced.filter(|row| row.delimiter.is_none());
        let is_mostly_spaced = 2 * spaced.clone().count() >= lines.len();
        let typical = spaced.next().filter(|_| is_mostly_spaced);
        let typical = typical.or(header.map(|header| header.split(delimiter)));
        self.spaced_width = typical.filter(|row| row.delimiter.is_none()).map(Row::width);
        let rows = lines.map(|row| self.split(row));
        let rows: Vec<_> = rows.filter(|row| row.filled().count() > 1).collect();
        if let Some(header) = header.map(|header| header.split(delimiter)) {
            if header.width() == 1 && self.is_row(header) {
                (self.warn)(Warning::Title { line: header.line, text: quoted(header.bytes) });
            }
            // R leaves the row names out of the header.
            let shift =
                usize::from(rows.first().is_some_and(|row| row.width() == header.width() + 1));
            let named = |words| find_column(header, words).map(|column| column + shift);
            self.sequence_column = named(&SEQUENCE_NAMES);
            let mut others = header.filled().map(|(column, _)| column + shift);
            self.has_header = header.filled().count() > 1;
            if self.sequence_column.is_none() && !rows.is_empty() {
                let chosen = self.choose_column(&rows);
                self.sequence_column =
                    Some(chosen.or_else(|error| named(&KIND_NAMES).ok_or(error))?);
            }
            self.name_column =
                named(&LABEL_NAMES).or(others.find(|&column| Some(column) != self.sequence_column));
        } else if !rows.is_empty() {
            self.sequence_column = Some(self.choose_column(&rows)?);
        }
        Ok((skipped, Layout::Rows(delimiter)))
    }

    fn row(&mut self, row: Row) -> Result<(), Error> {
        if row.bytes.iter().all(u8::is_ascii_alphabetic) && self.sequence_column.is_none() {
            return (self.take)(row.bytes, &row.bytes.to_ascii_uppercase());
        }
        let (shown, mut row) = (move || quoted(trim(row.bytes)), self.split(row));
        if matches!(trim(row.bytes), [b'>' | b'@', ..]) {
            return Err(
                row.error(format_args!("{} is a header, but the lines above have none", shown()))
            );
        }
        if row.fields().count() == 1 {
            // The first lines may have shown another delimiter, or none.
            let other =
                Row { delimiter: crate::formats::tables::rows::delimiter_of(row.bytes), ..row };
            row = if other.delimiter.is_some() { other } else { row };
        }
        let mut filled = row.filled();
        let (Some((at, first)), second) = (filled.next(), filled.next()) else { return Ok(()) };
        let is_cell = row.fields().count() > 1 && self.sequence_column.is_some_and(|own| own != at);
        if second.is_none() && !is_cell && (self.alphabet.spells(first) || !self.has_header) {
            return (self.take)(written(first), &symbols(written(first)));
        }
        let column = self.sequence_column.map_or_else(|| self.choose_column(&[row]), Ok)?;
        self.sequence_column = Some(column);
        let sequence = row.filled().find(|&(at, _)| at == column).map(|(_, field)| field);
        let is_name = |at: usize| at != column && self.name_column.is_none_or(|own| own == at);
        let name = row.filled().find(|&(at, _)| is_name(at)).map(|(_, field)| field);
        let is_misplaced = |sequence: &Field| {
            !self.alphabet.spells(*sequence) && name.is_some_and(|name| self.alphabet.spells(name))
        };
        let Some(sequence) = sequence.filter(|sequence| !is_misplaced(sequence)).map(written)
        else {
            return Err(row.error(format_args!(
                "{} has no sequence in column {}",
                shown(),
                column + 1
            )));
        };
        if self.has_header && is_named(sequence, &SEQUENCE_NAMES[..3]) {
            return Err(row.error(format_args!("{} is a second header; remove it", shown())));
        }
        // A line break or a tab in a name would break the rows that report on it.
        let name = name.map_or(sequence, Field::name).iter();
        let name: Vec<_> = name.map(|&byte| if is_space(byte) { b' ' } else { byte }).collect();
        (self.take)(&name, &symbols(sequence))
    }
}

/// Hands `take` each pattern's name and its [`symbols`]. A pattern that has no name goes by what
/// was written. The text must not be packed.
///
/// # Errors
/// If the text cannot be read, if it is not settled which column holds the sequences, if a row or a
/// record is malformed, or if `take` fails.
pub fn read(
    reader: impl Read,
    alphabet: Alphabet,
    warn: impl Fn(Warning),
    mut take: impl FnMut(&[u8], &[u8]) -> Result<(), Error>,
) -> Result<(), Error> {
    let (start, mut reader) = peek(decoded(reader)?, 1 << 16)?;
    if sequences::has_header(&start) {
        return read_records(&mut reader, &warn, &mut take);
    }
    let (warn, take) = (&warn, &mut take);
    let mut patterns = Patterns {
        alphabet,
        warn,
        take,
        sequence_column: None,
        name_column: None,
        has_header: false,
        spaced_width: None,
    };
    table::read(&mut reader, &mut patterns)
}

fn read_records(reader: &mut dyn Read, warn: &dyn Fn(Warning), take: Take) -> Result<(), Error> {
    let (mut name, mut symbols) = (None::<Vec<u8>>, Vec::new());
    sequences::read(reader, |event| {
        match event {
            Event::Start(next) => {
                name.replace(next.into()).map_or(Ok(()), |name| take(&name, &symbols))?;
                symbols.clear();
            }
            Event::Symbols(more) => symbols.extend(more.iter().map(u8::to_ascii_uppercase)),
            Event::Warning(warning) => warn(warning),
        }
        Ok(())
    })?;
    name.map_or(Ok(()), |name| take(&name, &symbols))
}
