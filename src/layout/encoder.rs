//! Turns a stream of bytes into the sections of one combination.

use super::block_encoder::BlockEncoder;
use super::table::{TableEncoder, TableRecipe};
use super::{directory, parallel};
use crate::Error;
use crate::storage::Sections;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variant {
    Basic,
    Bch,
    Mpe1,
    Mpe2,
    Mpe3,
    Cf,
    Mix,
    Cfc,
}

/// A combination's constants, which `rank-select-gen` has checked.
#[derive(Clone, Copy)]
pub struct Recipe {
    variant: Variant,
    /// The bytes in a block and the blocks in a superblock.
    blocks: Option<(usize, usize)>,
    table: Option<TableRecipe>,
}

impl Recipe {
    pub const fn new(variant: Variant) -> Self {
        Self { variant, blocks: None, table: None }
    }

    pub const fn with_blocks(self, block_bytes: usize, blocks_per_superblock: usize) -> Self {
        Self { blocks: Some((block_bytes, blocks_per_superblock)), ..self }
    }

    pub const fn with_table(
        self,
        ones_per_block: usize,
        sparse_threshold: usize,
        blocks_per_superblock: usize,
        encoding_bits: u32,
    ) -> Self {
        let table =
            TableRecipe { ones_per_block, sparse_threshold, blocks_per_superblock, encoding_bits };
        Self { table: Some(table), ..self }
    }

    /// This recipe's blocks with the other's table.
    pub const fn with_table_of(self, other: Self) -> Self {
        Self { table: other.table, ..self }
    }
}

pub struct Encoder {
    blocks: Option<BlockEncoder>,
    table: Option<TableEncoder>,
}

impl Encoder {
    pub fn new(Recipe { variant, blocks, table }: Recipe) -> Self {
        let directory = blocks
            .map(|(bytes, per_superblock)| directory::Writer::new(variant, bytes, per_superblock));
        Self {
            blocks: directory.map(|directory| BlockEncoder::new(variant, directory)),
            table: table.map(|table| TableEncoder::new(variant, table)),
        }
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

    pub fn finish(self, len: usize) -> Result<Sections, Error> {
        let mut sections = Sections::default();
        self.blocks.map_or(Ok(()), |blocks| blocks.finish(len, &mut sections))?;
        self.table.map_or(Ok(()), |table| table.finish(len, &mut sections))?;
        Ok(sections)
    }
}
