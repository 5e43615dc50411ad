//! Turns a stream of bytes into the sections of one combination.

use alloc::boxed::Box;

use super::block_encoder::{BlockEncoder, BlockRecipe};
use super::listed::Listing;
use super::parallel;
use super::table::{TableEncoder, TableRecipe};
use crate::Error;
use crate::storage::Sections;

/// The encoder of a layout that is its own directory and codec. Its methods are [`Encoder`]'s.
pub trait WholeEncoder: Send {
    fn reserve(&mut self, len: usize) -> Result<(), Error>;
    fn push(&mut self, bytes: &[u8]) -> Result<(), Error>;
    fn finish(self: Box<Self>, len: usize, sections: &mut Sections) -> Result<(), Error>;
}

/// Fewer bits than this may have an encoder that needs no buffers of its own.
pub const SHORT_BITS: usize = 1 << 15;

type EncodeShort = fn(&[u8], usize) -> Result<Sections, Error>;

/// How to build a combination.
#[derive(Clone, Copy, Default)]
pub struct Recipe {
    pub(super) blocks: Option<BlockRecipe>,
    pub(super) table: Option<TableRecipe>,
    /// A function, so that a program links only the encoders and the tables that it uses.
    pub(super) whole: Option<fn() -> Box<dyn WholeEncoder>>,
    pub(super) short: Option<EncodeShort>,
    /// For a layout without blocks, which has an encoder of its own.
    pub(crate) listing: Option<Listing>,
}

impl Recipe {
    /// What encodes so many bits in one call, if that is faster than an [`Encoder`].
    #[inline]
    pub fn short(&self, len: usize) -> Option<EncodeShort> {
        self.short.filter(|_| len < SHORT_BITS)
    }

    /// The halves of both.
    pub fn and(self, other: Self) -> Self {
        Self { blocks: self.blocks.or(other.blocks), table: self.table.or(other.table), ..self }
    }
}

pub struct Encoder {
    blocks: Option<BlockEncoder>,
    table: Option<TableEncoder>,
    whole: Option<Box<dyn WholeEncoder>>,
}

impl Encoder {
    pub fn new(Recipe { blocks, table, whole, .. }: Recipe) -> Self {
        Self {
            blocks: blocks.map(BlockEncoder::new),
            table: table.map(TableEncoder::new),
            whole: whole.map(|new| new()),
        }
    }

    /// Sets aside what `len` bits need whatever they are.
    pub fn reserve(&mut self, len: usize) -> Result<(), Error> {
        self.whole.as_mut().map_or(Ok(()), |whole| whole.reserve(len))?;
        self.blocks.as_mut().map_or(Ok(()), |blocks| blocks.reserve(len))
    }

    /// Takes a multiple of `MAX_BLOCK_BYTES`. The input ends with at least one bit of zero padding,
    /// so that the position just past the end lies in a block.
    pub fn push(&mut self, bytes: &[u8]) -> Result<(), Error> {
        if let Some(whole) = &mut self.whole {
            return whole.push(bytes);
        }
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
        self.whole.map_or(Ok(()), |whole| whole.finish(len, &mut sections))?;
        self.blocks.map_or(Ok(()), |blocks| blocks.finish(len, &mut sections))?;
        self.table.map_or(Ok(()), |table| table.finish(len, &mut sections))?;
        Ok(sections)
    }
}
