//! The named texts of an index, which lie in a row with a separator between each two.
//!
//! ```text
//! records:    [ their number u64 | 1 + the separator, or 0 u64 | 1 if they are sequences u64 ]
//! rec-starts: [ position u64 ] for each record
//! rec-ends:   [ where its name ends u64 ] for each record
//! rec-names:  the names
//! ```
//!
//! In format version 1, `records` has a line `START NAME` for each record of a FASTA file.

use std::ops::Range;

use crate::Error;
use crate::storage::{Buffer, Reader, Section, Sections};
use crate::vector::named::Items;

/// One of the named texts in an index.
///
/// ```
/// use rank_select::fm::{FmIndex, Options};
/// use rank_select::presets::Midpe;
///
/// let index = FmIndex::<Midpe>::from_records([("a", "one"), ("b", "three")], Options::new())?;
/// let last = index.records().next_back().unwrap();
/// assert_eq!((last.number, last.name, last.range), (1, &b"b"[..], 4..9));
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record<'a> {
    /// Its place among the records, from 0.
    pub number: usize,
    /// The name that it was given.
    pub name: &'a [u8],
    /// Its positions in the index, as [`FmIndex::extract`](super::FmIndex::extract) takes them.
    pub range: Range<usize>,
}

#[derive(Clone)]
pub struct Records {
    pub count: usize,
    pub separator: Option<u8>,
    /// Whether they came from FASTA, so that a search folds patterns as they were.
    pub are_sequences: bool,
    starts: Section,
    name_ends: Section,
    names: Section,
    len: usize,
    #[cfg_attr(not(feature = "matrix"), allow(dead_code, reason = "for upgrades"))]
    pub sections: Sections,
}

fn numbers(section: &[u8], count: usize) -> &[[u8; 8]] {
    &section.as_chunks().0[..count]
}

fn number(bytes: &[u8; 8]) -> usize {
    u64::from_le_bytes(*bytes) as usize
}

impl Records {
    pub fn open(reader: &mut Reader, len: usize) -> Result<Self, Error> {
        let (records, sections) = reader.record(|reader| {
            let [count, separator, are_sequences] = reader.numbers("records")?;
            let bytes = (count as u64).saturating_mul(8);
            Ok(Self {
                count,
                separator: separator.checked_sub(1).map(|separator| separator as u8),
                are_sequences: are_sequences == 1,
                starts: reader.at_least("rec-starts", bytes)?,
                name_ends: reader.at_least("rec-ends", bytes)?,
                names: reader.at_least("rec-names", 0)?,
                len,
                sections: Sections::default(),
            })
        })?;
        Ok(Self { sections, ..records })
    }

    pub fn open_version_1(reader: &mut Reader, len: usize) -> Result<Self, Error> {
        let (lines, mut writer) = (reader.at_least("records", 0)?, RecordWriter::default());
        let end = lines.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        for line in lines[..end].split(|&byte| byte == b'\n').filter(|_| end > 0) {
            let record = line.iter().position(|&byte| byte == b' ').and_then(|space| {
                Some((str::from_utf8(&line[..space]).ok()?.parse().ok()?, &line[space + 1..]))
            });
            let (start, name) =
                record.ok_or_else(|| Error::damaged("its list of records is malformed"))?;
            writer.push(start, name)?;
        }
        let (mut sections, separator) =
            (Sections::default(), (writer.count() > 1).then_some(b'\n'));
        writer.finish(separator, end > 0, &mut sections)?;
        sections.open(|reader| Self::open(reader, len))
    }

    /// `index` is less than the count.
    pub fn get(&self, index: usize) -> Record<'_> {
        let (starts, ends) =
            (numbers(&self.starts, self.count), numbers(&self.name_ends, self.count));
        let name =
            index.checked_sub(1).map_or(0, |before| number(&ends[before]))..number(&ends[index]);
        let end = starts
            .get(index + 1)
            .map_or(self.len, |next| number(next).saturating_sub(1))
            .min(self.len);
        let range = number(&starts[index]).min(end)..end;
        Record { number: index, name: self.names.get(name).unwrap_or_default(), range }
    }

    /// The number of the record that a position lies in or ends.
    pub fn number_at(&self, position: usize) -> Option<usize> {
        let following =
            numbers(&self.starts, self.count).partition_point(|start| number(start) <= position);
        following.checked_sub(1).filter(|_| position <= self.len)
    }

    /// That record, and the offset in it.
    pub fn at(&self, position: usize) -> Option<(Record<'_>, usize)> {
        let record = self.get(self.number_at(position)?);
        let offset = position.saturating_sub(record.range.start);
        Some((record, offset))
    }
}

impl<'a> Items for &'a Records {
    type Item = Record<'a>;

    fn item(&mut self, index: usize) -> Record<'a> {
        self.get(index)
    }
}

#[derive(Default)]
pub struct RecordWriter {
    starts: Buffer,
    name_ends: Buffer,
    names: Buffer,
}

impl RecordWriter {
    pub fn push(&mut self, start: usize, name: &[u8]) -> Result<(), Error> {
        self.names.push(name)?;
        self.name_ends.push(&(self.names.len() as u64).to_le_bytes())?;
        self.starts.push(&(start as u64).to_le_bytes())
    }

    pub fn count(&self) -> usize {
        self.starts.len() / 8
    }

    pub fn bytes(&self) -> usize {
        self.starts.len() + self.name_ends.len() + self.names.len()
    }

    pub fn starts(&self) -> impl Iterator<Item = usize> {
        numbers(&self.starts, self.count()).iter().map(number)
    }

    pub fn names(&self) -> impl Iterator<Item = &[u8]> {
        let ends = numbers(&self.name_ends, self.count()).iter().map(number);
        ends.scan(0, |start, end| Some(&self.names[std::mem::replace(start, end)..end]))
    }

    pub fn finish(
        self,
        separator: Option<u8>,
        are_sequences: bool,
        sections: &mut Sections,
    ) -> Result<(), Error> {
        let separator = separator.map_or(0, |separator| u64::from(separator) + 1);
        sections
            .push_numbers("records", &[self.count() as u64, separator, are_sequences.into()])?;
        sections.push("rec-starts", self.starts)?;
        sections.push("rec-ends", self.name_ends)?;
        sections.push("rec-names", self.names)
    }
}
