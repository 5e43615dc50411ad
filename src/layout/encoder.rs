//! Turns a stream of bytes into the sections of one combination.

use super::block_encoder::{BlockEncoder, BlockRecipe};
use super::listed::Listing;
use super::parallel;
use super::table::{TableEncoder, TableRecipe};
use crate::Error;
use crate::storage::Sections;

/// How to build a combination.
#[derive(Clone, Copy, Default)]
pub struct Recipe {
    pub(super) blocks: Option<BlockRecipe>,
    pub(super) table: Option<TableRecipe>,
    /// For a layout without blocks, which has an encoder of its own.
    pub(crate) listing: Option<Listing>,
}

impl Recipe {
    /// The halves of both.
    pub fn and(self, other: Self) -> Self {
        Self { blocks: self.blocks.or(other.blocks), table: self.table.or(other.table), ..self }
    }
}

pub struct Encoder {
    blocks: Option<BlockEncoder>,
    table: Option<TableEncoder>,
}

impl Encoder {
    pub fn new(Recipe { blocks, table, .. }: Recipe) -> Self {
        Self { blocks: blocks.map(BlockEncoder::new), table: table.map(TableEncoder::new) }
    }

    /// Sets aside what `len` bits need whatever they are.
    pub fn reserve(&mut self, len: usize) -> Result<(), Error> {
        self.blocks.as_mut().map_or(Ok(()), |blocks| blocks.reserve(len))
    }

    /// Takes a multiple of `MAX_BLOCK_BYTES`. The input ends with at least one bit of zero padding,
    /// so that the position just past the end lies in a block.
    pub fn push(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let (blocks, table) = parallel::join(
            bytes.len(),
            || self.blocks.as_mut().map_or(Ok(()), |blocks| blocks.push(bytes)),
            || self.table.as_mut().map_or(Ok(()), |table| table.push(bytes)),
        );
        blocks.and(table)
    }

    /// The table, if nothing else is built. It alone can skip zeros.
    pub fn only_table(&mut self) -> Option<&mut TableEncoder> {
        self.table.as_mut().filter(|_| self.blocks.is_none())
    }

    pub fn finish(self, len: usize) -> Result<Sections, Error> {
        let mut sections = Sections::default();
        self.blocks.map_or(Ok(()), |blocks| blocks.finish(len, &mut sections))?;
        self.table.map_or(Ok(()), |table| table.finish(len, &mut sections))?;
        Ok(sections)
    }
}
