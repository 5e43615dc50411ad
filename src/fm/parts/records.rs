//! The named texts of an index, which lie in a row with a separator between each two.
//!
//! ```text
//! records:    [ their number u64 | 1 + the separator, or 0 u64 | 1 if they are sequences u64 ]
//! rec-from:   each record's position, in Elias-Fano
//! rec-to:     where each one's name ends, likewise
//! rec-names:  the names
//! ```
//!
//! Few records, and those before format version 5, have `rec-starts` and `rec-ends` instead, with a u64
//! for each. In format version 1, `records` has a line `START NAME` for each record of a FASTA file.

use std::ops::Range;

use crate::Error;
use crate::backend::Cpu;
use crate::iter::named::Items;
use crate::layout::elias_fano::{Sequence, Writer};
use crate::storage::{Buffer, Reader, Section, Sections};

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
    /// Its positions in the index, as [`FmIndex::extract`](crate::fm::FmIndex::extract) takes them.
    pub range: Range<usize>,
}

#[derive(Clone)]
pub struct Records {
    pub count: usize,
    pub separator: Option<u8>,
    /// Whether they came from FASTA, so that a search folds patterns as they were.
    pub are_sequences: bool,
    pub cpu: Cpu,
    starts: Rising,
    name_ends: Rising,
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

/// The names of the two lists of numbers, as words and in Elias-Fano.
const WIDE: [&str; 2] = ["rec-starts", "rec-ends"];
const COMPACT: [&str; 2] = ["rec-from", "rec-to"];

/// Fewer numbers than this are no larger as words.
const LEAST_COMPACT: usize = 17;

/// A number for each record, of which none is less than the one before.
#[derive(Clone)]
enum Rising {
    Wide(Section),
    Compact(Sequence),
}

impl Rising {
    fn open(reader: &mut Reader, list: usize, count: usize) -> Result<Self, Error> {
        if !reader.is_next(COMPACT[list]) {
            let section = reader.at_least(WIDE[list], (count as u64).saturating_mul(8))?;
            return Ok(Self::Wide(section.slice(0..count * 8)));
        }
        let numbers = Sequence::open(reader, COMPACT[list])?;
        match numbers.count() == count as u64 {
            true => Ok(Self::Compact(numbers)),
            false => Err(Error::damaged("its list of records is malformed")),
        }
    }

    fn get(&self, cpu: Cpu, index: usize) -> Option<usize> {
        match self {
            Self::Wide(words) => words.as_chunks().0.get(index).map(number),
            Self::Compact(numbers) => numbers.number(cpu, index).map(|number| number as usize),
        }
    }

    fn count_at_most(&self, cpu: Cpu, value: usize) -> usize {
        match self {
            Self::Wide(words) => words.as_chunks().0.partition_point(|word| number(word) <= value),
            Self::Compact(numbers) => numbers.rank(cpu, (value as u64).saturating_add(1)),
        }
    }

    fn write(words: Buffer, list: usize, sections: &mut Sections) -> Result<(), Error> {
        if words.len() / 8 < LEAST_COMPACT {
            return sections.push(WIDE[list], words);
        }
        let mut writer = Writer::default();
        words.as_chunks().0.iter().try_for_each(|word| writer.push(number(word) as u64))?;
        drop(words);
        let last = writer.last();
        sections.push(COMPACT[list], writer.finish(last)?)
    }
}

impl Records {
    pub fn open(reader: &mut Reader, len: usize, cpu: Cpu) -> Result<Self, Error> {
        let (records, sections) = reader.record(|reader| {
            let [count, separator, are_sequences] = reader.numbers("records")?;
            Ok(Self {
                count,
                separator: separator.checked_sub(1).map(|separator| separator as u8),
                are_sequences: are_sequences == 1,
                cpu,
                starts: Rising::open(reader, 0, count)?,
                name_ends: Rising::open(reader, 1, count)?,
                names: reader.at_least("rec-names", 0)?,
                len,
                sections: Sections::default(),
            })
        })?;
        Ok(Self { sections, ..records })
    }

    pub fn open_version_1(reader: &mut Reader, len: usize, cpu: Cpu) -> Result<Self, Error> {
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
        sections.open(|reader| Self::open(reader, len, cpu))
    }

    /// `index` is less than the count.
    pub fn get(&self, index: usize) -> Record<'_> {
        let name_end = |index| self.name_ends.get(self.cpu, index).unwrap_or(0);
        let name = match self.names.is_empty() {
            true => 0..0,
            false => index.checked_sub(1).map_or(0, name_end)..name_end(index),
        };
        let next = self.starts.get(self.cpu, index + 1);
        let end = next.map_or(self.len, |next| next.saturating_sub(1)).min(self.len);
        let range = self.starts.get(self.cpu, index).unwrap_or(0).min(end)..end;
        Record { number: index, name: self.names.get(name).unwrap_or_default(), range }
    }

    /// The number of the record that a position lies in or ends.
    pub fn number_at(&self, position: usize) -> Option<usize> {
        let following = self.starts.count_at_most(self.cpu, position).min(self.count);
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
        Rising::write(self.starts, 0, sections)?;
        Rising::write(self.name_ends, 1, sections)?;
        sections.push("rec-names", self.names)
    }
}
