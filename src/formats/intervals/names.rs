//! Finds a table's header, and tells from its names where the parts of an interval are.

use super::{Columns, Origin, delimiters};
use crate::Error;
use crate::formats::tables::fields::{Field, tokens};
use crate::formats::tables::number;
use crate::formats::tables::table::{Head, Line, Row};
use crate::formats::tables::titles::{find_column, is_browser_line, is_named, is_numeric};
use crate::formats::text::{at_line, listed};

/// What a column holds. Each list of whole names starts with the surest.
struct Role {
    names: &'static [&'static str],
    /// A name that has one of these among its words counts too, if no other column's does.
    words: &'static [&'static str],
}

const SEQUENCE: Role = Role {
    names: &[
        "chrom",
        "chr",
        "chromosome",
        "chromosomename",
        "seqnames",
        "seqname",
        "seqid",
        "contig",
        "scaffold",
        "rname",
        "record",
        "reference",
        "ref",
        "sequence",
        "seq",
    ],
    words: &["chrom", "chr", "chromosome", "contig", "scaffold", "seqname"],
};
const START: Role = Role {
    names: &[
        "chromstart",
        "start",
        "txstart",
        "startpos",
        "startposition",
        "starts",
        "begin",
        "from",
        "left",
        "lo",
        "low",
        "lower",
        "onset",
    ],
    words: &["start", "starts", "begin", "beg"],
};
const END: Role = Role {
    names: &[
        "chromend",
        "end",
        "txend",
        "endpos",
        "endposition",
        "ends",
        "stop",
        "to",
        "right",
        "hi",
        "high",
        "upper",
        "finish",
    ],
    words: &["end", "ends", "stop"],
};
const LENGTH: Role = Role { names: &["length", "len", "width", "size", "span"], words: &[] };

/// These may be lengths, or may count something else.
const AMOUNTS: [&str; 7] = ["duration", "count", "bytes", "extent", "n", "offset", "pos"];

/// Names by which the programs that count from 1 are known.
const COUNTED_FROM_ONE: [(&str, &str); 8] = [
    ("locstart", "DNAcopy"),
    ("hugosymbol", "a mutation annotation file"),
    ("chromosomescaffoldname", "BioMart"),
    ("ensemblgeneid", "BioMart"),
    ("seqregionstart", "Ensembl"),
    ("frame", "GTF"),
    ("phase", "GFF"),
    ("div", "RepeatMasker"),
];

/// A comment or a title with one of these is a sentence.
const FUNCTION_WORDS: [&str; 12] =
    ["the", "of", "and", "in", "for", "with", "are", "is", "by", "on", "as", "or"];

/// The words of a name, in small letters: `thickStart` and `Gene start (bp)` both have `start`.
fn words(name: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let is_same_word = |a: &u8, b: &u8| {
        a.is_ascii_alphabetic()
            && b.is_ascii_alphabetic()
            && (a.is_ascii_uppercase() || b.is_ascii_lowercase())
    };
    name.chunk_by(is_same_word).map(<[u8]>::to_ascii_lowercase)
}

impl Role {
    fn is_word_of(&self, name: Field) -> bool {
        words(name.text).any(|word| self.words.iter().any(|own| own.as_bytes() == word))
    }

    fn named(&self, header: Row) -> Option<usize> {
        self.names.iter().find_map(|name| find_column(header, &[name]))
    }

    fn column(&self, header: Row) -> Option<usize> {
        let mut others = header.filled().filter(|&(_, name)| self.is_word_of(name));
        let only = others.next().filter(|_| others.next().is_none());
        self.named(header).or(only.map(|(column, _)| column))
    }
}

/// Whether a row is 0, 1, 2 and so on, as pandas names columns that have no names.
pub fn counts_columns(row: Row) -> bool {
    let first = row.filled().next().map_or(0, |(column, _)| column);
    let counts =
        |(column, name): (usize, Field)| number::plain(name.text) == Some((column - first) as u64);
    row.filled().count() > 1 && row.filled().all(counts)
}

/// Names that a program has made up, such as `V1`, `X2`, `column_3` or `_c0`, say nothing.
fn has_default_names(header: Row) -> bool {
    let is_default = |(_, name): (usize, Field)| {
        let stem = name.text.iter().take_while(|byte| !byte.is_ascii_digit()).count();
        stem < name.text.len()
            && is_named(
                &name.text[..stem],
                &["v", "x", "c", "f", "col", "column", "field", "var", "unnamed"],
            )
    };
    (counts_columns(header) && header.value(0).is_empty())
        || (header.width() > 1 && header.filled().all(is_default))
}

fn start_and_end(header: Row) -> Option<[usize; 2]> {
    Some([START.column(header)?, END.column(header)?]).filter(|[start, end]| start != end)
}

/// Whether a line is surely a header of intervals.
pub fn names_columns(header: Row) -> bool {
    let has_number = header.fields().any(|name| number::parse(name.text).is_ok());
    (start_and_end(header).is_some() && !has_number) || has_default_names(header)
}

fn is_sentence(line: Row) -> bool {
    let has_function_word = || tokens(line.bytes).any(|word| is_named(word, &FUNCTION_WORDS));
    // In `from hg19 to hg38` they are no names.
    let is_apart = [find_column(line, &["from"]), find_column(line, &["to"])];
    match line.delimiter {
        None => has_function_word() || matches!(is_apart, [Some(from), Some(to)] if to != from + 1),
        Some(delimiter) => {
            delimiter == b','
                && line.bytes.windows(2).any(|pair| pair == b", ")
                && has_function_word()
        }
    }
}

fn has_known_name(line: Row) -> bool {
    let is_known =
        |role: &Role| role.named(line).is_some() || line.fields().any(|name| role.is_word_of(name));
    [SEQUENCE, START, END, LENGTH].iter().any(is_known) || find_column(line, &AMOUNTS).is_some()
}

/// A line that names the columns, whether or not the names are understood.
pub struct Header<'a>(Row<'a>);

impl<'a> Header<'a> {
    /// The header among the lines above the first row, or else among the comments above those.
    pub fn find(head: Head<'a>, above: &'a [Line], first: Row) -> Option<Self> {
        // A header may part its names in another way than the rows part their fields.
        let split = |line: &'a Line| {
            let mut splits =
                [first.delimiter].into_iter().chain(delimiters()).map(|own| line.split(own));
            splits.find(|row| row.filled().count() > 1).filter(|&row| !is_sentence(row))
        };
        let fits = |row: &Row| {
            (first.width().saturating_sub(1)..=first.fields().count()).contains(&row.width())
        };
        let is_parted_alike = |row: &Row| {
            let is_prose =
                row.delimiter == Some(b',') && row.bytes.windows(2).any(|pair| pair == b", ");
            row.delimiter == first.delimiter && row.delimiter.is_some() && !is_prose
        };
        let lines =
            above.iter().rev().filter(|line| !is_browser_line(&line.bytes)).filter_map(split);
        let comments = head.comments.iter().rev().filter_map(split);
        let comments = comments.filter(|row| {
            row.width() == first.width() || (is_parted_alike(row) && row.width() >= first.width())
        });
        let is_set_apart =
            head.lines.iter().any(|line| line.number == first.line && line.follows_blank);

        let understood = lines.clone().find(|&row| names_columns(row));
        let unknown = lines.clone().find(|row| match is_parted_alike(row) {
            true => row.width() >= first.width().min(3) || has_known_name(*row),
            false => {
                fits(row)
                    && (has_known_name(*row) || (row.delimiter == first.delimiter && !is_set_apart))
            }
        });
        let in_comment = comments.clone().find(|&row| names_columns(row));
        let unknown_in_comment =
            comments.clone().find(|row| is_parted_alike(row) || has_known_name(*row));
        understood.or(unknown).or(in_comment).or(unknown_in_comment).map(Self)
    }

    fn names(&self) -> String {
        listed(&self.0.fields().map(|name| name.text).collect::<Vec<_>>())
    }

    fn not_understood(&self) -> Error {
        let has_length = LENGTH.named(self.0).or(find_column(self.0, &AMOUNTS[..5])).is_some();
        self.0.error(match has_length && END.column(self.0).is_none() {
            true => format!(
                "the columns {} may have a length, not an end; add each start to its length, and name the two `start` and `end`",
                self.names()
            ),
            false => format!(
                "the columns {} do not settle which are the start and the end; name those `start` and `end`, or remove the line if the rows are BED",
                self.names()
            ),
        })
    }

    /// The program whose names these are, if it counts from 1.
    fn counted_from_one(&self, start: usize) -> Option<&'static str> {
        let name = self.0.value(start);
        let says_so = name.windows(7).any(|part| part.eq_ignore_ascii_case(b"1-based"));
        let is_saf = self.0.fields().map(|name| name.text).take(2).eq([&b"GeneID"[..], b"Chr"]);
        let known =
            COUNTED_FROM_ONE.iter().find(|(name, _)| find_column(self.0, &[name]).is_some());
        let others =
            [(name.ends_with(b"(bp)"), "BioMart"), (is_saf, "featureCounts"), (says_so, "a table")];
        known.map(|known| known.1).or(others.iter().find(|other| other.0).map(|other| other.1))
    }

    pub fn columns(&self, first: Row, origin: Option<Origin>) -> Result<Columns, Error> {
        let header = self.0;
        // R leaves the row names out of the header, and pandas leaves their name empty.
        let is_quoted = first.fields().next().is_some_and(|field| field.is_quoted);
        let shift = usize::from(
            first.width() == header.width() + 1
                && (is_quoted || first.value(0) == b"1" || !is_numeric(first.value(0))),
        );
        let first_named = header.filled().next().map_or(0, |(at, _)| at) + shift;
        let Some([start, end]) = start_and_end(header) else {
            return match has_default_names(header) {
                true => Ok(Columns::in_order(first, first_named)),
                false => Err(self.not_understood()),
            };
        };
        let program = self.counted_from_one(start).filter(|_| origin.is_none());
        let [start, end] = [start + shift, end + shift];
        let shifted = |column: Option<usize>| column.map(|column| column + shift);
        let before = start.checked_sub(1).filter(|&at| at >= first_named && at != end);
        let name = shifted(SEQUENCE.column(header)).filter(|name| ![start, end].contains(name));
        let strand = shifted(Role { names: &["strand"], words: &["strand"] }.column(header));
        let columns = Columns::named(
            name.or(before),
            [start, end],
            strand,
            first.width().max(header.width()),
        );

        let length = shifted(LENGTH.named(header))
            .and_then(|length| number::parse(first.value(length)).ok());
        let [start, end] = [start, end].map(|column| number::parse(first.value(column)).ok());
        let includes_end = origin.is_none()
            && length.is_some()
            && length
                == start.zip(end).and_then(|(start, end)| end.checked_add(1)?.checked_sub(start));
        let problem = match program {
            _ if includes_end => at_line(first.line, "the row's length shows that its end is included, but intervals count from 0 and exclude their ends; if the table counts from 1, subtract 1 from each start or say so"),
            Some(program) => header.error(format_args!("the columns are those of {program}, which counts from 1, but intervals count from 0; say which this table does")),
            None => return Ok(columns),
        };
        Err(Error::AmbiguousOrigin(problem.to_string()))
    }
}
