//! Keeps the structure of a JSON file as a tree, and walks it without parsing the file again.
//!
//!     cargo run --release --example json_tree [FILE.json]
//!
//! Each value is a node. Beside the tree, a sequence tells where each node's text starts.

use std::error::Error;

use rank_select::bits::BitVec;
use rank_select::sequence::{EliasFano, EliasFanoBuilder};
use rank_select::tree::BpTree;

/// An object's keys are nodes too, each just before its value. It checks only that the brackets match up.
fn index(text: &[u8]) -> Result<(BpTree, EliasFano), rank_select::Error> {
    let (mut bits, mut starts, mut at) = (BitVec::new(), EliasFanoBuilder::new(), 0);
    let is_between = |byte: &u8| b",:".contains(byte) || byte.is_ascii_whitespace();
    while let Some(byte) = text.get(at) {
        let start = at;
        at += 1;
        match byte {
            b'}' | b']' => bits.push(false),
            b'{' | b'[' => bits.push(true),
            b'"' => {
                while let Some(&byte) = text.get(at).filter(|&&byte| byte != b'"') {
                    at += if byte == b'\\' { 2 } else { 1 };
                }
                at += 1;
                bits.extend([true, false]);
            }
            _ if is_between(byte) => {}
            _ => {
                at += text[at..]
                    .iter()
                    .take_while(|byte| !is_between(byte) && !b"}]".contains(byte))
                    .count();
                bits.extend([true, false]);
            }
        }
        if !is_between(byte) && !b"}]".contains(byte) {
            starts.push(start as u64)?;
        }
    }
    Ok((BpTree::new(&bits)?, starts.finish()?))
}

fn main() -> Result<(), Box<dyn Error>> {
    let text = match std::env::args_os().nth(1) {
        Some(path) => std::fs::read(path)?,
        None => {
            let planet = r#"{"name": "Mars", "moons": [{"name": "Phobos", "km": 22.5}, {"name": "Deimos"}]}"#;
            format!(r#"{{"version": 1, "planets": [{}]}}"#, vec![planet; 200_000].join(","))
                .into_bytes()
        }
    };
    let (tree, starts) = index(&text)?;
    let bytes = tree.size_in_bytes() + starts.size_in_bytes();
    println!("{} nodes in {} bytes of text take {bytes} bytes", tree.len(), text.len());
    let show = |node: usize| {
        let start = starts.get(tree.preorder(node)?)? as usize;
        let start =
            String::from_utf8_lossy(&text[start..text.len().min(start + 40)]).replace('\n', " ");
        let (depth, size) = (tree.depth(node)?, tree.subtree_size(node)?);
        Some(format!("{:indent$}{size} nodes: {start}", "", indent = 2 * depth))
    };

    println!("the way down through the largest children:");
    let largest = |&node: &usize| tree.children(node).max_by_key(|&child| tree.subtree_size(child));
    std::iter::successors(tree.root(), largest)
        .filter_map(show)
        .for_each(|line| println!("{line}"));

    println!("the way up from the middle of the file:");
    let middle =
        starts.predecessor(text.len() as u64 / 2).and_then(|(number, _)| tree.node(number));
    std::iter::successors(middle, |&node| tree.parent(node))
        .filter_map(show)
        .for_each(|line| println!("{line}"));
    Ok(())
}
