//! Collects what the FASTA and FASTQ parser finds.

use rank_select::Error;
use rank_select::formats::__sequences::{Records, read};

/// A name and a sequence.
pub type Record = (Vec<u8>, Vec<u8>);

struct Collected(Vec<Record>);

impl Records for Collected {
    fn start(&mut self, _: u64, name: &[u8]) -> Result<(), Error> {
        self.0.push((name.into(), Vec::new()));
        Ok(())
    }

    fn extend(&mut self, sequence: &[u8]) -> Result<(), Error> {
        self.0.last_mut().unwrap().1.extend(sequence);
        Ok(())
    }
}

pub fn parse(mut bytes: &[u8]) -> Result<Vec<Record>, String> {
    let mut collected = Collected(Vec::new());
    read(&mut bytes, &mut collected).map(|()| collected.0).map_err(|error| error.to_string())
}
