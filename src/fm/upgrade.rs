//! Turns an index of format version 1 into the one that indexing its text again would give.

use super::build::{Encoded, Vector};
use super::parts::inverse;
use super::{Options, Parts};
use crate::Error;
use crate::storage::{Sections, try_with_capacity};
use crate::wavelet::Walks;

/// The tree is not shallow.
pub fn upgrade(walks: Walks, parts: &Parts, vector: Vector) -> Result<Sections, Error> {
    let len = walks.tree.symbols;
    let (mut bwt, [mut middle, stored]) = (try_with_capacity(len)?, parts.samples.clone());
    walks.decode(|symbols| bwt.extend_from_slice(symbols));
    if inverse::is_derived(len, parts.sampling) {
        let count = parts.sampling.max_locate_sample(len) + 1;
        inverse::write(&parts.positions, count, &mut middle)?;
    } else {
        middle.append(&stored);
    }
    middle.append(&parts.records.sections);
    let rows = (parts.rows.text_row, parts.rows.separator);
    Encoded::new(&bwt, vector)?.into_index(&middle, rows, Options::new().table_share)
}
