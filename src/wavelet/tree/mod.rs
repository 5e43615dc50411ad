//! The tables that lead a query through a tree: from a position to its block's root, and from a
//! node to its children.
//!
//! ```text
//! shape:   [ 0 balanced, 1 Huffman or 2 shallow u64 ]
//! symbols: [ count u64 ] for each byte value
//! roots:   [ root: 16 bits | first node: 48 ] for each block
//! nodes:   [ child 0: 16 bits | start: 48 ][ child 1: 16 bits | split: 8 | ones before: 40 ]
//! ranks:   [ leaf: 9 bits | rank since the base: 23 ] for each block and each symbol that occurs
//! origins: [ rank u64 ] for each 2^23 positions and each symbol that occurs
//! ```
//!
//! A balanced or Huffman tree is one block, and derives the last four when it is opened.

mod nodes;

use alloc::vec::Vec;
use core::hint::select_unpredictable;

pub use nodes::{LeafKeys, is_leaf};

use super::Shape;
use super::code::{self, ABSENT, Child, Code, Counts};
use crate::layout::parallel;
use crate::storage::{Buffer, Clamped, Reader, Sections};
use crate::{Builder, Error, MAX_LEN};

/// In the order of their numbers in a file.
const SHAPES: [Shape; 3] = [Shape::Balanced, Shape::Huffman, Shape::Shallow];

const TABLES: [&str; 4] = ["roots", "nodes", "ranks", "origins"];
const LEAF_BITS: u32 = 9;
const ORIGIN_SHIFT: u32 = 32 - LEAF_BITS;
const NODE_BYTES: usize = 16;
const _: () = assert!((MAX_LEN as u64) < 1 << 40);

/// A block has 2^shift symbols. Smaller ones have fewer levels and larger tables: these keep the
/// tables near 0.1 bits a symbol.
#[inline]
fn block_shift(shape: Shape, alphabet: usize) -> u32 {
    match shape {
        Shape::Shallow => 16 + u32::from(alphabet > 128),
        _ => u64::BITS - 1,
    }
}

#[derive(Clone, Copy)]
pub struct Block {
    pub start: usize,
    pub first_node: usize,
    pub root: Child,
}

#[derive(Clone, Copy, Default)]
pub struct Node([u64; 2]);

impl Node {
    /// The place in the vector of its bit number `index`.
    #[inline(always)]
    pub fn position(self, index: usize) -> usize {
        ((self.0[0] >> 16) as usize).wrapping_add(index)
    }

    #[inline(always)]
    pub fn ones_before(self) -> usize {
        (self.0[1] >> 24) as usize
    }

    /// The side on which a leaf lies.
    #[inline(always)]
    pub fn side(self, leaf: u16) -> bool {
        leaf >= u16::from((self.0[1] >> 16) as u8)
    }

    /// A child of node `number`. It comes after its parent even in a forged file, so walks end.
    #[inline(always)]
    pub fn child(self, number: Child, side: bool) -> Child {
        (select_unpredictable(side, self.0[1], self.0[0]) as Child).max(number + 1)
    }

    /// Where bit `index` of this node goes in the child on `side`, given the vector's rank there.
    #[inline(always)]
    pub fn step(self, side: bool, index: usize, rank: usize) -> usize {
        let ones = rank.wrapping_sub(self.ones_before());
        select_unpredictable(side, ones, index.wrapping_sub(ones))
    }
}

pub struct Tree {
    pub shape: Shape,
    pub counts: Counts,
    pub symbols: usize,
    /// Each symbol's number among those that occur, and how many those are.
    columns: [u8; 256],
    alphabet: usize,
    shift: u32,
    roots: Clamped,
    nodes: Clamped,
    ranks: Clamped,
    origins: Clamped,
    /// The memory of tables that no file holds.
    pub derived_bytes: usize,
}

impl Tree {
    /// Reads what follows the sections of a vector of `bits` bits.
    #[inline]
    pub fn open(reader: &mut Reader, bits: usize) -> Result<Self, Error> {
        let [shape] = reader.numbers("shape")?;
        let shape =
            *SHAPES.get(shape).ok_or_else(|| Error::damaged("its tree has an unknown shape"))?;
        let counts: Counts = reader.numbers("symbols")?;
        let misfit = || Error::damaged("its symbol counts do not fit its bits");
        let symbols =
            counts.iter().copied().try_fold(0, code::checked_sum).map_err(|_| misfit())?;
        let open = |reader: &mut Reader| {
            let mut table = |index: usize| Clamped::open(reader, TABLES[index]);
            Ok([table(0)?, table(1)?, table(2)?, table(3)?])
        };
        let (mut derived, mut tables) = (Sections::default(), Tables::new(&counts));
        let [roots, nodes, ranks, origins] = if shape == Shape::Shallow {
            open(reader)?
        } else {
            let code = Code::new(shape, &counts).ok().filter(|code| code.bits == bits);
            tables.push(&code.ok_or_else(misfit)?, &counts)?;
            tables.finish(&mut derived)?;
            derived.open(open)?
        };

        let (mut columns, mut alphabet) = ([0; 256], 0);
        for (column, &count) in columns.iter_mut().zip(&counts) {
            *column = alphabet as u8;
            alphabet += usize::from(count > 0);
        }
        let shift = block_shift(shape, alphabet);
        if symbols as u64 >> shift >= roots.len() as u64 / 8 {
            return Err(misfit());
        }
        let derived_bytes = size_of::<Self>() + derived.size_in_bytes();
        Ok(Self {
            shape,
            counts,
            symbols,
            columns,
            alphabet,
            shift,
            roots,
            nodes,
            ranks,
            origins,
            derived_bytes,
        })
    }

    #[inline(always)]
    pub fn has(&self, symbol: u8) -> bool {
        self.counts[usize::from(symbol)] != 0
    }

    #[inline(always)]
    pub fn block_number(&self, position: usize) -> usize {
        (position as u64 >> self.shift) as usize
    }

    #[inline(always)]
    pub fn block_start(&self, number: usize) -> usize {
        ((number as u64) << self.shift) as usize
    }

    #[inline(always)]
    pub fn block(&self, position: usize) -> Block {
        let number = self.block_number(position);
        let record = self.roots.word(number.wrapping_mul(8));
        Block {
            start: self.block_start(number),
            first_node: (record >> 16) as usize,
            root: record as Child,
        }
    }

    /// Whether a range lies in the block of its start.
    #[inline(always)]
    pub fn is_in_one_block(&self, start: usize, end: usize) -> bool {
        self.block_number(start) == self.block_number(end)
    }

    #[inline(always)]
    fn node_offset(first_node: usize, number: Child) -> usize {
        first_node.wrapping_add(number.into()).wrapping_mul(NODE_BYTES)
    }

    #[inline(always)]
    pub fn node(&self, first_node: usize, number: Child) -> Node {
        let bytes: &[u8; NODE_BYTES] = self.nodes.array(Self::node_offset(first_node, number));
        let words = bytes.as_chunks().0;
        Node([u64::from_le_bytes(words[0]), u64::from_le_bytes(words[1])])
    }

    /// The place of a symbol in a row of `ranks` or `origins`.
    #[inline(always)]
    fn place(&self, row: usize, symbol: u8) -> usize {
        row.wrapping_mul(self.alphabet).wrapping_add(self.columns[usize::from(symbol)].into())
    }

    /// A symbol's occurrences before the block of a position, and its leaf there or `ABSENT`.
    /// The symbol must occur.
    #[inline(always)]
    pub fn entry(&self, position: usize, symbol: u8) -> (usize, u16) {
        let place = |row| self.place(row, symbol);
        let record = self.ranks.word(place(self.block_number(position)).wrapping_mul(4)) as u32;
        let origin = (position as u64 >> self.shift.max(ORIGIN_SHIFT)) as usize;
        let origin = self.origins.word(place(origin).wrapping_mul(8)) as usize;
        (origin.wrapping_add((record >> LEAF_BITS) as usize), record as u16 % (2 * ABSENT))
    }
}

/// The tables, as blocks are added to them.
struct Tables {
    alphabet: Vec<usize>,
    buffers: [Buffer; 4],
    /// Each symbol's rank at the next block, and at the last origin.
    ranks: Counts,
    origin: Counts,
    position: usize,
    bits: usize,
    ones: usize,
}

impl Tables {
    #[inline]
    fn new(counts: &Counts) -> Self {
        let alphabet = (0..256).filter(|&symbol| counts[symbol] > 0).collect();
        let buffers = Default::default();
        Self { alphabet, buffers, ranks: [0; 256], origin: [0; 256], position: 0, bits: 0, ones: 0 }
    }

    #[inline]
    fn push(&mut self, code: &Code, counts: &Counts) -> Result<(), Error> {
        let [roots, nodes, ranks, origins] = &mut self.buffers;
        let first_node = (nodes.len() / NODE_BYTES) as u64;
        roots.push(&((first_node << 16) | u64::from(code.root)).to_le_bytes())?;
        let bits = code::checked_sum(self.bits, code.bits)?;
        for node in &code.nodes {
            let [left, right] = node.children.map(u64::from);
            let (start, ones) =
                ((self.bits + node.start) as u64, (self.ones + node.ones_before) as u64);
            let words =
                [(start << 16) | left, (ones << 24) | (u64::from(node.split) << 16) | right];
            nodes.push(words.map(u64::to_le_bytes).as_flattened())?;
        }
        for &symbol in &self.alphabet {
            if self.position.is_multiple_of(1 << ORIGIN_SHIFT) {
                self.origin[symbol] = self.ranks[symbol];
                origins.push(&(self.ranks[symbol] as u64).to_le_bytes())?;
            }
            let since_origin = (self.ranks[symbol] - self.origin[symbol]) as u32;
            ranks.push(
                &((since_origin << LEAF_BITS) | u32::from(code.leaves[symbol])).to_le_bytes(),
            )?;
            self.ranks[symbol] += counts[symbol];
        }
        self.position += counts.iter().sum::<usize>();
        (self.bits, self.ones) = (bits, self.ones + code.ones);
        Ok(())
    }

    #[inline]
    fn finish(self, sections: &mut Sections) -> Result<(), Error> {
        TABLES.into_iter().zip(self.buffers).try_for_each(|(name, mut buffer)| {
            buffer.push_zeros(Clamped::WINDOW_BYTES)?;
            sections.push(name, buffer)
        })
    }
}

/// Pushes the bits of a text's tree, and returns the sections that follow the vector's.
pub(crate) fn encode<V>(
    text: &[u8],
    shape: Shape,
    bits: &mut Builder<V>,
) -> Result<Sections, Error> {
    /// Enough blocks for the threads to share, and little memory.
    const AT_ONCE: usize = 16;
    let counts = code::count(text);
    let mut tables = Tables::new(&counts);
    let block_len =
        usize::try_from(1u64 << block_shift(shape, tables.alphabet.len())).unwrap_or(usize::MAX);
    // The position past the end has a block too.
    let last = text.len().is_multiple_of(block_len).then_some(&[][..]);
    let mut blocks = text.chunks(block_len).chain(last).peekable();
    while blocks.peek().is_some() {
        let mut encoded: Vec<_> =
            blocks.by_ref().take(AT_ONCE).map(|block| (block, None)).collect();
        parallel::for_each(encoded.iter_mut().collect(), |(block, place)| {
            let counts = if block.len() == text.len() { counts } else { code::count(block) };
            *place = Some(
                Code::new(shape, &counts)
                    .and_then(|code| Ok((code.plain_bits(block)?, code, counts))),
            );
        });
        for result in encoded.into_iter().filter_map(|(_, result)| result) {
            let (plain, code, counts) = result?;
            bits.push_words(plain.words(), plain.len())?;
            tables.push(&code, &counts)?;
        }
    }
    let mut sections = Sections::default();
    sections.push_numbers(
        "shape",
        &[SHAPES.iter().take_while(|&&other| other != shape).count() as u64],
    )?;
    sections.push_numbers("symbols", &counts.map(|count| count as u64))?;
    if shape == Shape::Shallow {
        tables.finish(&mut sections)?;
    }
    Ok(sections)
}
