//! FASTA and FASTQ files as the records of an index.

use std::io::Read;
use std::path::Path;

use rank_select::__program::text::{decoded, quoted};
use rank_select::__program::{Text, sequences};
use rank_select::Error;

use crate::{files, warn};

struct Collector<'a, 'b> {
    path: &'a Path,
    text: &'a mut Text<'b>,
}

pub fn warn_of_title(path: &Path, line: u64, title: &[u8]) {
    warn(files::at(path)(format!("line {line}: {} is left out as a title", quoted(title))));
}

impl sequences::Records for Collector<'_, '_> {
    fn start(&mut self, _: u64, name: &[u8]) -> Result<(), Error> {
        self.text.start_record(name)
    }

    fn extend(&mut self, sequence: &[u8]) -> Result<(), Error> {
        self.text.push(sequence)
    }

    fn skip_title(&mut self, line: u64, title: &[u8]) {
        warn_of_title(self.path, line, title);
    }
}

pub fn read(path: &Path, reader: impl Read, text: &mut Text) -> Result<(), Error> {
    sequences::read(&mut decoded(reader)?, &mut Collector { path, text })
}

/// Results name a record, so a name should tell it from the others.
pub fn warn_of_names(mut names: Vec<&[u8]>) {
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
