//! Finds the documents that have two words, by intersecting their posting lists with cursors.
//!
//!     cargo run --example postings

use rank_select::Error;
use rank_select::sequence::{EliasFano, EliasFanoBuilder};

/// Each cursor seeks the other's number, so the long list is mostly skipped.
fn intersection(first: &EliasFano, second: &EliasFano) -> Vec<u64> {
    let (mut first, mut second, mut common) = (first.cursor(0), second.cursor(0), Vec::new());
    while let Some(number) = first.get()
        && let Some(other) = second.seek(number)
    {
        if other == number {
            common.push(number);
            first.move_next();
        } else {
            first.seek(other);
        }
    }
    common
}

fn main() -> Result<(), Error> {
    // An indexer meets the documents in order, and adds each to the lists of its words.
    let (mut rare, mut common) = (EliasFanoBuilder::new(), EliasFanoBuilder::new());
    for document in 0..3_000_000 {
        if document % 2999 == 0 {
            rare.push(document)?;
        }
        if document % 3 == 0 {
            common.push(document)?;
        }
    }
    let (rare, common) = (rare.finish()?, common.finish()?);
    let both = intersection(&rare, &common);
    assert!(both.iter().copied().eq((0..3_000_000).step_by(3 * 2999)));
    println!("{} documents are in both {rare:?} and {common:?}", both.len());
    Ok(())
}
