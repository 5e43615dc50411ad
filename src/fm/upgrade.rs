//! Turns an index of format version 1 into the one that indexing its text again would give.

use super::build::{Encoded, Vector};
use super::{Options, Parts};
use crate::Error;
use crate::bits::BitVec;
use crate::storage::{Sections, try_filled};
use crate::wavelet::Tree;
use crate::wavelet::code::LEAF;

/// The text of a tree of one block, each of whose nodes is read from its start on.
fn decode(tree: &Tree, bits: &BitVec) -> Result<Vec<u8>, Error> {
    let (mut text, mut read) = (try_filled(0, tree.symbols)?, [0; LEAF as usize]);
    for symbol in &mut text {
        let mut child = 0;
        while let Some(read) = read.get_mut(usize::from(child)) {
            let node = tree.node(0, child);
            let bit = bits.get(node.position(*read)) == Some(true);
            (child, *read) = (node.child(child, bit), *read + 1);
        }
        *symbol = child as u8;
    }
    Ok(text)
}

/// `bits` are those of `tree`, which is not shallow.
pub fn upgrade(
    tree: &Tree,
    bits: BitVec,
    parts: &Parts,
    vector: Vector,
) -> Result<Sections, Error> {
    let bwt = decode(tree, &bits)?;
    drop(bits);
    let mut middle = parts.samples.clone();
    middle.append(&parts.records.sections);
    let rows = (parts.rows.text_row, parts.rows.separator);
    Encoded::new(&bwt, vector)?.into_index(&middle, rows, Options::new().table_share)
}
