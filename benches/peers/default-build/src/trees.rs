//! rank-select's trees, directly addressable codes and range minima. A name is a job.

use rank_select::bits::BitVec;
use rank_select::sequence::{Dacs, RangeMin};
use rank_select::tree::BpTree;

use crate::Structure;
use crate::job::{for_each, job};
use crate::modes::sum;

/// The words are the number of bits, and then the bits.
fn tree(name: &str, words: &[u64]) -> Option<Box<dyn Structure>> {
    let tree = BpTree::new(&BitVec::from_words(&words[1..], words[0] as usize).ok()?).ok()?;
    let bytes = tree.size_in_bytes();
    Some(match name {
        "close" => job(bytes, move |all| for_each(all, |node| tree.close(node).unwrap_or(0))),
        "parent" => job(bytes, move |all| for_each(all, |node| tree.parent(node).unwrap_or(0))),
        "next_sibling" => {
            job(bytes, move |all| for_each(all, |node| tree.next_sibling(node).unwrap_or(0)))
        }
        "close batch" => job(0, move |all| sum(tree.close_each(all.iter().copied()))),
        "parent batch" => job(0, move |all| sum(tree.parent_each(all.iter().copied()))),
        _ => return None,
    })
}

pub fn build(name: &str, words: &[u64]) -> Option<Box<dyn Structure>> {
    let number = |number: Option<u64>| number.unwrap_or(0) as usize;
    Some(match name.split_once(" of ") {
        Some(("get", levels)) => {
            let codes = Dacs::with_levels(words, levels.parse().ok()?).ok()?;
            job(codes.size_in_bytes(), move |all| for_each(all, |index| number(codes.get(index))))
        }
        Some((_, levels)) => {
            let codes = Dacs::with_levels(words, levels.parse().ok()?).ok()?;
            job(0, move |all| sum(codes.get_each(all.iter().copied()).map(number)))
        }
        // Two arguments are the first and the last position of a range.
        None if name == "position" => {
            let least = RangeMin::new(words).ok()?;
            job(least.size_in_bytes(), move |all| {
                for_each(all.as_chunks().0, |[first, last]| {
                    least.position(first..=last).unwrap_or(0)
                })
            })
        }
        None => return tree(name, words),
    })
}
