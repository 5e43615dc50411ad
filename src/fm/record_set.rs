//! Gathers the distinct records in which a search has hits.

use crate::Error;
use crate::bits::BitVec;
use crate::storage::try_push;

pub struct RecordSet {
    records: usize,
    /// Empty if few hits are expected, since clearing a bit for each record would take longer than they do.
    seen: BitVec,
    found: Vec<usize>,
}

impl RecordSet {
    pub fn new(records: usize, expected_hits: usize) -> Result<Self, Error> {
        let seen = BitVec::try_zeros(if expected_hits > records / 1024 { records } else { 0 })?;
        Ok(Self { records, seen, found: Vec::new() })
    }

    /// Tells whether any record may still be missing. A frequent pattern may be in all of them long
    /// before its last occurrence.
    pub fn insert(&mut self, record: usize) -> Result<bool, Error> {
        match self.seen.get(record) {
            Some(true) => {}
            Some(false) => {
                try_push(&mut self.found, record).map(|()| self.seen.set(record, true))?
            }
            None => try_push(&mut self.found, record)?,
        }
        Ok(self.seen.is_empty() || self.found.len() < self.records)
    }

    pub fn insert_all(&mut self, records: impl Iterator<Item = usize>) -> Result<(), Error> {
        for record in records {
            if !self.insert(record)? {
                break;
            }
        }
        Ok(())
    }

    pub fn into_sorted(mut self) -> Vec<usize> {
        crate::cancel::sort_unstable(&mut self.found);
        self.found.dedup();
        self.found
    }
}
