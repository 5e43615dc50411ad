//! The trees and the numbers that `trees` compares on.

use std::collections::HashMap;

use rank_select::bits::BitVec;

/// The elements of concatenated XML files, under one root.
pub fn elements(text: &[u8]) -> BitVec {
    let (mut bits, mut depth, mut rest) = (BitVec::from_iter([true]), 0, text);
    while let Some(start) = rest.iter().position(|&byte| byte == b'<') {
        rest = &rest[start + 1..];
        let ends = [(&b"!--"[..], &b"-->"[..]), (b"![CDATA[", b"]]>"), (b"", b">")];
        let (_, end) =
            ends.into_iter().find(|(start, _)| rest.starts_with(start)).unwrap_or_default();
        let tag;
        (tag, rest) = rest
            .split_at(rest.windows(end.len()).position(|part| part == end).unwrap_or(rest.len()));
        let opens = !matches!(tag.first(), Some(b'/' | b'!' | b'?'));
        let closes = (opens && tag.ends_with(b"/")) || (tag.starts_with(b"/") && depth > 0);
        bits.extend(
            [(opens, true), (closes, false)]
                .into_iter()
                .filter_map(|(is_there, bit)| is_there.then_some(bit)),
        );
        depth = depth + usize::from(opens) - usize::from(closes);
    }
    bits.resize(bits.len() + depth + 1, false);
    bits
}

/// A tree in which a node gets a further child by the chance `rise`, while it is less deep than `deepest`.
pub fn random_tree(nodes: usize, rise: f32, deepest: usize) -> BitVec {
    let (mut bits, mut opened, mut depth) = (BitVec::new(), 0, 0);
    while opened < nodes {
        let opens = depth < 2 || (depth < deepest && fastrand::f32() < rise);
        (opened, depth) = if opens { (opened + 1, depth + 1) } else { (opened, depth - 1) };
        bits.push(opens);
    }
    bits.resize(2 * nodes, false);
    bits
}

/// How often each distinct run of `len` words occurs, in the order of their first appearance.
pub fn counts(words: &[u32], len: usize) -> Vec<u64> {
    let (mut places, mut counts) = (HashMap::new(), Vec::new());
    for run in words.windows(len) {
        let place = *places.entry(run).or_insert(counts.len());
        counts.resize(counts.len().max(place + 1), 0);
        counts[place] += 1;
    }
    counts
}

/// For each suffix in sorted order, the bytes that it shares with the one before, by Kasai's method.
pub fn common_prefixes(text: &[u8]) -> anyhow::Result<Vec<u64>> {
    unsafe extern "C" {
        fn divsufsort(text: *const u8, suffixes: *mut i32, len: i32) -> i32;
    }
    let (mut suffixes, len) = (vec![0; text.len()], i32::try_from(text.len())?);
    // SAFETY: both arrays have that length.
    anyhow::ensure!(
        unsafe { divsufsort(text.as_ptr(), suffixes.as_mut_ptr(), len) } == 0,
        "cannot sort"
    );
    let (mut rows, mut prefixes, mut shared) = (vec![0; text.len()], vec![0; text.len()], 0);
    (0..len).for_each(|row| rows[suffixes[row as usize] as usize] = row);
    for (start, row) in rows.into_iter().map(|row| row as usize).enumerate() {
        let before = if row > 0 { &text[suffixes[row - 1] as usize + shared..] } else { &[] };
        shared += before.iter().zip(&text[start + shared..]).take_while(|(a, b)| a == b).count();
        prefixes[row] = shared as u64;
        shared = shared.saturating_sub(1);
    }
    Ok(prefixes)
}
