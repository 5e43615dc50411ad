//! Turns an index of an earlier format version into the one that indexing its text again would give.

use super::build::{Encoded, Vector};
use super::marks::Marks;
use super::{Options, Parts};
use crate::file::Stored;
use crate::presets::{MixK128H16, Sparse};
use crate::storage::{Reader, Sections, try_filled};
use crate::wavelet::Tree;
use crate::wavelet::code::LEAF;
use crate::{Error, RankSelect};

/// The text of a tree of one block, each of whose nodes is read from its start on.
fn decode(tree: &Tree, words: &[u64]) -> Result<Vec<u8>, Error> {
    let (mut text, mut read) = (try_filled(0, tree.symbols)?, [0; LEAF as usize]);
    for symbol in &mut text {
        let mut child = 0;
        while let Some(read) = read.get_mut(usize::from(child)) {
            let node = tree.node(0, child);
            let position = node.position(*read);
            let word = words.get(position / 64).copied().unwrap_or(0);
            (child, *read) = (node.child(child, (word >> (position % 64)) & 1 == 1), *read + 1);
        }
        *symbol = child as u8;
    }
    Ok(text)
}

/// Moves section `fm` and the marks after it to `out`, with the marks as they are built now.
pub fn pass_on_marks(reader: &mut Reader, out: &mut Sections) -> Result<(), Error> {
    let ([_, locate_step], parameters) = reader.record(|reader| reader.numbers("fm"))?;
    out.append(&parameters);
    if locate_step > 0 && !Marks::is_sparse(reader) {
        let marks = MixK128H16::__open(reader)?;
        out.append(Sparse::from_positions(marks.iter_ones(), marks.len())?.__sections());
    }
    Ok(())
}

/// `words` are the bits of `tree`, which is not shallow.
pub fn upgrade(
    tree: &Tree,
    words: Vec<u64>,
    parts: &Parts,
    vector: Vector,
) -> Result<Sections, Error> {
    let bwt = decode(tree, &words)?;
    drop(words);
    let mut middle = Sections::default();
    parts.samples.open(|reader| {
        pass_on_marks(reader, &mut middle)?;
        middle.append(&reader.rest());
        Ok(())
    })?;
    middle.append(&parts.records.sections);
    let rows = (parts.rows.text_row, parts.rows.separator);
    Encoded::new(&bwt, vector)?.into_index(&middle, rows, Options::new().table_share)
}
