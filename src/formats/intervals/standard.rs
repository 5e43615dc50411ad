//! The formats that have a specification, and mark themselves. All of them count from 1.

use std::borrow::Cow;
use std::fmt;

use super::{Interval, Origin};
use crate::Error;
use crate::formats::Warning;
use crate::formats::tables::table::Row;
use crate::formats::tables::titles::is_numeric;
use crate::formats::tables::{fields, number};
use crate::formats::text::quoted;

#[derive(Clone, Copy, PartialEq)]
pub enum Standard {
    Vcf,
    /// GFF2, GFF3 and GTF, whose first eight columns are the same.
    Gff,
    Picard,
}

/// A line that tells a file's format.
pub enum Mark {
    Of(Standard),
    /// A format whose rows have numbers that are no start and end.
    Other(&'static str),
}

impl Mark {
    /// A spreadsheet may have quoted the line, or changed its tabs.
    #[inline]
    pub fn of(line: &[u8]) -> Option<Self> {
        let line = line.strip_prefix(b"\"").unwrap_or(line);
        if !matches!(line, [b'#' | b'@' | b'C' | b'v' | b'f' | b'p', ..]) {
            return None;
        }
        let starts = |marks: &[&str]| marks.iter().any(|mark| line.starts_with(mark.as_bytes()));
        let mut words = fields::tokens(line.strip_prefix(b"#").unwrap_or(line));
        let has_vcf_columns = [&b"CHROM"[..], b"POS", b"ID", b"REF", b"ALT"];
        let is_sam_header = starts(&["@HD", "@SQ", "@RG", "@PG", "@CO"])
            && line.get(3).is_some_and(|&byte| fields::is_separator(byte))
            && (line.contains(&b':') || starts(&["@CO"]));
        Some(match () {
            () if starts(&["##fileformat=VCF"]) => Self::Of(Standard::Vcf),
            () if has_vcf_columns.iter().all(|&name| words.next() == Some(name)) => {
                Self::Of(Standard::Vcf)
            }
            () if starts(&["##gff-version", "#gtf-version", "##gtf-version"]) => {
                Self::Of(Standard::Gff)
            }
            () if is_sam_header => Self::Of(Standard::Picard),
            () if starts(&["variableStep", "fixedStep"]) => Self::Other("a wiggle track"),
            () if starts(&["psLayout"]) => Self::Other("PSL"),
            () if starts(&["##maf"]) => Self::Other("a multiple alignment"),
            () => return None,
        })
    }
}

impl fmt::Display for Standard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["VCF", "GFF or GTF", "a Picard interval list"][*self as usize])
    }
}

fn is_bases(text: &[u8]) -> bool {
    !text.is_empty()
        && text.iter().all(|base| b"ACGTUNRYKMSWBDHV".contains(&base.to_ascii_uppercase()))
}

fn first_fields<const COUNT: usize>(row: Row<'_>) -> [&[u8]; COUNT] {
    let mut fields = row.fields();
    [(); COUNT].map(|()| fields.next().map_or(&[][..], |field| field.text))
}

/// GFF3 writes the reserved characters of a name as `%2C`.
fn unescaped(name: &[u8]) -> Cow<'_, [u8]> {
    if !name.contains(&b'%') {
        return name.into();
    }
    let (mut plain, mut rest) = (Vec::new(), name);
    while let Some((&byte, after)) = rest.split_first() {
        let digits =
            after.get(..2).filter(|_| byte == b'%').and_then(|two| str::from_utf8(two).ok());
        let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        plain.push(escaped.unwrap_or(byte));
        rest = &after[2 * usize::from(escaped.is_some())..];
    }
    plain.into()
}

/// The last position that a variant covers: that of REF, of `END`, of a symbolic allele's `SVLEN`, or of a
/// reference block's `LEN`, whichever reaches furthest.
fn variant_end(row: Row, position: u64) -> Result<u64, String> {
    let [_, _, _, reference, alleles, _, _, info, format] = first_fields(row);
    let value =
        |key: &[u8]| info.split(|&byte| byte == b';').find_map(|pair| pair.strip_prefix(key));
    let given = |text: &[u8]| if text == b"." { Ok(0) } else { number::in_cell(text) };
    let with_length = |length: u64| position.saturating_add(length).saturating_sub(1);
    let mut end = with_length(reference.len() as u64).max(value(b"END=").map_or(Ok(0), given)?);

    let alleles = alleles.split(|&byte| byte == b',');
    let lengths = value(b"SVLEN=").into_iter().flat_map(|all| all.split(|&byte| byte == b','));
    for (allele, length) in alleles.clone().zip(lengths) {
        if [b"<DEL", b"<DUP", b"<INV", b"<CNV"].iter().any(|&kind| allele.starts_with(kind)) {
            end = end
                .max(position.saturating_add(given(length.strip_prefix(b"-").unwrap_or(length))?));
        }
    }
    if alleles.clone().any(|allele| matches!(allele, b"<*>" | b"<NON_REF>"))
        && let Some(key) = format.split(|&byte| byte == b':').position(|key| key == b"LEN")
    {
        for sample in row.fields().skip(9) {
            let length = sample.text.split(|&byte| byte == b':').nth(key);
            end = end.max(with_length(length.map_or(Ok(0), given)?));
        }
    }
    Ok(end)
}

impl Standard {
    /// Whether a row has this format's columns.
    pub fn fits(self, row: Row) -> bool {
        let is_strand = |text: &[u8]| matches!(text, b"+" | b"-" | b"." | b"?");
        let fields: [_; 8] = first_fields(row);
        !fields[0].is_empty()
            && match self {
                Self::Vcf => is_numeric(fields[1]) && is_bases(fields[3]) && !fields[4].is_empty(),
                Self::Gff => {
                    let [_, _, kind, start, end, _, strand, phase] = fields;
                    let is_phase = matches!(phase, b"0" | b"1" | b"2" | b".");
                    number::parse(kind).is_err()
                        && is_numeric(start)
                        && is_numeric(end)
                        && is_strand(strand)
                        && is_phase
                }
                Self::Picard => {
                    is_numeric(fields[1]) && is_numeric(fields[2]) && is_strand(fields[3])
                }
            }
    }

    pub fn misfit(self, row: Row) -> Error {
        let columns = match self {
            Self::Vcf => "CHROM, POS, ID, REF and ALT",
            Self::Gff => "eight columns, with the start and the end in the fourth and the fifth",
            Self::Picard => "a name, a start, an end and a strand (SAM's alignments are not read)",
        };
        row.error(format_args!(
            "the file is {self}, whose rows have {columns}, but this one is {}; if the rows are BED, remove the header",
            quoted(row.bytes)
        ))
    }

    pub fn interval(self, row: Row) -> Result<Interval, Error> {
        if !self.fits(row) {
            return Err(self.misfit(row));
        }
        let fields: [_; 8] = first_fields(row);
        let name = row.fields().next().map_or(fields[0], fields::Field::name);
        let number =
            |column: usize| number::in_cell(fields[column]).map_err(|problem| row.error(problem));
        let (name, start, end, strand) = match self {
            Self::Vcf => {
                let end = variant_end(row, number(1)?).map_err(|problem| row.error(problem))?;
                // Position 0 is a telomere, before the first base.
                (name.into(), number(1)?.max(1), end, &b"."[..])
            }
            Self::Gff => (unescaped(name), number(3)?, number(4)?, fields[6]),
            Self::Picard => (name.into(), number(1)?, number(2)?, fields[3]),
        };
        Interval::new(row, name, [start, end], Origin::One, strand)
    }
}

/// Looks for signs that rows with no header are a standard's after all.
pub fn check_unmarked(
    first: Row,
    origin: Option<Origin>,
    warn: &dyn Fn(Warning),
) -> Result<(), Error> {
    let [_, start, id, reference, alleles, quality, filter, info] = first_fields(first);
    // A variant's ID may be a number, as BED's end is. BED's further columns are not VCF's.
    let has_vcf_columns = (quality == b"." || is_numeric(quality))
        && !is_numeric(filter)
        && (info == b"." || info.contains(&b'='))
        && number::plain(id) != number::plain(start).map(|start| start + reference.len() as u64);
    let has_alleles =
        is_bases(alleles) || alleles.contains(&b',') || matches!(alleles, [b'<' | b'*' | b'.', ..]);
    if Standard::Vcf.fits(first) && has_alleles && (number::parse(id).is_err() || has_vcf_columns) {
        return Err(first.error(
            "the rows look like VCF, but have no header; if they are, put the line `##fileformat=VCFv4.2` above them",
        ));
    }
    if origin.is_none() && Standard::Picard.fits(first) && first.width() == 5 && reference != b"." {
        warn(Warning::ListAsBed { line: first.line });
    }
    Ok(())
}
