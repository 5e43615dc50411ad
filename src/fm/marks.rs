//! The vector that marks the rows with a locate sample.
//!
//! It is `sparse`. Up to format version 2 it is `mix`, and an index with no locate samples keeps an
//! empty one of those, so that older releases open it.

use std::sync::Arc;

use super::reverse::open_bits;
use crate::Error;
use crate::RankSelect;
use crate::backend::Cpu;
use crate::file::Stored;
use crate::presets::{MixK128H16, Sparse};
use crate::storage::{Reader, Sections};
use crate::vector::BitRanks;

#[derive(Clone)]
pub struct Marks {
    pub bits: Arc<dyn BitRanks>,
    sections: Sections,
}

impl Marks {
    pub fn is_sparse(reader: &Reader) -> bool {
        reader.is_next("ones")
    }

    pub fn open(reader: &mut Reader, cpu: Cpu) -> Result<Self, Error> {
        let open =
            if Self::is_sparse(reader) { open_bits::<Sparse> } else { open_bits::<MixK128H16> };
        reader.record(|reader| open(reader, cpu)).map(|(bits, sections)| Self { bits, sections })
    }

    pub fn on_backend(&self, cpu: Cpu) -> Result<Self, Error> {
        self.sections.open(|reader| Self::open(reader, cpu))
    }

    /// Appends the marks for some of `row_count` rows, or for an index that has no samples.
    pub fn write(
        rows: Option<impl Iterator<Item = usize>>,
        row_count: usize,
        out: &mut Sections,
    ) -> Result<(), Error> {
        match rows {
            Some(rows) => out.append(Sparse::from_positions(rows, row_count)?.__sections()),
            None => out.append(MixK128H16::builder().finish()?.__sections()),
        }
        Ok(())
    }
}
