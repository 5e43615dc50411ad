//! FASTA input, and the list of records that an index keeps.
//!
//! The text is the sequences in upper case, with a line feed between each two. No sequence has
//! one, so no match spans two records. The list has a line `START NAME` for each record.

use std::io::Read;
use std::ops::Range;
use std::path::Path;

use rank_select::__program::sequences;
use rank_select::__program::text::{decoded, quoted};
use rank_select::Error;

use crate::{files, warn};

pub const SEPARATOR: u8 = b'\n';

struct Collector<'a> {
    path: &'a Path,
    text: Vec<u8>,
    list: Vec<u8>,
}

pub fn warn_of_title(path: &Path, line: u64, title: &[u8]) {
    warn(files::at(path)(format!("line {line}: {} is left out as a title", quoted(title))));
}

impl sequences::Records for Collector<'_> {
    fn start(&mut self, _: u64, name: &[u8]) -> Result<(), Error> {
        if !self.list.is_empty() {
            self.text.push(SEPARATOR);
            self.list.push(b'\n');
        }
        self.list.extend(format!("{} ", self.text.len()).bytes());
        self.list.extend(name);
        Ok(())
    }

    fn extend(&mut self, sequence: &[u8]) -> Result<(), Error> {
        self.text.extend_from_slice(sequence);
        Ok(())
    }

    fn skip_title(&mut self, line: u64, title: &[u8]) {
        warn_of_title(self.path, line, title);
    }
}

/// Returns the text and the list of records.
pub fn read(path: &Path, reader: impl Read) -> Result<(Vec<u8>, Vec<u8>), Error> {
    let mut collector = Collector { path, text: Vec::new(), list: Vec::new() };
    sequences::read(&mut decoded(reader)?, &mut collector)?;
    let records = Records::parse(&collector.list)?;
    warn_of_names(records.iter().flat_map(|records| &records.0).map(|record| record.1).collect());
    Ok((collector.text, collector.list))
}

/// Results name a record, so a name should tell it from the others.
fn warn_of_names(mut names: Vec<&[u8]>) {
    names.sort_unstable();
    let unnamed = names.partition_point(|name| name.is_empty());
    if unnamed > 0 {
        warn(format_args!("{unnamed} of the records have no name"));
    }
    let mut shared = names[unnamed..].chunk_by(|a, b| a == b).filter(|same| same.len() > 1);
    if let Some(same) = shared.next() {
        let others = match shared.count() {
            0 => String::new(),
            count => format!(", and {count} other names are shared too"),
        };
        warn(format_args!("{} records are named {}{others}", same.len(), quoted(same[0])));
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
