//! FASTA input, and the list of records that an index keeps.
//!
//! The text is the sequences in upper case, with a line feed between each two. No sequence has
//! one, so no match spans two records. The list has a line `START NAME` for each record.

use std::io::Read;
use std::ops::Range;

use rank_select::__program::{at_line, decoded, for_each_piece};
use rank_select::Error;

pub const SEPARATOR: u8 = b'\n';

#[derive(Clone, Copy, PartialEq)]
enum Place {
    LineStart,
    Sequence,
    BeforeName,
    Name,
    /// A description or a comment.
    Ignored,
}

/// Returns the text and the list of records.
pub fn read(reader: impl Read) -> Result<(Vec<u8>, Vec<u8>), Error> {
    let (mut text, mut list) = (Vec::new(), Vec::new());
    let (mut place, mut line) = (Place::LineStart, 1);
    for_each_piece(&mut decoded(reader)?, |piece| {
        text.try_reserve(piece.len())
            .map_err(|_| std::io::Error::from(std::io::ErrorKind::OutOfMemory))?;
        for &mut byte in piece {
            line += u64::from(byte == b'\n');
            match (place, byte) {
                (_, b'\n' | b'\r') => place = Place::LineStart,
                (Place::LineStart, b'>') => {
                    if !list.is_empty() {
                        text.push(SEPARATOR);
                        list.push(b'\n');
                    }
                    list.extend(format!("{} ", text.len()).bytes());
                    place = Place::BeforeName;
                }
                (Place::LineStart, b';') | (Place::Ignored, _) => place = Place::Ignored,
                (Place::Name, _) if byte.is_ascii_whitespace() => place = Place::Ignored,
                _ if byte.is_ascii_whitespace() => {}
                (_, 0) => return Err(at_line(line, "a zero byte cannot be in FASTA")),
                (Place::BeforeName | Place::Name, _) => {
                    list.push(byte);
                    place = Place::Name;
                }
                _ if list.is_empty() => {
                    return Err(at_line(line, "FASTA must start with a `>` line"));
                }
                (_, b'>') => {
                    return Err(at_line(
                        line,
                        "a `>` inside a sequence; a line break may be missing before it",
                    ));
                }
                _ => {
                    text.push(byte.to_ascii_uppercase());
                    place = Place::Sequence;
                }
            }
        }
        Ok(())
    })?;
    if list.is_empty() {
        Err(Error::Invalid("there is no FASTA record".into()))
    } else {
        Ok((text, list))
    }
}

/// Each record's start in the text, and its name. The first starts at 0.
pub struct Records<'a>(Vec<(usize, &'a [u8])>);

impl<'a> Records<'a> {
    /// An index of plain text has none.
    pub fn parse(section: &'a [u8]) -> Result<Option<Self>, Error> {
        let Some(last) = section.iter().rposition(|&byte| byte != 0) else { return Ok(None) };
        let record = |line: &'a [u8]| {
            let space = line.iter().position(|&byte| byte == b' ')?;
            Some((str::from_utf8(&line[..space]).ok()?.parse().ok()?, &line[space + 1..]))
        };
        match section[..=last]
            .split(|&byte| byte == b'\n')
            .map(record)
            .collect::<Option<Vec<(usize, _)>>>()
        {
            Some(records) if records[0].0 == 0 && records.is_sorted_by(|a, b| a.0 < b.0) => {
                Ok(Some(Self(records)))
            }
            _ => Err(Error::Damaged("its list of FASTA records is malformed".into())),
        }
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The name of the record at a position of the text, and the offset in it.
    pub fn find(&self, position: usize) -> (&'a [u8], usize) {
        let (start, name) = self.0[self.0.partition_point(|record| record.0 <= position) - 1];
        (name, position - start)
    }

    /// Where the records of this name lie in a text of `len` bytes.
    pub fn named(&self, name: &[u8], len: usize) -> Vec<Range<usize>> {
        let ends = self.0.iter().skip(1).map(|next| next.0 - 1).chain([len]);
        self.0
            .iter()
            .zip(ends)
            .filter(|(record, _)| record.1 == name)
            .map(|(record, end)| record.0..end)
            .collect()
    }
}
