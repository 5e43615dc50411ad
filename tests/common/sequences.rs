//! Collects what the FASTA and FASTQ parser finds.

use rank_select::formats::sequences::{Event, read};

/// A name and a sequence, in upper case.
pub type Record = (Vec<u8>, Vec<u8>);

pub fn parse(bytes: &[u8]) -> Result<Vec<Record>, String> {
    let mut records: Vec<Record> = Vec::new();
    let parsed = read(bytes, |event| {
        match event {
            Event::Start(name) => records.push((name.into(), Vec::new())),
            Event::Symbols(more) => records.last_mut().unwrap().1.extend(more.to_ascii_uppercase()),
            _ => {}
        }
        Ok(())
    });
    parsed.map(|()| records).map_err(|error| error.to_string())
}
